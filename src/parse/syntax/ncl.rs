//! The times of NCL: seconds, counts of frames or samples, and dates on the clock.

use nom::Parser;
use nom::branch::alt;
use nom::character::complete::{char, digit1, u32 as whole};
use nom::combinator::{all_consuming, opt};
use nom::multi::separated_list1;
use nom::sequence::{preceded, terminated};

use super::InvalidValue;
use super::clock::{SECOND, clock, fraction, fraction_of, integer, within_limit};
use crate::base::{Time, quoted};

/// A place in a medium, as an area's `first` and `last` give it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Position {
    Seconds(Time),
    Frames(u32),
    Samples(u32),
}

/// An NCL time: seconds, with or without `s` or a leading digit, or `H:M:S`.
pub(crate) fn ncl_time(text: &str) -> Result<Time, InvalidValue> {
    let seconds =
        || alt(((digit1.map(integer), fraction), preceded(char('.'), digit1).map(|digits| (0, Some(digits)))));
    let hours = (terminated(digit1, char(':')), terminated(digit1, char(':')), seconds());
    let parsed =
        all_consuming(alt((hours, terminated(seconds(), opt(char('s'))).map(|seconds| ("", "", seconds))))).parse(text);
    match parsed {
        Ok((_, (hours, minutes, (seconds, fraction)))) => within_limit(
            (integer(hours) * 3600 + integer(minutes) * 60 + seconds) * SECOND + fraction_of(fraction, SECOND),
            text,
        ),
        Err(_) => {
            let fault = clock(text).map_or_else(
                |fault| fault,
                |time| InvalidValue {
                    reading: Some(time.to_string()),
                    ..InvalidValue::expected("seconds such as `2.5s`, or `H:M:S`, as NCL has them", text)
                },
            );
            Err(InvalidValue {
                reading: fault.reading.as_deref().and_then(|reading| Some(clock(reading).ok()?.to_string())),
                ..fault
            })
        }
    }
}

/// `50f`, `44100s` or `2.5npt`. Here `s` stands for samples.
pub(crate) fn position(text: &str) -> Result<Position, InvalidValue> {
    let frames = terminated(whole::<_, ()>, char('f')).map(Position::Frames);
    let samples = terminated(whole, char('s')).map(Position::Samples);
    let counted = all_consuming(alt((frames, samples))).parse(text).ok().map(|(_, position)| position);
    let seconds = || {
        text.strip_suffix("npt").filter(|number| !number.contains([':', 's'])).and_then(|number| ncl_time(number).ok())
    };
    let expected = || InvalidValue::expected("frames such as `50f`, samples such as `44100s`, or `2.5npt`", text);
    counted.or_else(|| seconds().map(Position::Seconds)).ok_or_else(expected)
}

/// `Year:Month:Day:Hours:Minutes:Seconds.Fraction`, of which the first three may be left out from the left.
pub(crate) fn ncl_date(text: &str) -> Result<jiff::civil::Time, InvalidValue> {
    let parsed = all_consuming(terminated(separated_list1(char(':'), whole), fraction)).parse(text);
    let fields = parsed.ok().map(|(_, fields)| fields).filter(|fields| (3..=6).contains(&fields.len()));
    let fields = fields.ok_or_else(|| InvalidValue::expected("a date such as `2026:03:01:12:00:00.0`", text))?;
    // A leap year and a long month have every day.
    let mut all = [2024, 1, 1, 0, 0, 0];
    all[6 - fields.len()..].copy_from_slice(&fields);
    let [month, day, hour, minute, second] = [1, 2, 3, 4, 5].map(|field| i8::try_from(all[field]).unwrap_or(i8::MAX));
    let date =
        jiff::civil::DateTime::new(i16::try_from(all[0]).unwrap_or(i16::MAX), month, day, hour, minute, second, 0);
    date.map(|date| date.time())
        .map_err(|_| InvalidValue::new(format!("{} is no date and time that the calendar has", quoted(text))))
}
