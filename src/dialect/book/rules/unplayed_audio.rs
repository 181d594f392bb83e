use crate::base::{Code, Finding, Time, host, quoted};
use crate::check::{Doubt, Rule};
use crate::dialect::book::unplayed::unplayed;
use crate::dialect::book::voice::{Clip, Narration, Voice};
use crate::model::Silenced;

pub(super) const UNPLAYED_AUDIO: Rule = Rule {
    code: Code::UnplayedAudio,
    is_quiet_under: &[Doubt::BrokenMarkup],
    what: "Over 3s of a narration's recording, between two clips, is never played. Often a sentence was deleted with \
           its clip,\nor a boundary is mistyped.",
    example: r#"<par><text src="c.xhtml#s1"/><audio src="c.mp3" clipBegin="0s" clipEnd="4s"/></par>
<par><text src="c.xhtml#s3"/><audio src="c.mp3" clipBegin="15s" clipEnd="20s"/></par>"#,
    mend: "Listen to the stretch, and give it a clip. If it is meant to be left out, silence the finding; until then, `fix`\n\
           leaves the totals that still count it.",
};

pub(super) fn check(narration: &Narration, voice: &Voice, findings: &mut Vec<Finding>) {
    for stretch in unplayed(voice) {
        let Some((before, after)) = stretch.hole(narration) else { continue };
        let [length, from, to] = [stretch.length(), stretch.stretch.start, stretch.stretch.end].map(Time::readable);
        let message =
            format!("{length} of {} is never played, from {from} to {to}", quoted(host::file_name(&voice.medium.src)));
        let end = before.element().clip().end.map_or(before.element().tag, |end| end.span);
        let finding = Finding::new(Code::UnplayedAudio, after.element().tag, message)
            .label(end, format!("the clip before it ends at {from}"));
        findings.push(finding.help(
            "listen to it; if it is meant to be left out, put `<!-- elastime: ignore unplayed-audio -->` before this",
        ));
    }
}

/// Whether the user has asked not to be told of a hole before this clip.
pub(in crate::dialect::book) fn is_meant(narration: &Narration, after: &Clip) -> bool {
    let silences = |comment: &Silenced| {
        comment.extent.contains(after.element().tag) && comment.codes.contains(&Code::UnplayedAudio)
    };
    narration.loader.ignored().contains(&Code::UnplayedAudio) || after.document.silenced.iter().any(silences)
}
