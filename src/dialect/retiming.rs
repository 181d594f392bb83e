//! The fit of a document that is no playlist. Its dialect's rules say what is wanted, in place of annotations.

use crate::base::{Code, Finding, Settings, Span, Time};
use crate::model::{Document, ElementId, Rewrite, Stated};
use crate::tension::Problem;

#[derive(Default)]
pub(crate) struct Retiming {
    pub rewrites: Vec<Rewrite>,
    /// The first interval that each of these elements has to have in the rewritten document.
    pub times: Vec<(ElementId, Stated)>,
    pub notes: Vec<Finding>,
    pub cost: f64,
    pub readability: Option<Readability>,
}

/// What retiming did for the readers of subtitles. Cues that have the same times count as one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Readability {
    /// How many cues have text.
    pub cues: usize,
    /// How many were too short to read.
    pub unreadable_before: usize,
    /// Those that still are, in order of time.
    pub unreadable: Vec<UnreadableCue>,
    /// The greatest move of a begin, or of an end to an earlier time.
    pub worst_drift: Time,
    /// The greatest move of an end to a later time.
    pub worst_linger: Time,
}

/// A cue that no timing within the limits can save, unless another suffers.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct UnreadableCue {
    /// The line of its times, from 1.
    pub line: usize,
    /// Its first words.
    pub text: String,
    /// How much longer it would have to last.
    pub shortfall: Time,
    /// With so many characters fewer it could be read. `None` if it is under the least length, where no cut helps.
    pub cut: Option<usize>,
}

pub(crate) struct RetimingGraph {
    pub problem: Problem,
    /// Lines that say what its numbers mean.
    pub legend: String,
    /// A name for each node, and a label for each arc.
    pub nodes: Vec<String>,
    pub arcs: Vec<String>,
}

/// Notes that these `annotations`, and the flags that only playlists heed, change nothing in the `dialect`.
pub(super) fn idle_requests(
    document: &Document,
    annotations: impl IntoIterator<Item = Span>,
    settings: &Settings,
    dialect: &str,
) -> Vec<Finding> {
    let flags = [("`--explicit`", settings.explicit), ("`--player`", settings.player.is_some())];
    let flags = flags.into_iter().filter(|(_, is_set)| *is_set).map(|(flag, _)| (document[ElementId::ROOT].tag, flag));
    let note = |(place, what)| Finding::new(Code::FitNote, place, format!("{what} changes nothing in {dialect}"));
    annotations.into_iter().map(|place| (place, "this")).chain(flags).map(note).collect()
}
