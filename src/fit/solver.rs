//! Running the optimiser on a temporal graph.

use petgraph::graph::EdgeIndex;

use super::graph::TemporalGraph;
use super::problem::{Units, probing, value_of};
use super::schedule::Failure;
use crate::base::{Settings, Time};
use crate::tension::{self, Cost, Error, Problem};

/// After so many solves that each break arcs which were left out, all are put back.
const LAZY_ROUNDS: usize = 4;

/// The optimiser's answer, and what its integers stand for.
pub(super) struct Dates {
    pub units: Units,
    pub solution: tension::Solution,
}

impl Dates {
    pub fn value(&self, graph: &TemporalGraph, arc: EdgeIndex) -> Time {
        value_of(graph, arc, self.units, &self.solution.dates).0
    }
}

pub(super) struct Solver {
    pub options: tension::Options,
    pub grid: Time,
}

impl Solver {
    pub fn new(settings: &Settings, cost: Cost) -> Self {
        let mut options = settings.solver.clone();
        (options.cost, options.break_ties) = (cost, true);
        Self { options, grid: settings.grid.max(Time::from_nanos(1)) }
    }

    /// A solver that is content with any schedule of this graph.
    pub fn for_feasibility(settings: &Settings, graph: &TemporalGraph) -> Self {
        let mut options = probing(&settings.solver);
        // Mirrors are pinned where the first solve puts them, so that has to be a reasonable place.
        options.break_ties = !graph.mirrors.is_empty();
        Self { options, ..Self::new(settings, Cost::Linear) }
    }

    fn run(&self, problem: &Problem, units: Units) -> Result<tension::Solution, Error> {
        let mut options = self.options.clone();
        options.grid = if options.break_ties { units.ticks(self.grid, 1) } else { 1 };
        tension::solve(problem, &options)
    }

    pub fn dates(&self, graph: &TemporalGraph) -> Result<Dates, Failure> {
        let (units, mut is_left_out) = (Units::new(graph, self.options.cost, self.grid), graph.is_implied.clone());
        let mut rounds = 0;
        loop {
            let problem = units.varied_problem(graph, |index, arc| match is_left_out.get(index.index()) {
                Some(true) => tension::Arc::new(arc.tail(), arc.tail(), 0, 0),
                _ => arc,
            });
            let dates = Dates { units, solution: self.run(&problem, units).map_err(Failure::Unsolved)? };
            let is_broken = |&index: &EdgeIndex| {
                let length = || dates.value(graph, index);
                is_left_out[index.index()] && graph.graph[index].nearest(length()) != length()
            };
            let broken: Vec<_> = graph.graph.edge_indices().take(is_left_out.len()).filter(is_broken).collect();
            if broken.is_empty() {
                return Ok(dates);
            }
            broken.into_iter().for_each(|index| is_left_out[index.index()] = false);
            rounds += 1;
            is_left_out.retain(|_| rounds < LAZY_ROUNDS);
        }
    }
}
