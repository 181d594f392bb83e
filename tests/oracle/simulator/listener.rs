//! The begin and end times that one element gathers in one simple duration of its parent.

use super::record::{Record, VIEWER_IS_HEARD};
use super::signal::{Scope, Signal};
use super::time::{Moment, OUTSET, Occurrence, Tick, is_endless, ticks};
use crate::score::{Element, Kind, Restart, TimeValue, Trigger};

/// One time to begin or end at.
#[derive(Clone, Copy)]
pub struct Cue {
    pub moment: Moment,
    pub trigger: Option<Trigger>,
    pub heard_at: Tick,
    /// A begin event that came while the element was active and could not restart. It may have been dropped.
    pub came_while_active: bool,
}

impl Cue {
    /// Nothing acts in the past.
    pub fn due(&self) -> Tick {
        self.moment.time.max(self.heard_at)
    }

    pub fn is_from_event(&self) -> bool {
        self.trigger.is_some_and(Trigger::is_event)
    }
}

pub struct Listener<'a> {
    pub element: &'a Element,
    parent: &'a Element,
    scope: &'a Scope,
    /// What is still to arrive.
    pub inbox: Vec<Signal>,
    /// The begins that are still to come.
    pub begins: Vec<Cue>,
    pub ends: Vec<Cue>,
    /// The events that it makes one thing of while active, and another while not.
    sensitive_events: Vec<Occurrence>,
    /// Whether `restart="never"` has nothing left to give.
    pub has_begun: bool,
}

impl<'a> Listener<'a> {
    pub fn new(element: &'a Element, parent: &'a Element, scope: &'a Scope, record: &mut Record) -> Self {
        let cue = |offset| Cue {
            moment: scope.origin.plus(ticks(offset)),
            trigger: None,
            heard_at: OUTSET,
            came_while_active: false,
        };
        let plain = |values: &[TimeValue]| -> Vec<_> {
            values.iter().filter(|value| value.trigger.is_none()).map(|value| cue(value.offset)).collect()
        };
        let (mut begins, ends) = (plain(&element.begin), plain(&element.end));
        if element.begin.is_empty() && !matches!(parent.kind, Kind::Excl(_)) {
            begins.push(cue(0));
        }
        let (inbox, sensitive_events) = (Vec::new(), Vec::new());
        let mut listener = Listener { element, parent, scope, inbox, begins, ends, sensitive_events, has_begun: false };
        for &signal in &scope.signals {
            if !signal.trigger.is_event() && signal.moment.known_at() <= scope.origin.known_at() {
                listener.hear(signal, OUTSET, false, record);
            } else {
                listener.post(signal);
            }
        }
        listener
    }

    pub fn restart(&self) -> Restart {
        self.element.restart.unwrap_or(Restart::Always)
    }

    /// Unlike a syncbase, an event goes unheard until the listener's parent has begun.
    pub fn post(&mut self, signal: Signal) {
        let is_in_time = (self.scope.start..=self.scope.horizon).contains(&signal.moment.time);
        if self.element.names(signal.trigger) && (is_in_time || !signal.trigger.is_event()) {
            self.inbox.push(signal);
        }
    }

    /// Turns a signal into cues, and returns the new ends.
    pub fn hear(&mut self, signal: Signal, now: Tick, is_active: bool, record: &mut Record) -> Vec<Cue> {
        let cues = |values: &[TimeValue]| -> Vec<_> {
            let cue = |value: &TimeValue| Cue {
                moment: signal.moment.plus(ticks(value.offset)),
                trigger: value.trigger,
                heard_at: now,
                came_while_active: false,
            };
            values.iter().filter(|value| value.trigger == Some(signal.trigger)).map(cue).collect()
        };
        let (mut begins, mut ends) = (cues(&self.element.begin), cues(&self.element.end));
        if begins.is_empty() && ends.is_empty() {
            return ends;
        }
        if let Some(doubt) = signal.doubt {
            record.doubt(now.min(signal.computed).max(self.scope.origin.time), doubt);
            return Vec::new();
        }
        if signal.trigger.is_event() {
            self.choose_list(signal, is_active, (&mut begins, &mut ends), record);
        }
        for cue in begins.iter().chain(&ends) {
            self.remark_on(cue, signal, record);
        }
        let is_affected = !begins.is_empty() || (!ends.is_empty() && self.scope.origin.time < self.scope.start);
        if signal.trigger.is_event() && is_affected && now == self.scope.start && !self.is_inner(signal.trigger) {
            record.doubt(now, "an event as the parent begins");
        }
        self.begins.extend(begins.into_iter().filter(|cue| !is_endless(cue.moment.time)));
        self.ends.extend(&ends);
        ends
    }

    /// Whether it is the begin or end of something inside the same parent.
    pub fn is_inner(&self, trigger: Trigger) -> bool {
        trigger.source().is_some_and(|id| self.parent.contains(id))
    }

    /// One occurrence never gives both a begin and an end, and only an active element hears an end.
    fn choose_list(
        &mut self,
        signal: Signal,
        is_active: bool,
        (begins, ends): (&mut Vec<Cue>, &mut Vec<Cue>),
        record: &mut Record,
    ) {
        let now = signal.moment.time;
        if !ends.is_empty() || self.restart() == Restart::WhenNotActive {
            self.sensitive_events.extend(signal.moment.after);
        }
        match (is_active, self.restart()) {
            (false, _) if begins.is_empty() => record.case(now, "an end event goes unheard"),
            (true, Restart::Always) if !begins.is_empty() && !ends.is_empty() => record.case(now, "both lists, always"),
            (true, Restart::WhenNotActive) if !begins.is_empty() && !ends.is_empty() => {
                record.case(now, "both lists, whenNotActive");
            }
            (true, Restart::Never) if !begins.is_empty() && !ends.is_empty() => record.case(now, "both lists, never"),
            _ => {}
        }
        if !is_active || (self.restart() == Restart::Always && !begins.is_empty()) {
            ends.clear();
        } else if !ends.is_empty() {
            begins.clear();
        } else {
            begins.iter_mut().for_each(|cue| cue.came_while_active = true);
        }
    }

    fn remark_on(&self, cue: &Cue, signal: Signal, record: &mut Record) {
        let now = cue.heard_at.max(self.scope.origin.time);
        let (resumed, paused) = signal.unpaused;
        if cue.moment.time < resumed || (cue.moment.time > paused && !is_endless(cue.moment.time)) {
            record.doubt(now, "an offset across a pause");
        }
        let is_belated = signal.computed < signal.moment.time;
        if is_belated && self.scope.origin.time < self.scope.start {
            record.doubt(signal.computed.max(self.scope.origin.time), "an event in a skipped past");
        }
        let is_sibling = |id| self.parent.children.iter().any(|child| child.id == id);
        let is_in_excl = matches!(self.parent.kind, Kind::Excl(_));
        let cases = [
            (is_belated, "a negative begin raises beginEvent"),
            (resumed > OUTSET, "an event reaches into what was paused"),
            (is_in_excl && signal.trigger.source().is_some_and(is_sibling), "a time from a sibling in an excl"),
            (!cue.is_from_event() && signal.moment.known_at() > self.scope.start, "a syncbase waits for an event"),
            (signal.trigger.source().is_none(), VIEWER_IS_HEARD),
            (matches!(signal.trigger, Trigger::Click(_)), "a click is heard"),
        ];
        for (_, case) in cases.into_iter().filter(|&(applies, _)| applies) {
            record.case(now, case);
        }
    }

    /// Looks back over the element's intervals for an event that could have been taken another way.
    pub fn review(&self, record: &mut Record) {
        let intervals: Vec<_> = record.intervals_of(self.element.id).cloned().collect();
        for interval in intervals {
            for &event in &self.sensitive_events {
                let races = |moment: Moment, time| time == event.at && moment.after != Some(event);
                let could_begin_again = self.restart() == Restart::WhenNotActive
                    && self.element.begin.iter().any(|value| value.trigger == Some(event.trigger));
                if races(interval.begin, interval.start)
                    || (could_begin_again && races(interval.end, interval.end.time))
                {
                    record.doubt(event.at, "an event as its listener begins or ends");
                }
            }
            let span = interval.start..interval.end.time;
            let is_left_over =
                |end: &Cue| end.is_from_event() && end.heard_at <= span.start && span.contains(&end.moment.time);
            if self.ends.iter().any(is_left_over) {
                record.doubt(interval.start, "an end event left over from an earlier interval");
            }
        }
    }
}
