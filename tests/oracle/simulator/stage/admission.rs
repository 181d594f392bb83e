//! What becomes of a begin that falls due: `restart` decides first, and then `peers`.

use super::{Change, Stage, Waiting};
use crate::score::{Edge, Element, Peers, Restart, Trigger};
use crate::simulator::listener::Cue;
use crate::simulator::performance::Performance;
use crate::simulator::record::{Flaw, Interval};
use crate::simulator::time::{OUTSET, Tick};

impl<'a> Stage<'a> {
    /// Takes the first element in document order that has a begin due.
    pub(super) fn admit_next(&mut self) -> bool {
        let now = self.now;
        let is_due = |cue: &Cue| cue.due() <= now;
        let Some(index) = self.listeners.iter().position(|it| it.begins.iter().any(is_due)) else { return false };
        let cues: Vec<_> = self.listeners[index].begins.extract_if(.., |cue| is_due(cue)).collect();
        let cue = *cues.iter().min_by_key(|cue| (cue.came_while_active, cue.moment.known_at())).unwrap();
        if !self.may_begin(index) {
            return true;
        }
        if cues.iter().any(|other| other.moment.time != cue.moment.time) {
            self.record.doubt(now, "two begins at once, one of them past");
        }
        if cue.came_while_active {
            self.record.doubt(cue.heard_at, "a begin event while active, for a time after the end");
        }
        if self.peers.is_some() && self.order_is_open(self.listeners[index].element.id, cue) {
            self.record.doubt(now, "several things at once in an excl");
        }
        self.admit(index, cue);
        true
    }

    fn may_begin(&mut self, index: usize) -> bool {
        let listener = &self.listeners[index];
        match listener.restart() {
            Restart::Always => true,
            Restart::WhenNotActive => self.performance_of(listener.element.id).is_none(),
            Restart::Never => !listener.has_begun,
        }
    }

    /// In one instant, scheduled ends come first and scheduled begins go in document order. Beyond that, only a
    /// cause is sure to come before its effect.
    fn order_is_open(&self, id: usize, cue: Cue) -> bool {
        let is_reaction = |cue: &Cue| cue.heard_at > OUTSET;
        let mut rivals = self.listeners.iter().flat_map(|it| &it.begins).filter(|rival| rival.due() <= self.now);
        if rivals.any(|rival| is_reaction(rival) || is_reaction(&cue)) {
            return true;
        }
        let Some(change) = self.last_change else { return false };
        let event = if change.edge == Edge::Begin { Edge::BeginEvent } else { Edge::EndEvent };
        let names = |edge| cue.heard_at == self.now && cue.trigger == Some(Trigger::Edge(change.id, edge));
        // A syncbase is known beforehand, so document order may put its dependant first instead.
        let place = |id| self.listeners.iter().position(|listener| listener.element.id == id);
        let has_just_begun =
            change.edge == Edge::Begin || self.record.intervals_of(change.id).any(|it| it.entered == self.now);
        if names(change.edge) && has_just_begun && place(id) < place(change.id) {
            return true;
        }
        let is_cause = names(event) || names(change.edge);
        let is_harmless = change.edge == Edge::End && (change.id == id || self.peers == Some(Peers::Stop));
        !is_cause && !is_harmless && (is_reaction(&cue) || change.moment.is_sudden())
    }

    fn admit(&mut self, index: usize, cue: Cue) {
        let (element, now) = (self.listeners[index].element, self.now);
        let (interrupts, is_past) = (self.playing.is_some(), cue.moment.time < now);
        if is_past {
            self.doubt_a_past_begin(element.id, cue.moment.time);
        }
        if self.playing.as_ref().is_some_and(|playing| playing.element.id == element.id) {
            self.interrupt(cue);
        }
        let Some(mut performance) = self.perform(index, cue) else { return };
        performance.own.follows_on |= interrupts;
        if now < self.scope.origin.time && performance.end().time <= self.scope.origin.time {
            if self.playing.is_some()
                && element
                    .children
                    .iter()
                    .flat_map(|child| &child.begin)
                    .any(|it| it.trigger.is_some_and(Trigger::is_event))
            {
                self.record.doubt(self.scope.origin.time, "a rival that only an event could keep from being over");
            }
            for doubt in performance.doubts() {
                self.record.doubt(self.scope.origin.time, doubt);
            }
            return self.pass_over(index, performance.end().time);
        }
        if is_past && performance.end().time <= now {
            self.record.doubt(now, "an interval that is over before it is known");
        }
        let rule = self.peers.filter(|_| self.playing.is_some());
        let own_begin = Trigger::Edge(element.id, Edge::Begin);
        if matches!(rule, Some(Peers::Never | Peers::Defer))
            && self.playing.iter().any(|it| it.element.names(own_begin))
        {
            self.record.doubt(now, "a child that holds back its own syncbase");
        }
        if rule != Some(Peers::Never) {
            self.remove(element.id, cue.moment.moved_to(now));
        }
        match rule {
            Some(Peers::Never) => self.refuse(performance.own),
            Some(Peers::Defer) => self.queue.push_back(Waiting::Deferred(element, cue)),
            Some(Peers::Pause) => {
                let mut interrupted = self.playing.take().unwrap();
                interrupted.pause(now);
                self.queue.push_front(Waiting::Paused(Box::new(interrupted)));
                self.begin(index, performance);
            }
            Some(Peers::Stop) | None => {
                self.interrupt(cue);
                self.begin(index, performance);
            }
        }
    }

    /// A begin in the past starts part-way in. It is not said whether it can overlap or precede an earlier interval.
    fn doubt_a_past_begin(&mut self, id: usize, time: Tick) {
        let overlaps = self.record.intervals_of(id).any(|earlier| earlier.end.time > time)
            || self.performance_of(id).is_some_and(|current| current.own.begin.time >= time);
        let is_held_back = self.peers == Some(Peers::Defer) && self.playing.is_some();
        if overlaps || is_held_back {
            self.record.doubt(self.now, "a begin in a past that is taken");
        }
    }

    /// An interval that would be over before its parent begins is no interval, but it uses up `restart="never"`.
    fn pass_over(&mut self, index: usize, end: Tick) {
        let listener = &mut self.listeners[index];
        listener.has_begun = true;
        if listener.restart() != Restart::Never {
            if listener.begins.iter().any(|begin| begin.due() < end) {
                self.record.doubt(self.scope.origin.time, "a restart of what never began");
            }
        } else if !listener.begins.is_empty() || !listener.inbox.is_empty() {
            self.record.case(self.scope.origin.time, "an interval before zero is the only one");
        }
    }

    pub(super) fn begin_deferred(&mut self, element: &Element, cue: Cue) {
        let index = self.listeners.iter().position(|listener| listener.element.id == element.id).unwrap();
        let moment = self.last_change.map_or(cue.moment, |change| cue.moment.resting_on(change.moment));
        let Some(mut performance) = self.perform(index, Cue { moment: moment.moved_to(self.now), ..cue }) else {
            return;
        };
        performance.own.follows_on = true;
        if self.scope.signals.iter().any(|it| it.trigger.source().is_some() && element.content_names(it.trigger)) {
            self.record.case(self.now, "a time reaches into what was deferred");
        }
        self.begin(index, performance);
    }

    fn perform(&mut self, index: usize, cue: Cue) -> Option<Performance<'a>> {
        Performance::new(&self.listeners[index], cue, self.now, self.scope, &mut self.record)
    }

    fn interrupt(&mut self, cue: Cue) {
        if let Some(playing) = self.playing.as_mut().filter(|_| cue.moment.time < self.now) {
            playing.own.flaw = Some(Flaw::EndedLate);
        }
        self.stop_playing(cue.moment.moved_to(self.now));
    }

    fn refuse(&mut self, wanted: Interval) {
        let refused = Interval { end: wanted.begin, pieces: Vec::new(), flaw: Some(Flaw::Refused), ..wanted };
        self.announce(&refused, [Edge::Begin, Edge::End]);
        self.record.intervals.push(refused);
    }

    fn begin(&mut self, index: usize, performance: Performance<'a>) {
        let own = &performance.own;
        if own.begin.time < self.now {
            self.record.case(self.now, "a begin in the past starts part-way in");
        }
        self.listeners[index].has_begun = true;
        self.announce(own, [Edge::Begin, Edge::BeginEvent]);
        self.last_change = Some(Change { id: own.id, edge: Edge::Begin, moment: own.begin });
        self.playing = Some(performance);
    }
}
