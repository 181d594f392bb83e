//! The `cut` of a pool whose picks each fit its slot, and do not all fit it together.

use crate::base::{Code, Finding, Time};
use crate::check::context::Context;
use crate::model::ElementId;

pub(super) fn check(&Context { document, playback }: &Context, findings: &mut Vec<Finding>) {
    let finding = |id: ElementId| {
        let (picks, slot) = (document[id].picks(), document[id].written_length()?);
        let origin = playback[id].plan?.begin;
        let mut lengths: Vec<_> =
            document.children(id).filter_map(|child| playback[child].plan?.end?.since(origin)).collect();
        lengths.sort_unstable();
        let longest: Time = lengths.iter().rev().take(picks).copied().sum();
        (longest > slot.value && *lengths.last()? <= slot.value).then(|| {
            let message = format!(
                "the {picks} picks of {} last up to {longest}, but its slot is {}",
                document.name(id),
                slot.value
            );
            let finding = Finding::new(Code::Cut, document[id].tag, message).label(slot.span, "this ends it");
            finding.help("lengthen the slot, or pick fewer")
        })
    };
    findings.extend(document.pools().filter_map(finding));
}
