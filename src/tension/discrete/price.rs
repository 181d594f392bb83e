//! Costs in several ranks, each of which only breaks the ties of those before it.

use std::fmt::Debug;
use std::ops::{Add, Neg, Sub};

/// What a profile can hold. Adding the same to two prices must not change their order.
pub(super) trait Price: Copy + Default + Add<Output = Self> {
    /// The rise for each unit of tension.
    type Slope: Copy
        + Debug
        + Default
        + PartialOrd
        + Add<Output = Self::Slope>
        + Sub<Output = Self::Slope>
        + Neg<Output = Self::Slope>;

    /// The part that is level along every segment, and that a ceiling limits.
    fn count(self) -> i64;

    /// Less than `other`, by more than rounding could explain.
    fn beats(self, other: Self) -> bool;

    /// Equal to `other`, but for rounding.
    fn matches(self, other: Self) -> bool;

    fn along(self, slope: Self::Slope, distance: i64) -> Self;

    /// Of two lines that cross, each as its start and slope: the last distance before the other one is the cheaper.
    fn crossing(one: (Self, Self::Slope), other: (Self, Self::Slope)) -> i64;
}

/// A cost in two ranks: `count` decides, and `amount` breaks its ties.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(super) struct Value {
    pub count: i64,
    pub amount: f64,
}

fn noise(amount: f64) -> f64 {
    1e-10 + 1e-13 * amount.abs()
}

impl Price for Value {
    type Slope = f64;

    fn count(self) -> i64 {
        self.count
    }

    fn beats(self, other: Self) -> bool {
        self.count < other.count || (self.count == other.count && self.amount < other.amount - noise(other.amount))
    }

    fn matches(self, other: Self) -> bool {
        self.count == other.count && (self.amount - other.amount).abs() <= noise(other.amount)
    }

    fn along(self, slope: f64, distance: i64) -> Self {
        Self { amount: self.amount + slope * distance as f64, ..self }
    }

    fn crossing(one: (Self, f64), other: (Self, f64)) -> i64 {
        ((other.0.amount - one.0.amount) / (one.1 - other.1)) as i64
    }
}

impl Add for Value {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { count: self.count + other.count, amount: self.amount + other.amount }
    }
}

pub(super) const RANKS: usize = 4;

/// An exact cost in four ranks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Ranks(pub [i64; RANKS]);

impl Price for Ranks {
    type Slope = Self;

    fn count(self) -> i64 {
        0
    }

    fn beats(self, other: Self) -> bool {
        self < other
    }

    fn matches(self, other: Self) -> bool {
        self == other
    }

    fn along(self, slope: Self, distance: i64) -> Self {
        Self(std::array::from_fn(|rank| self.0[rank] + slope.0[rank] * distance))
    }

    fn crossing(one: (Self, Self), other: (Self, Self)) -> i64 {
        let (lead, closing) = (other.0 - one.0, one.1 - other.1);
        let Some(rank) = closing.0.iter().position(|&slope| slope != 0) else { return 0 };
        let distance = lead.0[rank] / closing.0[rank];
        // Where they meet exactly, the later ranks decide.
        let is_other_cheaper = |distance| other.0.along(other.1, distance) < one.0.along(one.1, distance);
        distance - i64::from(is_other_cheaper(distance) != is_other_cheaper(0))
    }
}

impl Add for Ranks {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(std::array::from_fn(|rank| self.0[rank] + other.0[rank]))
    }
}

impl Neg for Ranks {
    type Output = Self;

    fn neg(self) -> Self {
        Self(self.0.map(Neg::neg))
    }
}

impl Sub for Ranks {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}
