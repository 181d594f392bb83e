//! Which values may move, how far, and at what cost.

use super::builder::Builder;
use super::{Preference, Purpose, Shape};
use crate::base::{Code, Finding, Ratio, Span, Time};
use crate::model::{self, Amount, Annotation, Document, ElementId, Kind, Setting, Written};

/// A value's bounds and preference.
pub(super) struct Room {
    pub min: Time,
    pub max: Option<Time>,
    pub preference: Preference,
}

impl Room {
    /// Any change costs the same.
    fn around(written: Time, min: Time, max: Option<Time>) -> Self {
        let size = if written == Time::ZERO { Time::SECOND } else { written.abs() };
        let preference = Preference {
            written,
            ideal: (written, written),
            size,
            shape: Shape::Rates(1.0, 1.0),
            weight: 1.0,
            choices: None,
        };
        Self { min, max, preference }
    }

    /// Any time from zero on, at no cost.
    pub fn free(written: Time) -> Self {
        let mut room = Self::around(written, Time::ZERO, None);
        (room.preference.ideal, room.preference.size) = ((Time::ZERO, Time::SATURATED), Time::LIMIT);
        room
    }

    fn half_to_double(written: Time, grid: Time) -> Self {
        Self::around(written, written.scaled(Ratio::new(1, 2)).max(grid).min(written), Some(written.times(2)))
    }
}

/// A bound, as `min`, `max` or `flex` gives it.
#[derive(Clone, Copy)]
enum Bound {
    At(Amount),
    Away(Amount),
}

/// An element's annotations, with the later of two that set the same thing.
#[derive(Default)]
pub(super) struct Declared<'a> {
    min: Option<Bound>,
    max: Option<Bound>,
    ideal: Option<(Time, Time)>,
    rates: (Option<f64>, Option<f64>),
    weight: Option<f64>,
    curve: Option<&'a [(Time, f64)]>,
    choices: Option<&'a [(Time, Option<f64>)]>,
    /// The last annotation that shapes the duration.
    pub shaped_at: Option<Span>,
    pub delay: Option<(Time, Time)>,
    pub by_speed: bool,
    pub sync: Option<Span>,
    pub allows_pause: bool,
    pub is_fixed: bool,
}

impl<'a> Declared<'a> {
    /// `own` is the start tag. A fixed element takes no room from rules or flags.
    pub fn new(annotations: &'a [Written<Annotation>], own: Span) -> Self {
        let mut declared = Self { is_fixed: model::is_fixed(annotations), ..Self::default() };
        for Written { value, span } in annotations {
            if declared.is_fixed && value.shapes_duration() && !own.contains(*span) {
                continue;
            } else if value.shapes_duration() {
                declared.shaped_at = Some(*span);
            }
            match value {
                Annotation::Min(amount) => declared.min = Some(Bound::At(*amount)),
                Annotation::Max(amount) => declared.max = Some(Bound::At(*amount)),
                Annotation::Flex(amount) => {
                    (declared.min, declared.max) = (Some(Bound::Away(*amount)), Some(Bound::Away(*amount)))
                }
                Annotation::Ideal(low, high) => declared.ideal = Some((*low, *high)),
                Annotation::Shrink(rate) => declared.rates.0 = Some(*rate),
                Annotation::Stretch(rate) => declared.rates.1 = Some(*rate),
                Annotation::Curve(points) => declared.curve = Some(points),
                Annotation::Choices(choices) => declared.choices = Some(choices),
                Annotation::Weight(weight) => declared.weight = Some(*weight),
                Annotation::Delay(low, high) => declared.delay = Some((*low, *high)),
                Annotation::BySpeed => declared.by_speed = true,
                Annotation::SyncEnd => declared.sync = Some(*span),
                Annotation::AllowPause(allows) => declared.allows_pause = *allows,
                Annotation::Fixed(_) => {}
            }
        }
        declared
    }

    pub fn of(document: &'a Document, id: ElementId) -> Self {
        Self::new(&document[id].annotations, document[id].tag)
    }

    pub fn without_delay(self) -> Self {
        Self { delay: None, ..self }
    }

    /// The bounds around an ideal. The outer option is whether one is declared; a maximum may be indefinite.
    pub fn bounds(&self, (low, high): (Time, Time)) -> (Option<Time>, Option<Option<Time>>) {
        let min = self.min.and_then(|bound| match bound {
            Bound::At(amount) => amount.of(low),
            Bound::Away(amount) => Some(low - amount.of(low)?),
        });
        let max = self.max.map(|bound| match bound {
            Bound::At(amount) => amount.of(high),
            Bound::Away(amount) => Some(high + amount.of(high)?),
        });
        (min, max)
    }

    /// Whether the bounds mean anything without a length to go by.
    pub fn is_absolute(&self) -> bool {
        [self.min, self.max]
            .into_iter()
            .flatten()
            .all(|bound| matches!(bound, Bound::At(Amount::Time(_) | Amount::Indefinite)))
    }

    pub fn ideal(&self) -> Option<(Time, Time)> {
        let cheapest = |points: &[(Time, f64)]| {
            let least = points.iter().map(|point| point.1).fold(f64::MAX, f64::min);
            let mut cheapest = points.iter().filter(|point| point.1 == least).map(|point| point.0);
            cheapest.next().map(|first| (first, cheapest.next_back().unwrap_or(first)))
        };
        self.curve.and_then(cheapest).or(self.ideal)
    }

    fn room(&self, written: Time, grid: Time) -> Room {
        let ideal = self.ideal().unwrap_or((written, written));
        let listed = || {
            self.curve
                .iter()
                .flat_map(|points| points.iter().map(|point| point.0))
                .chain(self.choices.iter().flat_map(|choices| choices.iter().map(|choice| choice.0)))
        };
        let (min, max) = self.bounds(ideal);
        let (min, max) = (min.or(listed().min()), max.or(listed().max().map(Some)));
        // A bound that is missing stays at the ideal, unless the other one has moved past it.
        let max = max.unwrap_or(Some(min.map_or(ideal.1, |min| min.max(ideal.1))));
        let min = min.unwrap_or(max.map_or(ideal.0, |max| max.min(ideal.0)));
        let mut room = Room::around(
            written,
            if min <= Time::ZERO && written > Time::ZERO { grid.min(written) } else { min.max(Time::ZERO) },
            max,
        );
        room.preference.ideal = ideal;
        room.preference.size = Some(written.clamp(ideal.0, ideal.1))
            .filter(|&size| size > Time::ZERO)
            .unwrap_or(room.min.max(Time::SECOND));
        room.preference.choices = self.choices.map(Into::into);
        self.price(room)
    }

    fn price(&self, mut room: Room) -> Room {
        let rates = Shape::Rates(self.rates.0.unwrap_or(1.0), self.rates.1.unwrap_or(1.0));
        room.preference.shape = self.curve.map_or(rates, |points| Shape::Curve(points.into()));
        room.preference.weight = self.weight.unwrap_or(1.0);
        room
    }
}

/// Whether the bounds on this element are those of a value, and not of what its content adds up to.
pub(super) fn has_own_length(document: &Document, id: ElementId) -> bool {
    !document[id].kind.is_container() || document[id].written_length().is_some()
}

/// Whether the author lets this element's length or offset move.
pub(super) fn is_declared_elastic(document: &Document, id: ElementId) -> bool {
    let declared = Declared::of(document, id);
    (declared.shaped_at.is_some() && has_own_length(document, id)) || declared.delay.is_some()
}

pub(crate) fn declares_elasticity(document: &Document) -> bool {
    let has_delay = |action: &crate::model::Action| Declared::new(&action.annotations, action.tag).delay.is_some();
    document.ids().any(|id| !document[id].annotations.is_empty() && is_declared_elastic(document, id))
        || document.actions.iter().any(has_delay)
}

/// Whether anything must hold besides what the standard says.
pub(crate) fn asks_for_fit(document: &Document) -> bool {
    let asks = |id: ElementId| {
        let declared = Declared::of(document, id);
        declared.sync.is_some() || (declared.shaped_at.is_some() && !has_own_length(document, id))
    };
    !document.constraints.is_empty() || document.ids().any(|id| !document[id].annotations.is_empty() && asks(id))
}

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
