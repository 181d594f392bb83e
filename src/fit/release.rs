//! Giving up as little of the shape as a schedule needs.

use petgraph::graph::EdgeIndex;
use rustc_hash::FxHashSet;

use super::graph::{Role, TemporalGraph, Tie};
use super::implied;
use super::problem::probing;
use super::schedule::Failure;
use super::solver::Solver;
use crate::base::{Settings, Time};
use crate::tension::{Cost, Error};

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
    if let Some(tie) = lone_release(settings, graph) {
        hold_all_but(graph, |other, _| other.arc == tie.arc);
        return Ok(Released { ties: vec![tie], is_proven: true });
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
    let is_left = |tie: Tie, ideal: (Time, Time)| !(ideal.0..=ideal.1).contains(&dates.value(&weighed, tie.arc));
    Ok(Released { ties: hold_all_but(graph, is_left), is_proven: dates.solution.is_optimal })
}

/// Makes each tie hold, except those that are left, given their ideals. Gives back those.
fn hold_all_but(graph: &mut TemporalGraph, is_left: impl Fn(Tie, (Time, Time)) -> bool) -> Vec<Tie> {
    let mut left = Vec::new();
    for &tie in &graph.ties {
        let arc = &mut graph.graph[tie.arc];
        match arc.preference.take().map(|preference| preference.ideal).filter(|&ideal| !is_left(tie, ideal)) {
            Some((least, most)) => {
                (arc.min, arc.max) = (Some(least), Some(most).filter(|&most| most != Time::SATURATED))
            }
            None => left.push(tie),
        }
    }
    left
}

/// Some event of a conflict has to leave its place. If the lightest is enough, that needs no search.
fn lone_release(settings: &Settings, graph: &TemporalGraph) -> Option<Tie> {
    let solve_without = |left: Option<Tie>| {
        let mut held = graph.clone();
        hold_all_but(&mut held, |tie, _| left.is_some_and(|left| left.arc == tie.arc));
        implied::mark(&mut held, left.as_slice());
        Solver::for_feasibility(settings, &held).dates(&held)
    };
    let Err(Failure::Unsolved(Error::Infeasible(conflict))) = solve_without(None) else { return None };
    let ends = |arc| graph.graph.edge_endpoints(arc).unwrap_or_default();
    let nodes: FxHashSet<_> =
        conflict.cycle.iter().flat_map(|bound| <[_; 2]>::from(ends(EdgeIndex::new(bound.arc)))).collect();
    let weight = |tie: &Tie| graph.graph[tie.arc].preference.as_ref().map_or(0.0, |preference| preference.weight);
    let mut ties: Vec<_> = graph.ties.iter().copied().filter(|tie| nodes.contains(&ends(tie.arc).1)).collect();
    ties.sort_by(|one, other| weight(one).total_cmp(&weight(other)));
    let lightest = weight(ties.first()?);
    ties.into_iter().take_while(|tie| weight(tie) == lightest).take(2).find(|&tie| solve_without(Some(tie)).is_ok())
}
