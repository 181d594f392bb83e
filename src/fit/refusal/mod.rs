//! Saying why there is no schedule: the cause in the author's words, what can be reached, and mends that were tried.

mod choices;
mod conflict;
mod mirrored;
mod nearby;
mod offer;
mod part;
mod reach;
mod trial;

pub(crate) use self::offer::Offer;
use self::trial::Trial;
use super::graph::TemporalGraph;
use super::schedule::Failure;
use super::solver::Solver;
use crate::base::{Code, Finding, Settings};
use crate::model::{Document, ElementId};
use crate::tension::Error;

/// Whether it is the document that has no schedule, and not the method that cannot find one.
pub(super) fn is_about_document(error: &Error) -> bool {
    matches!(error, Error::Infeasible(_) | Error::NoChoiceFits(_) | Error::Overflow)
}

/// Turns what the optimiser says of the document into a finding. Also gives the length that this offers, if any.
pub(super) fn explain(
    document: &Document,
    settings: &Settings,
    graph: &TemporalGraph,
    failure: Failure,
) -> (Failure, Option<Offer>) {
    let is_refusal = matches!(failure, Failure::Unsolved(Error::Infeasible(_)) | Failure::Unwritable(_));
    let narrowed = is_refusal.then(|| mirrored::narrowed(graph, settings)).flatten();
    let conflict =
        narrowed.as_ref().and_then(|graph| Some((graph, Solver::for_feasibility(settings, graph).dates(graph).err()?)));
    let (graph, failure) = conflict.unwrap_or((graph, failure));
    let trial = Trial { document, graph, settings };
    let (finding, offer) = match failure {
        Failure::Unsolved(Error::Infeasible(conflict)) => conflict::explain(trial, conflict),
        Failure::Unsolved(Error::NoChoiceFits(arcs)) => {
            (choices::explain(document, graph, &arcs, settings.grid, &settings.solver), None)
        }
        Failure::Unsolved(Error::Overflow) => {
            let message = "the times or costs are too large to be fitted exactly";
            let finding = Finding::new(Code::Infeasible, document[ElementId::ROOT].tag, message);
            (finding.help("use fewer decimals in times and costs, or give open bounds a value"), None)
        }
        Failure::Unwritable(finding) => {
            let offer = nearby::offer(trial);
            let helps: Vec<_> = offer.iter().map(Offer::advice).chain(finding.help.clone()).collect();
            (finding.help(helps.join(", or ")), offer)
        }
        other => return (other, None),
    };
    (Failure::Findings(vec![finding]), offer)
}
