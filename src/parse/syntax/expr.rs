//! What an `expr` means.
//!
//! Players compare dates and times as text. The text of a clock only grows, so a comparison with any text at all holds
//! within a range of the clock, and a binary search finds that range.

use std::cmp::Ordering;
use std::ops::Range;

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::Offset;

use super::formula::{Formula, Malformed, depths};
use super::nearest;
use crate::base::quoted;
use crate::model::{Comparison, DAY, Dial, Expr};

/// The days from the year 1 to the year 9998, counted from 1970.
const DAYS: Range<i64> = -719_162..2_932_532;

/// The first reading of the calendar that a test can be about.
pub(crate) const EARLIEST: i64 = DAYS.start * DAY;

const FUNCTIONS: [&str; 8] = [
    "adapi-date",
    "adapi-gmdate",
    "adapi-weekday",
    "adapi-gmweekday",
    "adapi-compare",
    "adapi-time",
    "smil-playerName",
    "smil-playerId",
];

/// A part of the text of the clock.
#[derive(Clone, Copy, PartialEq)]
enum Face {
    Whole,
    Date,
    /// The time of day, with or without the `Z` that marks UTC.
    Time {
        is_marked: bool,
    },
}

/// A text that is compared with the clock's, and has another form.
pub(crate) struct Misshapen {
    pub text: String,
    pub example: &'static str,
    /// The same in the clock's form, if it has one reading.
    pub meant: Option<String>,
}

impl Face {
    fn example(self) -> &'static str {
        match self {
            Self::Whole => "2026-01-01T09:00:00",
            Self::Date => "2026-01-01",
            Self::Time { .. } => "09:00:00",
        }
    }

    /// Whether the clock's text can begin as this does, as far as both go. The end of a day counts too.
    fn begins_as(self, text: &str) -> bool {
        const WHOLE: &str = "0001-01-01T00:00:00";
        let before = if matches!(self, Self::Time { .. }) { "0001-01-01T" } else { "" };
        let mut whole: String = before.chars().chain(text.chars()).take(WHOLE.len()).collect();
        whole += WHOLE.get(whole.len()..).unwrap_or_default();
        let has_form = whole
            .bytes()
            .zip(WHOLE.bytes())
            .all(|(own, model)| own == model || (own.is_ascii_digit() && model.is_ascii_digit()));
        has_form && whole.replace("T24:00:00", "T00:00:00").parse::<DateTime>().is_ok()
    }
}

#[derive(Clone, Copy)]
struct ClockText {
    face: Face,
    is_utc: bool,
}

impl ClockText {
    fn of(formula: &Formula) -> Option<Self> {
        let part = |whole: &Formula, face: fn(bool) -> Face| {
            Self::of(whole)
                .filter(|whole| whole.face == Face::Whole)
                .map(|whole| Self { face: face(whole.is_utc), ..whole })
        };
        match formula.call()? {
            (name @ ("date" | "gmdate"), []) => Some(Self { face: Face::Whole, is_utc: name == "gmdate" }),
            (name @ ("time" | "gmtime"), []) => {
                Some(Self { face: Face::Time { is_marked: false }, is_utc: name == "gmtime" })
            }
            ("substring-before", [whole, Formula::Text("T")]) => part(whole, |_| Face::Date),
            ("substring-after", [whole, Formula::Text("T")]) => part(whole, |is_marked| Face::Time { is_marked }),
            _ => None,
        }
    }

    fn at(self, seconds: i64) -> String {
        let clock = Offset::UTC.to_datetime(Timestamp::from_second(seconds).unwrap_or_default());
        match self.face {
            Face::Whole => format!("{clock}{}", if self.is_utc { "Z" } else { "" }),
            Face::Date => clock.date().to_string(),
            Face::Time { is_marked } => format!("{}{}", clock.time(), if is_marked { "Z" } else { "" }),
        }
    }

    /// When its order against `text` is one that `accepts`.
    fn against(self, text: &str, accepts: impl Fn(Ordering) -> bool) -> Expr {
        let (dial, all) = match self.face {
            Face::Time { .. } => (Dial::TimeOfDay, 0..DAY),
            Face::Whole | Face::Date => (Dial::Calendar, EARLIEST..DAYS.end * DAY),
        };
        let equal = first_within(all.clone(), |seconds| *self.at(seconds) >= *text);
        let greater = first_within(equal..all.end, |seconds| *self.at(seconds) > *text);
        let ranges = [
            (Ordering::Less, all.start..equal),
            (Ordering::Equal, equal..greater),
            (Ordering::Greater, greater..all.end),
        ];
        any_within(dial, self.is_utc, ranges.into_iter().filter(|range| accepts(range.0)).map(|range| range.1))
    }
}

/// The first value that passes a test which all later ones pass too, or else the end.
fn first_within(Range { mut start, mut end }: Range<i64>, passes: impl Fn(i64) -> bool) -> i64 {
    while start < end {
        let middle = start + (end - start) / 2;
        (start, end) = if passes(middle) { (start, middle) } else { (middle + 1, end) };
    }
    start
}

/// The ranges must be in order.
fn any_within(dial: Dial, is_utc: bool, ranges: impl Iterator<Item = Range<i64>>) -> Expr {
    let mut joined: Vec<Range<i64>> = Vec::new();
    for range in ranges.filter(|range| !range.is_empty()) {
        match joined.last_mut().filter(|last| last.end == range.start) {
            Some(last) => last.end = range.end,
            None => joined.push(range),
        }
    }
    Expr::Any(joined.into_iter().map(|within| Expr::Clock { dial, is_utc, within }).collect())
}

fn setting<'a>(formula: &Formula<'a>) -> Option<&'a str> {
    formula.call().filter(|call| matches!(call, ("smil-playerName" | "smil-playerId", []))).map(|call| call.0)
}

/// When the order of two texts is one that `accepts`.
fn ordered(left: &Formula, right: &Formula, accepts: &dyn Fn(Ordering) -> bool) -> Expr {
    match (left, right, ClockText::of(left), setting(left)) {
        (Formula::Text(left), Formula::Text(right), ..) => Expr::Always(accepts(left.cmp(right))),
        (Formula::Text(_), ..) => ordered(right, left, &|order| accepts(order.reverse())),
        (_, Formula::Text(text), Some(clock), _) => clock.against(text, accepts),
        (_, Formula::Text(text), _, Some(name)) => {
            let each = [
                (Ordering::Less, Comparison::Less),
                (Ordering::Equal, Comparison::Equal),
                (Ordering::Greater, Comparison::Greater),
            ];
            let test = |(_, comparison)| Expr::Setting { name: name.into(), comparison, value: (*text).into() };
            Expr::Any(each.into_iter().filter(|entry| accepts(entry.0)).map(test).collect())
        }
        _ => Expr::Unknown,
    }
}

fn compared(left: &Formula, comparison: Comparison, right: &Formula) -> Expr {
    let number = |formula: &Formula| match formula {
        Formula::Number(number) => Some(*number),
        Formula::Text(text) => text.trim().parse().ok(),
        _ => None,
    };
    let holds = |left: f64, right: f64| left.partial_cmp(&right).is_some_and(|order| comparison.accepts(order));
    match (left.call(), number(right)) {
        (None, _) if right.call().is_some() => compared(right, comparison.mirrored(), left),
        (Some((name @ ("weekday" | "gmweekday"), [])), Some(number)) => {
            let days = (0..7).filter(|&day| holds(day as f64, number)).map(|day| day..day + 1);
            any_within(Dial::Weekday, name == "gmweekday", days)
        }
        // No weekday equals a name such as 'Monday'.
        (Some(("weekday" | "gmweekday", [])), None) if matches!(right, Formula::Text(text) if text.starts_with(char::is_alphabetic) && !text.contains('_')) => {
            Expr::Any(Vec::new())
        }
        (Some(("compare", [first, second])), Some(number)) => {
            ordered(first, second, &|order| holds(f64::from(order as i8), number))
        }
        (None, Some(right)) if let Some(left) = number(left) => Expr::Always(holds(left, right)),
        _ => ordered(left, right, &|order| comparison.accepts(order)),
    }
}

impl Formula<'_> {
    /// What it means as A-SMIL describes it, in any player's spelling.
    pub fn meaning(&self) -> Expr {
        match (self, self.call()) {
            (Self::Or(_, parts), _) => Expr::Any(parts.iter().map(Self::meaning).collect()),
            (Self::And(_, parts), _) => Expr::All(parts.iter().map(Self::meaning).collect()),
            (Self::Group(_, inner), _) => inner.meaning(),
            (Self::Compare(left, comparison, right), _) => compared(left, *comparison, right),
            (_, Some(("not", [inner]))) => Expr::Not(inner.meaning().into()),
            (_, Some((name @ ("true" | "false"), []))) => Expr::Always(name == "true"),
            // With no number after it, this is how a player is asked for by name.
            (_, Some(("compare", [left, right]))) if setting(left).or(setting(right)).is_some() => {
                ordered(left, right, &Ordering::is_eq)
            }
            _ => Expr::Unknown,
        }
    }

    /// A function of signage that is misspelt, with its right name.
    pub fn misspelt_function(&self) -> Option<(String, &'static str)> {
        self.find(&|part| {
            let Self::Call(name, _) = part else { return None };
            let is_known = FUNCTIONS.contains(name) || *name == "adapi-gmtime";
            nearest(name, FUNCTIONS.into_iter()).filter(|_| !is_known).map(|meant| (name.to_string(), meant))
        })
    }

    /// A date or a time that is not spelt as the clock is, so that comparing the two as text misleads. As text, `9:00:00`
    /// comes after `14:05:00`.
    pub fn misshapen(&self) -> Option<Misshapen> {
        self.find(&|part| {
            let sides = match (part, part.call()) {
                (Self::Compare(left, _, right), _) => [&**left, &**right],
                (_, Some(("compare", [left, right]))) => [left, right],
                _ => return None,
            };
            let face = sides.into_iter().find_map(ClockText::of)?.face;
            let text =
                sides.into_iter().find_map(|side| if let Self::Text(text) = side { Some(*text) } else { None })?;
            (text.starts_with(|first: char| first.is_ascii_digit()) && !face.begins_as(text)).then(|| {
                let meant = [format!("0{text}"), text.replacen(' ', "T", 1)].into_iter().find(|it| face.begins_as(it));
                Misshapen { text: text.into(), example: face.example(), meant }
            })
        })
    }
}

impl Malformed<'_> {
    /// `None` if the text may be sound in another language, as SMIL's state allows.
    pub fn fault(&self, text: &str) -> Option<String> {
        let is_signage = ["adapi-", "weekday(", "compare("].iter().any(|sign| text.contains(sign));
        let open = depths(text).last().unwrap_or_default();
        match self {
            Self::At(_) if open > 0 => Some("a bracket is never closed".into()),
            Self::At(_) if open < 0 => Some("a bracket is closed that was never opened".into()),
            Self::At("") if is_signage => Some("it breaks off before its end".into()),
            Self::At(rest) if is_signage => Some(format!("it cannot be read from {} on", quoted(rest))),
            Self::At(_) | Self::TooDeep => None,
        }
    }
}
