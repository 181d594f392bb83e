//! A long report, for people: the first findings of each kind, and then counts by code and by file.

use std::collections::BTreeMap;
use std::fmt::Write;

use rustc_hash::FxHashMap;
use unicode_width::UnicodeWidthStr;

use super::pretty;
use crate::base::{Code, counted};
use crate::report::{Report, printable};

/// A report with more findings than this is long.
const LONG: usize = 20;
const SHOWN_OF_A_KIND: usize = 3;
const COUNTED_FILES: usize = 40;

type Counts = BTreeMap<Code, usize>;

impl Report {
    /// The pretty format. A long report ends with counts, and unless `shows_all` has only the first of each kind.
    pub(crate) fn render_digest(&self, shows_all: bool, has_colour: bool) -> String {
        let is_long = self.diagnostics().count() > LONG;
        let (mut text, mut by_code, mut hidden) = (String::new(), Counts::new(), 0);
        for diagnostic in self.diagnostics() {
            let count = by_code.entry(diagnostic.code).or_default();
            *count += 1;
            if is_long && !shows_all && *count > SHOWN_OF_A_KIND {
                hidden += 1;
            } else {
                text += &pretty::render(diagnostic, has_colour);
            }
        }
        if !is_long {
            return text;
        }
        if hidden > 0 {
            let _ = writeln!(text, "{} not shown; `--all` shows them\n", counted(hidden, "more finding"));
        }
        for (code, count) in by_code {
            let _ = writeln!(text, "{count:>7}  {}[{code}]", code.severity());
        }
        text + &self.counts_by_file(if shows_all { usize::MAX } else { COUNTED_FILES })
    }

    /// A line for each of the `most` first files, if the findings are in several.
    fn counts_by_file(&self, most: usize) -> String {
        let (mut files, mut places) = (Vec::<(String, Counts)>::new(), FxHashMap::default());
        for diagnostic in self.diagnostics() {
            let path = diagnostic.location.path();
            let place = *places.entry(path).or_insert(files.len());
            if place == files.len() {
                files.push((printable(&path.to_string_lossy()), Counts::new()));
            }
            *files[place].1.entry(diagnostic.code).or_default() += 1;
        }
        if files.len() < 2 {
            return String::new();
        }
        let width = files.iter().take(most).map(|(name, _)| name.width()).max().unwrap_or(0);
        let mut text = "\n".to_owned();
        for (name, counts) in files.iter().take(most) {
            let kinds: Vec<_> = counts.iter().map(|(code, count)| format!("{count} {code}")).collect();
            let (total, padding) = (counts.values().sum::<usize>(), " ".repeat(width - name.width()));
            let _ = writeln!(text, "{total:>7}  {name}{padding}  {}", kinds.join(", "));
        }
        if files.len() > most {
            let _ = writeln!(text, "{:>7}  and {}", "", counted(files.len() - most, "more file"));
        }
        text
    }
}
