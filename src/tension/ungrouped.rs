//! Choosing the solver for a problem that has no groups.

use super::options::Run;
use super::{Cost, Error, Problem, Solution, discrete, linear};

pub(super) fn solve_without_groups(problem: &Problem, run: &Run) -> Result<Solution, Error> {
    if run.cost == Cost::Discrete || problem.has_choices() {
        discrete::solve(problem, run)
    } else {
        linear::solve(problem, run)
    }
}
