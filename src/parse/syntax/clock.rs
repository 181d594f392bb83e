//! Clock values: SMIL's, a clip's, and NCL's.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_while_m_n};
use nom::character::complete::{char, digit1};
use nom::combinator::{all_consuming, opt, value, verify};
use nom::sequence::{preceded, terminated};
use nom::{IResult, Parser};

use super::InvalidValue;
use super::style::Style;
use crate::base::{Ratio, Time, quoted};

type Parsed<'a, T> = IResult<&'a str, T, ()>;

pub(super) const SECOND: u128 = Time::SECOND.nanos() as u128;

/// Saturates, far beyond the limit on times.
pub(super) fn integer(digits: &str) -> u128 {
    digits.bytes().fold(0u64, |sum, digit| sum.saturating_mul(10).saturating_add(u64::from(digit - b'0'))).into()
}

/// `0.digits` of `unit`, to the nearest whole.
pub(super) fn fraction_of(digits: Option<&str>, unit: u128) -> u128 {
    let digits = digits.map_or("", |digits| &digits[..digits.len().min(18)]);
    let scale = 10u128.pow(digits.len() as u32);
    match u64::try_from(integer(digits) * unit + scale / 2) {
        Ok(small) => (small / scale as u64).into(),
        Err(_) => (integer(digits) * unit + scale / 2) / scale,
    }
}

pub(super) fn fraction(input: &str) -> Parsed<'_, Option<&str>> {
    opt(preceded(char('.'), digit1)).parse(input)
}

fn two_digits(input: &str) -> Parsed<'_, u128> {
    take_while_m_n(2, 2, |character: char| character.is_ascii_digit()).map(integer).parse(input)
}

fn sixtieths(input: &str) -> Parsed<'_, u128> {
    verify(two_digits, |&value| value < 60).parse(input)
}

fn timecount(input: &str) -> Parsed<'_, u128> {
    let metric = alt((
        value(SECOND / 1000, tag("ms")),
        value(60 * SECOND, tag("min")),
        value(SECOND, tag("s")),
        value(3600 * SECOND, tag("h")),
    ));
    let (rest, (whole, fraction, unit)) = (digit1, fraction, opt(metric)).parse(input)?;
    Ok((rest, integer(whole) * unit.unwrap_or(SECOND) + fraction_of(fraction, unit.unwrap_or(SECOND))))
}

fn dial(input: &str) -> Parsed<'_, u128> {
    let minutes = || (sixtieths, preceded(char(':'), sixtieths), fraction);
    let (rest, (hours, (minutes, seconds, fraction))) =
        alt(((terminated(digit1, char(':')).map(integer), minutes()), minutes().map(|minutes| (0, minutes))))
            .parse(input)?;
    Ok((rest, (hours * 3600 + minutes * 60 + seconds) * SECOND + fraction_of(fraction, SECOND)))
}

fn strict(text: &str) -> Option<u128> {
    all_consuming(alt((dial, timecount))).parse(text).ok().map(|(_, nanos)| nanos)
}

pub(super) fn within_limit(nanos: u128, text: &str) -> Result<Time, InvalidValue> {
    let time = i64::try_from(nanos).ok().filter(|&nanos| nanos <= Time::LIMIT.nanos()).map(Time::from_nanos);
    time.ok_or_else(|| InvalidValue::new(format!("{} is past the limit of 100000h", quoted(text))))
}

/// A SMIL clock value: `5`, `2.5s`, `500ms`, `2min`, `1h`, `01:30` or `1:02:03.5`.
pub(crate) fn clock(text: &str) -> Result<Time, InvalidValue> {
    within_limit(strict(text).ok_or_else(|| near_miss(text))?, text)
}

/// A clock value with an optional sign.
pub(crate) fn signed_clock(text: &str) -> Result<Time, InvalidValue> {
    let magnitude = text.strip_prefix(['+', '-']).map_or(text, str::trim_ascii_start);
    let time = clock(magnitude).map_err(|fault| fault.after(&text[..text.len() - magnitude.len()]))?;
    Ok(if text.starts_with('-') { -time } else { time })
}

impl InvalidValue {
    /// The fault of a value that follows `prefix`.
    pub(super) fn after(self, prefix: &str) -> Self {
        Self { reading: self.reading.map(|reading| format!("{prefix}{reading}")), ..self }
    }
}

impl std::str::FromStr for Time {
    type Err = InvalidValue;

    fn from_str(text: &str) -> Result<Self, InvalidValue> {
        clock(text.trim())
    }
}

/// Names what is wrong with a clock value, and mends it if it has one reading.
fn near_miss(text: &str) -> InvalidValue {
    let (mut mended, mut causes) = (text.to_owned(), Vec::new());
    let mut step = |cause: &'static str, mend: &dyn Fn(&str) -> String| {
        let next = mend(&mended);
        if next != mended {
            causes.push(cause);
            mended = next;
        }
    };
    step("no space may stand before the unit", &|text| {
        let (number, unit) = split_unit(text);
        format!("{}{unit}", number.trim())
    });
    step("units are lower case", &|text| text.to_lowercase());
    step("the units are h, min, s and ms", &|text| {
        let (number, unit) = split_unit(text);
        let unit = match unit {
            "sec" | "secs" | "second" | "seconds" | "seg" => "s",
            "msec" | "msecs" | "milliseconds" => "ms",
            "m" | "mn" | "mins" | "minute" | "minutes" => "min",
            "hr" | "hrs" | "hour" | "hours" => "h",
            other => other,
        };
        format!("{number}{unit}")
    });
    step("the decimal mark is a point", &|text| text.replace(',', "."));
    step("a digit must stand on each side of the point", &|text| {
        let (number, unit) = split_unit(text);
        format!(
            "{}{}{unit}",
            if number.starts_with('.') && number.len() > 1 { "0" } else { "" },
            number.strip_suffix('.').unwrap_or(number)
        )
    });
    step("a value with colons takes no unit", &|text| {
        text.strip_suffix('s').filter(|rest| rest.contains(':') && !rest.ends_with('m')).unwrap_or(text).into()
    });
    step("minutes and seconds take two digits each", &|text| {
        let hours = usize::from(text.matches(':').count() != 1);
        let pad = |(index, part): (usize, &str)| {
            if index >= hours && part.split('.').next().is_some_and(|whole| whole.len() == 1) {
                format!("0{part}")
            } else {
                part.into()
            }
        };
        text.split(':').enumerate().map(pad).collect::<Vec<_>>().join(":")
    });
    step("60 seconds are written as a minute", &carry_minute);
    step("a duration takes no sign", &|text| text.strip_prefix('+').unwrap_or(text).into());

    let (number, unit) = split_unit(text);
    // `1,500s` may be a second and a half or twenty-five minutes, and `5m` minutes or milliseconds.
    let groups_thousands = number
        .trim()
        .split_once(',')
        .is_some_and(|(whole, rest)| rest.len() == 3 && !whole.starts_with('0') && !whole.contains(':'));
    let is_valid = strict(&mended).is_some();
    let has_one_reading = is_valid && !groups_thousands && !unit.eq_ignore_ascii_case("m");
    let cause = match () {
        _ if is_valid => causes.join(", and "),
        _ if text.starts_with('-') => "it may not be negative".into(),
        _ if text.contains(':') && text.bytes().all(|byte| byte.is_ascii_digit() || b":.".contains(&byte)) => {
            "write hours:mm:ss or mm:ss, with minutes and seconds below 60".into()
        }
        _ => return InvalidValue::expected("a clock value such as `5s`, `500ms` or `01:30`", text),
    };
    InvalidValue {
        message: format!("{} is not a clock value: {cause}", quoted(text)),
        help: is_valid
            .then(|| format!("write `{mended}`{}", if has_one_reading { "" } else { " if that is what it means" })),
        reading: has_one_reading.then_some(mended),
    }
}

/// `0:00:60.000`, as a tool writes that rounds its seconds after it has split off the minutes.
fn carry_minute(text: &str) -> String {
    let carried = || {
        let (minutes, seconds) = text.rsplit_once(':')?;
        let fraction = seconds.strip_prefix("60").filter(|fraction| fraction.trim_matches(['.', '0']).is_empty())?;
        let before = format!("{minutes}:00{fraction}");
        let time = within_limit(strict(&before)? + 60 * SECOND, text).ok()?;
        Some(Style::of(&before).write(time))
    };
    carried().unwrap_or_else(|| text.into())
}

/// A place in a recording. One just before its start comes from padding a clip, and means the start.
fn position(text: &str) -> Result<Time, InvalidValue> {
    clock(text).map_err(|fault| match text.strip_prefix('-').map(|early| (early, clock(early))) {
        Some((early, Ok(time))) if time <= Time::SECOND => {
            let reading = if early.contains(':') { Style::of(early).write(Time::ZERO) } else { Time::ZERO.to_string() };
            InvalidValue { reading: Some(reading), ..fault }
        }
        _ => fault,
    })
}

fn split_unit(text: &str) -> (&str, &str) {
    text.split_at(text.trim_end_matches(|character: char| character.is_ascii_alphabetic()).len())
}

/// A clip boundary: a clock value, after `npt=` or not, or an SMPTE time code. `None` for a named marker.
pub(crate) fn clip(text: &str) -> Result<Option<Time>, InvalidValue> {
    let Some((metric, rest)) = text.split_once('=') else { return position(text).map(Some) };
    let (frames_per_second, drops_frames) = match metric.trim_end() {
        "npt" => return position(rest.trim_start()).map(Some).map_err(|fault| fault.after("npt=")),
        "marker" => return Ok(None),
        "smpte" => (30, false),
        "smpte-30-drop" => (30, true),
        "smpte-25" => (25, false),
        other => {
            return Err(InvalidValue::not_one_of(
                "a clip's metric",
                other,
                ["npt", "smpte", "smpte-25", "smpte-30-drop"].into_iter(),
            ));
        }
    };
    let frames = opt((
        preceded(char(':'), verify(two_digits, |&frame| frame < frames_per_second)),
        opt(preceded(char('.'), two_digits)),
    ));
    let code = all_consuming((digit1, preceded(char(':'), sixtieths), preceded(char(':'), sixtieths), frames))
        .parse(rest.trim_start());
    let (_, (hours, minutes, seconds, frames)) =
        code.map_err(|_| InvalidValue::expected("a time code such as `smpte=0:01:30:12`", text))?;
    let ((frame, subframe), minutes) = (frames.unwrap_or((0, None)), integer(hours) * 60 + minutes);
    // Drop-frame code skips two numbers each minute but every tenth, and runs at 30000/1001 frames a second.
    let dropped = if drops_frames { 2 * (minutes - minutes / 10) } else { 0 };
    let halves = 2 * ((minutes * 60 + seconds) * frames_per_second + frame - dropped) + subframe.unwrap_or(0).min(1);
    let nanos = (halves * (SECOND / 1000) * if drops_frames { 1001 } else { 1000 } + frames_per_second)
        / (2 * frames_per_second);
    within_limit(nanos, text).map(Some)
}

/// A decimal number that is not negative, exactly to 18 digits.
pub(crate) fn number(text: &str) -> Result<Ratio, InvalidValue> {
    let digits = |text| {
        all_consuming(alt(((digit1, fraction), preceded(char('.'), digit1).map(|digits| ("", Some(digits))))))
            .parse(text)
            .ok()
    };
    let Some((_, (whole, fraction))) = digits(text) else {
        let reading =
            Some(text.replace(',', ".")).filter(|reading| number_is_plain(reading) && !reading.ends_with("000"));
        return Err(InvalidValue { reading, ..InvalidValue::expected("a number", text) });
    };
    let whole = whole.trim_start_matches('0');
    let room =
        18usize.checked_sub(whole.len()).ok_or_else(|| InvalidValue::new(format!("{} is too large", quoted(text))))?;
    let fraction = fraction.map_or("", |digits| &digits[..digits.len().min(room)]);
    let scale = 10u64.pow(fraction.len() as u32);
    Ok(Ratio::new(integer(whole) as u64 * scale + integer(fraction) as u64, scale))
}

fn number_is_plain(text: &str) -> bool {
    all_consuming((digit1, fraction)).parse(text).is_ok()
}

/// Frames a second: `25`, `30000/1001`, or `29.97` and the like, which stand for such a fraction.
pub(crate) fn frame_rate(text: &str) -> Result<Ratio, InvalidValue> {
    let ntsc = [("23.976", 24_000), ("23.98", 24_000), ("29.97", 30_000), ("59.94", 60_000)];
    let rate = match (ntsc.into_iter().find(|rate| rate.0 == text), text.split_once('/')) {
        (Some((_, frames)), _) => Some(Ratio::new(frames, 1001)),
        (_, Some((frames, seconds))) => {
            let seconds = number(seconds).ok().filter(|seconds| !seconds.is_zero());
            number(frames).ok().zip(seconds).map(|(frames, seconds)| frames.times(seconds.inverse()))
        }
        _ => number(text).ok(),
    };
    rate.filter(|&rate| (0.001..=1e6).contains(&rate.value()) && frame_grid(rate).is_some())
        .ok_or_else(|| InvalidValue::expected("a frame rate such as 25, 23.976 or 30000/1001", text))
}

/// The grid for a frame rate: the fewest whole frames that last a whole number of microseconds.
pub(crate) fn frame_grid(rate: Ratio) -> Option<Time> {
    let microseconds = |frames: u64| Ratio::new(frames * 1_000_000, 1).times(rate.inverse()).whole();
    (1..=1000).find_map(microseconds).map(|microseconds| Time::from_nanos(microseconds as i64 * 1000))
}
