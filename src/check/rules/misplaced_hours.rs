//! The `player-differs` of a `wallclock()` where A-SMIL allows none.

use crate::base::{Code, Finding};
use crate::model::Document;

pub(super) fn check(document: &Document, findings: &mut Vec<Finding>) {
    for id in document.ids().skip(1).filter(|&id| document[document[id].parent].kind.takes_turns()) {
        let Some(begin) = document[id].timing().begin.iter().find(|begin| document.is_wall_clock(begin.value.base))
        else {
            continue;
        };
        let (name, parent) = (document.name(id), document.tag_name(document[id].parent));
        let message = format!("a child of `{parent}` has no hours of its own, so {name} plays in its turn all day");
        let help = "put it in a `par` or an `excl`, or test the time in an `expr`; only signageOS follows it here";
        findings.push(Finding::new(Code::PlayerDiffers, begin.span, message).help(help));
    }
}
