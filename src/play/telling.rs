//! Finding the places at which a player's quirks change how a document plays.

use super::playback::Playback;
use super::played::play_with_quirks;
use super::trace::{Departure, Quirk, Quirks};
use crate::model::{Document, ElementId, Scenario};

/// For each quirk, the document is played again until so many elements have been. After that a group of places that
/// tells is named by its first.
const WORK: usize = 2_000_000;

/// A departure that changes the timeline.
pub(crate) struct Telling {
    pub departure: Departure,
    /// The first medium that plays otherwise, or else container.
    pub changed: ElementId,
}

struct Search<'a> {
    document: &'a Document,
    scenario: &'a Scenario,
    standard: &'a Playback,
    replays: usize,
    found: Vec<Telling>,
}

/// The first medium that does not play alike in two playbacks, or failing that the first container.
pub(crate) fn first_changed(document: &Document, one: &Playback, other: &Playback) -> Option<ElementId> {
    // Interactions are listed in the order in which links offer them, which says nothing.
    let sorted = |playback: &Playback, id: ElementId| {
        let mut intervals = playback[id].intervals.clone();
        intervals.sort_by_key(|interval| (interval.begin, interval.end));
        intervals
    };
    let mut changed = document.ids().filter(|&id| sorted(one, id) != sorted(other, id));
    changed.clone().find(|&id| !document[id].kind.is_container()).or_else(|| changed.next())
}

impl Search<'_> {
    /// Halves a group of places that tells, until each is found that does so alone.
    fn narrow(&mut self, group: &[Departure]) {
        let theirs = play_with_quirks(self.document, self.scenario, Quirks::At(group));
        let Some(changed) = first_changed(self.document, self.standard, &theirs) else { return };
        let known = self.found.len();
        if group.len() > 1 && self.replays >= 2 {
            self.replays -= 2;
            let (first, second) = group.split_at(group.len() / 2);
            self.narrow(first);
            self.narrow(second);
        }
        if self.found.len() == known {
            self.found.push(Telling { departure: group[0], changed });
        }
    }
}

/// Of the quirks that `counts`, the places that change the `standard` playback.
pub(crate) fn telling(
    document: &Document,
    scenario: &Scenario,
    standard: &Playback,
    counts: fn(Quirk) -> bool,
) -> Vec<Telling> {
    let met = standard.trace.iter().flat_map(|trace| &trace.departures);
    let met: Vec<_> = met.copied().filter(|&(quirk, _)| counts(quirk)).collect();
    let mut search = Search { document, scenario, standard, replays: 0, found: Vec::new() };
    for group in met.chunk_by(|one, other| one.0 == other.0) {
        // Enough to find one place, however large the document.
        search.replays = (WORK / (document.elements.len() + document.links.len()))
            .min(400)
            .max(2 * group.len().ilog2() as usize + 2);
        search.narrow(group);
    }
    search.found
}
