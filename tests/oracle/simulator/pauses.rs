//! Converts between the clock of an `excl` and that of a child, which stands still while the child is paused.

use super::record::{Flaw, Record};
use super::signal::{Scope, Signal};
use super::time::Tick;
use crate::score::FOREVER;

/// From `since` to `until`, on the outer clock.
#[derive(Clone, Copy)]
pub struct Pause {
    pub since: Tick,
    pub until: Tick,
}

impl Pause {
    fn inner_time(self, time: Tick) -> Tick {
        if time == FOREVER { time } else { time - (time.clamp(self.since, self.until) - self.since) }
    }

    pub fn outer_time(self, time: Tick) -> Tick {
        if time > self.since { (time + self.until - self.since).min(FOREVER) } else { time }
    }

    pub fn inner_scope(self, scope: Scope) -> Scope {
        Scope {
            origin: scope.origin.converted(|time| self.inner_time(time)),
            start: self.inner_time(scope.start),
            horizon: self.inner_time(scope.horizon),
            signals: scope.signals.into_iter().map(|signal| self.inner_signal(signal)).collect(),
        }
    }

    /// An event stays where it is in the document. That says nothing of one during the pause, nor of a syncbase.
    fn inner_signal(self, signal: Signal) -> Signal {
        let (from, to) = signal.unpaused;
        let time = signal.moment.time;
        let unpaused = if time < self.since { (from, to.min(self.since)) } else { (from.max(self.until), to) };
        let doubt = match signal.trigger.is_event() {
            true => (self.since..=self.until).contains(&time).then_some("an event during a pause"),
            false => (time >= self.since).then_some("a syncbase into what was paused"),
        };
        Signal {
            trigger: signal.trigger,
            moment: signal.moment.converted(|time| self.inner_time(time)),
            computed: self.inner_time(signal.computed),
            unpaused: (self.inner_time(unpaused.0), self.inner_time(unpaused.1)),
            doubt: signal.doubt.or(doubt),
        }
    }

    pub fn insert_into(self, content: &mut Record) {
        for remark in content.doubts.iter_mut().chain(&mut content.cases) {
            remark.at = self.outer_time(remark.at);
        }
        for interval in &mut content.intervals {
            if interval.start == self.since {
                interval.flaw = interval.flaw.or(Some(Flaw::PausedAtOnce));
            }
            interval.begin = interval.begin.converted(|time| self.outer_time(time));
            interval.end = interval.end.converted(|time| self.outer_time(time));
            interval.entered = self.outer_time(interval.entered);
            interval.start = self.outer_time(interval.start);
            interval.pieces = self.split(&interval.pieces);
        }
    }

    pub fn split(self, pieces: &[(Tick, Tick)]) -> Vec<(Tick, Tick)> {
        let wait = self.until - self.since;
        let halves =
            |&(from, to): &(Tick, Tick)| [(from, to.min(self.since)), (from.max(self.since) + wait, to + wait)];
        pieces.iter().flat_map(halves).filter(|(from, to)| from < to).collect()
    }
}
