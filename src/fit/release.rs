//! Giving up as little of the shape as a schedule needs.

use super::graph::{Role, TemporalGraph, Tie};
use super::problem::probing;
use super::schedule::Failure;
use super::solver::Solver;
use crate::base::{Settings, Time};
use crate::tension::Cost;

pub(super) struct Released {
    pub ties: Vec<Tie>,
    /// No lighter set of ties would do.
    pub is_proven: bool,
}

/// Lets every tie go that may be given up.
pub(super) fn all(graph: &mut TemporalGraph) {
    for tie in &graph.ties {
        graph.graph[tie.arc].preference = None;
    }
}

/// Finds the lightest set of ties without which there is a schedule, and makes all the others hold.
pub(super) fn fewest(settings: &Settings, graph: &mut TemporalGraph) -> Result<Released, Failure> {
    if graph.ties.is_empty() {
        return Ok(Released { ties: Vec::new(), is_proven: true });
    }
    let mut weighed = graph.clone();
    for arc in weighed.graph.edge_weights_mut().filter(|arc| arc.role != Role::Tie) {
        arc.preference.take_if(|preference| preference.choices.is_none());
        arc.preference.iter_mut().for_each(|preference| preference.weight = 0.0);
    }
    let mut solver = Solver::new(settings, Cost::Discrete);
    solver.options = probing(&solver.options);
    solver.options.cost = Cost::Discrete;
    let dates = solver.dates(&weighed).inspect_err(|_| all(graph))?;
    let mut ties = Vec::new();
    for &tie in &weighed.ties {
        let (value, arc) = (dates.value(&weighed, tie.arc), &mut graph.graph[tie.arc]);
        match arc
            .preference
            .take()
            .map(|preference| preference.ideal)
            .filter(|ideal| (ideal.0..=ideal.1).contains(&value))
        {
            Some((least, most)) => {
                (arc.min, arc.max) = (Some(least), Some(most).filter(|&most| most != Time::SATURATED))
            }
            None => ties.push(tie),
        }
    }
    Ok(Released { ties, is_proven: dates.solution.is_optimal })
}
