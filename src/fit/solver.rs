//! Running the optimiser on a temporal graph.

use petgraph::graph::EdgeIndex;

use super::graph::TemporalGraph;
use super::problem::{Units, probing, value_of};
use super::schedule::Failure;
use crate::base::{Settings, Time};
use crate::tension::{self, Cost, Error, Problem};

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
        let units = Units::new(graph, self.options.cost, self.grid);
        let solution = self.run(&units.problem(graph), units).map_err(Failure::Unsolved)?;
        Ok(Dates { units, solution })
    }
}
