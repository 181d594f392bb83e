//! What a viewer does and how long they watch, and what comes of that.

use super::calendar::{Almanac, Call, Opening};
use super::playback::{Playback, Presence};
use super::stamp::Anchor;
use crate::base::{Settings, Time, limits};
use crate::model::{Document, ElementId, External};

/// How far ahead the calendar is searched when nobody says: a year, and a week to spare.
pub(crate) const FORESIGHT: Time = Time::from_hours(24 * 373);

pub(crate) struct Viewing {
    /// In order of time. If there are any, the viewer does nothing else.
    pub events: Vec<(Time, String)>,
    /// Intervals that begin before this are listed.
    pub until: Time,
    /// Playing goes on to here, to see those end.
    pub end: Time,
    /// No more than so many intervals of one element are listed.
    pub most: usize,
    /// The calendar says what the wall clock does.
    pub is_dated: bool,
}

/// Why an event has no effect.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Miss {
    /// Nothing in the document waits for it.
    Unknown,
    /// It has to happen to this element, which is not there then.
    Absent(ElementId),
    /// This element waits for it, but not then.
    Unheard(ElementId),
}

pub(crate) struct Watched {
    pub playback: Playback,
    /// By the index of the event.
    pub misses: Vec<(usize, Miss)>,
    /// Where the limit on steps ended the listing early.
    pub stopped: Option<Time>,
}

impl Viewing {
    /// `None` if the settings ask for none. `written` is how the document plays with no viewer.
    pub fn of(settings: &Settings, written: &Playback, almanac: Option<&Almanac>) -> Option<Self> {
        let mut events = settings.events.clone();
        events.sort_by_key(|event| event.0);
        let last = events.last().map(|event| event.0);
        // On the calendar, a day is shown at least.
        let last =
            last.max(almanac.map(|almanac| last_first_call(almanac).max(almanac.epoch.days_after(Time::ZERO, 1))));
        settings.until.or(last)?;
        // Whatever an event starts can play twice through in this time.
        let intervals = written.presences.iter().flat_map(|presence| &presence.intervals);
        let reach = intervals
            .map(|interval| interval.end.unwrap_or(interval.begin).offset)
            .filter(|&reach| reach < Time::SATURATED)
            .max();
        let reach = reach.unwrap_or_default().max(Time::SECOND).times(2);
        let loops = almanac.is_some() || written.presences.iter().any(|presence| presence.continues);
        let until = settings.until.or(last.filter(|_| loops).map(|last| last + reach)).unwrap_or(Time::SATURATED);
        let most = if almanac.is_some() && settings.until.is_none() { limits::INTERVALS } else { usize::MAX };
        let end = until.max(events.last().map_or(Time::ZERO, |event| event.0)) + reach;
        Some(Self { events, until, end, most, is_dated: almanac.is_some() })
    }

    /// A viewing of so long on the calendar, in which the viewer does nothing.
    pub(super) fn idle(end: Time) -> Self {
        Self { events: Vec::new(), until: end, end, most: 0, is_dated: true }
    }

    /// Whether something is sure to come, at a time that the viewing does not give.
    pub(super) fn leaves_open(&self, external: &External) -> bool {
        external.kind.is_certain() && !self.is_dated && !self.events.iter().any(|event| event.1 == *external.name)
    }

    /// Adds to what was `shown` the written intervals whose times the viewing does not settle. `is_open` says which elements
    /// it left waiting for something unknown.
    pub(super) fn keep_anchored(
        &self,
        document: &Document,
        written: &Playback,
        is_open: &[bool],
        shown: &mut [Presence],
    ) {
        let mut is_open = is_open.to_vec();
        // A medium of unknown length that is cut may have ended before that.
        for id in document
            .ids()
            .filter(|&id| self.events.is_empty() && document.has_unknown_length(id) && document[id].duration.is_none())
        {
            is_open[id.index()] |= !written[id].intervals.is_empty();
        }
        let mut is_open = document.holds(|id| is_open[id.index()]);
        for id in document.ids() {
            let stays = |anchor: Anchor| match anchor {
                Anchor::Start => false,

                Anchor::External(index) => {
                    let external = &document.externals[index as usize];
                    (self.events.is_empty() && !external.kind.is_certain()) || self.leaves_open(external)
                }
                Anchor::Begin(of) | Anchor::End(of, _) => {
                    is_open[of.index()] || (of == id && is_open[document[id].parent.index()])
                }
                Anchor::Link(..) => false,
            };
            let (presence, as_written) = (&mut shown[id.index()], &written[id]);
            let count = presence.intervals.len();
            presence
                .intervals
                .extend(as_written.intervals.iter().filter(|interval| stays(interval.begin.anchor)).copied());
            let is_anchored = presence.intervals.len() > count;
            // With no events, the written playback is right that an end is unknown.
            for unknown in
                as_written.intervals.iter().filter(|interval| interval.length().is_none() && interval.end.is_some())
            {
                let same = presence.intervals[..count].iter_mut().find(|interval| interval.begin == unknown.begin);
                if let Some(same) =
                    same.filter(|_| self.events.is_empty() && unknown.end.is_some_and(|end| stays(end.anchor)))
                {
                    *same = *unknown;
                }
            }
            let is_held_up = count > 0
                && document.ancestors(id).any(|above| is_open[above.index()] && document[above].timing().replays());
            presence.continues |= as_written.continues && (is_anchored || is_held_up);
            if presence.intervals.is_empty() && !presence.continues {
                presence.fate.clone_from(&as_written.fate);
            }
            for above in std::iter::once(id).chain(document.ancestors(id)).filter(|_| is_anchored) {
                if std::mem::replace(&mut is_open[above.index()], true) && above != id {
                    break;
                }
            }
        }
    }
}

/// A time by which the calendar has come to each element once, as far as it does within a year or so.
fn last_first_call(almanac: &Almanac) -> Time {
    let first_call = |&id: &ElementId| {
        let call = match almanac.on_reaching(id, Time::ZERO) {
            Some(Call::Open(opening)) if opening.since.is_some() => almanac.after(id, opening),
            call => call,
        };
        let called = call.map(|(Call::Open(Opening { at, .. }) | Call::AskAt(at))| at);
        called.max(almanac.first_verdict(id, Time::ZERO, true))
    };
    almanac.dated().iter().filter_map(first_call).filter(|&at| at < FORESIGHT).max().unwrap_or_default()
}
