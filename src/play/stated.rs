//! Playing a document whose elements each state their times.

use super::playback::{Interval, Playback, Presence};
use super::stamp::Stamp;
use super::viewing::{Miss, Viewing, Watched};
use crate::base::Time;
use crate::model::{Document, Stated};

pub(super) fn play(document: &Document) -> Playback {
    let stamp = |offset: Time| Stamp { offset, ..Stamp::START };
    let interval =
        |Stated { begin, end }| Interval { begin: stamp(begin), end: end.map(stamp), shown_until: end.map(stamp) };
    let presence = |stated: &Option<Stated>| Presence {
        intervals: stated.map(interval).into_iter().collect(),
        ..Presence::default()
    };
    Playback { presences: document.stated.iter().map(presence).collect(), faults: Vec::new(), trace: None }
}

/// No event has any effect on it.
pub(super) fn watch(document: &Document, viewing: &Viewing) -> Watched {
    let mut playback = play(document);
    for presence in playback.presences.iter_mut().skip(1) {
        presence.continues = presence.intervals.iter().any(|interval| interval.begin.offset >= viewing.until);
        presence.intervals.retain(|interval| interval.begin.offset < viewing.until);
    }
    Watched { playback, misses: (0..viewing.events.len()).map(|index| (index, Miss::Unknown)).collect(), stopped: None }
}
