//! The player's clock: its zone, and the moment at which it loads a document.

use jiff::civil::DateTime;
use jiff::{SignedDuration, Timestamp, tz};

use super::Time;

/// A moment on a player's clock. It parses from `2026-03-03T14:05:00`, from a date alone, which is its midnight, from a time
/// with an offset from UTC, and from `now`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CalendarTime(pub(crate) Given);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Given {
    /// As the clock shows it, in whatever zone that is.
    Local(DateTime),
    Exact(Timestamp),
}

/// A time zone. It parses from a name such as `Europe/Berlin` or `UTC`, or from an offset such as `+02:00`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TimeZone(pub(crate) tz::TimeZone);

impl CalendarTime {
    pub(crate) fn now() -> Self {
        Self(Given::Exact(Timestamp::from_second(Timestamp::now().as_second()).unwrap_or_default()))
    }
}

/// The moment from which a document's times count, on the player's clock.
#[derive(Clone)]
pub(crate) struct Epoch {
    start: Timestamp,
    pub zone: tz::TimeZone,
}

impl Epoch {
    /// With no zone, it is the system's.
    pub fn new(start: CalendarTime, zone: Option<&TimeZone>) -> Self {
        let unix =
            Self { start: Timestamp::UNIX_EPOCH, zone: zone.map_or_else(tz::TimeZone::system, |zone| zone.0.clone()) };
        Self { start: unix.instant_of(start), ..unix }
    }

    /// The same clock, from the start of that day on.
    pub fn at_midnight(&self) -> Self {
        let midnight = self.when_shown(self.shown(Time::ZERO).start_of_day());
        Self { start: midnight, zone: self.zone.clone() }
    }

    pub fn instant(&self, at: Time) -> Timestamp {
        self.start.checked_add(SignedDuration::from_nanos(at.nanos())).unwrap_or(Timestamp::MAX)
    }

    pub fn instant_of(&self, time: CalendarTime) -> Timestamp {
        match time.0 {
            Given::Local(shown) => self.when_shown(shown),
            Given::Exact(instant) => instant,
        }
    }

    /// When the clock shows this. A time that is skipped comes an hour later, and one that is shown twice is the first.
    pub fn when_shown(&self, shown: DateTime) -> Timestamp {
        self.zone.to_timestamp(shown).unwrap_or(if shown.year() > 0 { Timestamp::MAX } else { Timestamp::MIN })
    }

    pub fn shown(&self, at: Time) -> DateTime {
        self.zone.to_datetime(self.instant(at))
    }

    pub fn time(&self, instant: Timestamp) -> Time {
        Time::saturating(instant.duration_since(self.start).as_nanos())
    }

    /// The same time of day so many days after `at`.
    pub fn days_after(&self, at: Time, days: i64) -> Time {
        let later = self.shown(at).saturating_add(SignedDuration::from_hours(24 * days));
        self.time(self.when_shown(later))
    }

    pub fn midnight_after(&self, at: Time) -> Time {
        let tomorrow = self.shown(at).tomorrow().unwrap_or(DateTime::MAX);
        self.time(self.when_shown(tomorrow.start_of_day()))
    }

    /// When the clocks next change.
    pub fn change_after(&self, at: Time) -> Option<Time> {
        self.zone.following(self.instant(at)).next().map(|change| self.time(change.timestamp()))
    }

    /// As RFC 3339 has it: `2026-03-02T09:00:00+01:00`.
    pub fn stamp(&self, at: Time) -> String {
        let instant = self.instant(at);
        instant.display_with_offset(self.zone.to_offset(instant)).to_string()
    }

    /// For a message: `2026-03-02 09:00`, with the seconds if it has any.
    pub fn readable(&self, at: Time) -> String {
        let shown = self.shown(at);
        format!("{} {}", shown.date(), time_of_day(shown))
    }
}

/// `09:00`, with the seconds if it has any.
pub(crate) fn time_of_day(shown: DateTime) -> String {
    let text = shown.time().to_string();
    if shown.second() == 0 && shown.subsec_nanosecond() == 0 { text[.."00:00".len()].into() } else { text }
}
