//! Step 3, fit: the cheapest schedule of a temporal graph, or the reason why it has none.
//!
//! The `ladder` tries one way after another. For each, `graph` lowers the document, `release` gives up what it must of the
//! shape, and the `solver` and `solving` find the schedule. `notes` tell what that did, and `refusal` why there is none.

pub(crate) mod graph;
mod implied;
mod ladder;
mod mirrors;
mod notes;
mod problem;
mod queries;
mod refusal;
mod release;
mod schedule;
mod solver;
mod solving;

use self::graph::{Role, TemporalGraph};
pub(crate) use self::ladder::{Fitter, breach, first_way, is_needed};
pub(crate) use self::notes::wrong_durations;
pub(crate) use self::queries::{export, feasible_lengths};
pub(crate) use self::refusal::Offer;
pub(crate) use self::schedule::{Failure, Schedule};
use self::solver::Solver;
use crate::base::Settings;
use crate::tension::{Cost, Method};

pub(crate) fn cost_of_mend(settings: &Settings) -> Cost {
    settings.cost.unwrap_or(Cost::Discrete)
}

/// The fewest changes that grant the most wishes, or the cheapest that grant the same under another cost.
pub(crate) fn mend(mut graph: TemporalGraph, settings: &Settings) -> Result<Schedule, Failure> {
    let cost = cost_of_mend(settings);
    let mut solver = Solver::new(settings, Cost::Discrete);
    if cost == Cost::Discrete {
        return solver.solve(&mut graph);
    }
    solver.options.method = Method::Auto;
    let (dates, mut granted) = (solver.dates(&graph)?, 0);
    for index in graph.graph.edge_indices() {
        let (value, arc) = (dates.value(&graph, index), &mut graph.graph[index]);
        if let Some(wish) = arc
            .preference
            .take_if(|_| arc.role == Role::Wish)
            .filter(|wish| (wish.ideal.0..=wish.ideal.1).contains(&value))
        {
            (arc.min, arc.max) = (Some(wish.ideal.0), arc.max.map(|_| wish.ideal.1));
            granted += 1;
        }
    }
    Ok(Schedule { granted, ..Solver::new(settings, cost).solve(&mut graph)? })
}
