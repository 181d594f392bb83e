//! What authors say may move, and what must hold.

use super::{ElementId, Written};
use crate::base::{Ratio, Span, Time};

/// A bound, or a distance from the ideal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Amount {
    Time(Time),
    /// Of the ideal.
    Share(Ratio),
    Indefinite,
}

impl Amount {
    pub fn is_zero(self) -> bool {
        self.of(Time::LIMIT) == Some(Time::ZERO)
    }

    /// `None` if it is indefinite.
    pub fn of(self, ideal: Time) -> Option<Time> {
        match self {
            Self::Time(time) => Some(time),
            Self::Share(share) => Some(ideal.scaled(share).min(Time::LIMIT)),
            Self::Indefinite => None,
        }
    }
}

/// One attribute of the vocabulary. Of two that set the same thing, the later in an element's list wins.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Annotation {
    Min(Amount),
    Max(Amount),
    Flex(Amount),
    Ideal(Time, Time),
    Shrink(f64),
    Stretch(f64),
    Curve(Box<[(Time, f64)]>),
    Choices(Box<[(Time, Option<f64>)]>),
    Weight(f64),
    Delay(Time, Time),
    BySpeed,
    SyncEnd,
    AllowPause(bool),
    Fixed(bool),
    Ripple(bool),
}

impl Annotation {
    /// Whether it gives a duration room, or another value.
    pub fn shapes_duration(&self) -> bool {
        matches!(
            self,
            Self::Min(_) | Self::Max(_) | Self::Flex(_) | Self::Ideal(..) | Self::Curve(_) | Self::Choices(_)
        )
    }
}

pub(crate) fn is_fixed(annotations: &[Written<Annotation>]) -> bool {
    let fixed = |annotation: &Written<Annotation>| {
        if let Annotation::Fixed(is_fixed) = annotation.value { Some(is_fixed) } else { None }
    };
    annotations.iter().rev().find_map(fixed).unwrap_or(false)
}

/// The begin or the end of an element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Point {
    pub element: ElementId,
    pub is_end: bool,
}

/// Seven of Allen's relations. The other six are these with their sides swapped.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Allen {
    Before,
    Meets,
    Overlaps,
    Starts,
    During,
    Finishes,
    Equals,
}

impl Allen {
    pub fn has_gap(self) -> bool {
        !matches!(self, Self::Meets | Self::Equals)
    }
}

/// The length that is asked for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Goal {
    Between(Time, Time),
    /// Of the length as written.
    Share(Ratio),
}

impl Goal {
    /// The flag that asks this of what the selector picks.
    pub fn flag(self, selector: &str) -> String {
        if selector.is_empty() { format!("--duration {self}") } else { format!("--duration '{selector}={self}'") }
    }

    /// The least and the greatest length, for something that lasts so long as written.
    pub fn bounds(self, written: Time) -> (Time, Time) {
        match self {
            Self::Between(least, greatest) => (least, greatest),
            Self::Share(Ratio::ONE) => (written, written),
            Self::Share(share) => {
                let length = written.scaled(share).min(Time::LIMIT).rounded(Time::MILLISECOND);
                (length, length)
            }
        }
    }
}

impl std::fmt::Display for Goal {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match *self {
            Self::Between(least, greatest) if least == greatest => write!(formatter, "{least}"),
            Self::Between(least, greatest) => write!(formatter, "{least}..{greatest}"),
            Self::Share(share) => write!(formatter, "{}%", share.times(Ratio::new(100, 1)).value()),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Demand {
    Relation {
        a: ElementId,
        relation: Allen,
        b: ElementId,
        gap: Option<(Time, Time)>,
    },
    Distance {
        from: Point,
        to: Point,
        min: Option<Time>,
        max: Option<Time>,
        ideal: Option<(Time, Time)>,
        rates: (f64, f64),
        weight: f64,
    },
    /// The length of an element, or of one cycle of its outermost loops. The selector is what the flag calls it.
    Length {
        of: ElementId,
        goal: Goal,
        selector: Box<str>,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct Constraint {
    pub demand: Demand,
    pub span: Span,
}

impl Constraint {
    pub fn elements(&self) -> Option<[ElementId; 2]> {
        match self.demand {
            Demand::Relation { a, b, .. } => Some([a, b]),
            Demand::Distance { from, to, .. } => Some([from.element, to.element]),
            Demand::Length { .. } => None,
        }
    }
}
