//! The dates and zones that flags give.

use std::str::FromStr;

use jiff::civil::DateTime;
use jiff::fmt::temporal::DateTimeParser;
use jiff::{Timestamp, tz};

use super::{InvalidValue, nearest};
use crate::base::{CalendarTime, Given, TimeZone};

/// The years in which a clock may start, so that no later date overflows.
const YEARS: std::ops::RangeInclusive<i16> = 1900..=9000;

impl FromStr for CalendarTime {
    type Err = InvalidValue;

    fn from_str(text: &str) -> Result<Self, InvalidValue> {
        if text == "now" {
            return Ok(Self::now());
        }
        let exact =
            text.parse::<Timestamp>().map(|instant| (Given::Exact(instant), tz::TimeZone::UTC.to_datetime(instant)));
        let either = exact.or_else(|_| text.parse::<DateTime>().map(|shown| (Given::Local(shown), shown)));
        match either {
            Ok((given, shown)) if YEARS.contains(&shown.year()) => Ok(Self(given)),
            Ok(_) => Err(InvalidValue::expected(&format!("a year from {} to {}", YEARS.start(), YEARS.end()), text)),
            Err(_) => Err(InvalidValue::expected(
                "a date that the calendar has, as in `2026-03-02` or `2026-03-02T14:05`",
                text,
            )),
        }
    }
}

impl FromStr for TimeZone {
    type Err = InvalidValue;

    fn from_str(text: &str) -> Result<Self, InvalidValue> {
        let zone = tz::TimeZone::get(text).or_else(|_| DateTimeParser::new().parse_time_zone(text));
        zone.map(Self).map_err(|_| {
            let names: Vec<_> = jiff::tz::db().available().map(|name| name.as_str().to_owned()).collect();
            let is_its_city = |name: &&str| name.rsplit('/').next().is_some_and(|city| city.eq_ignore_ascii_case(text));
            let names = || names.iter().map(String::as_str);
            let meant = names().find(is_its_city).or_else(|| nearest(text, names()));
            InvalidValue {
                help: meant.map(|name| format!("did you mean `{name}`?")),
                ..InvalidValue::expected("a time zone such as `Europe/Berlin`, `UTC` or `+02:00`", text)
            }
        })
    }
}
