//! Exact time.

use std::fmt;
use std::ops::{Add, AddAssign, Neg, Sub};

/// A length of time or an offset, in whole nanoseconds.
///
/// It parses from a SMIL clock value and displays as decimal seconds. Arithmetic saturates.
///
/// ```
/// let time: elastime::Time = "01:30.5".parse()?;
/// assert_eq!(time.to_string(), "90.5s");
/// # Ok::<(), elastime::InvalidValue>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(i64);

impl Time {
    /// No time at all.
    pub const ZERO: Self = Self(0);
    pub(crate) const MILLISECOND: Self = Self(1_000_000);
    pub(crate) const SECOND: Self = Self(1_000_000_000);
    /// The greatest value that may be written: 100,000 hours.
    pub(crate) const LIMIT: Self = Self(100_000 * 3600 * Self::SECOND.0);
    /// Sums stop here, at 100 years, which leaves room to add any two.
    pub(crate) const SATURATED: Self = Self(100 * 365 * 24 * 3600 * Self::SECOND.0);

    /// The time of so many nanoseconds.
    pub fn from_nanos(nanos: i64) -> Self {
        Self::saturating(nanos.into())
    }

    /// The number of nanoseconds.
    pub const fn nanos(self) -> i64 {
        self.0
    }

    /// The number of seconds, rounded to the nearest double.
    pub fn seconds(self) -> f64 {
        self.0 as f64 / Self::SECOND.0 as f64
    }

    pub(crate) fn saturating(nanos: i128) -> Self {
        Self(nanos.clamp((-Self::SATURATED.0).into(), Self::SATURATED.0.into()) as i64)
    }

    pub(crate) const fn from_millis(millis: i32) -> Self {
        Self(millis as i64 * Self::MILLISECOND.0)
    }

    pub(crate) const fn from_hours(hours: i32) -> Self {
        Self(hours as i64 * 3600 * Self::SECOND.0)
    }

    pub(crate) fn abs(self) -> Self {
        Self(self.0.abs())
    }

    /// The time times `ratio`, to the nearest nanosecond.
    pub(crate) fn scaled(self, ratio: Ratio) -> Self {
        if ratio == Ratio::ONE {
            return self;
        }
        let (product, denominator) = (i128::from(self.0) * i128::from(ratio.numerator), i128::from(ratio.denominator));
        Self::saturating((product + denominator / 2).div_euclid(denominator))
    }

    /// The nearest multiple of `step`.
    pub(crate) fn rounded(self, step: Self) -> Self {
        Self::from_nanos((self.0 + step.0 / 2).div_euclid(step.0) * step.0)
    }

    pub(crate) fn to_millis(self) -> Self {
        self.rounded(Self::MILLISECOND)
    }

    pub(crate) fn down_to_millis(self) -> Self {
        Self(self.0 - self.0.rem_euclid(Self::MILLISECOND.0))
    }

    pub(crate) fn up_to_millis(self) -> Self {
        -(-self).down_to_millis()
    }

    pub(crate) fn times(self, count: i64) -> Self {
        Self::saturating(i128::from(self.0) * i128::from(count))
    }

    /// As `h:mm:ss`, to the millisecond.
    pub(crate) fn on_dial(self) -> String {
        let millis = (self.0.unsigned_abs() + 500_000) / 1_000_000;
        let seconds = Decimal { is_negative: false, scaled: millis % 60_000, places: 3 };
        let (sign, zero) = (if self.0 < 0 { "-" } else { "" }, if seconds.scaled < 10_000 { "0" } else { "" });
        format!("{sign}{}:{:02}:{zero}{seconds}", millis / 3_600_000, millis / 60_000 % 60)
    }

    /// For a message: in seconds, or on the dial from ten minutes on.
    pub(crate) fn readable(self) -> String {
        if self.abs() < Self::SECOND.times(600) { self.to_string() } else { self.on_dial() }
    }

    /// Decimal seconds with no unit and no needless zeros.
    pub(crate) fn decimal(self) -> impl fmt::Display {
        Decimal { is_negative: self.0 < 0, scaled: self.0.unsigned_abs(), places: 9 }
    }
}

impl Add for Time {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self((self.0 + other.0).clamp(-Self::SATURATED.0, Self::SATURATED.0))
    }
}

impl AddAssign for Time {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Neg for Time {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl Sub for Time {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl std::iter::Sum for Time {
    fn sum<I: Iterator<Item = Self>>(times: I) -> Self {
        times.fold(Self::ZERO, Add::add)
    }
}

impl fmt::Display for Time {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}s", self.decimal())
    }
}

/// A number with `places` decimal places, shown without trailing zeros.
pub(crate) struct Decimal {
    pub is_negative: bool,
    pub scaled: u64,
    pub places: u32,
}

impl fmt::Display for Decimal {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let unit = 10u64.pow(self.places);
        let (whole, mut fraction, mut width) = (self.scaled / unit, self.scaled % unit, self.places as usize);
        write!(formatter, "{}{whole}", if self.is_negative { "-" } else { "" })?;
        if fraction == 0 {
            return Ok(());
        }
        while fraction % 10 == 0 {
            (fraction, width) = (fraction / 10, width - 1);
        }
        write!(formatter, ".{fraction:0width$}")
    }
}

/// An exact factor in lowest terms: a repeat count, a speed or a percentage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Ratio {
    numerator: u64,
    denominator: u64,
}

impl Ratio {
    pub const ONE: Self = Self { numerator: 1, denominator: 1 };

    /// Both terms must be below 2^63, and the denominator above zero.
    pub fn new(numerator: u64, denominator: u64) -> Self {
        let divisor = gcd(numerator.into(), denominator.into()).max(1) as u64;
        Self { numerator: numerator / divisor, denominator: (denominator / divisor).max(1) }
    }

    pub fn terms(self) -> (u64, u64) {
        (self.numerator, self.denominator)
    }

    pub fn is_zero(self) -> bool {
        self.numerator == 0
    }

    pub fn inverse(self) -> Self {
        Self::new(self.denominator, self.numerator)
    }

    pub fn whole(self) -> Option<u64> {
        (self.denominator == 1).then_some(self.numerator)
    }

    pub fn value(self) -> f64 {
        self.numerator as f64 / self.denominator as f64
    }

    /// The product, losing its least bits if it would not fit.
    pub fn times(self, other: Self) -> Self {
        let numerator = u128::from(self.numerator) * u128::from(other.numerator);
        let denominator = u128::from(self.denominator) * u128::from(other.denominator);
        let divisor = gcd(numerator, denominator);
        let (numerator, denominator) = (numerator / divisor, denominator / divisor);
        let excess = 65u32.saturating_sub(numerator.max(denominator).leading_zeros());
        Self::new(((numerator >> excess) as u64).max((numerator > 0).into()), (denominator >> excess) as u64)
    }
}

pub(crate) fn gcd(mut one: u128, mut other: u128) -> u128 {
    while other != 0 {
        (one, other) = (other, one % other);
    }
    one
}
