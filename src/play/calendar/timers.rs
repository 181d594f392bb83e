//! Hours as SMIL and A-SMIL have them: each entry of `begin` and `end` is a timer of its own.

use jiff::civil::DateTime;
use jiff::{SignedDuration, Timestamp};

use super::hours::{Call, Hours, Manners, Opening};
use crate::base::{Epoch, Time};
use crate::model::{Document, ElementId, Trigger, WallClock, Written};

/// One `wallclock()` as a player runs it.
pub(crate) trait Timer {
    /// A begin that comes after the last end has no effect.
    const STOPS_AT_LAST_END: bool = true;
    /// Its next time depends on the day on which it is asked.
    const DRIFTS: bool = false;

    /// The last time that it came, which may be `now`.
    fn last(&self, epoch: &Epoch, now: Timestamp) -> Option<Timestamp>;

    /// The first time that it comes after `now`.
    fn next(&self, epoch: &Epoch, now: Timestamp) -> Option<Timestamp>;
}

pub(crate) struct Timers<T> {
    begins: Vec<T>,
    ends: Vec<T>,
}

impl Manners {
    pub const STANDARD: Self = Self {
        hours: |document, id| Timers::of(document, id, |entry| document.wall_clock(entry).copied()),
        has_hours_in_sequences: false,
        polls: false,
        serves_last_first: false,
        restarts_body: false,
        order: |_, _| None,
    };
}

impl<T: Timer + 'static> Timers<T> {
    /// `None` if `read` makes a timer of no entry of the element's lists.
    pub fn of(
        document: &Document,
        id: ElementId,
        read: impl Fn(&Written<Trigger>) -> Option<T>,
    ) -> Option<Box<dyn Hours>> {
        let timing = document[id].timing();
        let [begins, ends] = [&timing.begin, &timing.end].map(|list| list.iter().filter_map(&read).collect::<Vec<_>>());
        (!begins.is_empty() || !ends.is_empty()).then(|| Box::new(Self { begins, ends }) as Box<dyn Hours>)
    }
}

fn last(timers: &[impl Timer], epoch: &Epoch, now: Time) -> Option<Timestamp> {
    timers.iter().filter_map(|timer| timer.last(epoch, epoch.instant(now))).max()
}

fn next(timers: &[impl Timer], epoch: &Epoch, now: Time) -> Option<Time> {
    timers.iter().filter_map(|timer| timer.next(epoch, epoch.instant(now))).min().map(|next| epoch.time(next))
}

impl<T: Timer> Timers<T> {
    fn opening(&self, epoch: &Epoch, at: Time) -> Option<Opening> {
        let closing = self.closing(epoch, at);
        (closing != Some(at) && at < Time::SATURATED).then_some(Opening { at, since: None, closing })
    }

    fn next_opening(&self, epoch: &Epoch, now: Time) -> Option<Call> {
        self.opening(epoch, next(&self.begins, epoch, now)?).map(Call::Open)
    }
}

impl<T: Timer> Hours for Timers<T> {
    /// Within a window, from a begin to its own end, the content starts at once. Otherwise it gets what is left of its length.
    fn on_reaching(&self, epoch: &Epoch, now: Time) -> Option<Call> {
        let is_still_open = |&begun: &Timestamp| last(&self.ends, epoch, now).is_none_or(|ended| ended <= begun);
        let begun = last(&self.begins, epoch, now).filter(is_still_open).map(|begun| epoch.time(begun).min(now));
        let Some(opening) = begun.and_then(|_| self.opening(epoch, now)) else { return self.next_opening(epoch, now) };
        let is_window =
            opening.closing.is_some_and(|end| next(&self.begins, epoch, now).is_none_or(|again| end <= again));
        Some(Call::Open(Opening { since: begun.filter(|_| !is_window), ..opening }))
    }

    fn after(&self, epoch: &Epoch, opening: Opening) -> Option<Call> {
        self.next_opening(epoch, opening.at)
    }

    fn closing(&self, epoch: &Epoch, now: Time) -> Option<Time> {
        next(&self.ends, epoch, now).or((T::STOPS_AT_LAST_END && !self.ends.is_empty()).then_some(now))
    }

    fn next_change(&self, epoch: &Epoch, now: Time) -> Option<Time> {
        let midnight = T::DRIFTS.then(|| epoch.midnight_after(now));
        [next(&self.begins, epoch, now), next(&self.ends, epoch, now), midnight].into_iter().flatten().min()
    }
}

impl WallClock {
    /// When it comes after so many earlier times.
    fn nth(&self, epoch: &Epoch, first: DateTime, index: i64) -> Option<Timestamp> {
        let period = self.period().unwrap_or_default();
        let shown = period.after(first.date(), index)?.to_datetime(first.time());
        let instant = self.offset.map_or(Ok(epoch.when_shown(shown)), |offset| offset.to_timestamp(shown)).ok()?;
        instant.checked_add(SignedDuration::from_secs(period.seconds.checked_mul(index)?)).ok()
    }

    /// Whether it comes no more after the document has started.
    pub fn is_over(&self, epoch: &Epoch) -> bool {
        self.next(epoch, epoch.instant(Time::ZERO)).is_none()
    }

    /// The last time that it comes by `now`, and the first after that.
    fn around(&self, epoch: &Epoch, now: Timestamp) -> (Option<Timestamp>, Option<Timestamp>) {
        let first = self.first(self.date.unwrap_or_else(|| epoch.shown(Time::ZERO).date()));
        let count = self.repeat.map_or(1, |repeat| repeat.count.map_or(i64::MAX, i64::from));
        let nth = |index| (0..count).contains(&index).then(|| self.nth(epoch, first, index)).flatten();
        let has_come = |index| nth(index).is_some_and(|instant| instant <= now);
        let elapsed = nth(0).map_or(0, |first| now.as_second() - first.as_second());
        // The estimate is off by a step or two, for months of other lengths and for clocks that change.
        let mut index = self.period().map_or(0, |period| elapsed / period.typical_length()).clamp(0, count - 1);
        while index >= 0 && !has_come(index) {
            index -= 1;
        }
        while has_come(index + 1) {
            index += 1;
        }
        (nth(index), nth(index + 1))
    }
}

impl Timer for WallClock {
    fn last(&self, epoch: &Epoch, now: Timestamp) -> Option<Timestamp> {
        self.around(epoch, now).0
    }

    fn next(&self, epoch: &Epoch, now: Timestamp) -> Option<Timestamp> {
        self.around(epoch, now).1
    }
}
