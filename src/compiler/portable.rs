//! `build --player`: writing values in the spellings that a signage player reads rightly.

use rustc_hash::FxHashSet;

use crate::base::{Code, Edit};
use crate::check::players;
use crate::dialect::Notation;
use crate::mend::Mend;
use crate::model::{Document, Rewrite};
use crate::parse::{Loader, syntax};
use crate::report::Change;

/// Has the `rewrites` write seconds, and gives the edits that spell the other values anew, with their changes.
pub(super) fn respell(
    loader: &Loader,
    document: &Document,
    notation: &dyn Notation,
    rewrites: &mut [Rewrite],
) -> (Vec<Edit>, Vec<Change>) {
    let player = loader.settings.player.filter(|_| !loader.ignored().contains(&Code::PlayerDiffers));
    let Some(rereading) = players::reread(player, document) else { return Default::default() };
    for rewrite in rewrites.iter_mut() {
        let is_in_seconds = rewrite.to.trim_end_matches('s').parse::<f64>().is_ok();
        if let Some((old, time)) = rewrite.from.zip(syntax::signed_clock(&rewrite.to).ok()).filter(|_| !is_in_seconds) {
            rewrite.to = time.to_string();
            rewrite.edits.iter_mut().filter(|edit| edit.span == old).for_each(|edit| edit.text.clone_from(&rewrite.to));
        }
    }
    let rewritten: FxHashSet<_> = rewrites.iter().filter_map(|rewrite| rewrite.from).collect();
    let edits =
        rereading.findings.into_iter().flat_map(|finding| finding.fix).filter(|edit| !rewritten.contains(&edit.span));
    let Some(Mend { edits, mut changes, .. }) = Mend::plain(&loader.sources, notation, edits.collect()) else {
        return Default::default();
    };
    changes.iter_mut().for_each(|change| change.file = None);
    (edits, changes)
}
