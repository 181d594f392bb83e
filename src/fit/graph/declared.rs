//! What the author's annotations say of each element.

use super::room::Room;
use super::temporal::Shape;
use crate::base::{Span, Time};
use crate::model;
use crate::model::{Amount, Annotation, Document, ElementId, Written};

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
    pub ripples: Option<bool>,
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
                Annotation::Ripple(ripples) => declared.ripples = Some(*ripples),
                Annotation::Fixed(_) => {}
            }
        }
        declared
    }

    pub fn of(document: &'a Document, id: ElementId) -> Self {
        Self::new(&document[id].annotations, document[id].tag)
    }

    /// Whether all that it says of the duration is that it stays, as `flex="0s"` does.
    pub fn is_pin(&self) -> bool {
        let is_zero = |bound| matches!(bound, Some(Bound::Away(amount)) if Amount::is_zero(amount));
        is_zero(self.min) && is_zero(self.max) && self.ideal().is_none() && self.choices.is_none()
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

    pub fn room(&self, written: Time, grid: Time) -> Room {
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

    pub fn price(&self, mut room: Room) -> Room {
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
    let gives_room = |id: ElementId| {
        let declared = Declared::of(document, id);
        is_declared_elastic(document, id) && (!declared.is_pin() || declared.delay.is_some())
    };
    document.ids().any(|id| !document[id].annotations.is_empty() && gives_room(id))
        || document.actions.iter().any(has_delay)
}

fn declares(document: &Document, is_wanted: impl Fn(&Annotation) -> bool) -> bool {
    document.elements.iter().flat_map(|element| &element.annotations).any(|annotation| is_wanted(&annotation.value))
}

/// Whether the author says what it costs to change some duration.
pub(crate) fn declares_prices(document: &Document) -> bool {
    declares(document, |annotation| {
        matches!(annotation, Annotation::Shrink(_) | Annotation::Stretch(_) | Annotation::Weight(_))
    })
}

pub(crate) fn declares_ripple(document: &Document) -> bool {
    declares(document, |annotation| *annotation == Annotation::Ripple(true))
}

/// Whether anything must hold besides what the standard says.
pub(crate) fn asks_for_fit(document: &Document) -> bool {
    let asks = |id: ElementId| {
        let declared = Declared::of(document, id);
        declared.sync.is_some() || (declared.shaped_at.is_some() && !has_own_length(document, id))
    };
    !document.constraints.is_empty() || document.ids().any(|id| !document[id].annotations.is_empty() && asks(id))
}
