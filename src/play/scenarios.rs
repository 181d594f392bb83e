//! Playing the alternatives that the viewer's settings leave out.

use super::playback::{Playback, Unroll};
use super::played::play;
use crate::base::limits;
use crate::model::{Document, Kind, Scenario};

/// Scenarios that between them play every alternative that `scenario` leaves out, each with its playback.
pub(crate) fn other_scenarios<'a>(
    document: &'a Document,
    scenario: &'a Scenario,
) -> impl Iterator<Item = (Scenario, Playback)> + 'a {
    let has_tests =
        document.elements.iter().any(|element| element.kind == Kind::Switch || element.timing().test.is_some());
    let mut unseen = if has_tests { scenario.skipped(document) } else { Vec::new() };
    let next_scenario = move || {
        if !unseen.contains(&true) {
            return None;
        }
        let next = scenario.covering(document, &unseen)?;
        let mut shows_more = false;
        for (is_unseen, is_skipped) in unseen.iter_mut().zip(next.skipped(document)) {
            shows_more |= *is_unseen && !is_skipped;
            *is_unseen &= is_skipped;
        }
        shows_more.then_some(next)
    };
    std::iter::from_fn(next_scenario).take(limits::SCENARIOS).map(|scenario| {
        let playback = play(document, &scenario, Unroll::FirstCycle);
        (scenario, playback)
    })
}
