//! Steps 3 and 4 for a document that states its times.

use super::error::Error;
use crate::analysis::{Analysis, Edited, Feasibility};
use crate::base::{Code, Finding};
use crate::dialect::Retiming;
use crate::model::{Document, ElementId};
use crate::parse::{Carriers, Loader};
use crate::report::{Change, Summary};
use crate::tension;

/// Writes the new times, and makes sure that the result has them. Gives its analysis, with findings traced to the input.
pub(super) fn carry_out(
    loader: &Loader,
    document: Document,
    retiming: Result<Retiming, tension::Error>,
) -> Result<(Analysis, Summary), Error> {
    let Retiming { mut rewrites, times, readability } = retiming.map_err(failure)?;
    let changes = Change::list(&document, &mut rewrites);

    let edits = rewrites.into_iter().flat_map(|rewrite| rewrite.edits).collect();
    let breach = |id: ElementId| {
        let message = "nothing is written: this would not read back with the times that were chosen";
        let finding = Finding::new(Code::Infeasible, document[id].tag, message).help("leave it as it is with `--keep`");
        Error::rejection(loader, vec![finding])
    };
    let edited = Edited::new(loader, &document.source, edits, Carriers::Attributes);
    let Edited { input, provenance } = edited.ok_or_else(|| breach(ElementId::ROOT))?;
    let result = &input.documents[0].document.stated;
    // A cue of no length need not be active at all.
    let differs = |(id, stated): &&(ElementId, _)| match result.get(id.index()) {
        Some(None) => document.stated[id.index()].is_some(),
        found => found != Some(&Some(*stated)),
    };
    if let Some(&(id, _)) = times.iter().find(differs) {
        return Err(breach(id));
    }
    let mut analysis = Analysis::new(loader, input, Feasibility::Assume);
    analysis.findings.iter_mut().for_each(|finding| provenance.trace_finding(finding));

    Ok((analysis, Summary::of_retiming(readability, changes)))
}

pub(super) fn failure(error: tension::Error) -> Error {
    match error {
        tension::Error::OutOfTime | tension::Error::Overflow => {
            Error::Usage("there are too many ways to time these cues; narrow `--drift` and `--linger`".into())
        }
        tension::Error::Unsuited { .. } => {
            Error::Usage("subtitles are retimed at `--cost linear` or `--cost discrete`, and take no `--method`".into())
        }
        error => Error::Solver(error),
    }
}
