//! What ends a run, and the orders that have to stay for the same things to happen.

use super::lowering::Lowering;
use crate::base::Time;
use crate::fit::graph::{Node, Role};
use crate::model::{ElementId, Verb};
use crate::play::{Cause, Race, Record, RecordId, Run};

/// A stop that is more steps than this after an end is taken to follow from it.
const MAX_CAUSAL_STEPS: usize = 2000;

impl Lowering<'_, '_> {
    /// Whether `stop` is, or may be, a consequence of `end`.
    fn follows_from(&self, stop: RecordId, end: RecordId) -> bool {
        let mut pending = vec![stop];
        for _ in 0..MAX_CAUSAL_STEPS {
            match pending.pop() {
                None => return false,
                Some(record) if record == end => return true,
                Some(record) if record < end => {}
                Some(record) => match &self.trace.records[record.index()] {
                    Record { cause: Cause::Latest(records), .. } => pending.extend(records),
                    other => pending.push(other.parent),
                },
            }
        }
        true
    }

    /// The stops that would end the run just as its own end does, if they came first.
    fn rivals(&self, end: RecordId, index: u32) -> Vec<RecordId> {
        let (run, document) = (&self.trace.runs[index as usize], self.builder.document);
        let is_plain = |&&(_, action): &&(RecordId, u32)| {
            let action = &document.actions[action as usize];
            matches!(action.verb, Verb::Stop) && action.target.contains(&run.element)
        };
        let is_medium = !document[run.element].kind.is_container() && document[run.element].after == run.element.0 + 1;
        let stops = run.stops.iter().filter(is_plain).map(|stop| stop.0).filter(|&stop| !self.follows_from(stop, end));
        let rivals: Vec<_> = run
            .natural
            .into_iter()
            .chain(stops)
            .filter(|&rival| self.trace.stamp(rival).anchor == self.trace.stamp(end).anchor)
            .collect();
        if is_medium && rivals.contains(&self.trace.records[end.index()].parent) { rivals } else { Vec::new() }
    }

    pub(super) fn end(&mut self, id: RecordId, run: u32) -> Node {
        let cause = self.known(self.trace.records[id.index()].parent);
        if self.rivals(id, run).len() > 1 { self.builder.node_after(cause, Time::ZERO) } else { cause }
    }

    pub(super) fn races(&mut self) {
        for (index, run) in (0..).zip(&self.trace.runs) {
            let Some((record, end)) = run.end.and_then(|record| Some((record, self.node_of(record)?))) else {
                continue;
            };
            let rivals = self.rivals(record, index);
            if rivals.len() > 1 {
                self.end_with_first_of(run, end, &rivals);
            }
            self.end_before_the_rest(run, end, &rivals);
            if self.builder.is_mending() {
                self.wish_run_uncut(run, end, &rivals);
            }
        }
        for &Race { before, after, is_strict } in &self.trace.races {
            if let Some((before, after)) = self.node_of(before).zip(self.node_of(after)) {
                self.builder.keep_order(before, after, is_strict, self.builder.document[ElementId::ROOT].tag);
            }
        }
    }

    fn end_with_first_of(&mut self, run: &Run, end: Node, rivals: &[RecordId]) {
        let (role, tag, mut slacks) =
            (Role::Slack(Some(run.element)), self.builder.document[run.element].tag, Vec::new());
        for &rival in rivals {
            if let Some(rival) = self.node_of(rival).filter(|&rival| self.builder.distance(end, rival).is_some()) {
                slacks.push(self.builder.arc(end, rival, role, tag, (Some(Time::ZERO), None)));
            }
        }
        self.builder.graph.groups.push(slacks);
    }

    /// What came too late to end the run, and is no rival of its end, stays too late.
    fn end_before_the_rest(&mut self, run: &Run, end: Node, rivals: &[RecordId]) {
        let natural = run.natural.filter(|_| !self.builder.is_mending());
        let stops = run.stops.iter().map(|&(stop, _)| stop);
        for other in natural.into_iter().chain(stops).filter(|other| !rivals.contains(other)) {
            if let Some(other) = self.node_of(other) {
                self.builder.keep_order(end, other, false, self.builder.document[run.element].tag);
            }
        }
    }

    /// A mend wants every stop to come no earlier than the run's own end.
    fn wish_run_uncut(&mut self, run: &Run, end: Node, rivals: &[RecordId]) {
        let Some(natural) = run.natural.and_then(|natural| self.node_of(natural)) else { return };
        let document = self.builder.document;
        for &(stop, action) in &run.stops {
            if let Some(stop) = self.node_of(stop) {
                self.builder.wish(natural, stop, (Time::ZERO, None), document.actions[action as usize].tag);
            }
        }
        if rivals.len() <= 1 && natural != end {
            self.builder.keep_order(end, natural, false, document[run.element].tag);
        }
    }
}
