use crate::base::{Code, Finding, counted, quoted};
use crate::check::{Doubt, Rule};
use crate::dialect::subtitles::captions::{Captions, Neighbours};
use crate::dialect::subtitles::cures;
use crate::model::Document;

pub(super) const CUE_TOO_SHORT: Rule = Rule {
    code: Code::CueTooShort,
    is_quiet_under: &[Doubt::BrokenMarkup],
    what: "A subtitle goes before it can be read: it has more characters a second than `--max-cps`, or lasts less than \
           `--min-length`.\nCues that have the same times count as one.",
    example: "1\n00:00:01,000 --> 00:00:02,000\nThe last train left an hour ago.",
    mend: "`fix` lets its end come later, if the time after it is free. `build` also takes time from its neighbours, and \
           says how\nmany characters to cut where no timing helps.",
};

pub(super) fn check(
    captions: &Captions,
    document: &Document,
    index: usize,
    neighbours: Neighbours,
    is_retimed: bool,
) -> Option<Finding> {
    let (caption, min_length) = (&captions.list[index], captions.rules.min_length);
    let length = Some(caption.reading_length(caption.times)).filter(|&length| length < caption.need)?;
    let (name, need, excess) =
        (quoted(&caption.title(captions.sheet, document)), caption.need.up_to_millis(), caption.excess(length));
    let (reason, edit) = match length < min_length {
        true if caption.need == min_length => {
            (format!("under the least length of {need}"), "join it to a neighbour".into())
        }
        is_brief => {
            let reason = format!("and needs {need} for its {}", counted(caption.characters as usize, "character"));
            match is_brief {
                true => (reason, "join it to a neighbour".into()),
                false => {
                    (format!("{reason}, which is {excess} too many"), format!("cut {}", counted(excess, "character")))
                }
            }
        }
    };
    let help = match caption.held {
        Some(why) => format!("{edit}; its times stay, since {why}"),
        None if caption.need > captions.rules.max_length => {
            format!("{edit}, or split it: no cue may last over {}", captions.rules.max_length)
        }
        None if is_retimed => {
            format!("{edit}: no timing within `--drift` and `--linger` saves it, unless another cue suffers")
        }
        None if cures::extended(captions, neighbours, index).is_some() => {
            "there is free time after it, which `elastime fix` gives it".into()
        }
        None => format!("`elastime build` takes what time its neighbours can spare; otherwise {edit}"),
    };
    let message = format!("{name} lasts {}, {reason}", length.down_to_millis());
    let finding = Finding::new(Code::CueTooShort, document[caption.element].tag, message).help(help);
    let others = caption.cues[1..].iter().map(|&cue| document[captions.sheet.cues[cue].element].tag);
    Some(others.fold(finding, |finding, other| finding.label(other, "this is read with it")))
}
