//! The days that are played, and the player's time zone.

use fastrand::Rng;
use jiff::Timestamp;
use jiff::civil::{Date, DateTime, Time, date};
use jiff::tz::TimeZone;

use crate::seeds::{one_in, pick};

/// Elapsed time since the player loaded the document.
pub type Second = i64;

pub const HOUR: Second = 3600;
pub const DAY: Second = 24 * HOUR;

const CLOCK_CHANGES: [(&str, Date); 4] = [
    ("Europe/Berlin", date(2026, 3, 29)),
    ("Europe/Berlin", date(2026, 10, 25)),
    ("America/New_York", date(2026, 3, 8)),
    ("America/New_York", date(2026, 11, 1)),
];

pub struct Clock {
    pub zone_name: &'static str,
    pub first_day: Date,
    pub days: i64,
    pub length: Second,
    zone: TimeZone,
    loaded_at: i64,
}

impl Clock {
    pub fn random(rng: &mut Rng) -> Self {
        let (zone_name, change) = pick(rng, &CLOCK_CHANGES);
        let days = pick(rng, &[1, 1, 2, 2, 3]);
        let first_day = add_days(change, if one_in(rng, 3) { rng.i64(-90..90) } else { -rng.i64(0..days) });
        let zone = TimeZone::get(zone_name).unwrap();
        let midnight = |day: Date| zone.to_timestamp(day.to_datetime(Time::midnight())).unwrap().as_second();
        let loaded_at = midnight(first_day);
        let length = midnight(add_days(first_day, days)) - loaded_at;
        Self { zone_name, first_day, days, length, zone, loaded_at }
    }

    pub fn changes(&self) -> bool {
        self.length != self.days * DAY
    }

    pub fn local(&self, second: Second) -> DateTime {
        self.zone.to_datetime(self.timestamp(second))
    }

    pub fn utc(&self, second: Second) -> DateTime {
        TimeZone::UTC.to_datetime(self.timestamp(second))
    }

    /// As in the manual, jiff puts a skipped time later by the jump, and takes the first of a time that comes twice.
    pub fn second_of(&self, local: DateTime) -> Second {
        self.zone.to_timestamp(local).unwrap().as_second() - self.loaded_at
    }

    /// As the report writes it.
    pub fn moment(&self, second: Second) -> String {
        let offset = Second::from(self.zone.to_offset(self.timestamp(second)).seconds());
        format!("{}{:+03}:00", self.local(second), offset / HOUR)
    }

    fn timestamp(&self, second: Second) -> Timestamp {
        Timestamp::from_second(self.loaded_at + second).unwrap()
    }
}

pub fn add_days(day: Date, count: i64) -> Date {
    let step = |day: Date| if count < 0 { day.yesterday() } else { day.tomorrow() };
    (0..count.abs()).fold(day, |day, _| step(day).unwrap())
}

/// Times cluster on a few hours, so that they often coincide, and often fall where the clocks change.
pub fn random_time(rng: &mut Rng) -> Time {
    let hour = if one_in(rng, 3) { rng.i8(0..24) } else { pick(rng, &[0, 1, 2, 3, 9, 12, 18, 23]) };
    let (minute, second) = if one_in(rng, 4) { (rng.i8(0..60), rng.i8(0..60)) } else { (pick(rng, &[0, 0, 30]), 0) };
    Time::new(hour, minute, second, 0).unwrap()
}
