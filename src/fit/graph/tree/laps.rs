//! Following an element that is restarted, paused, deferred or interrupted.
//!
//! Each such event becomes a floating node at the time at which it is played. The events among one container's children
//! then keep their order, which ties a pause to the begin of what causes it. A pause also delays the end by its own length:
//!
//! ```text
//! a  begins ── pause ══════ resume ── end        the end is the undisturbed one,
//! b            begins ─dur─ ends                 and a mirror of the pause
//! ```

use super::lowering::{Course, Lowering, Stage};
use crate::base::{Ratio, Time};
use crate::fit::graph::demands::TOGETHER;
use crate::fit::graph::{Node, Role};
use crate::model::{Base, Edge, ElementId, Kind};
use crate::play::{Lap, Stamp};

impl<'a> Lowering<'_, 'a> {
    /// The laps of an element, if it has any that are to be followed.
    pub fn laps(&self, id: ElementId) -> &'a [Lap] {
        if self.builder.way.is_thorough { &self.builder.playback[id].laps } else { &[] }
    }

    pub fn course(&mut self, id: ElementId) -> &mut Course {
        self.courses.entry(id).or_default()
    }

    /// A node for a time that no value gives. It floats if the playback has it at a known distance from the element's
    /// begin or its parent's.
    pub fn placed(&mut self, id: ElementId, stamp: Stamp, begin: Option<Node>) -> Node {
        let parent = self.builder.document.parent(id).filter(|_| self.builder.way.is_thorough);
        let origin = parent.and_then(|parent| Some((self.node(parent, Stage::Origin)?, parent)));
        let own = begin.map(|begin| (begin, id)).filter(|_| self.builder.way.is_thorough);
        let measured = |(node, id): (Node, ElementId)| Some((node, stamp.since(self.plan(id)?.begin)?));
        match own.into_iter().chain(origin).find_map(measured) {
            Some((from, time)) => self.builder.floating(from, time, id),
            None => self.builder.fresh(),
        }
    }

    /// Where a lap ends that would end at `undisturbed` of itself.
    pub fn lap_end(&mut self, id: ElementId, lap: &Lap, begin: Node, mut undisturbed: Option<Node>) -> Option<Node> {
        let tag = self.builder.document[id].tag;
        let place = |this: &mut Self, stamp: Stamp| match stamp.since(lap.begin) {
            Some(time) => this.builder.floating(begin, time, id),
            None => this.builder.fresh(),
        };
        for &(pause, resume) in &lap.pauses {
            let (pause, resume) = (place(self, pause), resume.map(|resume| place(self, resume)));
            self.course(id).events.extend([pause].into_iter().chain(resume));
            if let Some(end) = undisturbed {
                self.builder.keep_order(pause, end, true, tag);
                undisturbed = resume.map(|resume| self.builder.mirrored(end, (pause, resume), Ratio::ONE, id));
            }
        }
        let length = lap.end?.since(lap.begin);
        let natural = undisturbed.filter(|&end| length.is_some() && self.builder.own_distance(begin, end) == length);
        let end = natural.unwrap_or_else(|| place(self, lap.end.unwrap_or(lap.begin)));
        if let Some(undisturbed) = undisturbed {
            self.builder.keep_order(end, undisturbed, false, tag);
        }
        Some(end)
    }

    /// The begin and the end of each lap after the first.
    pub fn later_laps(&mut self, id: ElementId) -> Vec<(Node, Option<Node>)> {
        let laps = self.laps(id).get(1..).unwrap_or_default();
        let Some(first) = self.node(id, Stage::Begin).filter(|_| !laps.is_empty()) else { return Vec::new() };
        if let Some(known) = &self.course(id).later {
            return known.clone();
        }
        self.course(id).later = Some(Vec::new());
        self.node(id, Stage::End);
        let (undisturbed, mut later) = (self.course(id).undisturbed_end, Vec::new());
        for lap in laps {
            let begin = self.later_begin(id, lap, first).unwrap_or_else(|| self.placed(id, lap.begin, Some(first)));
            let end = undisturbed.map(|end| self.builder.mirrored(begin, (first, end), Ratio::ONE, id));
            later.push((begin, self.lap_end(id, lap, begin, end)));
        }
        self.course(id).later.insert(later).clone()
    }

    /// The node of the entry of `begin` that starts a later lap, which may be hearing a later lap of its source.
    fn later_begin(&mut self, id: ElementId, lap: &Lap, first: Node) -> Option<Node> {
        let (index, time) = (lap.begun_by?, lap.begin.since(self.plan(id)?.begin)?);
        let node = self.trigger(id, index)?;
        if self.builder.own_distance(first, node) == Some(time) {
            return Some(node);
        }
        let trigger = self.builder.document[id].timing().begin.get(usize::from(index))?.value;
        let Base::Element { id: source, edge, .. } = trigger.base else { return None };
        let heard = self.syncbase(source, edge, id)?;
        let edges = self
            .later_laps(source)
            .into_iter()
            .filter_map(|(begin, end)| if edge == Edge::End { end } else { Some(begin) });
        let again =
            edges.into_iter().find(|&edge| self.builder.own_distance(first, edge) == Some(time - trigger.offset))?;
        Some(if trigger.offset == Time::ZERO {
            again
        } else {
            self.builder.mirrored(again, (heard, node), Ratio::ONE, id)
        })
    }

    /// Every node of an element's course but its first begin and end.
    pub fn later_events(&mut self, id: ElementId) -> Vec<Node> {
        if self.laps(id).is_empty() {
            return Vec::new();
        }
        let later = self.later_laps(id).into_iter().flat_map(|(begin, end)| [Some(begin), end]);
        let entries = self.builder.document[id].timing().begin.len().min(u16::MAX.into()) as u16;
        let is_loop = self.plan(id).is_some_and(|plan| plan.comes_round);
        let told: Vec<_> = (0..entries).filter(|_| !is_loop).map(|index| self.trigger(id, index)).collect();
        later.chain(told).flatten().chain(self.course(id).events.iter().copied()).collect()
    }

    /// Where children disturb each other, the order of their events decides what happens, and so it stays.
    pub fn keep_course(&mut self, id: ElementId) {
        let document = self.builder.document;
        let is_excl = document[id].kind == Kind::Excl;
        let groups: Vec<Vec<_>> = match is_excl {
            true => vec![document.children(id).collect()],
            false => {
                document.children(id).filter(|&child| !self.laps(child).is_empty()).map(|child| vec![child]).collect()
            }
        };
        for group in groups
            .into_iter()
            .filter(|group| group.iter().any(|&child| !self.laps(child).is_empty()))
            .collect::<Vec<_>>()
        {
            let mut events = Vec::new();
            for child in group {
                events.extend([Stage::Begin, Stage::End].into_iter().filter_map(|stage| self.node(child, stage)));
                events.extend(self.later_events(child));
            }
            events.sort_by_key(|&node| (self.builder.event(node).frame, self.builder.event(node).written, node));
            events.dedup();
            for pair in events.windows(2) {
                match self.builder.distance(pair[0], pair[1]) {
                    Some(Time::ZERO) => _ = self.builder.arc(pair[0], pair[1], Role::Order, document[id].tag, TOGETHER),
                    _ => self.builder.keep_order(pair[0], pair[1], true, document[id].tag),
                }
            }
        }
    }
}
