//! The rules that only subtitles have.

mod cue_overlap;
mod cue_too_long;
mod cue_too_short;
mod reading;
mod reversed;

use super::captions::Captions;
use crate::base::Finding;
use crate::check::Rule;
use crate::model::Document;

pub(super) const RULES: &[Rule] = &[
    cue_overlap::CUE_OVERLAP,
    cue_too_long::CUE_TOO_LONG,
    cue_too_short::CUE_TOO_SHORT,
    reading::LOOSE_CUE,
    reading::WRONG_FORMAT,
];

/// If the captions have been retimed, what remains is beyond the limits, and the help says so.
pub(super) fn check(captions: &Captions, document: &Document, is_retimed: bool, findings: &mut Vec<Finding>) {
    let all = captions.neighbours(&captions.written());
    for (index, &neighbours) in all.iter().enumerate().filter(|(index, _)| !captions.list[*index].is_blank()) {
        findings.extend(cue_too_short::check(captions, document, index, neighbours, is_retimed));
        findings.extend(cue_overlap::check(captions, document, index, &all, is_retimed));
        findings.extend(cue_too_long::check(captions, document, index));
    }
    cue_too_long::check_endless(captions.sheet, document, findings);
    reversed::check(captions, document, findings);
}
