//! Steps 3 and 4 for a document that is no playlist.

use super::error::Error;
use crate::analysis::{Analysis, Edited, Feasibility};
use crate::base::{Code, Finding};
use crate::dialect::{Notation, Retiming};
use crate::model::{ElementId, Stated};
use crate::parse::{Carriers, Loaded, Loader};
use crate::play::{Played, Presence};
use crate::report::{Change, Summary};
use crate::{check, tension};

/// Writes the new times, and makes sure that the result has them. Gives its analysis, with findings traced to the input.
pub(super) fn carry_out(
    loader: &Loader,
    Loaded { document, scenario, findings, .. }: Loaded,
    notation: &dyn Notation,
) -> Result<(Analysis, Summary), Error> {
    let played = Played::new(document, scenario);
    let (document, retiming) =
        (&played.document, notation.retime(&played, loader.settings).unwrap_or_else(|| Ok(Retiming::default())));
    let Retiming { mut rewrites, times, notes, cost, readability } = retiming.map_err(failure)?;
    let changes = Change::list(document, &mut rewrites);

    let edits = rewrites.into_iter().flat_map(|rewrite| rewrite.edits).collect();
    let breach = |id: ElementId| {
        let message = "nothing is written: this would not read back with the times that were chosen";
        let finding = Finding::new(Code::Infeasible, document[id].tag, message);
        Error::rejection(loader, vec![finding])
    };
    let edited = Edited::new(loader, &document.source, edits, Carriers::Attributes);
    let Edited { input, provenance } = edited.ok_or_else(|| breach(ElementId::ROOT))?;
    let mut analysis = Analysis::new(loader, input, Feasibility::Assume);
    let presences = &analysis.documents[0].playback.presences;
    if let Some(&(id, _)) =
        times.iter().find(|(id, times)| presences.get(id.index()).and_then(first_times) != Some(*times))
    {
        return Err(breach(id));
    }
    analysis.findings.iter_mut().for_each(|finding| provenance.trace_finding(finding));

    // The result is read without the flags, so what was noted of them would be lost.
    let of_flags = findings.into_iter().filter(|finding| finding.code == Code::FitNote);
    let review = notation.review(&played, &analysis.documents[0]);
    analysis.findings.extend(of_flags.chain(notes).chain(review));
    check::tidy(&mut analysis.findings, &loader.ignored(), &document.silenced);
    Ok((analysis, Summary::of_retiming(cost, readability, changes)))
}

fn first_times(presence: &Presence) -> Option<Stated> {
    let listed = || presence.intervals.first().map(|first| (first.begin, first.end));
    let (begin, end) = presence.plan.map(|plan| (plan.begin, plan.end)).or_else(listed)?;
    Some(Stated { begin: begin.offset, end: end.map(|end| end.offset) })
}

pub(super) fn failure(error: tension::Error) -> Error {
    match error {
        tension::Error::OutOfTime | tension::Error::Overflow => {
            Error::Usage("there are too many ways to time this; narrow `--drift` and `--linger`".into())
        }
        tension::Error::Unsuited { .. } => {
            Error::Usage("subtitles are retimed at `--cost linear` or `--cost discrete`, and take no `--method`".into())
        }
        error => Error::Solver(error),
    }
}
