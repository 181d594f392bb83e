//! How garlic-player runs a `wallclock()`.
//!
//! It does not count periods from the written date. Each time, it starts a period and a day before today and steps forwards, so
//! only periods that fit a day, and weeks that name their weekday, keep their phase.

use jiff::civil::{self, Date, Weekday};
use jiff::{SignedDuration, Timestamp};

use crate::base::Epoch;
use crate::check::players::rereading::{Rereading, sound_parts, wall_clock_text};
use crate::model::{DAY, Document, ElementId, Period, Trigger, Written};
use crate::parse::syntax::WallClockParts;
use crate::play::{Hours, Timer, Timers};

/// What it takes for a date that it cannot read.
const FALLBACK_DATE: Date = civil::date(2000, 1, 1);

struct Alarm {
    first: civil::DateTime,
    weekday: Option<Weekday>,
    /// The count after `R`, if it has one, and a period that is not zero.
    repeat: Option<(Option<u32>, Period)>,
}

pub(super) fn hours(document: &Document, id: ElementId) -> Option<Box<dyn Hours>> {
    Timers::of(document, id, |entry| wall_clock_text(document, entry).map(Alarm::read))
}

impl Alarm {
    /// It reads any text at all: what it cannot make out is a default.
    fn read(text: &str) -> Self {
        let (count, rest) = text
            .strip_prefix('R')
            .and_then(|rest| rest.split_once('/'))
            .map_or((None, text), |(count, rest)| (Some(count), rest));
        let (moment, period) = rest.split_once('/').unwrap_or((rest, ""));
        let (day, time) = moment.split_once('T').unwrap_or((moment, ""));
        let day = WallClockParts::of(day).unwrap_or_default();
        let shift = day.shift().ok().flatten();
        let date = day.date().ok().flatten().map_or(FALLBACK_DATE, |date| shift.map_or(date, |shift| shift.of(date)));
        let time = time.parse().ok().filter(|_| matches!(time.len(), 2 | 5 | 8)).unwrap_or_default();
        let period =
            WallClockParts { period: Some(period), ..day }.period().ok().flatten().filter(|period| !period.is_zero());
        let count = count.and_then(|digits| {
            if digits.is_empty() { Some(None) } else { digits.parse().ok().filter(|&count| count > 0).map(Some) }
        });
        Self { first: date.to_datetime(time), weekday: shift.map(|shift| shift.weekday), repeat: count.zip(period) }
    }

    /// Where the search for the next time starts.
    fn yesterday(&self, epoch: &Epoch, period: Period, now: Timestamp) -> Option<Timestamp> {
        let (first, today) = (self.first.date(), epoch.zone.to_datetime(now).date());
        let years = i64::from(today.year() - first.year()) - period.months / 12;
        let months = i64::from(today.month() - first.month()) - period.months % 12;
        let days = i64::from(today.day() - first.day()) - period.days - 1;
        let moves = [(years * 12, 0), (months, 0), (0, days)].map(|(months, days)| Period { months, days, seconds: 0 });
        let start = moves.into_iter().try_fold(epoch.when_shown(self.first), |at, by| stepped(epoch, at, by, 1))?;
        let days = self.weekday.map_or(0, |weekday| weekday.since(epoch.zone.to_datetime(start).weekday()));
        stepped(epoch, start, Period::DAY, days.into())
    }
}

/// So many periods on. A time of day that the clocks skip stays an hour late from then on.
fn stepped(epoch: &Epoch, from: Timestamp, period: Period, count: i64) -> Option<Timestamp> {
    let shown = epoch.zone.to_datetime(from);
    let date = period.after(shown.date(), count)?;
    let moved = if date == shown.date() { from } else { epoch.when_shown(date.to_datetime(shown.time())) };
    moved.checked_add(SignedDuration::from_secs(period.seconds.checked_mul(count)?)).ok()
}

/// The first step from `start` that comes after `now`, and how many steps that takes.
fn first_after(epoch: &Epoch, mut start: Timestamp, period: Period, now: Timestamp) -> Option<(Timestamp, i64)> {
    if period.months == 0 && period.days == 0 {
        let steps = (now.as_second() - start.as_second()).div_euclid(period.seconds).max(0) + 1;
        return Some((stepped(epoch, start, period, steps)?, steps));
    }
    (1..).find_map(|steps| match stepped(epoch, start, period, 1) {
        Some(next) if next <= now => {
            start = next;
            None
        }
        next => Some(next.map(|next| (next, steps))),
    })?
}

impl Timer for Alarm {
    const STOPS_AT_LAST_END: bool = false;
    const DRIFTS: bool = true;

    /// One period before the next time, or before now if there is none.
    fn last(&self, epoch: &Epoch, now: Timestamp) -> Option<Timestamp> {
        let first = Some(epoch.when_shown(self.first)).filter(|&first| first <= now)?;
        let Some((_, period)) = self.repeat else { return Some(first) };
        stepped(epoch, self.next(epoch, now).unwrap_or(now), period, -1)
    }

    fn next(&self, epoch: &Epoch, now: Timestamp) -> Option<Timestamp> {
        let first = epoch.when_shown(self.first);
        match self.repeat {
            _ if now < first => Some(first),
            None => None,
            Some((None, period)) => {
                first_after(epoch, self.yesterday(epoch, period, now)?, period, now).map(|next| next.0)
            }
            Some((Some(count), period)) => {
                first_after(epoch, first, period, now).filter(|next| next.1 <= i64::from(count) + 1).map(|next| next.0)
            }
        }
    }
}

pub(super) fn check(rereading: &mut Rereading, id: ElementId) {
    let (document, timing) = (rereading.written, rereading.written[id].timing());
    // There it is dropped, which has been reported.
    if document[document[id].parent].kind.takes_turns() && document.has_hours(id) {
        return;
    }
    for entry in timing.begin.iter().chain(&timing.end) {
        check_moment(rereading, entry);
    }
    if timing.begin.iter().chain(&timing.end).any(|entry| check_repeat(rereading, entry).is_some()) {
        return;
    }
    let repeats = |entry| document.wall_clock(entry).map(|clock| clock.repeat.is_some());
    if let ([begin], [end]) = (&timing.begin[..], &timing.end[..])
        && (repeats(begin), repeats(end)) == (Some(true), Some(false))
    {
        rereading.report(
            end.span,
            "goes on beginning it after this end",
            "give the `begin` a count, or test the date in an `expr`",
        );
    }
}

fn check_moment(rereading: &mut Rereading, entry: &Written<Trigger>) -> Option<()> {
    let (parts, text) = (sound_parts(rereading.written, entry)?, wall_clock_text(rereading.written, entry)?);
    let (time, as_midnight) = (parts.time?, "reads this time as midnight");
    let respelt = |from: &str, to: &str| format!("wallclock({})", text.replacen(from, to, 1));
    match (parts.shift.filter(|_| parts.is_shift_late), time.split_once('.')) {
        _ if parts.date.is_none() => {
            rereading.report(entry.span, "reads a time with no date as midnight on 1 January 2000", "give it a date")
        }
        _ if parts.zone.is_some() => {
            rereading.report(entry.span, format!("{as_midnight}, since it has a zone"), "write the player's local time")
        }
        (Some(shift), _) => {
            let portable = respelt(&format!("T{time}{shift}"), &format!("{shift}T{time}"));
            rereading.respell(entry.span, format!("{as_midnight}, since the weekday comes after it"), &portable);
        }
        (_, Some((whole, fraction))) if fraction.bytes().all(|digit| digit == b'0') => {
            rereading.respell(entry.span, format!("{as_midnight}, since it has a fraction"), &respelt(time, whole));
        }
        (_, Some(_)) => {
            rereading.report(entry.span, format!("{as_midnight}, since it has a fraction"), "write whole seconds")
        }
        _ if time.starts_with("24") && parts.period != Some("P1D") => {
            rereading.report(entry.span, "reads `24:00` as the start of that day", "write `00:00` of the next day");
        }
        _ => {}
    }
    Some(())
}

/// `None` if it has nothing to report.
fn check_repeat(rereading: &mut Rereading, entry: &Written<Trigger>) -> Option<()> {
    let clock = rereading.written.wall_clock(entry)?;
    let (repeat, has_weekday) = (clock.repeat?, clock.shift.is_some());
    let fits_a_day = repeat.period.months == 0 && DAY % repeat.period.typical_length() == 0;
    match repeat.count {
        Some(count) => {
            let does = format!("fires this {} times, and not {count}", u64::from(count) + 2);
            rereading.report(entry.span, does, "a list of dates has one meaning for every player");
        }
        None if has_weekday && repeat.period.typical_length() < Period::WEEK.typical_length() => {
            rereading.report(
                entry.span,
                "comes to this neither daily nor weekly",
                "with a weekday, write the period `P1W`",
            );
        }
        None if fits_a_day || (has_weekday && repeat.period == Period::WEEK) => return None,
        None => {
            let help = "it keeps to `P1D`, to parts of a day, and to `P1W` with a weekday such as `+w3`";
            rereading.report(entry.span, "loses the phase of this period once its start is past", help);
        }
    }
    Some(())
}
