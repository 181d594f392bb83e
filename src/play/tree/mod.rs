//! The evaluator of time containers: the SMIL timing model.
//!
//! It makes two passes. `evaluate` works from the leaves up, and gives each element its intervals in its parent's own
//! time, as if the parent never ended. `place` then works from the root down: it shifts those into the document's time,
//! once for each turn of a repeat, and cuts them where an ancestor ends.
//!
//! ```text
//!                              in its parent    in the document
//! <seq begin="10s" dur="7s">   10s to 17s       10s to 17s
//!   <img dur="4s"/>             0s to 4s        10s to 14s
//!   <img dur="6s"/>             4s to 10s       14s to 17s, and 3s are cut
//! </seq>
//! ```
//!
//! A time that cannot be known, such as a click, is a `moment` with an anchor, and what follows it is measured from there.

mod active;
mod content;
mod evaluate;
mod excl;
mod instance;
mod lists;
mod live;
mod moment;
mod place;
mod reach;
mod syncbase;
mod turns;

use self::evaluate::Evaluator;
use self::instance::Instance;
pub(crate) use self::live::season;
pub(super) use self::live::show;
use super::{Playback, Unroll};
use crate::base::Time;
use crate::model::{Base, Document, ElementId, Scenario, Trigger, Written};

pub(super) fn play(document: &Document, scenario: &Scenario, unroll: Unroll) -> Playback {
    let evaluator = Evaluator::run(document, scenario);
    let mut presences = place::place(&evaluator, unroll);
    reach::drop_unreachable(document, &mut presences);
    Playback { presences, faults: evaluator.faults, trace: None }
}

/// What an element leaves implicit, as plain times.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Resolved {
    /// The simple duration, if it is known.
    pub length: Option<Time>,
    /// `begin` and `end` as offsets, if they name other elements and every time in them is known.
    pub lists: [Option<Vec<Time>>; 2],
}

/// For each element that is not skipped, its implicit times.
pub(crate) fn resolve(document: &Document, scenario: &Scenario) -> Vec<Option<Resolved>> {
    let mut evaluator = Evaluator::run(document, scenario);
    let offsets = |evaluator: &mut Evaluator, id: ElementId, triggers: &[Written<Trigger>], is_end: bool| {
        let is_timed = |trigger: &Written<Trigger>| matches!(trigger.value.base, Base::Implicit | Base::Element { .. });
        let follows =
            triggers.iter().all(is_timed) && triggers.iter().any(|trigger| trigger.value.base != Base::Implicit);
        let (mut instances, base) =
            (follows.then(|| evaluator.instances(id, triggers, |_| true))?, evaluator.base(id).ok()?);
        instances.settle();
        // An offset always counts, and an event only if it is heard.
        let locals = &evaluator.slots[id.index()].outcome.locals;
        let is_used = |instance: &Instance| {
            locals
                .iter()
                .any(|local| if is_end { local.end == Some(instance.at) } else { local.start() == instance.at })
        };
        instances
            .list
            .retain(|instance| instance.notice.is_none() || is_used(instance) || instance.effect() != instance.at);
        let offset =
            |instance: &Instance| instance.at.within(base.at)?.time().filter(|_| instance.effect() == instance.at);
        let times = instances.list.iter().map(offset).collect::<Option<Vec<_>>>()?;
        (!times.is_empty() && !instances.continues).then_some(times)
    };
    let of_element = |id: ElementId| {
        let timing = document[id].timing();
        let lists = [(&timing.begin, false), (&timing.end, true)]
            .map(|(triggers, is_end)| offsets(&mut evaluator, id, triggers, is_end));
        (!evaluator.skipped[id.index()])
            .then(|| Resolved { length: evaluator.simple(id).and_then(moment::Moment::time), lists })
    };
    document.ids().map(of_element).collect()
}
