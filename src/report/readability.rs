//! What retiming did for the readers of subtitles, in words and as JSON.

use std::cmp::Reverse;
use std::fmt::Write;

use serde::Serialize;

use super::number::Number;
use crate::base::{counted, quoted};
use crate::dialect::{Readability, UnreadableCue};

pub(super) fn describe(readability: &Readability, moved: usize) -> String {
    let Readability { cues, unreadable_before: before, worst_drift, worst_linger, .. } = *readability;
    let (cues, after) = (counted(cues, "cue"), readability.unreadable.len());
    let counts = format!("too short to read: {before} of {cues} before, {after} after");
    match moved {
        0 => format!("nothing moved; {counts}"),
        _ => format!(
            "{} moved; {counts}; worst drift {worst_drift}, longest linger {worst_linger}",
            counted(moved, "time")
        ),
    }
}

/// The `most` cues that lack the most time.
pub(super) fn list(readability: &Readability, most: usize) -> String {
    let mut worst: Vec<_> = readability.unreadable.iter().collect();
    worst.sort_by_key(|cue| Reverse(cue.shortfall));
    let rest = worst.split_off(most.min(worst.len()));
    worst.sort_by_key(|cue| cue.line);
    let mut text = String::new();
    for UnreadableCue { line, text: words, shortfall, cut } in worst {
        let _ = match cut {
            Some(cut) => writeln!(text, "  line {line}: cut {} from {}", counted(*cut, "character"), quoted(words)),
            None => writeln!(text, "  line {line}: join {} to a neighbour; it lacks {shortfall}", quoted(words)),
        };
    }
    if !rest.is_empty() {
        let _ = writeln!(text, "  and {} more that lack less time; `--format short` lists them all", rest.len());
    }
    text
}

#[derive(Serialize)]
struct Unreadable<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<&'a str>,
    line: usize,
    text: &'a str,
    shortfall: Number,
    cut: Option<usize>,
}

#[derive(Serialize)]
pub(super) struct Json<'a> {
    cues: usize,
    unreadable_before: usize,
    unreadable_after: usize,
    worst_drift: Number,
    worst_linger: Number,
    unreadable: Vec<Unreadable<'a>>,
}

impl<'a> Json<'a> {
    /// Of all the files together; `None` if there are none.
    pub fn of(files: impl Iterator<Item = (Option<&'a str>, &'a Readability)> + Clone) -> Option<Self> {
        let each = || files.clone().map(|(_, readability)| readability);
        let mut unreadable = Vec::new();
        for (file, readability) in files.clone() {
            unreadable.extend(readability.unreadable.iter().map(|cue| Unreadable {
                file,
                line: cue.line,
                text: &cue.text,
                shortfall: Number(cue.shortfall.seconds()),
                cut: cue.cut,
            }));
        }
        Some(Self {
            cues: each().map(|file| file.cues).sum(),
            unreadable_before: each().map(|file| file.unreadable_before).sum(),
            unreadable_after: unreadable.len(),
            worst_drift: Number(each().map(|file| file.worst_drift).max()?.seconds()),
            worst_linger: Number(each().map(|file| file.worst_linger).max()?.seconds()),
            unreadable,
        })
    }
}
