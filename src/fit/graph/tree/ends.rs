//! Where an element's first interval ends: with its content, at an entry of `end`, or at `min` or `max`.

use super::lowering::{Lowering, Stage};
use crate::base::Time;
use crate::fit::graph::declared::Declared;
use crate::fit::graph::room::{LIMP, Room};
use crate::fit::graph::{Node, Role};
use crate::model::{Base, Duration, Edge, ElementId, Setting, Trigger, Written};
use crate::play::Plan;

impl Lowering<'_, '_> {
    pub fn earliest(&mut self, id: ElementId, mut operands: Vec<Node>) -> Option<Node> {
        let tag = self.builder.document[id].tag;
        (!operands.is_empty()).then(|| self.builder.extreme(&mut operands, false, Some(id), tag))
    }

    pub(super) fn end(&mut self, id: ElementId, plan: Plan) -> Option<Node> {
        let (document, begin) = (self.builder.document, self.node(id, Stage::Begin)?);
        let (timing, mut end) = (document[id].timing(), self.repeated(id, plan, begin));
        let first_lap = self.laps(id).first();
        if first_lap.is_some() {
            self.course(id).undisturbed_end = end;
        }
        if !plan.runs_its_course {
            let Some(lap) = first_lap else { return plan.end.map(|_| self.builder.fresh()) };
            let triggered = self.triggered_ends(id, begin, end.is_some());
            self.course(id).events.extend(triggered);
            return self.lap_end(id, lap, begin, end);
        } else if !timing.end.is_empty() {
            let triggered = self.triggered_ends(id, begin, end.is_some());
            if first_lap.is_some() {
                self.course(id).events.extend(&triggered);
            }
            end = self.earliest(id, end.into_iter().chain(triggered).collect());
        }
        if timing.min.or(timing.max).is_some() {
            let (min, max) = timing.clamps(document.natural_length(id));
            let mut clamp = |setting, time: Option<Time>, written: Option<Written<Duration>>| {
                Some(self.builder.following(
                    begin,
                    setting,
                    Written { value: time?, span: written?.span },
                    Role::Length(id),
                ))
            };
            let (least, most) = (clamp(Setting::Min(id), min, timing.min), clamp(Setting::Max(id), max, timing.max));
            end = end.map(|end| {
                self.builder.extreme(&mut [end].into_iter().chain(least).collect(), true, Some(id), document[id].tag)
            });
            end = self.earliest(id, end.into_iter().chain(most).collect());
        }
        let played = plan.end?;
        let length = played.since(plan.begin).filter(|_| self.builder.way.is_thorough);
        let end = end.filter(|&end| length.is_none() || self.builder.own_distance(begin, end) == length);
        self.slots[id.index()].has_floating_end = end.is_none();
        Some(end.unwrap_or_else(|| self.placed(id, played, Some(begin))))
    }

    /// The nodes of the entries of `end` that can end the first interval.
    fn triggered_ends(&mut self, id: ElementId, begin: Node, has_natural_end: bool) -> Vec<Node> {
        let (document, base) = (self.builder.document, self.slots[id.index()].base.unwrap_or(begin));
        let (element, declared) = (&document[id], Declared::of(document, id));
        let length = element.written_length().filter(|_| element.duration.is_none());
        let mut ends = Vec::new();
        let is_length = match self.builder.is_mending() || self.builder.leeway[id].moves {
            true => length.is_some() && declared.delay.is_some(),
            false => length.is_some(),
        };
        for (index, &Written { value: Trigger { base: source, offset }, span }) in (0..).zip(&element.timing().end) {
            let (setting, offset) = (Setting::End(id, index), Written { value: offset, span });
            let node = match source {
                // For a declared fit, `end` is a way to write the length. Otherwise it is a value like the begin.
                Base::Implicit if is_length => Some(self.length(id, begin, length.map(|length| length.value))),
                Base::Implicit => Some(self.end_offset(id, setting, base, begin, offset)),
                Base::Element { id: source, edge, is_event } => {
                    match self.plan(source).filter(|plan| !plan.is_optional || !has_natural_end) {
                        Some(plan)
                            if edge != Edge::End
                                || plan.end.is_some()
                                || !self.builder.playback[source]
                                    .intervals
                                    .iter()
                                    .all(|interval| interval.end.is_none()) =>
                        {
                            let heard = self
                                .syncbase(source, edge, id)
                                .filter(|_| self.is_regular(source) || self.laps(source).len() == 1)
                                .unwrap_or_else(|| self.builder.fresh());
                            // An event is missed before the begin, and cannot end anything in the past.
                            if is_event && self.builder.distance(heard, begin).is_some_and(|early| early >= Time::ZERO)
                            {
                                self.builder.keep_order(heard, begin, false, span);
                                continue;
                            } else if is_event && offset.value < Time::ZERO {
                                Some(heard)
                            } else {
                                Some(self.builder.following(heard, setting, offset, Role::Offset(Some(id))))
                            }
                        }
                        _ => None,
                    }
                }
                _ if document.is_certain(source) => Some(self.builder.fresh()),
                _ => None,
            };
            if element.timing().end_offset().is_some() {
                self.slots[id.index()].written_end = node;
            }
            match node.map(|node| (node, self.builder.distance(begin, node))) {
                Some((node, Some(distance))) if distance < Time::ZERO => {
                    self.builder.keep_order(node, begin, true, span)
                }
                Some((node, _)) => {
                    if length.is_none() {
                        self.builder.keep_order(begin, node, true, span);
                    }
                    ends.push(node);
                }
                None => {}
            }
        }
        ends
    }

    fn end_offset(&mut self, id: ElementId, setting: Setting, base: Node, begin: Node, offset: Written<Time>) -> Node {
        let (document, element) = (self.builder.document, &self.builder.document[id]);
        let declared = Declared::of(document, id);
        let is_mendable =
            element.timing().end_offset().is_some() && (!element.kind.is_continuous() || declared.shaped_at.is_some());
        let is_free_still = self.builder.leeway[id].moves && document.is_still(id) && declared.shaped_at.is_none();
        let room = self.builder.offset_room(setting, &declared.without_delay(), Some(offset.value));
        let end = match room.filter(|_| is_mendable || !self.builder.is_mending()) {
            Some(room) => self.builder.elastic(base, setting, room, offset.span),
            None => self.builder.rigid(base, offset.value, Role::Offset(Some(id)), offset.span),
        };
        // One that is deferred does not last from its written begin to its end.
        let is_on_time = |length: &Written<Time>| {
            !self.builder.way.is_thorough || self.builder.own_distance(begin, end) == Some(length.value)
        };
        let Some(length) = element.written_length().filter(|_| element.duration.is_none()).filter(is_on_time) else {
            return end;
        };
        let room = self.builder.length_room(id, Some(length.value));
        let room = room.or_else(|| is_free_still.then(|| Room::open(length.value, self.builder.grid).following(LIMP)));
        let bounds = room.as_ref().map_or((Some(length.value), Some(length.value)), |room| (Some(room.min), room.max));
        match room.filter(|room| !self.builder.is_mending() && !room.preference.follows) {
            // The end only follows, so the length carries the cost that the author gave it.
            Some(room) => {
                let arc = self.builder.arc(begin, end, Role::Length(id), offset.span, bounds);
                self.builder.graph.graph[arc].preference = Some(room.preference.into());
            }
            None => _ = self.builder.demand(begin, end, Role::Length(id), offset.span, bounds),
        }
        end
    }
}
