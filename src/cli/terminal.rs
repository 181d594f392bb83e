//! Standard error, and what a terminal can show.

use std::io::{self, IsTerminal, Write};

/// Writes to standard error. There is nowhere to report a failure of that.
pub(super) fn tell(text: impl AsRef<str>) {
    let _ = io::stderr().write_all(text.as_ref().as_bytes());
}

pub(super) fn has_colour(stream: &impl IsTerminal) -> bool {
    let is_set = |name: &str| std::env::var_os(name).is_some_and(|value| !value.is_empty() && value != "0");
    let is_dumb = std::env::var_os("TERM").is_some_and(|term| term == "dumb");
    std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && (is_set("CLICOLOR_FORCE") || (stream.is_terminal() && !is_dumb))
}

/// How wide standard output is, by `COLUMNS` or else by the terminal that it goes to.
pub(super) fn columns() -> Option<usize> {
    let given = std::env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok()).filter(|&columns| columns > 0);
    given.or_else(|| terminal_size::terminal_size_of(io::stdout()).map(|(width, _)| width.0.into()))
}
