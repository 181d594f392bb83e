//! `build --explicit`: spelling out implicit times, as far as the document then plays the same.

use std::sync::Arc;

use super::error::Error;
use super::steps::{reread, unlawful};
use crate::base::Source;
use crate::dialect::Notation;
use crate::model::{Document, Scenario};
use crate::parse::Loader;
use crate::play;
use crate::play::{Playback, Played, Unroll};
use crate::report::{Change, Summary};

/// How often it tries again with less spelled out.
const ROUNDS: usize = 8;

/// The document with its times spelled out. What that changes is added to `summary`.
pub(super) fn spell_out(
    loader: &Loader,
    Played { document, scenario, playback }: Played,
    notation: &dyn Notation,
    summary: &mut Summary,
) -> Result<Arc<Source>, Error> {
    let (mut scenarios, mut playbacks): (Vec<_>, Vec<_>) = play::other_scenarios(&document, &scenario).unzip();
    scenarios.push(scenario);
    playbacks.push(playback);
    let mut rewrites = notation.spell_out(&document, &scenarios);
    for _ in 0..ROUNDS {
        let edits = rewrites.iter().flat_map(|rewrite| rewrite.edits.iter().cloned()).collect();
        let edited = reread(loader, &document.source, document.elements.len(), edits)?;
        let result = &edited.input.documents[0].document;
        let differs = differing_media(result, &scenarios, &playbacks);
        if !differs.contains(&true) {
            summary.changes.extend(Change::list(&document, &mut rewrites));
            return Ok(result.source.clone());
        }
        // A written length shuts out a child that begins just as it ends, so that length stays implicit.
        let holds_difference = document.holds(|id| differs[id.index()]);
        rewrites.retain(|rewrite| rewrite.element.is_none_or(|id| !holds_difference[id.index()]));
    }
    Err(unlawful(loader, document.source.span(0..0), "with its times spelled out, the document would play otherwise"))
}

/// For each element, whether it is no container and plays otherwise in some scenario than it did.
fn differing_media(document: &Document, scenarios: &[Scenario], playbacks: &[Playback]) -> Vec<bool> {
    let mut differs = vec![false; document.elements.len()];
    for (scenario, before) in scenarios.iter().zip(playbacks) {
        let after = play::play(document, scenario, Unroll::FirstCycle);
        for id in document.ids().filter(|&id| !document[id].kind.is_container()) {
            differs[id.index()] |= after[id].intervals != before[id].intervals;
        }
    }
    differs
}
