use crate::base::{Code, Finding, quoted};
use crate::check::{Doubt, Rule};
use crate::dialect::subtitles::captions::{Captions, Neighbours};
use crate::dialect::subtitles::cures;
use crate::model::Document;

pub(super) const CUE_OVERLAP: Rule = Rule {
    code: Code::CueOverlap,
    is_quiet_under: &[Doubt::BrokenMarkup],
    what: "A subtitle is still there when the next comes, or the gap between them is under `--min-gap`. Overlaps that are \
           meant\nare not reported: cues in other regions, positions or languages, and rolling captions.",
    example: "1\n00:00:01,000 --> 00:00:03,200\nWho is there?\n\n2\n00:00:03,000 --> 00:00:05,000\nOnly me.",
    mend: "`fix` removes an overlap, and `build` also opens gaps, as far as `--drift` allows.",
};

pub(super) fn check(
    captions: &Captions,
    document: &Document,
    index: usize,
    all: &[Neighbours],
    is_retimed: bool,
) -> Option<Finding> {
    let neighbours = all[index];
    let next = neighbours.clash.or(neighbours.clear)?;
    let (caption, follower, wanted) = (&captions.list[index], &captions.list[next], captions.gap(index, next));
    let gap = Some(follower.times.begin - caption.times.end).filter(|&gap| gap < wanted)?;
    let name = quoted(&caption.title(captions.sheet, document));
    let message = match neighbours.clash {
        Some(_) => format!("{name} runs {} into the next cue", (-gap).up_to_millis()),
        None => format!("{name} is followed by a gap of {}, under the least of {wanted}", gap.down_to_millis()),
    };
    let help = match caption.held.and(follower.held) {
        Some(why) => format!("their times stay, since {why}"),
        None if neighbours.clash.is_some()
            && !is_retimed
            && cures::parted(captions, all, index, caption.times).is_some() =>
        {
            "`elastime fix` parts them".into()
        }
        None if caption.is_confined => "the times within it keep it from ending sooner; move those first".into(),
        None if neighbours.clash.is_some()
            && (is_retimed || caption.room.earliest.end > follower.room.latest.begin) =>
        {
            "widen `--drift` to have them parted; if both are meant to be seen, give one another position".into()
        }
        None if is_retimed => "the limits leave no room for the gap; widen `--drift`".into(),
        None => "`elastime build` parts them, as far as `--drift` allows".to_owned(),
    };
    let finding = Finding::new(Code::CueOverlap, document[caption.element].tag, message);
    Some(finding.label(document[follower.element].tag, "the next cue").help(help))
}
