//! One time, as in `00:01:02,500`.

use nom::Parser;
use nom::character::complete::{digit1, one_of, space0};
use nom::combinator::{all_consuming, opt};
use nom::multi::many_m_n;
use nom::sequence::delimited;

use crate::base::Time;
use crate::dialect::frontend::Dialect;
use crate::parse::syntax::InvalidValue;

/// How well a time keeps to its format.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Spelling {
    Sound,
    /// An SRT time with under three decimals. Some players read `,5` as 5ms.
    Loose,
    /// Players refuse it, though it has one reading.
    Wrong,
}

#[derive(Clone, Copy)]
pub(super) struct Stamp {
    pub time: Time,
    pub spelling: Spelling,
    /// None if the hours are left out.
    hour_digits: usize,
    point: char,
}

/// The numbers of a time, each with the sign before it.
fn fields(text: &str) -> Option<(&str, Vec<(char, &str)>)> {
    let sign = delimited(space0, one_of::<_, _, ()>(":,.：，"), space0);
    let (_, (first, rest, _)) =
        all_consuming((digit1, many_m_n(1, 3, (sign, digit1)), opt(one_of(",.")))).parse(text).ok()?;
    Some((first, rest))
}

impl Stamp {
    pub fn parse(text: &str, dialect: Dialect) -> Result<Self, InvalidValue> {
        let is_srt = dialect == Dialect::Srt;
        let expected = || {
            InvalidValue::expected(
                if is_srt { "a time such as `00:01:02,500`" } else { "a time such as `00:01:02.500`" },
                text,
            )
        };
        let (first, mut rest) = fields(text).ok_or_else(expected)?;
        let is_colon = |sign: char| matches!(sign, ':' | '：');
        // After a third colon, three digits are milliseconds. Two could be frames.
        let count = rest.len();
        let fraction = rest.pop_if(|&mut (sign, digits)| !is_colon(sign) || (count == 3 && digits.len() == 3));
        let (point, decimals) = fraction.unwrap_or((' ', ""));
        let (hours, minutes, seconds) = match rest[..] {
            [(sign, seconds)] if is_colon(sign) && fraction.is_some() => ("", first, seconds),
            [(one, minutes), (two, seconds)] if is_colon(one) && is_colon(two) => (first, minutes, seconds),
            _ => return Err(expected()),
        };
        let number =
            |digits: &str, most: i64| Some(format!("0{digits}").parse().ok()?).filter(|&number: &i64| number <= most);
        let millis = || {
            let seconds = number(hours, 99_999)? * 3600 + number(minutes, 59)? * 60 + number(seconds, 59)?;
            let is_exact = decimals.len() <= 3;
            is_exact.then_some(seconds * 1000 + number(&format!("{decimals:0<3}"), 999)?)
        };
        let time = Time::MILLISECOND.times(millis().ok_or_else(expected)?);

        let is_tidy =
            text.is_ascii() && !text.contains([' ', '\t']) && text.ends_with(|last: char| last.is_ascii_digit());
        let has_point = point == '.' || (is_srt && point == ',');
        let spelling = match is_srt {
            _ if !is_tidy || !has_point => Spelling::Wrong,
            true if hours.is_empty() => Spelling::Wrong,
            true if decimals.len() < 3 => Spelling::Loose,
            false if (minutes.len(), seconds.len(), decimals.len()) != (2, 2, 3) => Spelling::Wrong,
            _ => Spelling::Sound,
        };
        let point = if has_point {
            point
        } else if is_srt {
            ','
        } else {
            '.'
        };
        Ok(Self { time, spelling, hour_digits: if is_srt && hours.is_empty() { 2 } else { hours.len() }, point })
    }

    /// Another time in this one's style. It always has three decimals, since players disagree about fewer.
    pub fn write(self, time: Time) -> String {
        let (millis, point) = (time.nanos() / Time::MILLISECOND.nanos(), self.point);
        let within_hour = format!("{:02}:{:02}{point}{:03}", millis / 60_000 % 60, millis / 1000 % 60, millis % 1000);
        match (millis / 3_600_000, self.hour_digits) {
            (0, 0) => within_hour,
            (hours, 0) => format!("{hours:02}:{within_hour}"),
            (hours, width) => format!("{hours:0width$}:{within_hour}"),
        }
    }
}
