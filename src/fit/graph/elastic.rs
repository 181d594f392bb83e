//! Which values may move, how far, and at what cost.

use super::builder::Builder;
use super::declared::{Declared, is_declared_elastic};
use super::leeway::written_values;
use super::room::{LIMP, Room};
use super::{Elastic, Preference, Purpose};
use crate::base::{Code, Finding, Time};
use crate::model::{ElementId, Kind, Setting, Written};

impl Builder<'_> {
    fn is_locked(&self, setting: Setting) -> bool {
        matches!(self.purpose, Purpose::Mend { locked, .. } if locked.contains(&setting))
    }

    /// Whether [`length_room`](Self::length_room) or [`offset_room`](Self::offset_room) may give this element room.
    pub fn may_move(&self, id: ElementId) -> bool {
        let (document, element) = (self.document, &self.document[id]);
        let is_free = || !element.is_fixed();
        match self.purpose {
            _ if element.is_shared || self.is_held.get(id.index()) == Some(&true) => false,
            Purpose::Mend { .. } => {
                is_free()
                    && (element.written_length().is_some()
                        || element.timing.is_some()
                        || !element.annotations.is_empty())
            }
            Purpose::Fit(way) if way.elastic == Elastic::Everything => {
                let follows =
                    |(setting, value): (Setting, Written<Time>)| self.follower_room(setting, value.value).is_some();
                self.leeway[id].shares || written_values(document, id).any(follows)
            }
            Purpose::Fit(way) if way.elastic == Elastic::Stills => {
                element.written_length().is_some() && document.is_still(id) && is_free()
            }
            Purpose::Fit(_) => !element.annotations.is_empty() && is_declared_elastic(document, id),
        }
    }

    /// The room of a length that is `written` now.
    pub fn length_room(&mut self, id: ElementId, written: Option<Time>) -> Option<Room> {
        let (document, element) = (self.document, &self.document[id]);
        let declared = Declared::of(document, id);
        if self.way.elastic == Elastic::Everything {
            return self.follower_room(Setting::Length(id), written?).filter(|_| element.written_length().is_some());
        } else if !self.may_move(id) || self.is_locked(Setting::Length(id)) {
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
                _ if document.is_still(id) && (self.way.elastic == Elastic::Stills || self.is_mending()) => {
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
            None => return self.follower_room(setting, current),
        };
        Some(if self.is_mending() { as_written(room, current) } else { room })
    }

    /// The room of a value that is `written` now, if it follows the shape.
    pub fn follower_room(&self, setting: Setting, written: Time) -> Option<Room> {
        if written == Time::ZERO || !self.leeway.lets_follow(self.document, setting) {
            return None;
        }
        let is_default = self.way.elastic == Elastic::Everything;
        let bounded = if is_default && !self.way.is_wide { Room::half_to_double } else { Room::open };
        let room = bounded(written.abs(), self.grid);
        let room = if written < Time::ZERO { room.negated() } else { room };
        Some(if is_default && self.way.counts_values {
            Room { preference: Preference { follows: true, ..room.preference }, ..room }
        } else {
            room.following(LIMP)
        })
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
