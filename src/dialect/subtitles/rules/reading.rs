//! The pages of the findings that reading subtitles gives.

use crate::base::Code;
use crate::check::{Doubt, Rule};

pub(super) const WRONG_FORMAT: Rule = Rule {
    code: Code::WrongFormat,
    is_quiet_under: &[],
    what: "A subtitle file is not in the format that its name says, or has bytes that its encoding does not allow. Players \
           go by\nthe name, and then show nothing. This one is named `.srt`, and is YouTube's SBV:",
    example: "0:00:01.000,0:00:03.000\nGood evening.",
    mend: "Rename the file, or convert it. This finding cannot be ignored.",
};

pub(super) const LOOSE_CUE: Rule = Rule {
    code: Code::LooseCue,
    is_quiet_under: &[Doubt::BrokenMarkup],
    what: "Subtitles are written in a way that players read differently: an SRT time with fewer than three decimals, text \
           after a\nblank line, a cue out of order, a stray byte in UTF-8, or frames with no frame rate.",
    example: "1\n00:00:01,5 --> 00:00:03,000\nGood evening.",
    mend: "Write `00:00:01,500`, which is how elastime reads it. `fix` does so.",
};
