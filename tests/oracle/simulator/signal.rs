//! What reaches an element from outside: the times of syncbases, and events.

use super::record::{Flaw, Interval, Record};
use super::time::{Moment, OUTSET, Occurrence, Tick, is_endless};
use crate::score::{Edge, Element, FOREVER, Trigger};

#[derive(Clone, Copy)]
pub struct Signal {
    pub trigger: Trigger,
    /// An event rests on itself: it gives a time only once it has happened.
    pub moment: Moment,
    /// Before the event, if its source starts part-way in. Otherwise the time of `moment`.
    pub computed: Tick,
    /// The span around it in which no ancestor of the listener is paused.
    pub unpaused: (Tick, Tick),
    /// Why nothing may depend on it.
    pub doubt: Option<&'static str>,
}

impl Signal {
    fn new(trigger: Trigger, moment: Moment) -> Self {
        Signal { trigger, moment, computed: moment.time, unpaused: (OUTSET, FOREVER), doubt: None }
    }

    pub fn event(event: Occurrence) -> Self {
        Signal::new(event.trigger, Moment { time: event.at, after: Some(event) })
    }

    pub fn of(interval: &Interval, edge: Edge) -> Option<Self> {
        let trigger = Trigger::Edge(interval.id, edge);
        let moment = if matches!(edge, Edge::Begin | Edge::BeginEvent) { interval.begin } else { interval.end };
        let doubt = doubt_about(interval, edge);
        if !trigger.is_event() {
            // The end that it had before could be waited for from its begin on.
            let computed = if interval.flaw == Some(Flaw::Forestalled) { interval.begin.time } else { moment.time };
            return Some(Signal { doubt, computed, ..Signal::new(trigger, moment) });
        }
        let event = Signal::event(Occurrence { trigger, at: moment.time.max(interval.start) });
        let is_raised = interval.flaw != Some(Flaw::Refused) && !is_endless(moment.time);
        is_raised.then_some(Signal { computed: moment.time, doubt, ..event })
    }
}

fn doubt_about(interval: &Interval, edge: Edge) -> Option<&'static str> {
    let is_skipped = interval.begin.time < interval.start && interval.end.time <= interval.start;
    match (interval.flaw, edge) {
        (Some(Flaw::Refused), _) => Some("a syncbase on what an excl refuses"),
        (Some(Flaw::Fleeting), _) => Some("a source that begins as its parent ends"),
        (Some(Flaw::PausedAtOnce), Edge::BeginEvent | Edge::EndEvent) => Some("a source that begins as it is paused"),
        (Some(Flaw::Cut), Edge::End) => Some("a syncbase on an end that a parent cuts"),
        (Some(Flaw::Forestalled), Edge::End) => Some("a syncbase on an end that an event moves"),
        (Some(Flaw::EndedLate), Edge::End) => Some("a dependant of an end in the past"),
        (_, Edge::Begin) if interval.begin.after.is_none() && interval.begin.time < interval.entered => {
            Some("a syncbase from outside on what begins before its parent")
        }
        (_, Edge::BeginEvent | Edge::EndEvent) if is_skipped => Some("an event in a skipped past"),
        _ => None,
    }
}

/// One simple duration of a parent, as its children see it.
#[derive(Clone)]
pub struct Scope {
    /// Where offsets count from.
    pub origin: Moment,
    /// When the parent really starts: after `origin` if it starts part-way in.
    pub start: Tick,
    /// Later events go unheard, and later repeats unplayed.
    pub horizon: Tick,
    pub signals: Vec<Signal>,
}

impl Scope {
    /// The scope of what begins at `origin` within this one.
    pub fn from(&self, origin: Moment) -> Scope {
        Scope { origin: origin.resting_on(self.origin), start: self.start.max(origin.time), ..self.clone() }
    }

    pub fn learn(&mut self, played: &Record, parent: &Element) {
        self.signals.extend(played.signals().filter(|signal| parent.content_names(signal.trigger)));
    }

    /// Content that ends as its parent repeats or restarts may or may not be heard in the new round.
    pub fn overhear(&mut self, earlier: &Record, parent: &Element) {
        let start = self.start;
        let is_overheard = |signal: &Signal| {
            matches!(signal.trigger, Trigger::Edge(id, Edge::EndEvent) if parent.contains(id))
                && signal.moment.time == start
        };
        let doubt = Some("an event as the parent begins anew");
        self.signals.extend(earlier.signals().filter(is_overheard).map(|signal| Signal { doubt, ..signal }));
    }
}
