//! A signage document over the calendar: as plain data, as `days` that a person can take in, and in each format.

mod data;
mod days;
mod html;
mod json;
mod table;
mod words;

pub use self::data::{Blank, Item, Schedule, Showing, Zone};

/// A form of a schedule.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum ScheduleFormat {
    /// For a terminal
    #[default]
    Table,
    /// For programs
    Json,
    /// A calendar by zone on one page, with no network use
    Html,
}

impl Schedule {
    /// The schedule as text. If a moment was asked about, the table only has that.
    pub fn render(&self, format: ScheduleFormat) -> String {
        match (format, self.at) {
            (ScheduleFormat::Table, Some(at)) => table::render_moment(self, at),
            (ScheduleFormat::Table, None) => table::render(self),
            (ScheduleFormat::Json, _) => json::render(self),
            (ScheduleFormat::Html, _) => html::render(self),
        }
    }
}
