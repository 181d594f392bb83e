//! The lengths that depend on what a pool picks.

use rustc_hash::FxHashMap;

use super::playback::Unroll;
use super::played::play;
use crate::base::Time;
use crate::model::{Document, ElementId, Picks, Scenario};

/// The shortest and the longest turn of each element for which those differ.
pub(crate) fn turn_ranges(document: &Document, scenario: &Scenario) -> FxHashMap<ElementId, (Time, Time)> {
    if document.pools().next().is_none() {
        return FxHashMap::default();
    }
    let [shortest, longest] =
        [Picks::Shortest, Picks::Longest].map(|picks| play(document, &scenario.picking(picks), Unroll::FirstCycle));
    let range = |id: ElementId| Some((id, (shortest[id].plan?.cycle?, longest[id].plan?.cycle?)));
    document.ids().filter_map(range).filter(|(_, range)| range.0 != range.1).collect()
}
