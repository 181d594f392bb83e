//! The page: each zone's days as data, with the script and style that draw them a week at a time.

use std::ops::Range;

use serde::Serialize;

use super::data::{Schedule, Zone};
use super::days::{Day, Row, Subject, days};
use super::words;
use crate::base::{Severity, Time};
use crate::parse::xml::escape;
use crate::report::page::{THEME, embedded};

/// More stretches of one thing in a day than this are drawn as one bar.
const DRAWN_STRETCHES: usize = 100;
/// So many of a programme's media are named in its details.
const NAMED_ITEMS: usize = 40;

#[derive(Serialize)]
struct Programme {
    name: String,
    /// Those of one loop are alike, whatever it holds at the time.
    hue: usize,
    line: usize,
    turn: Option<String>,
    media: String,
}

#[derive(Serialize)]
struct Bar {
    /// An index into the zone's programmes, or none for a blank.
    programme: Option<usize>,
    meant: bool,
    /// It stands for many short stretches.
    broken: bool,
    /// As shares of the dial.
    from: f32,
    to: f32,
    hours: String,
}

#[derive(Serialize)]
struct Line {
    name: String,
    remark: Option<String>,
    /// The moment that was asked about, as a share of the dial.
    now: Option<f32>,
    blank: Option<String>,
    bars: Vec<Bar>,
}

#[derive(Serialize)]
struct Calendar<'a> {
    name: &'a str,
    blankness: String,
    alarming: bool,
    programmes: Vec<Programme>,
    days: Vec<Line>,
    items: Vec<(&'a str, usize, bool, [String; 3])>,
}

#[derive(Serialize)]
struct Data<'a> {
    period: String,
    zones: Vec<Calendar<'a>>,
    remarks: Vec<(Severity, String)>,
}

fn bars(schedule: &Schedule, day: &Day, row: &Row) -> Vec<Bar> {
    let epoch = &schedule.epoch;
    let bar = |stretch: &Range<Time>, broken, hours| Bar {
        programme: if let Subject::Bill(bill) = row.subject { Some(bill) } else { None },
        meant: row.subject == Subject::Blank { is_meant: true },
        broken,
        from: day.place(epoch, stretch.start) as f32,
        to: day.place(epoch, stretch.end) as f32,
        hours,
    };
    if row.stretches.len() > DRAWN_STRETCHES {
        return vec![bar(&row.extent(), true, day.describe(epoch, row))];
    }
    let hours = |stretch: &Range<Time>| {
        format!("{} ({})", day.hours(epoch, stretch), words::length(stretch.end - stretch.start))
    };
    row.stretches.iter().map(|stretch| bar(stretch, false, hours(stretch))).collect()
}

fn line(schedule: &Schedule, day: &Day) -> Line {
    let place = |at| day.place(&schedule.epoch, at) as f32;
    let blank = day.rows.iter().find(|row| row.subject == Subject::Blank { is_meant: false });
    let mut bars: Vec<_> = day.rows.iter().flat_map(|row| bars(schedule, day, row)).collect();
    bars.sort_by(|one, other| one.from.total_cmp(&other.from));
    Line {
        name: day.name(),
        remark: day.odd_length(&schedule.epoch),

        now: schedule.at.filter(|at| day.during.contains(at)).map(place),
        blank: blank.map(|row| words::length(row.total())),
        bars,
    }
}

fn calendar<'a>(schedule: &'a Schedule, zone: &'a Zone) -> Calendar<'a> {
    let mut loops: Vec<_> = zone.bills.iter().map(|bill| (bill.line, &bill.name)).collect();
    loops.dedup();
    let programmes = zone.bills.iter().map(|bill| Programme {
        name: words::programme(schedule, zone, bill),
        hue: loops.iter().position(|&other| other == (bill.line, &bill.name)).unwrap_or(0),
        line: bill.line,
        turn: words::turn(bill),
        media: words::media(schedule, bill, NAMED_ITEMS),
    });
    Calendar {
        name: words::zone_name(zone),
        blankness: words::blankness(zone),
        alarming: zone.blank_time(false) > Time::ZERO,
        programmes: programmes.collect(),
        days: days(schedule, zone).iter().map(|day| line(schedule, day)).collect(),
        items: words::items_of(schedule, zone)
            .map(|item| (&*item.name, item.line, item.is_picked, words::figures(schedule, zone, item)))
            .collect(),
    }
}

pub(super) fn render(schedule: &Schedule) -> String {
    let remarks = schedule.remarks().diagnostics();
    let data = embedded(&Data {
        period: words::period(schedule),
        zones: schedule.zones.iter().map(|zone| calendar(schedule, zone)).collect(),
        remarks: remarks
            .map(|remark| (remark.code.severity(), format!("line {}: {}", remark.location.start().0, remark.message)))
            .collect(),
    });
    let (title, style, script) = (escape(&schedule.title), include_str!("page.css"), include_str!("page.js"));
    format!(include_str!("page.html"), title = title, theme = THEME, style = style, data = data, script = script)
}
