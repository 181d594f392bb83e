//! What keeping the shape has to know of time containers.

use super::lowering::{Lowering, Stage};
use crate::base::Time;
use crate::fit::graph::demands::TOGETHER;
use crate::fit::graph::shape::{Content, Outline};
use crate::fit::graph::{Node, Role};
use crate::model::{Base, Edge, ElementId, EndSync, Kind, Point};

impl Lowering<'_, '_> {
    pub(super) fn outline(&mut self, id: ElementId) -> Outline {
        let (element, timing) = (&self.builder.document[id], self.builder.document[id].timing());
        let Some(plan) = self.plan(id) else { return Outline::default() };
        let [origin, simple, end] = [Stage::Origin, Stage::Simple, Stage::End].map(|stage| self.node(id, stage));
        let content = match () {
            _ if self.slots[id.index()].is_filled => Content::Filling,
            _ if timing.warps_time() || self.laps(id).first().is_some_and(|lap| !lap.pauses.is_empty()) => {
                Content::OwnClock
            }
            _ => Content::Along,
        };
        let cuts_each_turn = !element.kind.is_container()
            || element.duration.is_some()
            || !matches!(timing.end_sync(), EndSync::Last | EndSync::All);
        let has_own_end = !timing.end.is_empty()
            || timing.min.or(timing.max).is_some()
            || timing.replays()
            || !plan.runs_its_course
            || self.slots[id.index()].has_floating_end;
        let limits = [simple.filter(|_| cuts_each_turn), end.filter(|_| has_own_end && content == Content::Along)];
        let dated = |node: Node| Some((self.builder.distance(origin?, node)?, node));
        let limit = limits.into_iter().flatten().filter_map(dated).min().map(|dated| dated.1);
        let trigger = plan.begun_by.and_then(|index| timing.begin.get(usize::from(index)));
        let starter = match trigger.map(|trigger| trigger.value.base) {
            Some(Base::Element { id, edge, .. }) => Some(Point { element: id, is_end: edge == Edge::End }),
            _ => None,
        };
        Outline {
            origin,
            turn_end: simple.filter(|_| (timing.replays() || limit == simple) && content != Content::Filling),
            limit: limit.filter(|_| content != Content::Filling),
            has_implicit_end: !cuts_each_turn && !has_own_end && !self.builder.leeway[id].shares,
            content,
            starter,
            later: self.later_events(id),
        }
    }

    /// A sequence with untimed stills in it lasts as long as the slot or the `par` that it stands in.
    pub(super) fn fill_with_sharers(&mut self) {
        let document = self.builder.document;
        let mut is_soft = vec![false; document.elements.len()];
        for id in document.ids().rev() {
            let (element, parent) = (&document[id], document[id].parent);
            if !is_soft[id.index()] {
                is_soft[parent.index()] |= self.builder.leeway[id].shares && document[parent].kind == Kind::Seq;
            } else if element.written_length().is_some() {
                let last = self.members(id).last().and_then(|&last| self.node(last, Stage::End));
                let limit = self.limit(id);
                self.reach(id, last, limit);
            } else if document[parent].kind == Kind::Seq && !element.timing().loops_for_ever() {
                is_soft[parent.index()] |= id != ElementId::ROOT;
            } else if document[parent].kind == Kind::Par {
                let (end, limit) =
                    (self.node(id, Stage::End), self.limit(parent).or_else(|| self.node(parent, Stage::Simple)));
                self.reach(parent, end, limit);
            }
        }
    }

    fn reach(&mut self, container: ElementId, end: Option<Node>, limit: Option<Node>) {
        let is_short =
            |&(end, limit): &(Node, Node)| end != limit && self.builder.distance(end, limit) >= Some(Time::ZERO);
        if let Some((end, limit)) = end.zip(limit).filter(is_short) {
            self.builder.arc(end, limit, Role::Order, self.builder.document[container].tag, TOGETHER);
        }
    }
}
