//! The `conflicting-end` of a cue.

use crate::base::{Code, Finding, quoted};
use crate::dialect::subtitles::captions::Captions;
use crate::dialect::subtitles::cures;
use crate::model::Document;

pub(super) fn check(Captions { sheet, rules, .. }: &Captions, document: &Document, findings: &mut Vec<Finding>) {
    for (index, cue) in sheet.cues.iter().enumerate().filter(|(_, cue)| cue.is_reversed()) {
        let (name, early) =
            (document.title(cue.element).map_or("the cue".into(), quoted), (-cue.times.length()).up_to_millis());
        let message = format!("{name} ends {} before it begins, so it is never shown", early.readable());
        findings.push(Finding::new(Code::ConflictingEnd, document[cue.element].tag, message).help(
            match cures::swapped(sheet, rules, index) {
                Some(_) => "`elastime fix` swaps the two times",
                None => "one of the two times is mistyped; compare them with the cues around it",
            },
        ));
    }
}
