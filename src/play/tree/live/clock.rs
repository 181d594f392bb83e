//! The clock of one turn of an element's content.

use crate::base::Time;

/// Earlier than anything: when a scheduled time became known.
pub(super) const ALWAYS: Time = Time::from_hours(-24 * 365 * 100);

#[derive(Clone)]
struct Pause {
    from: Time,
    /// `None` while it lasts.
    to: Option<Time>,
    /// How long the pauses before it lasted.
    earlier: Time,
}

/// All its times but those called local are the document's.
#[derive(Clone, Default)]
pub(super) struct Clock {
    /// When it showed zero.
    pub origin: Time,
    /// When it really started, which is later if the turn is joined part-way.
    pub started: Time,
    /// When its origin became known.
    pub known: Time,
    pub is_running: bool,
    /// How many elements at or above this one are paused.
    holds: u32,
    pauses: Vec<Pause>,
}

impl Clock {
    pub fn starting(origin: Time, started: Time, known: Time) -> Self {
        Self { origin, started, known, is_running: true, holds: 0, pauses: Vec::new() }
    }

    pub fn is_held(&self) -> bool {
        self.holds > 0
    }

    fn paused_by(&self, at: Time) -> Time {
        let last = self.pauses[..self.pauses.partition_point(|pause| pause.from < at)].last();
        last.map_or(Time::ZERO, |pause| pause.earlier + (pause.to.map_or(at, |to| to.min(at)) - pause.from))
    }

    pub fn local(&self, at: Time) -> Time {
        at - self.origin - self.paused_by(at)
    }

    /// When it shows this, if it is not paused again.
    pub fn reaches(&self, local: Time) -> Time {
        let resumed = self.pauses.last().and_then(|pause| pause.to);
        self.origin + local + resumed.map_or(Time::ZERO, |resumed| self.paused_by(resumed))
    }

    pub fn hold(&mut self, at: Time) {
        self.holds += 1;
        if self.holds == 1 {
            self.pauses.push(Pause { from: at, to: None, earlier: self.paused_by(at) });
        }
    }

    pub fn release(&mut self, at: Time) {
        self.holds = self.holds.saturating_sub(1);
        if let Some(pause) = self.pauses.last_mut().filter(|pause| self.holds == 0 && pause.to.is_none()) {
            pause.to = Some(at);
        }
    }
}
