//! The condition of an `expr`, as tests of the player's clock.

use std::ops::Range;

use super::condition::{Comparison, combine};

pub(crate) const DAY: i64 = 86_400;

/// A condition with more boundaries than this is taken to be able to hold.
const SEARCHED_BOUNDARIES: usize = 128;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Expr {
    Always(bool),
    /// The dial is within the range.
    Clock {
        dial: Dial,
        is_utc: bool,
        within: Range<i64>,
    },
    /// A setting of the player, such as its name, compares so with a text.
    Setting {
        name: Box<str>,
        comparison: Comparison,
        value: Box<str>,
    },
    /// Only the player can tell.
    Unknown,
    Not(Box<Expr>),
    All(Vec<Expr>),
    Any(Vec<Expr>),
}

/// What a test reads off the clock.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Dial {
    /// Seconds since the clock showed 1970.
    Calendar,
    /// Seconds since it showed midnight.
    TimeOfDay,
    /// From 0 for Sunday.
    Weekday,
}

/// What the player's clock shows, in seconds since it showed 1970.
#[derive(Clone, Copy)]
pub(crate) struct Reading {
    pub local: i64,
    /// `None` if the zone is not known.
    pub utc: Option<i64>,
}

impl Reading {
    fn seconds(self, is_utc: bool) -> Option<i64> {
        if is_utc { self.utc } else { Some(self.local) }
    }
}

impl Dial {
    fn at(self, seconds: i64) -> i64 {
        match self {
            Self::Calendar => seconds,
            Self::TimeOfDay => seconds.rem_euclid(DAY),
            // 1970 began on a Thursday.
            Self::Weekday => (seconds.div_euclid(DAY) + 4).rem_euclid(7),
        }
    }

    /// How many seconds it is until the dial may next reach the boundary. Never zero.
    fn wait(self, seconds: i64, boundary: i64) -> Option<i64> {
        match self {
            Self::Calendar => boundary.checked_sub(seconds).filter(|&wait| wait > 0),
            Self::TimeOfDay => Some(DAY - (seconds - boundary).rem_euclid(DAY)),
            Self::Weekday => Some(DAY - seconds.rem_euclid(DAY)),
        }
    }
}

impl Expr {
    /// `None` if it rests on something that is not known.
    pub fn holds<'a>(&self, now: Reading, lookup: &impl Fn(&str) -> Option<&'a str>) -> Option<bool> {
        match self {
            Self::Always(holds) => Some(*holds),
            Self::Clock { dial, is_utc, within } => Some(within.contains(&dial.at(now.seconds(*is_utc)?))),
            Self::Setting { name, comparison, value } => Some(comparison.accepts(lookup(name)?.cmp(value))),
            Self::Unknown => None,
            Self::Not(inner) => inner.holds(now, lookup).map(|holds| !holds),
            Self::All(all) => combine(all.iter().map(|inner| inner.holds(now, lookup)), false),
            Self::Any(any) => combine(any.iter().map(|inner| inner.holds(now, lookup)), true),
        }
    }

    /// Calls `visit` with each test that is not made of others.
    pub fn each_test(&self, visit: &mut impl FnMut(&Self)) {
        match self {
            Self::Not(inner) => inner.each_test(visit),
            Self::All(parts) | Self::Any(parts) => parts.iter().for_each(|part| part.each_test(visit)),
            test => visit(test),
        }
    }

    /// Whether it tests the player's clock or name.
    pub fn asks_the_player(&self) -> bool {
        let mut asks = false;
        self.each_test(&mut |test| asks |= matches!(test, Self::Clock { .. } | Self::Setting { .. }));
        asks
    }

    /// For so many seconds at least it stays as it is, unless the clocks change. `None` is for ever.
    pub fn steady_for(&self, now: Reading) -> Option<i64> {
        let mut least = None::<i64>;
        self.each_test(&mut |test| {
            if let Self::Clock { dial, is_utc, within } = test
                && let Some(seconds) = now.seconds(*is_utc)
            {
                let waits = [within.start, within.end].into_iter().filter_map(|boundary| dial.wait(seconds, boundary));
                least = waits.chain(least).min();
            }
        });
        least
    }

    /// Whether there may be a moment at which it holds, from this one on the local clock on.
    pub fn can_hold(&self, from: i64) -> bool {
        let (mut days, mut times) = (vec![from.div_euclid(DAY)], vec![0, from.rem_euclid(DAY)]);
        self.each_test(&mut |test| {
            let Self::Clock { dial, is_utc: false, within } = test else { return };
            for boundary in [within.start, within.end] {
                times.extend((*dial != Dial::Weekday).then_some(boundary.rem_euclid(DAY)));
                days.extend((*dial == Dial::Calendar).then_some(boundary.div_euclid(DAY)));
            }
        });
        for list in [&mut days, &mut times] {
            list.sort_unstable();
            list.dedup();
        }
        // Between two boundaries of the calendar, one week is like the next.
        let week_after = |&day: &i64| (day..=day + 7).flat_map(|day| times.iter().map(move |time| day * DAY + time));
        let mut moments = days.iter().flat_map(week_after).filter(|&moment| moment >= from);
        days.len() + times.len() > SEARCHED_BOUNDARIES
            || moments.any(|local| self.holds(Reading { local, utc: None }, &|_| None) != Some(false))
    }
}
