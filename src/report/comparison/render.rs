//! A comparison as text and as JSON.

use std::fmt::Write;

use serde::Serialize;

use super::outcome::{Comparison, Difference, spelt};
use crate::base::{counted, quoted};
use crate::report::timeline::{Extent, JsonElement, Track};
use crate::report::{JSON_VERSION, printable, to_json};

/// The text lists so many of each kind.
const LISTED: usize = 20;
const KINDS: [&str; 3] = ["lost", "moved", "added"];

impl Difference {
    fn kind(&self) -> &'static str {
        KINDS[usize::from(self.new.is_some()) + usize::from(self.old.is_none())]
    }

    fn line(&self) -> Option<String> {
        let track: &Track = self.new.as_ref().or(self.old.as_ref())?;
        let name = if track.name().is_empty() { String::new() } else { format!(" {}", quoted(track.name())) };
        Some(printable(&format!(
            "{}:{}: {}: {}{name}: {}",
            track.path().display(),
            track.line,
            self.kind(),
            track.tag,
            self.message
        )))
    }
}

impl Comparison {
    /// A line for each difference, and one that counts them. Unless it `shows_all`, a long list is cut.
    pub fn to_text(&self, shows_all: bool) -> String {
        let (mut text, mut counts) = (String::new(), Vec::new());
        for kind in KINDS {
            let lines: Vec<_> =
                self.differences.iter().filter(|it| it.kind() == kind).filter_map(Difference::line).collect();
            let shown = if shows_all { lines.len() } else { lines.len().min(LISTED) };
            lines[..shown].iter().for_each(|line| _ = writeln!(text, "{line}"));
            if shown < lines.len() {
                let _ = writeln!(text, "and {} more {kind}; `--all` shows them", lines.len() - shown);
            }
            counts.extend((!lines.is_empty()).then(|| format!("{} {kind}", lines.len())));
        }
        counts.extend(self.lengths.map(|(old, new)| format!("the length was {} and is {}", spelt(old), spelt(new))));
        match counts.is_empty() {
            true => format!("they play alike: {} compared\n", counted(self.compared, "element")),
            false => format!("{text}they play differently: {}\n", counts.join(", ")),
        }
    }

    /// The JSON that `diff --format json` prints.
    pub fn to_json(&self) -> String {
        #[derive(Serialize)]
        struct Entry<'a> {
            kind: &'static str,
            message: &'a str,
            old: Option<JsonElement<'a>>,
            new: Option<JsonElement<'a>>,
        }
        #[derive(Serialize)]
        struct Json<'a> {
            version: u32,
            alike: bool,
            durations: Option<(Extent, Extent)>,
            differences: Vec<Entry<'a>>,
        }
        let entries = self.differences.iter().map(|difference| Entry {
            kind: difference.kind(),
            message: &difference.message,
            old: difference.old.as_ref().map(JsonElement::of),
            new: difference.new.as_ref().map(JsonElement::of),
        });
        to_json(&Json {
            version: JSON_VERSION,
            alike: self.plays_alike(),
            durations: self.lengths,
            differences: entries.collect(),
        })
    }
}
