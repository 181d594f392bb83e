//! Times and counts, as browsers read them.

use nom::number::complete::recognize_float;

use super::browsers::Support;
use crate::base::{Ratio, Time};
use crate::model::Count;
use crate::parse::syntax::{self, InvalidValue};

const UNITS: [(&str, f64); 5] = [("", 1.0), ("s", 1.0), ("ms", 0.001), ("min", 60.0), ("h", 3600.0)];

/// A time with no sign. Both browsers take `.5s`, and Chromium any number that a program would, such as `1.s` or `1e0s`.
pub(super) fn time(text: &str) -> Result<(Time, Support), InvalidValue> {
    let with_zero = format!("{}{text}", if text.starts_with('.') { "0" } else { "" });
    syntax::clock(&with_zero).map(|time| (time, Support::Both)).or_else(|fault| {
        let loosely = || {
            let (unit, number) = recognize_float::<_, ()>(text).ok()?;
            let seconds = number.parse::<f64>().ok()? * UNITS.iter().find(|known| known.0 == unit)?.1;
            (0.0..=Time::LIMIT.seconds())
                .contains(&seconds)
                .then(|| Time::from_nanos((seconds * 1e6).round() as i64 * 1000))
        };
        loosely().map(|time| (time, Support::OnlyChromium)).ok_or(fault)
    })
}

/// `raw` has the spaces around it, since Chromium minds those.
pub(super) fn count(raw: &str) -> Result<(Count, Support), InvalidValue> {
    let text = raw.trim();
    if text == "indefinite" {
        return Ok((Count::Indefinite, Support::of(raw == text, true)));
    }
    let loosely =
        || Some(Ratio::new((text.parse::<f64>().ok().filter(|count| *count < 1e12)? * 1e6).round() as u64, 1_000_000));
    match syntax::number(text).ok().or_else(loosely).filter(|count| !count.is_zero()) {
        Some(count) => Ok((Count::Times(count), Support::of(raw.ends_with(text), true))),
        None => {
            let fault =
                InvalidValue::expected("a count above zero or `indefinite`", text).or_keyword(text, &["indefinite"]);
            let is_endless = ["infinite", "infinity", "forever"].contains(&&*text.to_lowercase());
            Err(InvalidValue { reading: fault.reading.or(is_endless.then(|| "indefinite".into())), ..fault })
        }
    }
}
