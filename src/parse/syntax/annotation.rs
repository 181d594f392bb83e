//! The values of annotations.

use super::{InvalidValue, clock, number};
use crate::base::{Ratio, Time};
use crate::model::Amount;

/// The greatest cost or weight that may be written.
const MAX_RATE: f64 = 1e9;

impl Amount {
    pub fn parse(text: &str, may_be_indefinite: bool) -> Result<Self, InvalidValue> {
        match text.strip_suffix('%') {
            Some(percent) => {
                let with_sign = |fault: InvalidValue| InvalidValue {
                    reading: fault.reading.map(|reading| reading + "%"),
                    ..InvalidValue::expected("a percentage such as `20%`", text)
                };
                Ok(Self::Share(number(percent.trim_end()).map_err(with_sign)?.times(Ratio::new(1, 100))))
            }
            None if text == "indefinite" && may_be_indefinite => Ok(Self::Indefinite),
            None => clock(text).map(Self::Time),
        }
    }
}

/// A part of a value is no reading of the whole.
fn in_part<T>(parsed: Result<T, InvalidValue>) -> Result<T, InvalidValue> {
    parsed.map_err(|fault| InvalidValue { reading: None, ..fault })
}

/// `4s..6s`, or one time for both ends.
pub(crate) fn time_range(text: &str) -> Result<(Time, Time), InvalidValue> {
    let Some((low, high)) = text.split_once("..") else { return clock(text).map(|time| (time, time)) };
    let (low, high) = (in_part(clock(low.trim_end()))?, in_part(clock(high.trim_start()))?);
    if low <= high {
        Ok((low, high))
    } else {
        Err(InvalidValue::new(format!("the range runs backwards, from {low} to {high}")))
    }
}

/// A cost or a weight.
pub(crate) fn rate(text: &str) -> Result<f64, InvalidValue> {
    Some(number(text)?.value())
        .filter(|&rate| rate <= MAX_RATE)
        .ok_or_else(|| InvalidValue::expected("a cost of at most 1000000000", text))
}

/// `5s; 10s:2`: durations with optional costs, by duration.
pub(crate) fn choices(text: &str) -> Result<Vec<(Time, Option<f64>)>, InvalidValue> {
    let entry = |entry: &str| match (clock(entry), entry.rsplit_once(':')) {
        (Ok(time), _) => Ok((time, None)),
        (Err(_), Some((time, cost))) => Ok((clock(time.trim_end())?, Some(rate(cost.trim_start())?))),
        (Err(fault), None) => Err(fault),
    };
    let mut entries: Vec<_> =
        in_part(text.split(';').map(str::trim).filter(|entry| !entry.is_empty()).map(entry).collect())?;
    entries.sort_by_key(|entry| entry.0);
    match entries.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        Some(pair) => Err(InvalidValue::new(format!("{} is listed twice", pair[0].0))),
        None if entries.is_empty() => Err(InvalidValue::expected("durations such as `5s; 10s:2`", text)),
        None => Ok(entries),
    }
}

/// `2s:9; 4s:0; 9s:3`: the corners of a convex cost, by duration.
pub(crate) fn curve(text: &str) -> Result<Vec<(Time, f64)>, InvalidValue> {
    let points = choices(text)?.into_iter().map(|(time, cost)| Some((time, cost?))).collect::<Option<Vec<_>>>();
    let points = points
        .filter(|points| points.len() > 1)
        .ok_or_else(|| InvalidValue::expected("two or more points such as `2s:9; 4s:0`", text))?;
    let slope = |from: (Time, f64), to: (Time, f64)| (to.1 - from.1) / (to.0 - from.0).seconds();
    let bends_down = |three: &&[(Time, f64)]| {
        slope(three[0], three[1]) > slope(three[1], three[2]) + 1e-9 * (1.0 + slope(three[1], three[2]).abs())
    };
    match points.windows(3).find(bends_down) {
        Some(three) => Err(InvalidValue::new(format!("the curve is not convex: its slope falls at {}", three[1].0))),
        None => Ok(points),
    }
}
