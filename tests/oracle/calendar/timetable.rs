//! `wallclock()` values, and the seconds at which they come.

use std::fmt;

use jiff::civil::{Date, Time};

use super::clock::{Clock, DAY, Second, add_days};

/// Longer than any period, so that the begin and the end that follow the last day are known.
const LOOKAHEAD: Second = 16 * DAY;

#[derive(Clone, Copy)]
pub struct WallClock {
    pub date: Date,
    /// `+wD` or `-wD`, by its sign. Monday is 1.
    pub weekday: Option<i8>,
    pub time: Time,
    pub period: Option<Period>,
    pub count: Option<i64>,
}

#[derive(Clone, Copy)]
pub enum Period {
    Days(i64),
    Week,
    Minutes(i64),
}

impl WallClock {
    fn first_day(&self) -> Date {
        let Some(weekday) = self.weekday else { return self.date };
        let mut days = (1..=7).map(|distance| add_days(self.date, distance * i64::from(weekday.signum())));
        days.find(|day| day.weekday().to_monday_one_offset() == weekday.abs()).unwrap()
    }

    fn occurrences(&self, clock: &Clock) -> Vec<Second> {
        let mut day = self.first_day();
        let mut second = clock.second_of(day.to_datetime(self.time));
        let mut occurrences = vec![second];
        let Some(period) = self.period else { return occurrences };
        while second < clock.length + LOOKAHEAD && self.count != Some(occurrences.len() as i64) {
            let mut days_later = |count| {
                day = add_days(day, count);
                clock.second_of(day.to_datetime(self.time))
            };
            second = match period {
                Period::Days(count) => days_later(count),
                Period::Week => days_later(7),
                Period::Minutes(count) => second + 60 * count,
            };
            occurrences.push(second);
        }
        occurrences
    }
}

impl fmt::Display for WallClock {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let weekday = match self.weekday {
            Some(day) if day < 0 => format!("-w{}", -day),
            Some(day) => format!("+w{day}"),
            None => String::new(),
        };
        let moment = format!("{}{weekday}T{}", self.date, self.time);
        let period = match self.period {
            Some(Period::Days(count)) => format!("P{count}D"),
            Some(Period::Week) => "P1W".to_owned(),
            Some(Period::Minutes(count)) if count % 60 == 0 => format!("PT{}H", count / 60),
            Some(Period::Minutes(count)) => format!("PT{count}M"),
            None => return write!(f, "wallclock({moment})"),
        };
        let count = self.count.map(|count| count.to_string()).unwrap_or_default();
        write!(f, "wallclock(R{count}/{moment}/{period})")
    }
}

/// The begins and ends of one element, and how many of them have come.
pub struct Timetable {
    begins: Vec<Second>,
    ends: Vec<Second>,
    begins_past: usize,
    ends_past: usize,
}

impl Timetable {
    pub fn new(begins: &[WallClock], ends: &[WallClock], clock: &Clock) -> Self {
        let in_order = |values: &[WallClock]| {
            let mut seconds: Vec<_> = values.iter().flat_map(|value| value.occurrences(clock)).collect();
            seconds.sort_unstable();
            seconds
        };
        let (mut begins, ends) = (in_order(begins), in_order(ends));
        begins.retain(|begin| ends.last().is_none_or(|last_end| begin < last_end));
        Self { begins, ends, begins_past: 0, ends_past: 0 }
    }

    /// Whether an end has come since this was last asked.
    pub fn take_end(&mut self, now: Second) -> bool {
        take_due(&self.ends, &mut self.ends_past, now).is_some()
    }

    /// The latest begin since this was last asked, unless an end has followed it.
    pub fn take_begin(&mut self, now: Second) -> Option<Second> {
        let begin = take_due(&self.begins, &mut self.begins_past, now)?;
        self.ends.iter().all(|&end| end <= begin || end > now).then_some(begin)
    }

    pub fn next_begin(&self) -> Option<Second> {
        self.begins.get(self.begins_past).copied()
    }

    /// Whether an end is to come, with no other begin before it.
    pub fn is_in_window(&self) -> bool {
        self.ends.get(self.ends_past).is_some_and(|&end| self.next_begin().is_none_or(|begin| begin >= end))
    }
}

fn take_due(seconds: &[Second], past: &mut usize, now: Second) -> Option<Second> {
    let mut latest = None;
    while *past < seconds.len() && seconds[*past] <= now {
        latest = Some(seconds[*past]);
        *past += 1;
    }
    latest
}
