//! The places at which a signage player's reading spoils a fit.

use std::collections::BTreeSet;

use crate::base::Span;
use crate::model::{Document, ElementId, Setting};
use crate::play::{self, Playback, Played, Unroll};

/// The start tags of the elements that play otherwise when the fitted document is `read` so, within each loop that has a moved
/// value and whose turn or moved media then have other lengths. Outside loops, the whole document counts as one.
pub(super) fn tags(Played { document, scenario, .. }: &Played, read: &Document, moved: &[Setting]) -> Vec<Span> {
    let scenario = scenario.granting_conditions();
    let [ours, theirs] = [document, read].map(|document| play::play(document, &scenario, Unroll::FirstCycle));
    let lengths = |playback: &Playback, id: ElementId| {
        let plan = playback[id].plan?;
        Some((plan.cycle, plan.end.and_then(|end| end.since(plan.begin))))
    };
    let has_other_turn =
        |id: ElementId| ours[id].plan.and_then(|plan| plan.cycle) != theirs[id].plan.and_then(|plan| plan.cycle);
    let spoilt_loop = |id: ElementId| {
        let mut around = std::iter::once(id).chain(document.ancestors(id));
        let whole = around.find(|&outer| document[outer].timing().loops_for_ever()).unwrap_or(ElementId::ROOT);
        let is_misplayed =
            document[id].kind.is_medium() && theirs[id].plan.is_some() && lengths(&ours, id) != lengths(&theirs, id);
        (is_misplayed || has_other_turn(whole)).then_some(whole)
    };
    let spoilt: BTreeSet<_> = moved.iter().filter_map(|setting| setting.element()).filter_map(spoilt_loop).collect();
    let differs = |&id: &ElementId| {
        lengths(&ours, id) != lengths(&theirs, id) || document[id].timing().begin != read[id].timing().begin
    };
    spoilt.into_iter().flat_map(|whole| document.subtree(whole)).filter(differs).map(|id| document[id].tag).collect()
}
