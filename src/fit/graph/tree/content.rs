//! Where a container's content ends, and what must hold of it.

use super::lowering::{Lowering, Stage};
use crate::base::{Time, with_stack};
use crate::fit::graph::declared::{Declared, has_own_length, is_declared_elastic};
use crate::fit::graph::demands::TOGETHER;
use crate::fit::graph::{Elastic, Node, Purpose, Role};
use crate::model::{ElementId, EndSync, Kind};
use crate::play::Plan;

impl Lowering<'_, '_> {
    /// The children that a container waits for.
    pub(super) fn members(&self, id: ElementId) -> Vec<ElementId> {
        let waits_for_all = self.builder.document[id].kind == Kind::Seq;
        self.builder
            .document
            .children(id)
            .filter(|&child| self.plan(child).is_some_and(|plan| waits_for_all || !plan.is_optional))
            .collect()
    }

    /// The end of a child as its parent sees it.
    fn member_end(&mut self, child: ElementId) -> Option<Node> {
        if self.is_conditional(child) || !self.is_followed(child) {
            return Some(self.builder.fresh());
        }
        let Some((_, last)) = self.later_laps(child).pop() else { return self.node(child, Stage::End) };
        // Laps on different anchors may come in any order.
        let first = self.node(child, Stage::End)?;
        last.map(|last| if self.builder.distance(first, last).is_some() { last } else { self.builder.fresh() })
    }

    /// The same for a parent that does not wait for the child's later laps.
    fn first_end(&mut self, child: ElementId) -> Option<Node> {
        if self.laps(child).is_empty() || self.is_conditional(child) {
            self.member_end(child)
        } else {
            self.node(child, Stage::End)
        }
    }

    /// The end of a container that has no duration of its own.
    pub(super) fn content(&mut self, id: ElementId, origin: Node, plan: Plan) -> Option<Node> {
        let (element, members) = (&self.builder.document[id], self.members(id));
        let is_followed = members.iter().all(|&child| self.is_followed(child) && !self.slots[child.index()].is_frozen);
        if let Some(cycle) = plan.cycle.filter(|_| !is_followed && !self.content_gives(id)) {
            return Some(self.builder.rigid(origin, cycle, Role::Length(id), element.tag));
        } else if members.iter().any(|&child| self.builder.playback[child].continues && !self.is_followed(child))
            && plan.cycle.is_none()
        {
            return None;
        } else if !is_followed {
            return Some(self.builder.fresh());
        }
        let waits_in_vain = || {
            plan.cycle.is_none()
                && self.builder.document.children(id).any(|child| self.plan(child).is_none_or(|plan| plan.is_optional))
        };
        match element.timing().end_sync() {
            _ if element.kind == Kind::Seq => {
                // In order, so that a long sequence needs no deep recursion.
                let mut last = Some(origin);
                for &child in &members {
                    last = self.member_end(child);
                }
                last.filter(|_| plan.end.is_some() || plan.cycle.is_some() || element.timing().replays())
            }
            _ if element.kind == Kind::Pool && plan.cycle.is_none() => Some(self.builder.fresh()),
            _ if element.kind == Kind::Pool => Some(self.picked_end(id, origin)),
            EndSync::Child(child) if self.plan(child).is_some() => self.first_end(child),
            EndSync::Child(_) | EndSync::All if waits_in_vain() => Some(self.builder.fresh()),
            EndSync::Foreground => {
                let ends = members.iter().filter_map(|&child| self.member_end(child)).collect();
                Some(self.latest(id, origin, ends))
            }
            EndSync::First if !members.is_empty() => {
                let ends = members.iter().filter_map(|&child| self.first_end(child)).collect();
                self.earliest(id, ends)
            }
            _ => {
                let ends = members.iter().map(|&child| self.member_end(child)).collect::<Option<_>>()?;
                Some(self.latest(id, origin, ends))
            }
        }
    }

    fn picked_end(&mut self, id: ElementId, origin: Node) -> Node {
        let ends =
            self.members(id).into_iter().map(|child| Some((child, self.member_end(child)?))).collect::<Option<_>>();
        match ends {
            Some(ends) => self.turn_of_pool(id, origin, ends),
            None => self.builder.fresh(),
        }
    }

    pub(super) fn latest(&mut self, id: ElementId, origin: Node, mut ends: Vec<Node>) -> Node {
        // Children that take no time cannot be last unless all are, and none can end before the origin.
        ends.retain(|&end| end != origin);
        let is_synced = Declared::of(self.builder.document, id).sync.is_some() && !self.builder.is_mending();
        match ends[..] {
            [] => origin,
            [first, ..] if is_synced && ends.iter().all(|&end| self.builder.distance(first, end).is_some()) => {
                // Any will do once they end together, but a shape and floating nodes go by the dates as written.
                let last = ends.iter().copied().max_by_key(|&end| self.builder.event(end).written);
                last.filter(|_| self.builder.leeway.has_shape() || self.builder.way.is_thorough).unwrap_or(first)
            }
            _ => self.builder.extreme(&mut ends, true, Some(id), self.builder.document[id].tag),
        }
    }

    /// The node at which a container of fixed length cuts its content.
    pub(super) fn limit(&mut self, id: ElementId) -> Option<Node> {
        let element = &self.builder.document[id];
        element.written_length()?;
        if element.duration.is_some() { self.node(id, Stage::Simple) } else { self.slots[id.index()].written_end }
    }

    /// Audio or video with no written duration, directly in a `par` of fixed length.
    fn is_bed(&self, child: ElementId) -> bool {
        let document = self.builder.document;
        let (element, parent) = (&document[child], &document[document[child].parent]);
        element.kind.is_continuous()
            && element.written_length().is_none()
            && !self.slots[child.index()].gives
            && parent.kind == Kind::Par
            && parent.written_length().is_some()
    }

    pub(super) fn constrain_content(&mut self, id: ElementId) {
        let (document, element) = (self.builder.document, &self.builder.document[id]);
        let Some(origin) = element.kind.is_container().then(|| self.node(id, Stage::Origin)).flatten() else { return };
        let (declared, limit) = (Declared::of(document, id), self.limit(id));
        if !has_own_length(document, id) {
            let end = self.node(id, Stage::Simple);
            self.builder.bound_content(id, origin, end);
        }
        if let Some(span) = declared.sync {
            let mut ends = Vec::new();
            for child in self.members(id) {
                let (begin, end) = (self.node(child, Stage::Begin), self.member_end(child));
                let outlasts = |end: Node| {
                    limit
                        .is_some_and(|limit| self.builder.distance(limit, end).is_none_or(|excess| excess > Time::ZERO))
                };
                ends.extend(
                    end.filter(|&end| Some(end) != begin && !(self.is_bed(child) && outlasts(end)))
                        .map(|end| (child, end)),
                );
            }
            self.builder.synchronise(id, &ends, span);
        }
        if element.kind == Kind::Excl {
            self.keep_turns(id);
        }
        if self.builder.way.is_thorough {
            self.keep_course(id);
        }
        let is_filled = match self.builder.purpose {
            Purpose::Fit(way) => {
                self.content_gives(id) && (way.elastic != Elastic::Everything || declared.sync.is_some())
            }
            Purpose::Mend { enforces, .. } => {
                enforces && document.subtree(id).skip(1).any(|inner| is_declared_elastic(document, inner))
            }
        };
        match limit {
            Some(limit) if is_filled => {
                self.slots[id.index()].is_filled = true;
                self.fill(id, origin, limit, &declared);
            }
            _ if self.builder.way.elastic == Elastic::Everything => {}
            Some(limit) if !self.builder.is_mending() && self.builder.may_move(id) => {
                for child in self.members(id) {
                    if let Some(end) = self.member_end(child) {
                        self.builder.keep_order(end, limit, false, document[child].tag);
                    }
                }
            }
            _ => {}
        }
    }

    /// Children of an `excl` that follow each other must go on doing so.
    fn keep_turns(&mut self, id: ElementId) {
        let mut turns = Vec::new();
        for child in self.members(id) {
            turns.extend(
                self.node(child, Stage::Begin)
                    .zip(self.node(child, Stage::End))
                    .map(|(begin, end)| (self.builder.event(begin), begin, end)),
            );
        }
        turns.sort_by_key(|(event, ..)| (event.frame, event.written));
        for pair in turns.windows(2) {
            self.builder.keep_order(pair[0].2, pair[1].1, false, self.builder.document[id].tag);
        }
    }

    /// Nothing in the container is cut, and no pause appears at its end.
    fn fill(&mut self, id: ElementId, origin: Node, limit: Node, declared: &Declared) {
        let (document, members) = (self.builder.document, self.members(id));
        let span = document[id].written_length().map_or(document[id].tag, |length| length.span);
        let takes_fillers = self.builder.way.takes_fillers;
        let (mut ends, mut is_open, mut is_unknown) = (Vec::new(), declared.allows_pause, false);
        let last = members.len().saturating_sub(1);
        for &child in members.iter().skip(if document[id].kind == Kind::Seq { last } else { 0 }) {
            match self.member_end(child).map(|end| (end, self.builder.distance(limit, end))) {
                Some((_, None)) if self.is_bed(child) => {}
                Some((end, Some(excess))) if self.is_bed(child) && excess >= Time::ZERO => {
                    self.builder.graph.has_spare_filler = true;
                    if takes_fillers {
                        self.builder.keep_order(limit, end, false, document[child].tag);
                        is_open = true;
                    }
                }
                Some((end, Some(_))) => ends.push(end),
                Some((_, None)) => (is_unknown, is_open) = (true, true),
                // Zones that end together are meant to end with their slot, whatever stands beside them.
                None if declared.sync.is_some() && !takes_fillers => self.builder.graph.has_spare_filler = true,
                None => {
                    self.before_endless(child, &mut ends);
                    is_open = true;
                }
            }
        }
        if is_unknown {
            self.builder.note(
                span,
                format!("{} is not filled exactly, since it holds something of unknown length", document.name(id)),
            );
        }
        if is_open {
            for end in ends {
                self.builder.demand(end, limit, Role::Fill(id), span, (Some(Time::ZERO), None));
            }
        } else {
            let end = if document[id].kind == Kind::Pool {
                self.picked_end(id, origin)
            } else {
                self.latest(id, origin, ends)
            };
            self.builder.demand(end, limit, Role::Fill(id), span, TOGETHER);
        }
    }

    /// The events in an endless element that have to come before its parent ends: all up to what is endless.
    fn before_endless(&mut self, id: ElementId, events: &mut Vec<Node>) {
        let element = &self.builder.document[id];
        events.extend(self.node(id, Stage::Begin));
        if element.kind.is_container() && !element.timing().replays() {
            for child in self.members(id) {
                match self.member_end(child) {
                    Some(end) => events.extend(self.slots[child.index()].gives.then_some(end)),
                    None => with_stack(|| self.before_endless(child, events)),
                }
            }
        }
    }
}
