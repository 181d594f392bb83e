//! How long an animation takes to come round.

use crate::base::Time;
use crate::model::ElementId;
use crate::play::{Played, Presence};

/// An animation may begin so many times in one turn of a loop.
const MOST_BEGINS: usize = 3;

/// The period of an animation that repeats for ever, or that a loop of syncbases starts again and again.
pub(super) fn period(Played { document, playback, .. }: &Played, id: ElementId) -> Option<Time> {
    let presence @ Presence { intervals, .. } = &playback[id];
    if !presence.continues {
        let is_endless = intervals.iter().any(|interval| interval.end.is_none()) && document[id].timing().repeats();
        return document[id].fixed_duration().filter(|_| is_endless).map(|duration| duration.value);
    }
    let anchor = intervals.first()?.begin.anchor;
    // The first turn may be cut off by the start of the document.
    let begins: Vec<_> =
        intervals.iter().filter(|it| it.begin.anchor == anchor).skip(1).map(|it| it.begin.offset).collect();
    (1..=MOST_BEGINS).find_map(|each| {
        let mut periods = begins.windows(each + 1).rev().take(each + 2).map(|turn| turn[each] - turn[0]);
        periods.next().filter(|&last| periods.all(|other| other == last))
    })
}

/// The longest period, or if nothing loops, the time until the last animation has ended.
pub(super) fn length(played: &Played) -> Option<Time> {
    let intervals = played.playback.presences.iter().flat_map(|presence| &presence.intervals);
    let last_end =
        || intervals.map(|it| it.end.filter(|end| end.anchor == it.begin.anchor).unwrap_or(it.begin).offset).max();
    played
        .document
        .ids()
        .filter_map(|id| period(played, id))
        .max()
        .or_else(last_end)
        .filter(|&length| length > Time::ZERO)
}
