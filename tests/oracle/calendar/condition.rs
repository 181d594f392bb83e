//! The tests of `expr`: how they are drawn, written and decided.

use std::cmp::Ordering;
use std::fmt;

use fastrand::Rng;
use jiff::civil::{Date, DateTime, Time};

use super::clock::{Clock, Second, add_days, random_time};
use crate::seeds::{one_in, pick};

pub enum Condition {
    Compare(Reading, Comparator),
    Not(Box<Condition>),
    And(Box<[Condition; 2]>),
    Or(Box<[Condition; 2]>),
}

/// What is read from the clock, with the value that it is compared to.
pub enum Reading {
    Weekday(i8),
    UtcWeekday(i8),
    Date(Date),
    Time(Time),
    DateTime(DateTime),
    UtcDateTime(DateTime),
}

#[derive(Clone, Copy)]
pub struct Comparator {
    markup: &'static str,
    accepts: fn(Ordering) -> bool,
}

const COMPARATORS: [Comparator; 6] = [
    Comparator { markup: "=", accepts: Ordering::is_eq },
    Comparator { markup: "!=", accepts: Ordering::is_ne },
    Comparator { markup: "&lt;", accepts: Ordering::is_lt },
    Comparator { markup: "&lt;=", accepts: Ordering::is_le },
    Comparator { markup: "&gt;", accepts: Ordering::is_gt },
    Comparator { markup: "&gt;=", accepts: Ordering::is_ge },
];

impl Condition {
    pub fn random(rng: &mut Rng, clock: &Clock) -> Self {
        let mut operand = || Self::random_comparison(rng, clock);
        let (first, second) = (operand(), operand());
        match rng.u8(..8) {
            0 => Self::Not(Box::new(first)),
            1 => Self::And(Box::new([first, second])),
            2 => Self::Or(Box::new([first, second])),
            _ => first,
        }
    }

    fn random_comparison(rng: &mut Rng, clock: &Clock) -> Self {
        let day = add_days(clock.first_day, rng.i64(0..=clock.days));
        let (weekday, time) = (day.weekday().to_sunday_zero_offset(), random_time(rng));
        let reading = match rng.u8(..5) {
            0 if one_in(rng, 3) => Reading::UtcWeekday(weekday),
            0 => Reading::Weekday(weekday),
            1 => Reading::Date(day),
            2 if one_in(rng, 3) => Reading::UtcDateTime(day.to_datetime(time)),
            2 => Reading::DateTime(day.to_datetime(time)),
            _ => Reading::Time(time),
        };
        Self::Compare(reading, pick(rng, &COMPARATORS))
    }

    pub fn holds(&self, clock: &Clock, now: Second) -> bool {
        match self {
            Self::Compare(reading, comparator) => (comparator.accepts)(reading.order(clock, now)),
            Self::Not(inner) => !inner.holds(clock, now),
            Self::And(both) => both[0].holds(clock, now) && both[1].holds(clock, now),
            Self::Or(either) => either[0].holds(clock, now) || either[1].holds(clock, now),
        }
    }
}

impl Reading {
    /// The values are written with all their digits, so their order as text is their order in time.
    fn order(&self, clock: &Clock, now: Second) -> Ordering {
        match self {
            Self::Weekday(day) => clock.local(now).weekday().to_sunday_zero_offset().cmp(day),
            Self::UtcWeekday(day) => clock.utc(now).weekday().to_sunday_zero_offset().cmp(day),
            Self::Date(date) => clock.local(now).date().cmp(date),
            Self::Time(time) => clock.local(now).time().cmp(time),
            Self::DateTime(moment) => clock.local(now).cmp(moment),
            Self::UtcDateTime(moment) => clock.utc(now).cmp(moment),
        }
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Compare(reading, Comparator { markup: is, .. }) => match reading {
                Reading::Weekday(day) => write!(f, "adapi-weekday(){is}{day}"),
                Reading::UtcWeekday(day) => write!(f, "adapi-gmweekday(){is}{day}"),
                Reading::Date(date) => write!(f, "adapi-compare(substring-before(adapi-date(),'T'),'{date}'){is}0"),
                Reading::Time(time) => write!(f, "adapi-compare(substring-after(adapi-date(),'T'),'{time}'){is}0"),
                Reading::DateTime(moment) => write!(f, "adapi-compare(adapi-date(),'{moment}'){is}0"),
                Reading::UtcDateTime(moment) => write!(f, "adapi-compare(adapi-gmdate(),'{moment}Z'){is}0"),
            },
            Self::Not(inner) => write!(f, "not({inner})"),
            Self::And(both) => write!(f, "{} and {}", both[0], both[1]),
            Self::Or(either) => write!(f, "{} or {}", either[0], either[1]),
        }
    }
}
