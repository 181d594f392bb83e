//! The content of a container that changes speed or direction, which a showing does not follow.

use super::wires::{Wire, Wires};
use crate::model::{Base, Document, Element, ElementId};
use crate::play::{Fault, Interval, Presence, Stamp};

/// Lists the content as it is written, in each interval that the showing gave the container.
pub(super) fn fill_in(document: &Document, container: ElementId, written: &[Presence], shown: &mut [Presence]) {
    let Some(first) = written[container.index()].intervals.first().map(|first| first.begin) else { return };
    let runs = shown[container.index()].intervals.clone();
    for id in document.subtree(container).skip(1) {
        let as_written = &written[id.index()];
        let mut intervals = Vec::new();
        for run in &runs {
            let moved = |stamp: Option<Stamp>| {
                let moved = stamp.and_then(|stamp| stamp.since(first)).map(|offset| run.begin.plus(offset));
                moved.into_iter().chain(run.end).min()
            };
            intervals.extend(as_written.intervals.iter().filter_map(|interval| {
                let begin = run.begin.plus(interval.begin.since(first)?);
                let interval = Interval { begin, end: moved(interval.end), shown_until: moved(interval.shown_until) };
                run.end.is_none_or(|end| begin < end).then_some(interval)
            }));
        }
        shown[id.index()] =
            Presence { intervals: intervals.into(), continues: as_written.continues, ..Presence::default() };
    }
}

/// The entries of `begin` and `end` that lead into or out of such a container.
pub(super) fn crossings(document: &Document, wires: &Wires) -> Vec<Fault> {
    if !document.elements.iter().any(Element::bends_time) {
        return Vec::new();
    }
    let outermost = |id: ElementId| document.ancestors(id).filter(|&above| document[above].bends_time()).last();
    let crosses = |wire: &&Wire| match wire.trigger.base {
        Base::Element { id: source, .. } => outermost(source) != outermost(wire.listener),
        _ => outermost(wire.listener).is_some(),
    };
    let reason = "this waits for something across a container that changes speed, which is not followed";
    wires.all.iter().filter(crosses).map(|wire| Fault::Unfollowed(document[wire.listener].tag, reason)).collect()
}
