//! When everything plays: as plain data, and in one renderer for each format.

mod html;
mod json;
mod layout;
mod svg;
mod table;
mod tracks;
mod windows;

pub(super) use self::json::Element as JsonElement;
pub(crate) use self::tracks::Part;
pub use self::tracks::{Extent, Interval, Timeline, Track};

/// A form of a timeline.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum TimelineFormat {
    /// For a terminal
    #[default]
    Table,
    /// For programs
    Json,
    /// One page to explore, with no network use
    Html,
    /// A still picture
    Svg,
}

impl Timeline {
    /// A table with one row for each chapter, if it is a book.
    pub(crate) fn render_chapters(&self) -> Option<String> {
        self.is_collection.then(|| table::render_chapters(self))
    }

    /// The table for a terminal of so many columns.
    pub(crate) fn render_table(&self, columns: Option<usize>) -> String {
        table::render(self, columns.unwrap_or(table::WIDTH))
    }

    /// The timeline as text.
    pub fn render(&self, format: TimelineFormat) -> String {
        match format {
            TimelineFormat::Table => table::render(self, table::WIDTH),
            TimelineFormat::Json => json::render(self),
            TimelineFormat::Html => html::render(self),
            TimelineFormat::Svg => svg::render(self),
        }
    }
}
