//! What a `wallclock()` holds: SMIL's date and time, and the repeats and weekdays that signage adds.

use jiff::SignedDuration;
use jiff::civil::{self, Date, Weekday};
use jiff::tz::Offset;
use nom::branch::alt;
use nom::character::complete::{char, digit0, digit1, one_of};
use nom::combinator::{all_consuming, consumed, opt, recognize};
use nom::multi::many0;
use nom::sequence::{delimited, preceded, terminated};
use nom::{IResult, Parser};

use super::InvalidValue;
use crate::base::quoted;
use crate::model::{Period, Repeat, Shift, WallClock};

const EXPECTED: &str = "a date and time such as `2026-03-02T09:00:00` or `R/2026-03-02T09:00:00/P1D`";

/// No part of a period may be greater, so that none can overflow.
const GREATEST_AMOUNT: i64 = 999_999_999;

type Parsed<'a, T> = IResult<&'a str, T, ()>;

/// The parts of a value as they are written, whether or not a calendar has them.
#[derive(Clone, Copy, Default)]
pub(crate) struct WallClockParts<'a> {
    /// The digits after `R`.
    pub count: Option<&'a str>,
    pub date: Option<&'a str>,
    /// Such as `+w3`. Older documents put it after the time.
    pub shift: Option<&'a str>,
    pub is_shift_late: bool,
    pub time: Option<&'a str>,
    pub zone: Option<&'a str>,
    pub period: Option<&'a str>,
}

fn date(input: &str) -> Parsed<'_, &str> {
    recognize((digit1, char('-'), digit1, char('-'), digit1)).parse(input)
}

fn shift(input: &str) -> Parsed<'_, &str> {
    recognize((one_of("+-"), char('w'), digit1)).parse(input)
}

fn time(input: &str) -> Parsed<'_, &str> {
    recognize((digit1, char(':'), digit1, opt((char(':'), digit1, opt((char('.'), digit1)))))).parse(input)
}

fn zone(input: &str) -> Parsed<'_, &str> {
    alt((recognize(char('Z')), recognize((one_of("+-"), digit1, char(':'), digit1)))).parse(input)
}

fn amounts(input: &str) -> Parsed<'_, Vec<(&str, char)>> {
    many0((digit1, one_of("YMWDHS"))).parse(input)
}

/// The amounts before `T`, and those after it.
fn period(input: &str) -> Parsed<'_, [Vec<(&str, char)>; 2]> {
    let both = preceded(char('P'), (amounts, opt(preceded(char('T'), amounts))));
    both.map(|(days, hours)| [days, hours.unwrap_or_default()]).parse(input)
}

impl<'a> WallClockParts<'a> {
    pub fn of(text: &'a str) -> Option<Self> {
        let alone = (time, opt(zone)).map(|(time, zone)| Self { time: Some(time), zone, ..Self::default() });
        let count = opt(delimited(char('R'), digit0, char('/')));
        let of_day = opt((preceded(char('T'), time), opt(shift), opt(zone)));
        let dated = (count, date, opt(shift), of_day, opt(preceded(char('/'), consumed(period))));
        let dated = dated.map_opt(|(count, date, early, of_day, period)| {
            let (time, late, zone) = of_day.map_or((None, None, None), |(time, late, zone)| (Some(time), late, zone));
            let (shift, period) = (early.xor(late), period.map(|(text, _)| text));
            let parts = Self { count, date: Some(date), shift, is_shift_late: late.is_some(), time, zone, period };
            early.and(late).is_none().then_some(parts)
        });
        all_consuming(alt((dated, alone))).parse(text).ok().map(|(_, parts)| parts)
    }

    pub fn date(&self) -> Result<Option<Date>, InvalidValue> {
        let read = |text: &str| {
            if !text.split('-').map(str::len).eq([4, 2, 2]) {
                return Err(InvalidValue::expected("a date such as `2026-03-02`", text));
            }
            text.parse().map_err(|_| InvalidValue::new(format!("the calendar has no {}", quoted(text))))
        };
        self.date.map(read).transpose()
    }

    pub fn shift(&self) -> Result<Option<Shift>, InvalidValue> {
        let read = |text: &str| {
            let day = text[2..].parse().ok().filter(|_| text.len() == 3);
            let weekday = day.and_then(|day| Weekday::from_monday_one_offset(day).ok());
            let weekday =
                weekday.ok_or_else(|| InvalidValue::expected("`w1` for Monday to `w7` for Sunday", &text[1..]));
            Ok(Shift { weekday: weekday?, is_forwards: text.starts_with('+') })
        };
        self.shift.map(read).transpose()
    }

    pub fn time(&self) -> Result<SignedDuration, InvalidValue> {
        let text = match self.time {
            None => return Ok(SignedDuration::ZERO),
            Some("24:00" | "24:00:00") => return Ok(SignedDuration::from_hours(24)),
            Some(text) => text,
        };
        let whole = text.split('.').next().unwrap_or(text);
        // A leap second would be read as the one before it.
        let is_sound = whole.split(':').all(|part| part.len() == 2 && part < "60");
        let to_nanoseconds = &text[..text.len().min("00:00:00.123456789".len())];
        let time = to_nanoseconds.parse::<civil::Time>().ok().filter(|_| is_sound);
        let time = time.ok_or_else(|| InvalidValue::expected("a time of day from `00:00:00` to `24:00:00`", text))?;
        Ok(time.duration_since(civil::Time::midnight()))
    }

    fn offset(&self) -> Result<Option<Offset>, InvalidValue> {
        let read = |text: &str| {
            let Some((hours, minutes)) = text[1..].split_once(':') else { return Ok(Offset::UTC) };
            let part = |part: &str, limit| part.parse::<i32>().ok().filter(|&value| part.len() == 2 && value < limit);
            let seconds = part(hours, 24).zip(part(minutes, 60)).map(|(hours, minutes)| hours * 3600 + minutes * 60);
            let seconds = seconds.map(|seconds| if text.starts_with('-') { -seconds } else { seconds });
            let offset = seconds.and_then(|seconds| Offset::from_seconds(seconds).ok());
            offset.ok_or_else(|| InvalidValue::expected("a zone such as `Z` or `+01:00`", text))
        };
        self.zone.map(read).transpose()
    }

    /// It may be zero.
    pub fn period(&self) -> Result<Option<Period>, InvalidValue> {
        let Some((text, (_, [days, hours]))) = self.period.and_then(|text| Some((text, period(text).ok()?))) else {
            return Ok(None);
        };
        let is_zero = days.iter().chain(&hours).all(|(digits, _)| digits.bytes().all(|digit| digit == b'0'));
        match in_units(&days, "YMWD").zip(in_units(&hours, "HMS")) {
            _ if is_zero => Ok(Some(Period::default())),
            Some((days, hours)) => Ok(Some(Period {
                months: days[0] * 12 + days[1],
                days: days[2] * 7 + days[3],
                seconds: hours[0] * 3600 + hours[1] * 60 + hours[2],
            })),
            None => Err(InvalidValue {
                reading: with_time_mark(text).filter(|_| hours.is_empty()),
                ..InvalidValue::expected("a period such as `P1D`, `P1W` or `PT1H`", text)
            }),
        }
    }

    fn repeat(&self) -> Result<Option<Repeat>, InvalidValue> {
        let fault =
            |message: String, help: &str| InvalidValue { help: Some(help.into()), ..InvalidValue::new(message) };
        let (digits, period, text) = match (self.count, self.period()?, self.period.map(quoted)) {
            (Some(digits), Some(period), Some(text)) => (digits, period, text),
            (Some(_), ..) => {
                return Err(fault("`R` repeats it, but it has no period".into(), "add one, such as `/P1D`"));
            }
            (None, _, Some(text)) => {
                return Err(fault(
                    format!("it has the period {text}, but does not repeat"),
                    "put `R/` before the date",
                ));
            }
            (None, ..) => return Ok(None),
        };
        if period.is_zero() {
            let message = format!("the period {text} is zero, so it comes only once");
            return Err(fault(message, "give it a period such as `P1D`, or take out the period and the `R/`"));
        }
        let count = digits.parse().ok().filter(|&count| count > 0);
        if count.is_none() && !digits.is_empty() {
            return Err(InvalidValue::expected("`R` alone, or with a count above zero", &format!("R{digits}")));
        }
        Ok(Some(Repeat { count, period }))
    }

    /// The first time that it comes, if that can be read.
    fn once(&self) -> Result<WallClock, InvalidValue> {
        Ok(WallClock {
            date: self.date()?,
            shift: self.shift()?,
            time: self.time()?,
            offset: self.offset()?,
            repeat: None,
        })
    }
}

/// The amount of each unit, if they are in this order and none is there twice.
fn in_units(amounts: &[(&str, char)], units: &str) -> Option<Vec<i64>> {
    let mut amounts = amounts.iter().peekable();
    let of_unit = |unit| match amounts.next_if(|amount| amount.1 == unit) {
        Some((digits, _)) => digits.parse().ok().filter(|&amount| amount <= GREATEST_AMOUNT),
        None => Some(0),
    };
    units.chars().map(of_unit).collect::<Option<_>>().filter(|_| amounts.next().is_none())
}

/// A period whose hours or seconds lack the `T` before them, with that.
fn with_time_mark(text: &str) -> Option<String> {
    let whole_days = (char::<_, ()>('P'), opt(terminated(digit1, char('D'))));
    let (rest, days) = recognize(whole_days).parse(text).ok()?;
    let (_, hours) = all_consuming(amounts).parse(rest).ok()?;
    in_units(&hours, "HMS").map(|_| format!("{days}T{rest}"))
}

/// What stands between the parentheses: as much as can be read of it, and its first fault. The fault's reading is of the same
/// text.
pub(crate) fn wall_clock(text: &str) -> (Option<WallClock>, Option<InvalidValue>) {
    let Some(parts) = WallClockParts::of(text) else {
        let with_mark = text.replacen(' ', "T", 1);
        let reading = Some(with_mark).filter(|with_mark| with_mark != text && wall_clock(with_mark).1.is_none());
        return (None, Some(InvalidValue { reading, ..InvalidValue::expected(EXPECTED, text) }));
    };
    match (parts.once(), parts.repeat()) {
        (Err(fault), _) => (None, Some(fault)),
        (Ok(once), Err(fault)) => {
            (Some(once), Some(fault.after(&text[..text.len() - parts.period.map_or(0, str::len)])))
        }
        (Ok(once), Ok(repeat)) => (Some(WallClock { repeat, ..once }), None),
    }
}
