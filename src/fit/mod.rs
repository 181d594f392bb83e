//! Step 3, fit: the cheapest schedule of a temporal graph, or the reason why it has none.

mod choices;
mod conflict;
pub(crate) mod graph;
mod problem;
mod queries;
mod schedule;
mod solver;

use self::graph::{Purpose, Role, TemporalGraph};
use self::problem::value_of;
pub(crate) use self::queries::{export, feasible_lengths};
pub(crate) use self::schedule::{Failure, Schedule};
use self::solver::Solver;
use crate::base::Settings;
use crate::model::Document;
use crate::play::Playback;
use crate::tension::{Cost, Method};

/// A document's graph under the rules of fitting, with its schedule or its failure.
pub(crate) struct Fit {
    pub graph: TemporalGraph,
    pub schedule: Result<Schedule, Failure>,
}

pub(crate) fn is_needed(document: &Document) -> bool {
    graph::asks_for_fit(document) || graph::declares_elasticity(document)
}

/// Fits a document. With `only_feasibility`, any schedule will do.
pub(crate) fn fit(document: &Document, playback: &Playback, settings: &Settings, only_feasibility: bool) -> Fit {
    let attempt = |takes_fillers| {
        let mut graph = graph::lower(document, playback, Purpose::Fit { takes_fillers }, settings.grid);
        let errors: Vec<_> = graph.findings.extract_if(.., |finding| finding.is_error()).collect();
        let solver = Solver::new(document, settings, settings.cost.unwrap_or_default());
        let solver = if only_feasibility { solver.for_feasibility() } else { solver };
        let schedule = if errors.is_empty() { solver.solve(&mut graph) } else { Err(Failure::Findings(errors)) };
        Fit { graph, schedule }
    };
    // Slides under a music bed fill their slot themselves if they can.
    match attempt(false) {
        first if first.schedule.is_err() && first.graph.has_spare_filler => attempt(true),
        first => first,
    }
}

/// The fewest changes that grant the most wishes, or the cheapest that grant the same under another cost.
pub(crate) fn mend(document: &Document, mut graph: TemporalGraph, settings: &Settings) -> Result<Schedule, Failure> {
    let cost = settings.cost.unwrap_or(Cost::Discrete);
    let mut solver = Solver::new(document, settings, Cost::Discrete);
    if cost == Cost::Discrete {
        return solver.solve(&mut graph);
    }
    solver.options.method = Method::Auto;
    let ((units, solution), mut granted) = (solver.dates(&graph)?, 0);
    for index in graph.graph.edge_indices() {
        let (value, arc) = (value_of(&graph, index, units, &solution.dates).0, &mut graph.graph[index]);
        if let Some(wish) = arc
            .preference
            .take_if(|_| arc.role == Role::Wish)
            .filter(|wish| (wish.ideal.0..=wish.ideal.1).contains(&value))
        {
            (arc.min, arc.max) = (Some(wish.ideal.0), arc.max.map(|_| wish.ideal.1));
            granted += 1;
        }
    }
    Ok(Schedule { granted, ..Solver::new(document, settings, cost).solve(&mut graph)? })
}
