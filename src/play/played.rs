//! Choosing the evaluator that a document needs.

use super::calendar::Staged;
use super::playback::{Playback, Unroll};
use super::trace::Quirks;
use super::viewing::{FORESIGHT, Viewing, Watched};
use super::{causal, stated, tree};
use crate::base::Settings;
use crate::model::{Document, Scenario, Structure};

/// A document with how it plays as written.
pub(crate) struct Played {
    pub document: Document,
    pub scenario: Scenario,
    pub playback: Playback,
}

impl Played {
    pub fn new(document: Document, scenario: Scenario) -> Self {
        let playback = play(&document, &scenario, Unroll::FirstCycle);
        Self { document, scenario, playback }
    }
}

pub(crate) fn play(document: &Document, scenario: &Scenario, unroll: Unroll) -> Playback {
    match document.nature.structure {
        Structure::Tree => tree::play(document, scenario, unroll),
        Structure::Links => causal::play(document, scenario, Quirks::None),
        Structure::Stated => stated::play(document),
    }
}

/// Plays a document of links with some of a player's departures from the standard.
pub(crate) fn play_with_quirks(document: &Document, scenario: &Scenario, quirks: Quirks) -> Playback {
    causal::play(document, scenario, quirks)
}

/// Plays a document for a viewer. `written` is how it plays with none.
pub(crate) fn watch(Played { document, scenario, .. }: &Played, written: &Playback, viewing: &Viewing) -> Watched {
    match document.nature.structure {
        Structure::Tree => tree::show(document, scenario, None, written, viewing),
        Structure::Links => causal::watch(document, scenario, viewing),
        Structure::Stated => stated::watch(document, viewing),
    }
}

/// Plays a document for a viewer on the calendar. `None` if the settings ask for no viewing.
pub(crate) fn watch_staged(mut staged: Staged, settings: &Settings) -> Option<(Viewing, Watched)> {
    let written = play(&staged.document, &staged.scenario, Unroll::FirstCycle);
    staged.almanac.prepare(FORESIGHT);
    let viewing = Viewing::of(settings, &written, Some(&staged.almanac))?;
    staged.almanac.prepare(viewing.end);
    let watched = tree::show(&staged.document, &staged.scenario, Some(&staged.almanac), &written, &viewing);
    Some((viewing, watched))
}
