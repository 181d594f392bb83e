//! Of the peers that wait together in an `excl`, garlic-player serves the last first.

use crate::base::Finding;
use crate::check::players::departure::differs;
use crate::model::{ElementId, Interrupt, Kind};
use crate::play::Played;

pub(in crate::check::players) fn check(Played { document, playback, .. }: &Played, findings: &mut Vec<Finding>) {
    let finding = |id: ElementId| {
        let origin = playback[id].plan?.begin;
        // Each child that is deferred, with when it is due and when it begins.
        let wait = |child: ElementId| {
            let (timing, plan) =
                (document[child].timing(), playback[child].plan.filter(|plan| plan.begun_by.is_none())?);
            let due = timing.begin_offset().filter(|_| timing.priority.peers == Interrupt::Defer)?;
            Some((timing.priority.class, due, plan.begin.since(origin)?, child))
        };
        let mut waits: Vec<_> = document.children(id).filter_map(wait).collect();
        waits.sort_unstable();
        let &[(.., earlier), (.., later)] = waits
            .array_windows()
            .find(|[(class, _, begin, _), (next_class, next_due, ..)]| class == next_class && next_due < begin)?;
        let (first, second) = (document.name(later), document.name(earlier));
        let message =
            format!("garlic-player plays {first} before {second}: of the peers that wait, the last to come goes first");
        Some(differs(document[later].tag, message).help("put them in a `seq`"))
    };
    findings.extend(document.ids().filter(|&id| document[id].kind == Kind::Excl).filter_map(finding));
}
