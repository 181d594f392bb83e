//! The `conflicting-end` that needs a clock: a begin that the clocks skip, so that it comes after its end.

use crate::base::{Code, Finding, Time};
use crate::model::{Document, ElementId};
use crate::play::{Almanac, Call, FORESIGHT};

/// No clock jumps further.
const JUMP: Time = Time::from_hours(2);

pub(super) fn check(document: &Document, almanac: &Almanac, findings: &mut Vec<Finding>) {
    let epoch = &almanac.epoch;
    let changes = std::iter::successors(epoch.change_after(Time::ZERO), |&change| epoch.change_after(change));
    let changes: Vec<_> = changes.take_while(|&change| change < FORESIGHT).collect();
    let overrun = |id: ElementId, change: Time| {
        let window = document.window(id).filter(|&window| window > Time::ZERO)?;
        let Call::Open(opening) = almanac.on_reaching(id, change - Time::SECOND)? else { return None };
        let closing = opening.closing.filter(|&closing| closing - opening.at > window + JUMP)?;
        (opening.at < change + JUMP).then(|| {
            let (name, begin, end) = (document.name(id), epoch.readable(opening.at), epoch.readable(closing));
            let message = format!(
                "the clocks skip the begin of {name}, which then misses its end and plays from {begin} until {end}"
            );
            Finding::new(Code::ConflictingEnd, document[id].tag, message)
                .help("begin it outside the hour that is skipped")
        })
    };
    findings.extend(almanac.dated().iter().filter_map(|&id| changes.iter().find_map(|&change| overrun(id, change))));
}
