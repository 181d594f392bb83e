//! Times on the simulator's clock, and when each becomes known.

use crate::score::{FOREVER, Trigger};

pub type Tick = i64;

const TICKS_PER_SECOND: i64 = 2;

/// When the times that rest on no event are known.
pub const OUTSET: Tick = -FOREVER;

pub fn ticks(seconds: i64) -> Tick {
    (seconds * TICKS_PER_SECOND).min(FOREVER)
}

pub fn seconds(time: Tick) -> f64 {
    if is_endless(time) { f64::INFINITY } else { time as f64 / TICKS_PER_SECOND as f64 }
}

pub fn is_endless(time: Tick) -> bool {
    time > FOREVER / 4
}

/// One happening of an event.
#[derive(Clone, Copy, PartialEq)]
pub struct Occurrence {
    pub trigger: Trigger,
    pub at: Tick,
}

/// A time, with the last event that had to come before it was resolved.
#[derive(Clone, Copy)]
pub struct Moment {
    pub time: Tick,
    pub after: Option<Occurrence>,
}

impl Moment {
    pub const NEVER: Moment = Moment::scheduled(FOREVER);

    pub const fn scheduled(time: Tick) -> Self {
        Moment { time, after: None }
    }

    pub fn known_at(self) -> Tick {
        self.after.map_or(OUTSET, |event| event.at)
    }

    /// Whether an event brings it about in the same instant.
    pub fn is_sudden(self) -> bool {
        self.known_at() == self.time
    }

    pub fn moved_to(self, time: Tick) -> Self {
        Moment { time: if is_endless(time) { FOREVER } else { time }, ..self }
    }

    pub fn plus(self, offset: Tick) -> Self {
        self.moved_to(self.time + offset)
    }

    /// The same time, known no sooner than another.
    pub fn resting_on(self, other: Moment) -> Self {
        if other.known_at() > self.known_at() { other.moved_to(self.time) } else { self }
    }

    /// The same moment on another clock.
    pub fn converted(self, convert: impl Fn(Tick) -> Tick) -> Self {
        let after = self.after.map(|event| Occurrence { at: convert(event.at), ..event });
        Moment { after, ..self.moved_to(convert(self.time)) }
    }
}
