//! A place where one element plays at a time: an `excl`, or the private track of any other child.

mod admission;

use std::collections::VecDeque;

use super::listener::{Cue, Listener};
use super::performance::Performance;
use super::record::{Interval, Record};
use super::signal::{Scope, Signal};
use super::time::{Moment, Tick, is_endless};
use crate::score::{Edge, Element, FOREVER, Kind, Peers};

enum Waiting<'a> {
    Paused(Box<Performance<'a>>),
    Deferred(&'a Element, Cue),
}

impl Waiting<'_> {
    fn id(&self) -> usize {
        match self {
            Waiting::Paused(performance) => performance.element.id,
            Waiting::Deferred(element, _) => element.id,
        }
    }
}

/// A begin or an end on the stage.
#[derive(Clone, Copy)]
struct Change {
    id: usize,
    edge: Edge,
    moment: Moment,
}

pub struct Stage<'a> {
    peers: Option<Peers>,
    scope: &'a Scope,
    listeners: Vec<Listener<'a>>,
    now: Tick,
    playing: Option<Performance<'a>>,
    queue: VecDeque<Waiting<'a>>,
    /// The last one in this tick.
    last_change: Option<Change>,
    record: Record,
}

impl<'a> Stage<'a> {
    pub fn play(parent: &'a Element, elements: &'a [Element], scope: &'a Scope) -> Record {
        let mut record = Record::default();
        let listeners: Vec<_> = elements.iter().map(|it| Listener::new(it, parent, scope, &mut record)).collect();
        let begins = listeners.iter().flat_map(|it| &it.begins).map(Cue::due);
        let arrivals = listeners.iter().flat_map(|it| &it.inbox).map(|signal| signal.moment.known_at());
        let now = begins.chain(arrivals).min().unwrap_or(scope.start);
        let peers = if let Kind::Excl(peers) = parent.kind { Some(peers) } else { None };
        let queue = VecDeque::new();
        let mut stage = Stage { peers, scope, listeners, now, playing: None, queue, last_change: None, record };
        while stage.has_more_to_do() {
            stage.last_change = None;
            while stage.deliver_a_signal() || stage.end_what_is_due() || stage.resume_next() || stage.admit_next() {}
            stage.now += 1;
        }
        stage.close()
    }

    fn has_more_to_do(&mut self) -> bool {
        self.listeners.iter().any(|listener| !listener.begins.is_empty() || !listener.inbox.is_empty())
            || self.performances().any(|performance| !is_endless(performance.end().time))
    }

    fn close(mut self) -> Record {
        self.now = FOREVER;
        self.stop_playing(Moment::NEVER);
        while let Some(waiting) = self.queue.pop_front() {
            self.abandon(waiting, Moment::NEVER);
        }
        for listener in &self.listeners {
            listener.review(&mut self.record);
        }
        self.record
    }

    /// What is active: playing or paused.
    fn performances(&mut self) -> impl Iterator<Item = &mut Performance<'a>> {
        let paused = self.queue.iter_mut().filter_map(|waiting| match waiting {
            Waiting::Paused(performance) => Some(&mut **performance),
            Waiting::Deferred(..) => None,
        });
        self.playing.iter_mut().chain(paused)
    }

    fn performance_of(&mut self, id: usize) -> Option<&mut Performance<'a>> {
        self.performances().find(|performance| performance.element.id == id)
    }

    fn deliver_a_signal(&mut self) -> bool {
        let now = self.now;
        let has_arrived = |signal: &Signal| signal.moment.known_at() <= now;
        let arrival = |(index, listener): (usize, &mut Listener)| {
            Some((index, listener.inbox.remove(listener.inbox.iter().position(has_arrived)?)))
        };
        let Some((index, signal)) = self.listeners.iter_mut().enumerate().find_map(arrival) else { return false };
        let element = self.listeners[index].element;
        let is_active = self.performance_of(element.id).is_some();
        let is_deferred = !is_active && self.queue.iter().any(|waiting| waiting.id() == element.id);
        if is_deferred && signal.trigger.is_event() {
            self.record.doubt(now, "an event for what is deferred");
        }
        for end in self.listeners[index].hear(signal, now, is_active, &mut self.record) {
            let Some(performance) = self.performance_of(element.id) else { break };
            let begin = performance.own.begin.time;
            performance.end_by(end.moment, now);
            if end.moment.time <= begin {
                self.record.doubt(now, "an end that turns out not to follow the begin");
            } else if end.moment.time < now {
                self.record.case(now, "an end in the past ends it at once");
            } else if end.is_from_event() {
                self.record.case(now, "an end event is heard");
            }
        }
        true
    }

    fn end_what_is_due(&mut self) -> bool {
        let now = self.now;
        let due = self.performances().map(|it| (it.element.id, it.end())).filter(|(_, end)| end.time <= now).last();
        let Some((id, end)) = due else { return false };
        self.remove(id, end.moved_to(now));
        true
    }

    fn resume_next(&mut self) -> bool {
        if self.playing.is_some() {
            return false;
        }
        match self.queue.pop_front() {
            None => return false,
            Some(Waiting::Paused(mut performance)) => {
                performance.resume(self.now);
                self.playing = Some(*performance);
            }
            Some(Waiting::Deferred(element, cue)) => self.begin_deferred(element, cue),
        }
        true
    }

    /// Ends an element, whether it plays or waits.
    fn remove(&mut self, id: usize, end: Moment) {
        if self.playing.as_ref().is_some_and(|performance| performance.element.id == id) {
            self.stop_playing(end);
        } else if let Some(index) = self.queue.iter().position(|waiting| waiting.id() == id) {
            let waiting = self.queue.remove(index).unwrap();
            self.abandon(waiting, end);
        }
    }

    fn stop_playing(&mut self, end: Moment) {
        if let Some(performance) = self.playing.take() {
            self.finish(performance, end);
        }
    }

    fn abandon(&mut self, waiting: Waiting, end: Moment) {
        if let Waiting::Paused(performance) = waiting {
            self.finish(*performance, end);
        }
    }

    fn finish(&mut self, performance: Performance, end: Moment) {
        let played = performance.finish(end);
        self.announce(&played.intervals[0], [Edge::End, Edge::EndEvent]);
        self.last_change = Some(Change { id: played.intervals[0].id, edge: Edge::End, moment: end });
        if played.hears_the_viewer() && self.record.intervals_of(played.intervals[0].id).next().is_some() {
            self.record.case(played.intervals[0].start, "the viewer is heard after a restart");
        }
        self.record.append(played);
    }

    /// Tells the other children of an `excl`.
    fn announce(&mut self, interval: &Interval, edges: [Edge; 2]) {
        for mut signal in edges.into_iter().filter_map(|edge| Signal::of(interval, edge)) {
            if signal.trigger.is_event() && self.now < self.scope.start {
                signal.doubt = Some("an event in a skipped past");
            }
            for listener in &mut self.listeners {
                listener.post(signal);
            }
        }
    }
}
