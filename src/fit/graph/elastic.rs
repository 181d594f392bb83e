//! Which values may move, how far, and at what cost.

use super::Purpose;
use super::builder::Builder;
use super::declared::{Declared, is_declared_elastic};
use super::room::Room;
use crate::base::{Code, Finding, Time};
use crate::model::{ElementId, Kind, Setting};

impl Builder<'_> {
    fn is_locked(&self, setting: Setting) -> bool {
        matches!(self.purpose, Purpose::Mend { locked, .. } if locked.contains(&setting))
    }

    /// Whether [`length_room`](Self::length_room) or [`offset_room`](Self::offset_room) may give this element room.
    pub fn may_move(&self, id: ElementId) -> bool {
        let (document, element) = (self.document, &self.document[id]);
        let is_free = || !element.is_fixed();
        match self.purpose {
            _ if element.is_shared => false,
            Purpose::Mend { .. } => {
                is_free()
                    && (element.written_length().is_some()
                        || element.timing.is_some()
                        || !element.annotations.is_empty())
            }
            Purpose::Fit { .. } if self.stills_are_elastic => {
                element.written_length().is_some() && document.is_still(id) && is_free()
            }
            Purpose::Fit { .. } => !element.annotations.is_empty() && is_declared_elastic(document, id),
        }
    }

    /// The room of a length that is `written` now.
    pub fn length_room(&mut self, id: ElementId, written: Option<Time>) -> Option<Room> {
        let (document, element) = (self.document, &self.document[id]);
        let declared = Declared::of(document, id);
        if !self.may_move(id) || self.is_locked(Setting::Length(id)) {
            if let Some(span) = declared.shaped_at.filter(|&span| element.is_shared && element.tag.contains(span)) {
                self.note(span, "this text is shared by several instances, so its duration stays as it is");
            }
            return None;
        }
        let is_timed = element.written_length().is_some() || element.kind == Kind::Area;
        let mut room = match (declared.shaped_at, written.or(declared.ideal().map(|ideal| ideal.0))) {
            (Some(span), None | Some(Time::ZERO))
                if !element.kind.is_continuous()
                    && declared.ideal().is_none()
                    && !(declared.is_absolute() && element.tag.contains(span)) =>
            {
                let finding = Finding::new(
                    Code::InvalidAnnotation,
                    span,
                    format!("{} has no duration for this to be relative to", document.name(id)),
                );
                self.graph
                    .findings
                    .extend(element.tag.contains(span).then(|| finding.help("give it a duration, or an `ideal`")));
                return None;
            }
            (Some(_), Some(length)) => declared.room(length, self.grid),
            (None, Some(length)) if is_timed && length > Time::ZERO => declared.price(match self.purpose {
                Purpose::Mend { .. } if element.kind.is_container() || element.kind == Kind::Area => {
                    Room::around(length, self.grid.min(length), None)
                }
                _ if document.is_still(id) && (self.stills_are_elastic || self.is_mending()) => {
                    Room::half_to_double(length, self.grid)
                }
                _ => return None,
            }),
            _ => return None,
        };
        if written.is_none() {
            // No chosen value equals this, so one is always written.
            room.preference.written = -Time::from_nanos(1);
        }

        if let Some(content) = document
            .natural_length(id)
            .filter(|_| !document.nature.stretches_recordings && element.kind.is_continuous())
        {
            let longest = content.max(written.unwrap_or_default());
            (room.min, room.max) = (room.min.min(longest), Some(room.max.map_or(longest, |max| max.min(longest))));
        }
        if let Some(max) = room.max.filter(|&max| max < room.min) {
            let message = format!("the minimum {} of {} is over its maximum {max}", room.min, document.name(id));
            self.graph.findings.push(Finding::new(
                Code::InvalidAnnotation,
                declared.shaped_at.unwrap_or(element.tag),
                message,
            ));
            return None;
        }
        let is_allowed =
            |choice: &(Time, Option<f64>)| choice.0 >= room.min && room.max.is_none_or(|max| choice.0 <= max);
        if room.preference.choices.as_ref().is_some_and(|choices| !choices.iter().any(is_allowed)) {
            self.graph.findings.push(Finding::new(
                Code::InvalidAnnotation,
                declared.shaped_at.unwrap_or(element.tag),
                "none of the choices lies within the bounds",
            ));
            return None;
        }
        if self.is_mending() { written.map(|written| as_written(room, written)) } else { Some(room) }
    }

    /// The room of an offset or a delay that is `written` now, if it is written at all.
    pub fn offset_room(&self, setting: Setting, declared: &Declared, written: Option<Time>) -> Option<Room> {
        let current = written.unwrap_or_default();
        let room = match declared.delay {
            _ if self.is_locked(setting) || (self.is_mending() && declared.is_fixed) => return None,
            Some((low, high)) => {
                let mut room = Room::around(current, low, Some(high));
                room.preference.ideal = (low, high);
                room.preference.size = (high - low).max(self.grid);
                room
            }
            None if self.is_mending() && written.is_some() && current != Time::ZERO => {
                if current < Time::ZERO {
                    Room::around(current, current.times(2), Some(Time::ZERO))
                } else {
                    Room::around(current, Time::ZERO, None)
                }
            }
            None => return None,
        };
        Some(if self.is_mending() { as_written(room, current) } else { room })
    }
}

/// A mend starts from what is written, whatever the annotations would prefer.
fn as_written(room: Room, written: Time) -> Room {
    let mut kept = Room::around(written, room.min.min(written), room.max.map(|max| max.max(written)));
    kept.preference.weight = room.preference.weight;
    kept.preference.choices = room
        .preference
        .choices
        .map(|choices| choices.iter().map(|choice| choice.0).chain([written]).map(|time| (time, None)).collect());
    kept
}
