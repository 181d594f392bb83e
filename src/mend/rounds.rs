//! Mending round after round, and taking back one that does harm.

use std::path::Path;
use std::sync::Arc;

use super::draft::Draft;
use super::harm::Content;
use super::next::Stage;
use crate::analysis::Analysis;
use crate::base::host::{Host, Unreadable};
use crate::base::limits;
use crate::parse::{Loader, Setup};
use crate::report::Report;

/// One round for each kind of mend and each alternative is enough.
const ROUNDS: usize = 2 * limits::SCENARIOS;

/// Mends the input at `path`, which `host` holds. Gives it with the findings that remain.
pub(crate) fn mend_all(setup: Setup, host: Arc<dyn Host>, path: &Path) -> Result<(Draft, Report), Unreadable> {
    let (mut draft, mut barred) = (Draft::new(host, path), Vec::new());
    // The draft before the last round, with that round's stage and what played then.
    let mut last = None::<(Draft, Stage, Content)>;
    let mut rounds = 0;
    loop {
        let host = draft.host.clone();
        let loader = Loader::new(setup, &host, path)?;
        let analysis = Analysis::of(&loader, path)?;
        let content = || Content::of(analysis.documents.iter().map(|played| (&played.document, &played.playback)));
        if let Some((earlier, stage, _)) = last.take().filter(|(_, _, before)| before.lost_in(&content()).is_some()) {
            draft = earlier;
            barred.push(stage);
            continue;
        }
        let mut stages = Stage::ALL.into_iter().filter(|stage| !barred.contains(stage) && rounds < ROUNDS);
        let Some((stage, mend)) = stages.find_map(|stage| Some((stage, stage.mend(&loader, &analysis)?))) else {
            return Ok((draft, Report::of(&loader, analysis)));
        };
        // What played only because a value was misspelt was never meant to, and totals play nothing.
        if !matches!(stage, Stage::Spelling | Stage::Totals) {
            last = Some((draft.clone(), stage, content()));
        }
        draft.apply(mend, &loader.sources);
        rounds += 1;
    }
}
