//! Times as people type them in a flag. No player reads a flag, so it need not be a SMIL value.

use super::{InvalidValue, clock};
use crate::base::{Ratio, Time};
use crate::model::{Amount, Goal};

/// The spellings of each unit, from the longest unit to the shortest. The first is SMIL's.
const UNITS: [&[&str]; 4] = [
    &["h", "hr", "hrs", "hour", "hours"],
    &["min", "m", "mn", "mins", "minute", "minutes"],
    &["s", "sec", "secs", "second", "seconds"],
    &["ms", "msec", "msecs", "milliseconds"],
];

/// `90`, `1m`, `1m30s`, `1 h 30`, `1:30`, or any clock value.
pub(crate) fn typed_time(text: &str) -> Result<Time, InvalidValue> {
    let lower = text.trim().to_lowercase();
    let time = if lower.contains(':') { on_dial(&lower) } else { in_units(&lower) };
    let unreadable = || InvalidValue::expected("a time such as `90`, `1m30s`, `1:30` or `500ms`", text);
    match time.ok_or_else(unreadable)? {
        time if time <= Time::LIMIT => Ok(time),
        _ => Err(InvalidValue::new("that is past the limit of 100000h")),
    }
}

/// A time that is mostly under a second, so that a large number with no unit is likelier to mean milliseconds.
pub(crate) fn brief_time(text: &str) -> Result<Time, InvalidValue> {
    match text.trim().parse::<f64>() {
        Ok(number) if number >= 10.0 => {
            Err(InvalidValue::new(format!("this needs a unit: `{number}ms` or `{number}s`")))
        }
        _ => typed_time(text),
    }
}

/// How much earlier and how much later: `0s..500ms`, or one time for both.
pub(crate) fn drift(text: &str) -> Result<(Time, Time), InvalidValue> {
    let (earlier, later) =
        text.split_once("..").map_or((text, text), |(earlier, later)| (earlier.trim_start_matches('-'), later));
    Ok((brief_time(earlier)?, brief_time(later)?))
}

/// Characters a second.
pub(crate) fn reading_speed(text: &str) -> Result<f64, InvalidValue> {
    let speed = text.trim().parse().ok().filter(|speed| *speed >= 0.1);
    speed.ok_or_else(|| InvalidValue::expected("a number of characters a second, such as 17", text))
}

/// `number` times the unit at this index.
fn amount(number: &str, unit: usize) -> Option<Time> {
    let zero = if number.starts_with('.') { "0" } else { "" };
    clock(&format!("{zero}{number}{}", UNITS.get(unit)?[0])).ok()
}

fn on_dial(text: &str) -> Option<Time> {
    let parts: Vec<_> = text.split(':').collect();
    let first_unit = 3usize.checked_sub(parts.len())?;
    let part = |(index, number): (usize, &&str)| {
        let is_in_range = index == 0 || amount(number, 2)? < Time::SECOND.times(60);
        amount(number, first_unit + index).filter(|_| is_in_range)
    };
    parts.iter().enumerate().map(part).sum()
}

/// Parts in falling units. A last part with no unit has the next one, and a lone number is seconds.
fn in_units(mut text: &str) -> Option<Time> {
    let (mut total, mut last_unit) = (Time::ZERO, None::<usize>);
    while !text.is_empty() {
        let (number, rest) = split_while(text, |character| character.is_ascii_digit() || character == '.');
        let (name, rest) = split_while(rest.trim_start(), |character| character.is_ascii_alphabetic());
        let unit = match name {
            "" if rest.is_empty() => last_unit.map_or(2, |unit| unit + 1),
            _ => UNITS.iter().position(|spellings| spellings.contains(&name))?,
        };
        if last_unit.replace(unit).is_some_and(|last| last >= unit) {
            return None;
        }
        total += amount(number, unit)?;
        text = rest.trim_start();
    }
    last_unit.map(|_| total)
}

fn split_while(text: &str, belongs: impl Fn(char) -> bool) -> (&str, &str) {
    text.split_at(text.find(|character| !belongs(character)).unwrap_or(text.len()))
}

impl Amount {
    /// A percentage or a time, in a flag.
    pub fn typed(text: &str) -> Result<Self, InvalidValue> {
        if text.ends_with('%') { Self::parse(text, false) } else { typed_time(text).map(Self::Time) }
    }
}

impl Goal {
    /// `60s`, `55s..60s` or `125%`.
    pub fn typed(text: &str) -> Result<Self, InvalidValue> {
        if let Some((low, high)) = text.split_once("..") {
            let (low, high) = (typed_time(low)?, typed_time(high)?);
            let backwards = || InvalidValue::new(format!("the range runs backwards, from {low} to {high}"));
            return (low <= high).then_some(Self::Between(low, high)).ok_or_else(backwards);
        }
        match Amount::typed(text)? {
            Amount::Time(time) => Ok(Self::Between(time, time)),
            Amount::Share(share) if share != Ratio::new(0, 1) => Ok(Self::Share(share)),
            _ => Err(InvalidValue::expected("a percentage above zero", text)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ninety_seconds_has_many_spellings() {
        for text in ["90", "90s", "1.5m", "1m30s", "1m30", "1min 30sec", "1:30", "01:30", "0:1:30", "90000MS", ".025h"]
        {
            assert_eq!(typed_time(text).ok(), Some(Time::SECOND.times(90)), "{text}");
        }
    }

    #[test]
    fn what_has_no_one_reading_is_refused() {
        for text in ["", "m", "30s1m", "1m1m", "1:60", "1:2:3:4", "1,5s", "-5s", "5 5", "1ms5", "1:30s", "200000h"] {
            assert!(typed_time(text).is_err(), "{text}");
        }
    }
}
