//! The four events of each element, made on demand, and the two of them that belong to its content.

use super::lowering::{Lowering, Memo, Stage};
use crate::base::{Ratio, Time, with_stack};
use crate::fit::graph::declared::Declared;
use crate::fit::graph::{Node, Role};
use crate::model::{Count, Duration, ElementId, Kind, Setting, Written};
use crate::play::Plan;

impl Lowering<'_, '_> {
    /// The node of one of an element's events; `None` if it never comes.
    pub fn node(&mut self, id: ElementId, stage: Stage) -> Option<Node> {
        match self.slots[id.index()].stages[stage as usize] {
            Memo::Done(node) => return node,
            Memo::Busy => return Some(self.builder.fresh()),
            Memo::Pending => self.slots[id.index()].stages[stage as usize] = Memo::Busy,
        }
        let node = self.plan(id).filter(|_| !self.slots[id.index()].is_frozen).and_then(|plan| {
            with_stack(|| match stage {
                Stage::Begin => Some(self.begin(id, plan)),
                Stage::Origin => self.origin(id),
                Stage::Simple => self.simple(id, plan),
                Stage::End => self.end(id, plan),
            })
        });
        self.slots[id.index()].stages[stage as usize] = Memo::Done(node);
        node
    }

    /// The whole number of times that the content counts, if it is drawn to that scale.
    fn scaling(&self, id: ElementId) -> Option<i64> {
        let (element, slot) = (&self.builder.document[id], &self.slots[id.index()]);
        let Count::Times(count) = element.timing().repeat_count?.value else { return None };
        let count = count.whole().filter(|count| (2..=1_000_000).contains(count))? as i64;
        (slot.holds_elastic && !self.holds_endpoint[id.index()] && !element.timing().warps_time()).then_some(count)
    }

    fn origin(&mut self, id: ElementId) -> Option<Node> {
        let begin = self.node(id, Stage::Begin)?;
        let Some(scale) = self
            .scaling(id)
            .and_then(|count| count.checked_mul(self.builder.scale(begin)))
            .filter(|&scale| scale <= 1_000_000)
        else {
            return Some(begin);
        };
        let origin = self.builder.frame(scale);
        self.builder.arc(
            begin,
            origin,
            Role::Order,
            self.builder.document[id].tag,
            crate::fit::graph::demands::TOGETHER,
        );
        Some(origin)
    }

    /// The node that the element's own length puts after `from`.
    pub(super) fn length(&mut self, id: ElementId, from: Node, written: Option<Time>) -> Node {
        let element = &self.builder.document[id];
        let span = element
            .written_length()
            .map(|length| length.span)
            .or(element.clip().end.map(|end| end.span))
            .unwrap_or(element.tag);
        let is_followed = self.builder.way.is_thorough
            || !element.timing().warps_time()
                && (!element.timing().replays()
                    || self.scaling(id).is_some()
                    || element.timing().repeat_count.is_none_or(|count| count.value == Count::Indefinite));
        match (is_followed.then(|| self.builder.length_room(id, written)).flatten(), written) {
            (Some(room), _) => self.builder.elastic(from, Setting::Length(id), room, span),
            (None, Some(written)) => self.builder.rigid(from, written, Role::Length(id), span),
            (None, None) => self.builder.fresh(),
        }
    }

    fn simple(&mut self, id: ElementId, plan: Plan) -> Option<Node> {
        let (document, origin) = (self.builder.document, self.node(id, Stage::Origin)?);
        let (element, timing) = (&document[id], document[id].timing());
        let written = match (element.duration.map(|duration| duration.value), element.kind) {
            (Some(Duration::Time(time)), _) => Some(time),
            (Some(Duration::Indefinite), _) | (None, Kind::Area | Kind::Effect) => return None,
            (None, _) if !timing.end.is_empty() && !timing.repeats() => return None,
            _ if self.builder.leeway[id].shares => None,
            (_, kind) if kind.is_container() => return self.content(id, origin, plan),
            _ if element.waits_for_children() => plan.cycle,
            _ => document.own_length(id),
        };
        if self.builder.leeway[id].shares {
            Some(self.builder.sharing(origin, id))
        } else if Self::changes_speed(element) {
            Some(origin)
        } else {
            Some(self.length(id, origin, written))
        }
    }

    fn changes_speed(element: &crate::model::Element) -> bool {
        let timing = element.timing();
        !element.annotations.is_empty()
            && Declared::new(&element.annotations, element.tag).by_speed
            && !timing.replays()
            && !timing.is_backwards
            && timing.end.is_empty()
    }

    /// The end of the content and its repeats.
    pub(super) fn repeated(&mut self, id: ElementId, plan: Plan, begin: Node) -> Option<Node> {
        let (element, simple) = (&self.builder.document[id], self.node(id, Stage::Simple));
        let timing = element.timing();
        let slowness = timing.speed().inverse();
        if Self::changes_speed(element) {
            let played = plan.cycle.map(|cycle| cycle.scaled(slowness));
            return Some(match (played.and_then(|_| self.builder.length_room(id, played)), played) {
                (Some(room), _) => self.builder.elastic(begin, Setting::Speed(id), room, element.tag),
                (None, Some(played)) => self.builder.rigid(begin, played, Role::Length(id), element.tag),
                (None, None) => self.builder.fresh(),
            });
        } else if !timing.replays() && !timing.warps_time() {
            return simple;
        }
        let count = match timing.repeat_count.map(|count| count.value) {
            Some(Count::Times(count)) => Some(count),
            _ => (!timing.repeats()).then_some(Ratio::ONE),
        };
        let (origin, span) =
            (self.node(id, Stage::Origin)?, timing.repeat_count.map_or(element.tag, |count| count.span));
        let counted =
            simple.zip(count).map(|(simple, count)| match (self.builder.distance(origin, simple), plan.cycle) {
                (Some(distance), _) if origin != begin => {
                    let end =
                        self.builder.node_after(begin, Time::from_nanos(distance.nanos() / self.builder.scale(begin)));
                    self.builder.graph.graph[end].phase =
                        self.builder.event(begin).phase.max(self.builder.event(simple).phase);
                    self.builder.arc(simple, end, Role::Order, span, crate::fit::graph::demands::TOGETHER);
                    end
                }
                _ if self.builder.way.is_thorough && self.slots[id.index()].holds_elastic => {
                    let factor = count.times(slowness).times(Ratio::new(1 + u64::from(timing.auto_reverses), 1));
                    self.builder.mirrored(begin, (origin, simple), factor, id)
                }
                (_, Some(cycle)) if !self.content_gives(id) || element.duration.is_some() => {
                    let length = cycle.times(1 + i64::from(timing.auto_reverses)).scaled(count).scaled(slowness);
                    self.builder.rigid(begin, length, Role::Length(id), span)
                }
                _ => self.builder.fresh(),
            });
        let limit = timing.repeat_duration.and_then(|limit| {
            let limit = Written { value: limit.value.time()?, span: limit.span };
            Some(match slowness {
                Ratio::ONE => self.builder.following(begin, Setting::RepeatDuration(id), limit, Role::Length(id)),
                _ => self.builder.rigid(begin, limit.value.scaled(slowness), Role::Length(id), limit.span),
            })
        });
        self.earliest(id, counted.into_iter().chain(limit).collect())
    }
}
