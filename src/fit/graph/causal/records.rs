//! A node for each record, and an arc for the value that separates it from its cause.

use super::lowering::Lowering;
use crate::base::{Ratio, Time};
use crate::fit::graph::builder::Builder;
use crate::fit::graph::declared::Declared;
use crate::fit::graph::room::Room;
use crate::fit::graph::{Node, Role};
use crate::model::{ElementId, Setting};
use crate::play::{Cause, RecordId, Separation};

impl Lowering<'_, '_> {
    pub(super) fn node(&mut self, id: RecordId) -> Node {
        let (record, tag) = (&self.trace.records[id.index()], self.builder.document[ElementId::ROOT].tag);
        let time = record.stamp.offset - self.trace.stamp(record.parent).offset;
        match &record.cause {
            Cause::Unknown => self.builder.fresh(),
            &Cause::Resumed { origin, paused } if self.builder.way.is_thorough => {
                let [origin, paused, resumed] = [origin, paused, record.parent].map(|record| self.known(record));
                self.builder.mirrored(origin, (paused, resumed), Ratio::ONE, ElementId::ROOT)
            }
            Cause::Resumed { .. } => self.builder.fresh(),
            Cause::Same => self.known(record.parent),
            Cause::After(separation) => {
                let from = self.known(record.parent);
                self.after(from, *separation, time)
            }
            Cause::Before(separation) => {
                let to = self.known(record.parent);
                let from = self.builder.node_after(to, time);
                self.join(from, to, *separation, -time);
                from
            }
            Cause::Latest(records) => {
                let mut operands = records.iter().map(|&record| self.known(record)).collect();
                self.builder.extreme(&mut operands, true, None, tag)
            }
            Cause::EndOf(run) => self.end(id, *run),
        }
    }

    fn room(&mut self, separation: Separation, time: Time) -> Option<(Setting, Room)> {
        let document = self.builder.document;
        // One value cannot be two arcs that could differ, unless the second mirrors the first.
        let is_single = self.uses[&separation] == 1 || self.builder.way.is_thorough;
        let area_room = |builder: &Builder, setting, id: ElementId| {
            builder
                .offset_room(setting, &Declared::of(document, id), Some(time))
                .filter(|_| !document[id].is_shared)
                .map(|room| (setting, room))
        };
        match separation {
            Separation::Length(id) if !is_single => {
                if let Some(span) = Declared::of(document, id)
                    .shaped_at
                    .filter(|&span| document[id].tag.contains(span) && !self.builder.is_mending())
                {
                    self.builder.note(
                        span,
                        format!("{} is not fitted, since it is started or resumed more than once", document.name(id)),
                    );
                }
                None
            }
            _ if !is_single => None,
            Separation::Length(id) => self.builder.length_room(id, Some(time)).map(|room| (Setting::Length(id), room)),
            Separation::AreaBegin(id) => area_room(self.builder, Setting::AreaBegin(id), id),
            Separation::AreaEnd(id) if self.builder.is_mending() => self
                .builder
                .offset_room(Setting::AreaEnd(id), &Declared::of(document, id).without_delay(), Some(time))
                .filter(|_| !document[id].is_shared)
                .map(|room| (Setting::AreaEnd(id), room)),
            Separation::AreaEnd(id) => self.area_end_room(id, time).or_else(|| {
                self.builder.follower_room(Setting::AreaEnd(id), time).map(|room| (Setting::AreaEnd(id), room))
            }),
            Separation::Delay(index) => {
                let (action, setting) = (&document.actions[index as usize], Setting::Delay(index));
                self.builder
                    .offset_room(setting, &Declared::new(&action.annotations, action.tag), Some(time))
                    .filter(|_| !action.is_shared)
                    .map(|room| (setting, room))
            }
            Separation::Fixed(..) => None,
        }
    }

    /// An area's end moves if its length or its begin may. It is free itself: the length carries the cost.
    fn area_end_room(&mut self, id: ElementId, time: Time) -> Option<(Setting, Room)> {
        let declared = Declared::of(self.builder.document, id);
        (self.builder.may_move(id) && (declared.shaped_at.is_some() || declared.delay.is_some()))
            .then(|| (Setting::AreaEnd(id), Room::free(time)))
    }

    fn after(&mut self, from: Node, separation: Separation, time: Time) -> Node {
        if let Some(&known) = self.marks.get(&(separation, from)) {
            return known;
        }
        let to = self.builder.node_after(from, time);
        self.join(from, to, separation, time);
        to
    }

    fn join(&mut self, from: Node, to: Node, separation: Separation, time: Time) {
        let document = self.builder.document;
        let (role, span) = match separation {
            Separation::Fixed(_, span) => (Role::Offset(None), span),
            Separation::Length(id) => {
                (Role::Length(id), document[id].duration.map_or(document[id].tag, |duration| duration.span))
            }
            Separation::AreaBegin(id) | Separation::AreaEnd(id) => {
                self.marks.insert((separation, from), to);
                let boundary = if separation == Separation::AreaBegin(id) {
                    document[id].clip().begin
                } else {
                    document[id].clip().end
                };
                (Role::Offset(Some(id)), boundary.map_or(document[id].tag, |boundary| boundary.span))
            }
            Separation::Delay(action) => (
                Role::Offset(document.actions[action as usize].target.first().copied()),
                document.actions[action as usize].tag,
            ),
        };
        if let Some(&(original, setting)) = self.first_uses.get(&separation) {
            let owner = document.subject_of(setting).unwrap_or(ElementId::ROOT);
            return self.builder.mirror(from, to, original, Ratio::ONE, owner);
        }
        match self.room(separation, time) {
            Some((setting, room)) => {
                let arc = self.builder.elastic_between(from, to, setting, room, span);
                if self.uses[&separation] > 1 {
                    self.first_uses.insert(separation, (arc, setting));
                }
            }
            None => _ = self.builder.arc(from, to, role, span, (Some(time), Some(time))),
        }
    }
}
