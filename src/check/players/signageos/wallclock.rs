//! How signageOS runs a `wallclock()`.
//!
//! It has no timers. Whenever it comes to a container, it works out from the `begin`, the `end` and the present moment whether to
//! play it, wait for it or pass it over. It compares dates and times of day apart, and knows no period but `P1D`.

use jiff::SignedDuration;
use jiff::civil::{self, Date};

use crate::base::{Epoch, Time};
use crate::check::players::rereading::{Rereading, sound_parts, wall_clock_text};
use crate::model::{Document, ElementId, Kind, Shift, Trigger, WallClock, Written};
use crate::parse::syntax;
use crate::play::{Call, Hours, Opening};

const LAST_DAY: &str = "give `begin` and `end` the same date, and test the last day in an `expr`";

/// One of `begin` and `end`, as it reads that.
#[derive(Clone, Copy)]
struct Bound {
    date: Date,
    clock: WallClock,
    is_daily: bool,
    /// It has a period, or anything else after a slash.
    repeats: bool,
}

struct Gate {
    /// `None` if it cannot read the begin, or an end that is there.
    bounds: Option<(Bound, Option<Bound>)>,
    /// Its parent waits for it to open. One `seq` among several is passed over.
    is_awaited: bool,
}

/// The present moment.
#[derive(Clone, Copy)]
struct Now {
    at: Time,
    date: Date,
    time: SignedDuration,
}

pub(super) fn hours(document: &Document, id: ElementId) -> Option<Box<dyn Hours>> {
    let timing = document[id].timing();
    let is_dated = |list: &[Written<Trigger>]| list.iter().any(|entry| document.is_wall_clock(entry.value.base));
    is_dated(&timing.begin).then(|| {
        let end = if is_dated(&timing.end) { Bound::read(document, &timing.end).map(Some) } else { Some(None) };
        let is_sequence = |id: &ElementId| matches!(document[*id].kind, Kind::Seq | Kind::Pool);
        let is_rival =
            |other: &ElementId| *other != id && document[*other].timing().priority.class == timing.priority.class;
        let is_awaited = !is_sequence(&id)
            || !document.children(document[id].parent).filter(is_rival).any(|other| is_sequence(&other));
        Box::new(Gate { bounds: Bound::read(document, &timing.begin).zip(end), is_awaited }) as Box<dyn Hours>
    })
}

impl Bound {
    /// It does not split a list, so the period of the first entry runs into the next.
    fn read(document: &Document, list: &[Written<Trigger>]) -> Option<Self> {
        let text = wall_clock_text(document, list.first()?)?;
        let clock = syntax::wall_clock(text).0.filter(|clock| clock.offset.is_none() || !text.contains('+'))?;
        let (repeats, is_daily) = (text.contains('/'), list.len() == 1 && text.ends_with("/P1D"));
        (list.len() == 1 || repeats).then_some(Self { date: clock.date?, clock, is_daily, repeats })
    }

    /// Its time of day on this date.
    fn on(&self, epoch: &Epoch, date: Date) -> Time {
        let shown = date.to_datetime(civil::Time::midnight()).saturating_add(self.clock.time);
        let converted = self.clock.offset.and_then(|offset| offset.to_timestamp(shown).ok());
        epoch.time(converted.unwrap_or_else(|| epoch.when_shown(shown)))
    }

    /// Its time of day on the first day from `from` on that has the weekday, if that time of day is not past.
    fn coming(&self, epoch: &Epoch, now: Now, from: Date, shift: Option<Shift>) -> Time {
        let is_ahead = now.time <= self.clock.time;
        let date = match shift {
            Some(shift) if from.weekday() == shift.weekday && is_ahead => from,
            Some(shift) => Shift { is_forwards: true, ..shift }.of(from),
            None if is_ahead || from > now.date => from,
            None => from.tomorrow().unwrap_or(from),
        };
        self.on(epoch, date)
    }
}

/// When a container begins and ends, if that is asked now. `None` is never.
fn window(epoch: &Epoch, begin: &Bound, end: Option<&Bound>, now: Now) -> Option<(Time, Time)> {
    let shift = begin.clock.shift;
    let last_second = WallClock { time: SignedDuration::from_secs(86_399), offset: None, ..begin.clock };
    let (has_end, end) =
        (end.is_some(), end.copied().unwrap_or(Bound { date: civil::date(2100, 1, 1), clock: last_second, ..*begin }));
    if now.at <= begin.on(epoch, begin.date) {
        let is_campaign = begin.is_daily && begin.date < end.date;
        let closing = if is_campaign { end.on(epoch, begin.date) } else { end.coming(epoch, now, end.date, shift) };
        return Some((begin.coming(epoch, now, begin.date, shift), closing));
    }
    let is_its_day = shift.is_none_or(|shift| shift.weekday == now.date.weekday());
    let is_in_hours = (begin.clock.time..=end.clock.time).contains(&now.time) && begin.date <= end.date;
    let is_early = end.is_daily && now.time < begin.clock.time && begin.date < now.date;
    if is_its_day && (is_in_hours || !begin.is_daily) && !is_early {
        let is_over = match end.is_daily {
            true => begin.date < end.date && end.date < now.date,
            false => !end.repeats && end.date <= now.date && end.on(epoch, end.date) < now.at,
        };
        let runs_overnight = begin.date < end.date && !begin.is_daily && !end.is_daily;
        return (!is_over).then(|| (now.at, end.on(epoch, if runs_overnight { end.date } else { now.date })));
    }
    let is_over = has_end && !end.is_daily && (end.date < now.date || end.clock.time < now.time);
    let closing = if has_end { end.coming(epoch, now, now.date, shift) } else { end.on(epoch, end.date) };
    (!is_over && shift.is_none_or(|shift| shift.is_forwards))
        .then(|| (begin.coming(epoch, now, now.date, shift), closing))
}

impl Now {
    fn new(epoch: &Epoch, at: Time) -> Self {
        let shown = epoch.shown(at);
        let time = SignedDuration::from_secs(shown.time().duration_since(civil::Time::midnight()).as_secs());
        Self { at, date: shown.date(), time }
    }
}

impl Hours for Gate {
    fn on_reaching(&self, epoch: &Epoch, now: Time) -> Option<Call> {
        let (begin, end) = self.bounds.as_ref()?;
        let window = window(epoch, begin, end.as_ref(), Now::new(epoch, now));
        match window.map(|(at, closing)| (at.max(now), closing)).filter(|&(at, _)| at == now || self.is_awaited) {
            Some((at, closing)) if at < closing => {
                Some(Call::Open(Opening { at, since: None, closing: Some(closing) }))
            }
            // It waits for a begin even if the end that it has worked out comes before that.
            Some((at, _)) if at > now => Some(Call::AskAt(at)),
            _ => self.next_change(epoch, now).map(Call::AskAt),
        }
    }

    fn after(&self, _: &Epoch, opening: Opening) -> Option<Call> {
        opening.closing.map(Call::AskAt)
    }

    /// Its answer can only change at midnight, and as either time of day comes or has passed.
    fn next_change(&self, epoch: &Epoch, now: Time) -> Option<Time> {
        let ((begin, end), today) = (self.bounds.as_ref()?, epoch.shown(now).date());
        let local = |bound: &Bound| Bound { clock: WallClock { offset: None, ..bound.clock }, ..*bound };
        let times =
            [begin].into_iter().chain(end).flat_map(|bound| [bound.on(epoch, today), local(bound).on(epoch, today)]);
        let changes = times.flat_map(|time| [time, time + Time::SECOND]).chain([epoch.midnight_after(now)]);
        changes.chain(epoch.change_after(now)).filter(|&change| change > now).min()
    }
}

pub(super) fn check(rereading: &mut Rereading, id: ElementId) {
    let (document, timing) = (rereading.written, rereading.written[id].timing());
    let dated =
        |list: &'_ [Written<Trigger>]| list.iter().find(|entry| document.is_wall_clock(entry.value.base)).copied();
    let (begin, end) = match (dated(&timing.begin), dated(&timing.end)) {
        _ if !matches!(document.tag_name(id), "par" | "seq") => return,
        (Some(begin), end) => (begin, end),
        (None, Some(end)) => {
            rereading.read[id].timing_mut().end.retain(|entry| entry.span != end.span);
            return rereading.report(
                end.span,
                "reads an `end` on the wall clock only beside such a `begin`",
                "add a `begin` in the past",
            );
        }
        (None, None) => return,
    };
    let (Some(parts), Some(clock)) = (sound_parts(document, &begin), document.wall_clock(&begin)) else { return };
    let (end_clock, is_daily) = (end.as_ref().and_then(|end| document.wall_clock(end)), parts.period == Some("P1D"));
    let (does, help) = match (end_clock, clock.repeat) {
        _ if timing.begin.len() > 1 => {
            ("reads only the first time of a list, and not its period", "give each window a container of its own")
        }
        _ if clock.date.is_none() => ("cannot read a time with no date", "give it a date"),
        _ if parts.zone.is_some_and(|zone| zone.starts_with('+')) => {
            ("cannot read a zone with `+`", "write the player's local time")
        }
        _ if parts.zone.is_some() => {
            ("compares this with its local time as text, and may miss the window", "write the player's local time")
        }
        (_, Some(_)) if !is_daily && clock.shift.is_some() => (
            "knows no period but `P1D`, and plays this from midnight on its weekday",
            "with `P1D` and a weekday such as `+w3`, it keeps a weekly window",
        ),
        (_, Some(_)) if !is_daily => (
            "knows no period but `P1D`, and plays this every day from midnight to the time of its end",
            "use `P1D`, with a weekday such as `+w3` for a weekly window",
        ),
        (_, Some(repeat)) if repeat.count.is_some() => {
            ("ignores the count after `R`, and repeats this for ever", LAST_DAY)
        }
        (_, Some(_)) if clock.shift.is_some_and(|shift| !shift.is_forwards) => {
            ("only plays this if it comes to it within its hours", "write the weekday with `+w`")
        }
        (Some(end), Some(_)) if end.repeat.is_none() => (
            "ends this every day at the time of its `end`",
            "give the `end` the date and the period of the `begin`, and test the last day in an `expr`",
        ),
        (Some(end), Some(_)) if end.time < clock.time => {
            ("misses a window over midnight that is already open when it comes to it", "split it in two at midnight")
        }
        (Some(end), Some(_)) if end.date > clock.date => (
            "ends this every day, and only stops after the date of its `end` if it comes to it within its hours",
            LAST_DAY,
        ),
        _ => return,
    };
    rereading.report(begin.span, does, help);
}
