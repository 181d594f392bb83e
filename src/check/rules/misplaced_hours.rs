//! The `player-differs` of a `wallclock()` where A-SMIL allows none.

use crate::base::{Code, Finding};
use crate::model::{Document, ElementId};

/// One finding for each sequence.
pub(super) fn check(document: &Document, findings: &mut Vec<Finding>) {
    let misplaced = |id: ElementId| {
        Some((id, document[id].timing().begin.iter().find(|begin| document.is_wall_clock(begin.value.base))?.span))
    };
    for parent in document.ids().filter(|&id| document[id].kind.takes_turns()) {
        let mut all = document.children(parent).filter_map(misplaced);
        let Some((id, span)) = all.next() else { continue };
        let (name, tag) = (document.name(id), document.tag_name(parent));
        let message = format!("a child of `{tag}` has no hours of its own, so {name} plays in its turn all day");
        let help = "put it in a `par` or an `excl`, or test the time in an `expr`; only signageOS follows it here";
        let finding = Finding::new(Code::PlayerDiffers, span, message).help(help);
        findings.push(all.fold(finding, |finding, (_, span)| finding.label(span, "and so does this")));
    }
}
