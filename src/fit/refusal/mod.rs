//! Saying why there is no schedule: the cause in the author's words, what can be reached, and mends that were tried.

mod choices;
mod conflict;
mod nearby;
mod part;
mod reach;
mod trial;

use self::trial::Trial;
use super::graph::TemporalGraph;
use super::schedule::Failure;
use crate::base::{Code, Finding, Settings};
use crate::model::{Document, ElementId};
use crate::tension::Error;

/// Whether it is the document that has no schedule, and not the method that cannot find one.
pub(super) fn is_about_document(error: &Error) -> bool {
    matches!(error, Error::Infeasible(_) | Error::NoChoiceFits(_) | Error::Overflow)
}

/// Turns what the optimiser says of the document into a finding.
pub(super) fn explain(document: &Document, settings: &Settings, graph: &TemporalGraph, failure: Failure) -> Failure {
    let finding = match failure {
        Failure::Unsolved(Error::Infeasible(conflict)) => {
            conflict::explain(Trial { document, graph, settings }, conflict)
        }
        Failure::Unsolved(Error::NoChoiceFits(arcs)) => {
            choices::explain(document, graph, &arcs, settings.grid, &settings.solver)
        }
        Failure::Unsolved(Error::Overflow) => {
            let message = "the times or costs are too large to be fitted exactly";
            Finding::new(Code::Infeasible, document[ElementId::ROOT].tag, message)
                .help("use fewer decimals in times and costs, or give open bounds a value")
        }
        Failure::Unwritable(finding) => {
            let helps: Vec<_> =
                nearby::offer(Trial { document, graph, settings }).into_iter().chain(finding.help.clone()).collect();
            finding.help(helps.join(", or "))
        }
        other => return other,
    };
    Failure::Findings(vec![finding])
}
