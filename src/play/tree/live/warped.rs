//! The content of a container that changes speed or direction, which a showing does not follow.

use crate::model::{Document, ElementId};
use crate::play::{Interval, Presence, Stamp};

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
