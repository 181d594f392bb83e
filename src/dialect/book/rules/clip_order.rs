use crate::base::{Code, Finding};
use crate::check::Rule;
use crate::dialect::book::voice::clips_by_audio;
use crate::play::Played;

pub(super) const CLIP_OVERLAP: Rule = Rule {
    code: Code::ClipOverlap,
    is_quiet_under: &[],
    what: "In a narration, a clip begins before the last clip of the same audio file has ended. The listener hears \
           that\nstretch twice.",
    example: r#"<par><text src="c.xhtml#s1"/><audio src="c.mp3" clipBegin="0s" clipEnd="4.2s"/></par>
<par><text src="c.xhtml#s2"/><audio src="c.mp3" clipBegin="4s" clipEnd="9s"/></par>"#,
    mend: "Make the two boundaries meet. `fix` does so with the fewest and smallest moves, and then corrects the totals.",
};

pub(super) const CLIP_ORDER: Rule = Rule {
    code: Code::ClipOrder,
    is_quiet_under: &[],
    what: "In a narration, a clip jumps back to an earlier place in its audio file. The clips may be out of order, \
           or one may\nname the wrong file.",
    example: r#"<par><text src="c.xhtml#s1"/><audio src="c.mp3" clipBegin="4s" clipEnd="9s"/></par>
<par><text src="c.xhtml#s2"/><audio src="c.mp3" clipBegin="0s" clipEnd="4s"/></par>"#,
    mend: "Listen, and correct the order or the file. `fix` never reorders or drops a clip.",
};

pub(super) fn check(documents: &[Played], findings: &mut Vec<Finding>) {
    for voice in clips_by_audio(documents) {
        // A reversed clip has been reported, and says nothing about where the reading is.
        let mut clips = voice.clips.iter().filter(|clip| clip.end >= clip.begin);
        let Some(mut earlier) = clips.next() else { continue };
        for clip in clips {
            // A note that is read where it is cited borrows its audio from a distant chapter.
            if clip.begin < earlier.end && clip.chapter <= earlier.chapter + 1 {
                let (code, message) = match clip.jumps_back_from(earlier) {
                    true => (
                        Code::ClipOrder,
                        format!("this clip jumps back to {}, after one that ends at {}", clip.begin, earlier.end),
                    ),
                    false => (
                        Code::ClipOverlap,
                        format!(
                            "this clip begins {} before the last one ends, so that is heard twice",
                            earlier.end - clip.begin
                        ),
                    ),
                };
                let end = earlier.element().clip().end.map_or(earlier.element().tag, |end| end.span);
                let mut finding = Finding::new(code, clip.element().tag, message)
                    .label(end, format!("the last clip ends at {}", earlier.end));
                finding.labels.extend(
                    clip.element().clip().begin.map(|begin| (begin.span, format!("this one begins at {}", clip.begin))),
                );
                findings.push(finding);
            }
            earlier = clip;
        }
    }
}
