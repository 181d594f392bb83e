use crate::base::{Code, Finding};
use crate::check::Rule;
use crate::dialect::book::voice::{Voice, neighbours};

pub(super) const CLIP_OVERLAP: Rule = Rule {
    code: Code::ClipOverlap,
    is_quiet_under: &[],
    what: "In a narration, a clip begins before the last clip of the same audio file has ended. The listener hears \
           that\nstretch twice.",
    example: r#"<par><text src="c.xhtml#s1"/><audio src="c.mp3" clipBegin="0s" clipEnd="4.2s"/></par>
<par><text src="c.xhtml#s2"/><audio src="c.mp3" clipBegin="4s" clipEnd="9s"/></par>"#,
    mend: "Make the two boundaries meet. `fix` splits an overlap of up to 2s in the middle. Where one clip covers the other, it\n\
           corrects that clip alone. Any other overlap takes listening, and is left.",
};

pub(super) const CLIP_ORDER: Rule = Rule {
    code: Code::ClipOrder,
    is_quiet_under: &[],
    what: "In a narration, a clip jumps back to an earlier place in its audio file. The clips may be out of order, \
           or one may\nname the wrong file. Notes and sidebars that are marked as such may be recorded anywhere.",
    example: r#"<par><text src="c.xhtml#s1"/><audio src="c.mp3" clipBegin="4s" clipEnd="9s"/></par>
<par><text src="c.xhtml#s2"/><audio src="c.mp3" clipBegin="0s" clipEnd="4s"/></par>"#,
    mend: "Listen, and correct the order or the file. `fix` never reorders or drops a clip.",
};

pub(super) fn check(voice: &Voice, findings: &mut Vec<Finding>) {
    for (earlier, clip) in voice.passages.iter().flat_map(|passage| neighbours(passage)) {
        // An end that lies past the recording has been reported, and is the cause of this too.
        if clip.begin >= earlier.end
            || !clip.follows(earlier)
            || (voice.is_past_end(earlier.end) && !voice.is_damaged())
        {
            continue;
        }
        let (begin, end) = (clip.begin.readable(), earlier.end.readable());
        let (code, message) = match clip.overlap_with(earlier) {
            Some(overlap) => (
                Code::ClipOverlap,
                format!("this clip begins {} before the last one ends, so that is heard twice", overlap.readable()),
            ),
            None => (Code::ClipOrder, format!("this clip jumps back to {begin}, after one that ends at {end}")),
        };
        let end_span = earlier.element().clip().end.map_or(earlier.element().tag, |end| end.span);
        let mut finding =
            Finding::new(code, clip.element().tag, message).label(end_span, format!("the last clip ends at {end}"));
        if let Some(written) = clip.element().clip().begin {
            finding = finding.label(written.span, format!("this one begins at {begin}"));
        }
        findings.push(finding);
    }
}
