//! Where an element begins: after its base, at the entry of `begin` that counts.

use super::lowering::{Lowering, Memo, Stage};
use crate::fit::graph::declared::Declared;
use crate::fit::graph::{Node, Role};
use crate::model::{Base, Edge, ElementId, EndSync, Kind, Setting};
use crate::play::{Anchor, Plan};

impl Lowering<'_, '_> {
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

    pub(super) fn begin(&mut self, id: ElementId, plan: Plan) -> Node {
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
        let takes_offset = trigger.is_none_or(|trigger| !document.is_certain(trigger.value.base));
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
}
