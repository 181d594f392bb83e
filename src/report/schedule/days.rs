//! A zone's schedule, day by day on the player's clock.

use std::ops::Range;

use jiff::civil::{self, Date, DateTime};

use super::data::{Schedule, Zone};
use super::words;
use crate::base::{Epoch, Time, time_of_day};

/// Of one thing on one day, so many stretches are named.
const NAMED_STRETCHES: usize = 3;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Subject {
    /// An index into the zone's bills.
    Bill(usize),
    Blank {
        is_meant: bool,
    },
}

/// When one thing is on, within one day.
pub(super) struct Row {
    pub subject: Subject,
    /// Never empty.
    pub stretches: Vec<Range<Time>>,
}

pub(super) struct Day {
    pub date: Date,
    pub during: Range<Time>,
    /// In the order in which they first come.
    pub rows: Vec<Row>,
}

pub(super) fn days(schedule: &Schedule, zone: &Zone) -> Vec<Day> {
    let blanks = |is_meant| {
        let blanks = zone.blanks.iter().filter(|blank| blank.is_meant == is_meant);
        (Subject::Blank { is_meant }, blanks.map(|blank| blank.during.clone()).collect::<Vec<_>>())
    };
    let blanks = [blanks(false), blanks(true)];
    let bills = zone.bills.iter().enumerate().map(|(index, bill)| (Subject::Bill(index), &bill.stretches));
    let subjects: Vec<_> = bills.chain(blanks.iter().map(|(subject, stretches)| (*subject, stretches))).collect();
    let starts = std::iter::successors(Some(Time::ZERO), |&start| Some(schedule.epoch.midnight_after(start)));
    let day = |start: Time| {
        let end = schedule.epoch.midnight_after(start).min(schedule.end);
        let row = |&(subject, all): &(Subject, &Vec<Range<Time>>)| {
            let within = all[all.partition_point(|stretch| stretch.end <= start)..]
                .iter()
                .take_while(|stretch| stretch.start < end);
            let stretches: Vec<_> = within.map(|stretch| stretch.start.max(start)..stretch.end.min(end)).collect();
            (!stretches.is_empty()).then_some(Row { subject, stretches })
        };
        let mut rows: Vec<_> = subjects.iter().filter_map(row).collect();
        rows.sort_by_key(|row| row.stretches[0].start);
        Day { date: schedule.epoch.shown(start).date(), during: start..end, rows }
    };
    starts.take_while(|&start| start < schedule.end).map(day).collect()
}

impl Row {
    /// From its first begin to its last end.
    pub fn extent(&self) -> Range<Time> {
        self.stretches[0].start..self.stretches[self.stretches.len() - 1].end
    }

    pub fn total(&self) -> Time {
        self.stretches.iter().map(|stretch| stretch.end - stretch.start).sum()
    }
}

impl Day {
    /// `Mon 2 Mar`.
    pub fn name(&self) -> String {
        self.date.strftime("%a %-d %b").to_string()
    }

    /// What the clock shows at one of its times. Its end is on the next date.
    fn shown(&self, epoch: &Epoch, at: Time) -> Option<DateTime> {
        Some(epoch.shown(at)).filter(|shown| shown.date() == self.date)
    }

    /// `07:00–11:30`.
    pub fn hours(&self, epoch: &Epoch, stretch: &Range<Time>) -> String {
        let [begin, end] =
            [stretch.start, stretch.end].map(|at| self.shown(epoch, at).map_or("24:00".into(), time_of_day));
        format!("{begin}–{end}")
    }

    /// How far through the 24 hours of the dial a time is, from 0 to 1.
    pub fn place(&self, epoch: &Epoch, at: Time) -> f64 {
        let since_midnight = |shown: DateTime| shown.time().duration_since(civil::Time::midnight()).as_secs_f64();
        self.shown(epoch, at).map_or(1.0, |shown| since_midnight(shown) / 86_400.0)
    }

    pub fn describe(&self, epoch: &Epoch, row: &Row) -> String {
        match row.stretches.len() {
            ..=NAMED_STRETCHES => {
                let describe = |stretch: &Range<Time>| match epoch.change_after(stretch.start) {
                    Some(change) if change <= stretch.end => {
                        format!("{} ({})", self.hours(epoch, stretch), words::length(stretch.end - stretch.start))
                    }
                    _ => self.hours(epoch, stretch),
                };
                row.stretches.iter().map(describe).collect::<Vec<_>>().join(", ")
            }
            count => {
                format!("{} in {count} parts, {} in all", self.hours(epoch, &row.extent()), words::length(row.total()))
            }
        }
    }

    /// A remark on its length, if the clocks change on it.
    pub fn odd_length(&self, epoch: &Epoch) -> Option<String> {
        let midnight = epoch.time(epoch.when_shown(self.date.to_datetime(civil::Time::midnight())));
        let length = epoch.midnight_after(self.during.start) - midnight;
        (length != Time::from_hours(24)).then(|| format!("the clocks change: {}", words::length(length)))
    }
}
