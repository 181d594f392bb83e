//! Writing a time the way another one was written.

use crate::base::{Decimal, Time};

/// The form of a clock value.
#[derive(Clone, Copy)]
pub(crate) struct Style<'a> {
    /// `npt=` or nothing.
    prefix: &'a str,
    colons: usize,
    leading_digits: usize,
    fraction: &'a str,
    unit: &'a str,
}

impl<'a> Style<'a> {
    /// The style of a valid clock value. A time code is rewritten as plain seconds.
    pub fn of(text: &'a str) -> Self {
        let text = if text.starts_with("smpte") || text.contains('&') { "0s" } else { text };
        let (prefix, rest) =
            text.split_at(text.find(|character: char| character.is_ascii_digit() || character == '.').unwrap_or(0));
        let (number, unit) =
            rest.split_at(rest.find(|character: char| character.is_ascii_alphabetic()).unwrap_or(rest.len()));
        let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
        Self {
            prefix,
            colons: whole.matches(':').count(),
            leading_digits: whole.find(':').unwrap_or(1),
            fraction,
            unit,
        }
    }

    fn unit_length(self) -> i64 {
        Time::MILLISECOND.nanos()
            * [("ms", 1), ("min", 60_000), ("h", 3_600_000)]
                .iter()
                .find(|unit| unit.0 == self.unit)
                .map_or(1000, |unit| unit.1)
    }

    /// The step of the last digit that says anything. Trailing zeros are often only padding.
    pub fn precision(self) -> Time {
        let digits = self.fraction.trim_end_matches('0').len().min(12);
        Time::from_nanos((self.unit_length() / 10i64.pow(digits as u32)).max(1))
    }

    /// `time` rounded to the digits that the style has.
    pub fn round(self, time: Time) -> Time {
        let step = (self.unit_length() / 10i64.pow(self.fraction.len().min(12) as u32)).max(1);
        Time::from_nanos((time.nanos() + step / 2) / step * step)
    }

    /// `time` exactly, with more decimals only if it needs them.
    pub fn write(self, time: Time) -> String {
        let (unit, suffix) = match self.unit {
            "ms" => (Time::MILLISECOND.nanos(), "ms"),
            "" => (Time::SECOND.nanos(), ""),
            "min" | "h" if time.nanos() % (self.unit_length() / 1000) == 0 => {
                let scaled = (time.nanos() / (self.unit_length() / 1000)).unsigned_abs();
                return format!("{}{}{}", self.prefix, Decimal { is_negative: false, scaled, places: 3 }, self.unit);
            }
            _ => (Time::SECOND.nanos(), "s"),
        };
        let whole = time.nanos() / unit;
        let digits = format!("{:0width$}", time.nanos() % unit, width = unit.ilog10() as usize);
        let fraction = format!("{:0<width$}", digits.trim_end_matches('0'), width = self.fraction.len());
        let whole = match self.colons {
            0 => whole.to_string(),
            1 if whole < 3600 => format!("{:02}:{:02}", whole / 60, whole % 60),
            _ => format!(
                "{:0width$}:{:02}:{:02}",
                whole / 3600,
                whole / 60 % 60,
                whole % 60,
                width = self.leading_digits
            ),
        };
        format!("{}{whole}{}{fraction}{suffix}", self.prefix, if fraction.is_empty() { "" } else { "." })
    }
}
