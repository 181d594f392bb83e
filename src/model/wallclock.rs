//! A time on the player's own clock, which may come again and again.

use jiff::civil::{self, Date, DateTime, Weekday};
use jiff::tz::Offset;
use jiff::{SignedDuration, ToSpan};

use crate::base::Time;

/// The value of a `wallclock()`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct WallClock {
    /// `None` stands for the day on which the document starts.
    pub date: Option<Date>,
    pub shift: Option<Shift>,
    /// As the clock shows it, from midnight. It is a whole day for `24:00`.
    pub time: SignedDuration,
    /// `None` stands for the player's own zone.
    pub offset: Option<Offset>,
    pub repeat: Option<Repeat>,
}

/// A move from the written date to a day of the week. The date itself never counts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Shift {
    pub weekday: Weekday,
    pub is_forwards: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Repeat {
    /// How often it comes in all; `None` is for ever.
    pub count: Option<u32>,
    pub period: Period,
}

/// Months and days keep the time of day when the clocks change. Seconds elapse whatever the clocks do.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Period {
    pub months: i64,
    pub days: i64,
    pub seconds: i64,
}

impl Period {
    pub const DAY: Self = Self { months: 0, days: 1, seconds: 0 };
    pub const WEEK: Self = Self { months: 0, days: 7, seconds: 0 };

    pub fn is_zero(self) -> bool {
        self == Self::default()
    }

    /// In seconds, with months of the average length.
    pub fn typical_length(self) -> i64 {
        self.months * 2_629_746 + self.days * 86_400 + self.seconds
    }

    /// The date so many periods on. A day that the month lacks becomes its last.
    pub fn after(self, date: Date, count: i64) -> Option<Date> {
        let span = 0.days().try_months(self.months.checked_mul(count)?).ok()?;
        date.checked_add(span.try_days(self.days.checked_mul(count)?).ok()?).ok()
    }
}

impl Shift {
    pub fn of(self, date: Date) -> Date {
        date.nth_weekday(if self.is_forwards { 1 } else { -1 }, self.weekday).unwrap_or(date)
    }
}

impl WallClock {
    /// When it first comes, for a document that starts on this day.
    pub fn first(&self, today: Date) -> DateTime {
        let date = self.date.unwrap_or(today);
        self.shift.map_or(date, |shift| shift.of(date)).to_datetime(civil::Time::midnight()).saturating_add(self.time)
    }

    pub fn period(&self) -> Option<Period> {
        self.repeat.map(|repeat| repeat.period)
    }

    /// From each time that it comes to the next that `end` does, if that is the same on every day on which the clocks do
    /// not change. Below zero if the end is over before it first comes.
    pub fn window(&self, end: &Self) -> Option<Time> {
        if self.offset != end.offset || self.date.is_some() != end.date.is_some() {
            return None;
        }
        let distance = end.first(Date::ZERO).duration_since(self.first(Date::ZERO));
        let window = match (self.period(), end.period()) {
            (None, None) => distance,
            (Some(_), None) if distance.is_negative() => distance,
            (Some(own), Some(other)) if own == other && own.months == 0 => {
                let period = SignedDuration::from_secs(own.typical_length());
                let within = (distance.as_nanos() - 1).rem_euclid(period.as_nanos()) + 1;
                // An end that first comes more than a period later leaves the first window open for longer.
                (distance <= period).then(|| SignedDuration::from_nanos_i128(within))?
            }
            _ => return None,
        };
        Some(Time::saturating(window.as_nanos())).filter(|window| window.abs() < Time::LIMIT)
    }
}
