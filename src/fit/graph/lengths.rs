//! The demands about how long things last: `--duration`, and `sync`. For a loop, that is how long one cycle lasts.

use super::asked::{Cycle, Loops, Synced};
use super::builder::Builder;
use super::demands::TOGETHER;
use super::{Node, Role};
use crate::base::{Code, Finding, Ratio, Span, Time};
use crate::model::{ElementId, Goal, Point};

impl Builder<'_> {
    /// The elements whose loops a demand may be about.
    pub fn loop_holders(&self) -> impl Iterator<Item = ElementId> {
        let endless = self.synced.iter().filter(|synced| synced.members.len() < 2).map(|synced| synced.container);
        self.document.goals().map(|(of, _)| of).chain(endless)
    }

    pub fn ask_length(&mut self, id: ElementId, goal: Goal, cycles: &[Cycle], span: Span) {
        let [begin, end] = self.graph.points[id.index()];
        let whole = begin.zip(end).filter(|&(begin, end)| self.distance(begin, end).is_some());
        let is_instant = whole.is_some_and(|(begin, end)| begin == end);
        let means_cycle =
            whole.is_none() || is_instant || (id != ElementId::ROOT && self.document[id].timing().loops_for_ever());
        if means_cycle && !cycles.is_empty() {
            return self.ask_cycles(goal, cycles, span);
        }
        let is_one_of_many = || self.document.constraints.iter().filter(|other| other.span == span).nth(1).is_some();
        match whole {
            Some((begin, end)) => self.ask_between(id, begin, end, goal, span),
            // Of many that a selector picks, some may be alternatives that do not play.
            None if self.playback[id].plan.is_none() && is_one_of_many() => {}
            None => self.cannot_follow(&Self::whole(id), self.document[id].tag, span),
        }
    }

    fn ask_cycles(&mut self, goal: Goal, cycles: &[Cycle], span: Span) {
        let some_give = cycles.iter().any(|cycle| cycle.gives);
        for cycle in cycles {
            if some_give && !cycle.gives {
                self.note(
                    self.document[cycle.element].tag,
                    "nothing in this loop can move, so it keeps its own length",
                );
            } else if self.distance(cycle.from, cycle.to).is_some() {
                self.ask_between(cycle.element, cycle.from, cycle.to, goal, span);
                self.asked_cycles.push(*cycle);
            } else {
                self.cannot_follow_cycle(cycle, span);
            }
        }
    }

    fn ask_between(&mut self, id: ElementId, from: Node, to: Node, goal: Goal, span: Span) {
        let written = self.own_distance(from, to).unwrap_or_default();
        if written == Time::ZERO && matches!(goal, Goal::Share(_)) {
            let message =
                format!("this cannot be made to hold: {} takes no time, so it has no share", self.document.name(id));
            let finding = Finding::new(Code::NotAnalysed, self.document[id].tag, message);
            return self.graph.unfollowed.push(finding.label(span, "asked for here"));
        }
        let (least, greatest) = goal.bounds(written);
        let margins = self.margins.get(&id).copied().unwrap_or_default();
        self.demand(from, to, Role::Total(id), span, (Some(least + margins.0), Some(greatest + margins.1)));
    }

    fn cannot_follow_cycle(&mut self, cycle: &Cycle, span: Span) {
        let has_end = |&id: &ElementId| self.playback[id].plan.is_some_and(|plan| plan.end.is_some());
        let inner: Vec<_> = self.document.subtree(cycle.element).filter(has_end).flat_map(Self::whole).collect();
        self.cannot_follow(&inner, self.document[cycle.element].tag, span);
    }

    /// Makes these children of a container end together.
    pub fn synchronise(&mut self, container: ElementId, ends: &[(ElementId, Node)], span: Span) {
        self.synced.push(Synced { container, span, members: ends.iter().map(|&(child, _)| child).collect() });
        for pair in ends.windows(2) {
            if !self.demand(pair[0].1, pair[1].1, Role::Sync(container), span, TOGETHER) {
                let points = [pair[0].0, pair[1].0].map(|element| Point { element, is_end: true });
                return self.cannot_follow(&points, self.document[container].tag, span);
            }
        }
    }

    /// Where a `sync` has no two ends to bring together, it makes the cycles of the loops equal, or says that it is idle.
    pub fn synchronise_loops(&mut self, loops: &Loops) {
        for index in 0..self.synced.len() {
            let Synced { container, span, ref members } = self.synced[index];
            // With a written length, one child that has an end is enough: it fills that.
            let is_met = members.len() + usize::from(self.document[container].written_length().is_some()) > 1;
            match loops.get(&container).map_or(&[][..], Vec::as_slice) {
                _ if is_met || self.is_mending() => {}
                [first, rest @ ..] if !rest.is_empty() => {
                    self.asked_cycles.extend([first].into_iter().chain(rest));
                    for cycle in rest {
                        self.equalise(container, first, cycle, span);
                    }
                }
                _ => self.note_idle_sync(container, members.first().copied(), span),
            }
        }
    }

    fn equalise(&mut self, container: ElementId, first: &Cycle, other: &Cycle, span: Span) {
        match [first, other].into_iter().find(|cycle| self.distance(cycle.from, cycle.to).is_none()) {
            Some(unknown) => self.cannot_follow_cycle(unknown, span),
            None if first.from == other.from => {
                _ = self.demand(first.to, other.to, Role::Sync(container), span, TOGETHER)
            }
            None => {
                let original = self.arc(first.from, first.to, Role::Sync(container), span, (Some(Time::ZERO), None));
                self.mirror(other.from, other.to, original, Ratio::ONE, other.element);
            }
        }
    }

    fn note_idle_sync(&mut self, container: ElementId, only: Option<ElementId>, span: Span) {
        let (document, name) = (self.document, self.document.name(container));
        let reason = match only {
            Some(only) => format!("of the children of {name}, only {} has a length", document.name(only)),
            None => format!("no child of {name} has a length"),
        };
        let finding = Finding::new(Code::FitNote, document[container].tag, format!("`sync` moves nothing: {reason}"));
        self.graph.findings.push(finding.label(span, "asked for here"));
    }
}
