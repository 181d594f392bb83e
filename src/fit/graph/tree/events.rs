//! The four events of each element, each from the values that decide it.

use super::lowering::{Lowering, Memo, Stage};
use crate::base::{Ratio, Time, with_stack};
use crate::fit::graph::declared::Declared;
use crate::fit::graph::room::{LIMP, Room};
use crate::fit::graph::{Node, Role};
use crate::model::{Base, Count, Duration, Edge, ElementId, EndSync, Kind, Setting, Trigger, Written};
use crate::play::{Anchor, Plan};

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

    fn base(&mut self, id: ElementId) -> Node {
        let document = self.builder.document;
        let in_sequence = document[document[id].parent].kind == Kind::Seq;
        let base = match (document.parent(id), self.slots[id.index()].previous.filter(|_| in_sequence)) {
            (None, _) => None,
            (_, Some(previous)) if self.is_conditional(previous) => None,
            (_, Some(previous)) => self.node(previous, Stage::End),
            (Some(parent), None) => self.node(parent, Stage::Origin),
        };
        let base = base.unwrap_or_else(|| self.builder.fresh());
        *self.slots[id.index()].base.insert(base)
    }

    fn begin(&mut self, id: ElementId, plan: Plan) -> Node {
        self.base(id);
        let node = plan.begun_by.filter(|_| !plan.is_conditional).and_then(|index| self.trigger(id, index));
        let is_astray = |&node: &Node| self.builder.way.is_thorough && !self.is_as_played(id, node, plan);
        node.filter(|node| !is_astray(node)).unwrap_or_else(|| self.placed(id, plan.begin, None))
    }

    /// Whether a begin has the date that the playback gives it, as far as that can be told.
    fn is_as_played(&self, id: ElementId, begin: Node, plan: Plan) -> bool {
        let parent = self.builder.document[id].parent;
        let Memo::Done(Some(origin)) = self.slots[parent.index()].stages[Stage::Origin as usize] else { return true };
        let played = self.plan(parent).and_then(|parent| plan.begin.since(parent.begin));
        played.is_none() || self.builder.own_distance(origin, begin) == played
    }

    /// The node at which this entry of `begin` first tells the element to begin.
    pub fn trigger(&mut self, id: ElementId, index: u16) -> Option<Node> {
        if self.builder.playback[id].laps.is_empty() {
            return self.lower_trigger(id, index);
        } else if let Some(&known) = self.triggers.get(&(id, index)) {
            return known;
        }
        self.triggers.insert((id, index), None);
        let node = self.lower_trigger(id, index);
        self.triggers.insert((id, index), node);
        node
    }

    fn lower_trigger(&mut self, id: ElementId, index: u16) -> Option<Node> {
        let (document, element) = (self.builder.document, &self.builder.document[id]);
        let trigger = element.timing().begin.get(usize::from(index));
        let from = match trigger.map_or(Base::Implicit, |trigger| trigger.value.base) {
            Base::Implicit => self.slots[id.index()].base?,
            Base::External(external) => self.builder.origin(Anchor::External(external), element.parent),
            Base::Element { id: source, edge, .. } => match self.syncbase(source, edge, id) {
                None if self.builder.way.is_thorough => return None,
                heard => heard.unwrap_or_else(|| self.builder.fresh()),
            },
            Base::Indefinite | Base::Missing => return None,
        };
        if trigger.is_none() && element.annotations.is_empty() {
            return Some(from);
        }
        let (setting, span) = (Setting::Offset(id, index.into()), trigger.map_or(element.tag, |trigger| trigger.span));
        let takes_offset = trigger.is_none_or(|trigger| !document.is_wall_clock(trigger.value.base));
        let written = trigger.map(|trigger| trigger.value.offset);
        Some(match self.builder.offset_room(setting, &Declared::of(document, id), written).filter(|_| takes_offset) {
            Some(room) => self.builder.elastic(from, setting, room, span),
            None => self.builder.rigid(from, written.unwrap_or_default(), Role::Offset(Some(id)), span),
        })
    }

    /// The node of `source`'s edge as `listener` hears it, if that is one node.
    pub fn syncbase(&mut self, source: ElementId, edge: Edge, listener: ElementId) -> Option<Node> {
        let document = self.builder.document;
        let is_plain = |id: ElementId| !document[id].timing().replays() && !document[id].timing().warps_time();
        let mut way_down =
            document.ancestors(listener).take_while(|&above| !document.contains(above, source) || above == source);
        if !way_down.all(is_plain) {
            return None;
        }
        let mut operands = vec![match edge {
            Edge::Begin => self.node(source, Stage::Begin)?,
            Edge::End => self.node(source, Stage::End)?,
            Edge::Repeat(_) => return None,
        }];
        for above in document.ancestors(source).take_while(|&above| !document.contains(above, listener)) {
            let (timing, is_timed) = (document[above].timing(), document[above].duration.is_some());
            if !is_plain(above) || !self.is_regular(above) {
                return None;
            }
            if edge == Edge::End
                && (is_timed || !timing.end.is_empty() || timing.max.is_some() || timing.end_sync() != EndSync::Last)
            {
                operands.extend(self.node(above, Stage::End));
            }
        }
        Some(self.builder.extreme(&mut operands, false, Some(source), document[source].tag))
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
    fn length(&mut self, id: ElementId, from: Node, written: Option<Time>) -> Node {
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
            (_, kind) if kind.is_continuous() || element.is_opaque || element.clip.is_some() => {
                document.natural_length(id)
            }
            _ => Some(Time::ZERO),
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
    fn repeated(&mut self, id: ElementId, plan: Plan, begin: Node) -> Option<Node> {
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

    pub fn earliest(&mut self, id: ElementId, mut operands: Vec<Node>) -> Option<Node> {
        let tag = self.builder.document[id].tag;
        (!operands.is_empty()).then(|| self.builder.extreme(&mut operands, false, Some(id), tag))
    }

    fn end(&mut self, id: ElementId, plan: Plan) -> Option<Node> {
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
                Base::Element { id: source, edge, .. } => {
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
                            Some(self.builder.following(heard, setting, offset, Role::Offset(Some(id))))
                        }
                        _ => None,
                    }
                }
                _ if document.is_wall_clock(source) => Some(self.builder.fresh()),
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
