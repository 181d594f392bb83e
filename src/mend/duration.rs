//! Giving a document the length that `--duration` asks for. It is a fit, which leaves the annotations in place.

use super::round::Mend;
use crate::analysis::{Analysis, Edited};
use crate::base::Code;
use crate::fit::{self, Fitter};
use crate::parse::{Carriers, Loader};
use crate::play::Played;

pub(super) fn mend_duration(loader: &Loader, analysis: &Analysis) -> Option<Mend> {
    let played = analysis.documents.first().filter(|_| analysis.notation.collection_files().is_empty())?;
    let document = &played.document;
    let is_sound = !analysis.findings.iter().any(|finding| finding.is_error());
    if document.goals().next().is_none() || !is_sound || loader.ignored().contains(&Code::WrongDuration) {
        return None;
    }
    let (cost, mut barred) = (fit::cost_of_mend(loader.settings), Vec::new());
    loop {
        let fit = Fitter::of(played, loader.settings).fit(cost, &barred)?;
        let is_wanted = fit.graph.unfollowed.is_empty() && !fit::wrong_durations(played, &fit.graph).is_empty();
        let schedule = fit.schedule.ok().filter(|_| is_wanted)?;
        let mend = Mend::of_moves(document, &*analysis.notation, &schedule.moves, schedule.is_optimal);
        let result =
            Edited::new(loader, &document.source, mend.edits.clone(), Carriers::Attributes)?.input.documents.pop()?;
        if fit::breach(&schedule, fit.way, &Played::new(result.document, result.scenario)).is_none() {
            return Some(mend);
        }
        barred.push(fit.way);
    }
}
