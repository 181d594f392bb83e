use crate::base::{Code, Finding, quoted};
use crate::check::{Doubt, Rule};
use crate::dialect::subtitles::captions::Captions;
use crate::dialect::subtitles::cue::{Cue, Sheet};
use crate::model::Document;

pub(super) const CUE_TOO_LONG: Rule = Rule {
    code: Code::CueTooLong,
    is_quiet_under: &[Doubt::BrokenMarkup, Doubt::UnreadTime],
    what: "A subtitle lasts longer than `--max-length`, so viewers read it again. A TTML paragraph with no end stays in view \
           under\nall that follow it.",
    example: "1\n00:00:01,000 --> 00:00:12,000\nGood evening.",
    mend: "End it sooner, or split it. `build` trims it if `--drift` allows that.",
};

pub(super) fn check(captions: &Captions, document: &Document, index: usize) -> Option<Finding> {
    let (caption, max_length) = (&captions.list[index], captions.rules.max_length);
    let length = Some(caption.times.length()).filter(|&length| length > max_length && !caption.is_rolling)?;
    let help = match caption.held {
        _ if caption.need > max_length => "split it, since it has too much text to end sooner".into(),
        Some(why) => format!("end it sooner, or split it; its times stay, since {why}"),
        None => format!("end it {} sooner, or split it", (length - max_length).up_to_millis()),
    };
    let message = format!(
        "{} lasts {}, over the greatest length of {max_length}",
        quoted(&caption.title(captions.sheet, document)),
        length.up_to_millis()
    );
    Some(Finding::new(Code::CueTooLong, document[caption.element].tag, message).help(help))
}

/// An endless cue is a fault if a later one is shown in its place.
pub(super) fn check_endless(sheet: &Sheet, document: &Document, findings: &mut Vec<Finding>) {
    let is_covered = |[cue, next]: &&[Cue; 2]| {
        cue.is_endless() && cue.wording.characters > 0 && next.times.begin > cue.times.begin && next.place == cue.place
    };
    for [cue, next] in sheet.cues.array_windows().filter(is_covered) {
        let message = format!("{} never ends", quoted(document.title(cue.element).unwrap_or_default()));
        let finding = Finding::new(Code::CueTooLong, document[cue.element].tag, message);
        findings.push(finding.label(document[next.element].tag, "this joins it").help("give it an `end`"));
    }
}
