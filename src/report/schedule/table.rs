//! A schedule for a terminal: each zone's days, of which those alike are told once, and then its media.

use std::fmt::Write;

use rustc_hash::FxHashMap;
use unicode_width::UnicodeWidthStr;

use super::data::{Schedule, Showing, Zone};
use super::days::{Day, Row, Subject, days};
use super::words;
use crate::base::{Time, time_of_day};
use crate::report::printable;

/// The rows as lines of aligned columns. Those from `first_number` on are flush right.
fn aligned<const COLUMNS: usize>(rows: &[[String; COLUMNS]], indent: usize, first_number: usize) -> String {
    let widths: [usize; COLUMNS] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column].width()).max().unwrap_or(0));
    let line = |row: &[String; COLUMNS]| {
        let cell = |(column, text): (usize, &String)| {
            let padding = " ".repeat(widths[column] - text.width());
            if column < first_number { format!("{text}{padding}") } else { format!("{padding}{text}") }
        };
        format!("{:indent$}{}\n", "", row.iter().enumerate().map(cell).collect::<Vec<_>>().join("  ").trim_end())
    };
    rows.iter().map(line).collect()
}

fn day_rows(schedule: &Schedule, zone: &Zone, programmes: &[String], day: &Day) -> String {
    let row = |row: &Row| {
        let (what, turn) = match row.subject {
            Subject::Bill(bill) => (programmes[bill].clone(), words::turn(&zone.bills[bill])),
            Subject::Blank { is_meant: true } => ("blank, as meant".into(), None),
            Subject::Blank { is_meant: false } => ("BLANK".into(), None),
        };
        [day.describe(&schedule.epoch, row), what, turn.unwrap_or_default()]
    };
    aligned(&day.rows.iter().map(row).collect::<Vec<_>>(), 4, 3)
}

fn zone_days(schedule: &Schedule, zone: &Zone, table: &mut String) {
    let programmes: Vec<_> = zone.bills.iter().map(|bill| printable(&words::programme(schedule, zone, bill))).collect();
    let days = days(schedule, zone);
    let told: Vec<_> = days
        .iter()
        .map(|day| (day, day.odd_length(&schedule.epoch), day_rows(schedule, zone, &programmes, day)))
        .collect();
    let mut firsts = FxHashMap::default();
    for run in told.chunk_by(|one, next| (&one.1, &one.2) == (&next.1, &next.2)) {
        let ((first, remark, rows), last) = (&run[0], run[run.len() - 1].0);
        let name = if run.len() == 1 { first.name() } else { format!("{} to {}", first.name(), last.name()) };
        let remark = remark.as_ref().map_or(String::new(), |remark| format!(" ({remark})"));
        let _ = match *firsts.entry(rows).or_insert(*first) {
            earlier if earlier.date < first.date => writeln!(table, "  {name}{remark}: as on {}", earlier.name()),
            _ => write!(table, "  {name}{remark}\n{rows}"),
        };
    }
}

pub(super) fn render(schedule: &Schedule) -> String {
    let mut table = format!("{}: {}\n", printable(&schedule.title), words::period(schedule));
    for zone in &schedule.zones {
        let _ = writeln!(table, "\n{}: {}", printable(words::zone_name(zone)), words::blankness(zone));
        zone_days(schedule, zone, &mut table);
        let mut rows = vec![["item", "line", "plays", "time", "share"].map(String::from)];
        for item in words::items_of(schedule, zone) {
            let [plays, time, share] = words::figures(schedule, zone, item);
            let name = printable(&item.name) + if item.is_picked { " (average)" } else { "" };
            rows.push([name, item.line.to_string(), plays, time, share]);
        }
        let _ = write!(table, "\n{}", aligned(&rows, 2, 1));
    }
    table + if schedule.zones.is_empty() { "it has no media\n" } else { "" }
}

pub(super) fn render_moment(schedule: &Schedule, at: Time) -> String {
    let (epoch, mut rows) = (&schedule.epoch, Vec::new());
    let when = |time: Time| match epoch.shown(time) {
        _ if epoch.change_after(time).is_some_and(|change| change <= at) => epoch.stamp(time),
        shown if shown.date() == epoch.shown(at).date() => time_of_day(shown),
        _ => epoch.readable(time),
    };
    for zone in &schedule.zones {
        let name = printable(words::zone_name(zone));
        let describe = |Showing { item, since, programme }: &Showing| {
            let item = &schedule.items[*item];
            let within = programme
                .iter()
                .filter(|&programme| *programme != item.name)
                .map(|programme| format!(" in {programme}"));
            let pick = if item.is_picked { ", or another pick of its pool" } else { "" };
            let guess = if zone.is_estimate { ", at a guess" } else { "" };
            printable(&format!(
                "{} (line {}){}, since {}{pick}{guess}",
                item.name,
                item.line,
                within.collect::<String>(),
                when(*since)
            ))
        };
        rows.extend(zone.showing.iter().map(|showing| [name.clone(), describe(showing)]));
        if zone.showing.is_empty() {
            rows.push([name, if zone.is_paused { "blank, as meant" } else { "BLANK" }.into()]);
        }
    }
    let (title, weekday) = (printable(&schedule.title), epoch.shown(at).strftime("%a"));
    format!("{title} on {weekday} {}, if loaded at {}\n{}", epoch.readable(at), when(Time::ZERO), aligned(&rows, 2, 2))
}
