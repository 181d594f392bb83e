//! Results, and their forms for people and for programs.

mod comparison;
mod diagnostic;
mod diff;
mod dot;
mod findings;
mod manual;
mod number;
mod page;
mod readability;
mod schedule;
mod summary;
mod timeline;

pub use self::comparison::{Comparison, Difference};
pub(crate) use self::comparison::{Control, Performance, Piece};
pub use self::diagnostic::{Diagnostic, Label, Location, Report};
pub(crate) use self::diff::{diff, obstacle_to_patch};
pub(crate) use self::dot::{dot, retiming_dot};
pub use self::findings::Format;
pub(crate) use self::number::Number;
pub use self::schedule::{Blank, Item, Schedule, ScheduleFormat, Showing, Zone};
pub use self::summary::{Change, Status, Summary};
pub(crate) use self::timeline::Part;
pub use self::timeline::{Extent, Interval, Timeline, TimelineFormat, Track};

/// The version of every JSON output. Keys are only ever added.
pub(crate) const JSON_VERSION: u32 = 1;

/// Text that is safe on one line of a terminal.
pub(crate) fn printable(text: &str) -> String {
    text.replace(char::is_control, "\u{fffd}")
}

pub(crate) fn to_json(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).unwrap_or_default() + "\n"
}
