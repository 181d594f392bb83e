//! Minimum cost tension: dates for the nodes of a graph, such that every arc's duration is within its bounds and the
//! total cost of missing the ideals is least.
//!
//! This module knows nothing of documents or seconds. State a [`Problem`] in integers and call [`solve`]:
//!
//! ```
//! use elastime::tension::{self, Arc, Cost, Options, Problem};
//!
//! // Three slides of 4, 6 and 10 must last 24 together.
//! let mut problem = Problem::new(4);
//! problem.add(Arc::new(0, 1, 2, 6).with_ideal(4));
//! problem.add(Arc::new(1, 2, 3, 9).with_ideal(6));
//! problem.add(Arc::new(2, 3, 5, 15).with_ideal(10));
//! problem.add(Arc::new(0, 3, 24, 24));
//!
//! let mut options = Options::default();
//! options.cost = Cost::Discrete;
//! let solution = tension::solve(&problem, &options)?;
//! assert_eq!(solution.dates, [0, 4, 10, 24]);
//! assert!(solution.is_optimal && solution.objective == 1);
//! # Ok::<(), tension::Error>(())
//! ```
//!
//! [`Incremental`] re-solves a linear problem after small changes, and [`LengthCurve`] prices every total length at once.
//! [`solve_ranked`] meets several goals in order.

mod adjacency;
mod blocks;
mod cbc;
mod certificate;
mod circulation;
mod cycles;
mod decomposition;
mod discrete;
mod feasibility;
mod formulation;
mod grid;
mod last;
mod linear;
mod network;
mod offsets;
mod options;
mod outcome;
mod problem;
mod text;
mod ungrouped;

pub use self::cbc::serve_cbc;
pub use self::certificate::certificate;
pub use self::discrete::{Goal, Ranked, TextbookBounds, solve_ranked};
pub use self::linear::{Incremental, LengthCurve};
use self::options::Run;
pub use self::options::{Cbc, Cost, Method, Options, Progress};
pub use self::outcome::{Bound, Conflict, Error, Solution};
pub use self::problem::{Arc, Problem, UNBOUNDED};
pub use self::text::ParseError;
use self::ungrouped::solve_without_groups;

/// Finds the cheapest dates, or says why there are none.
pub fn solve(problem: &Problem, options: &Options) -> Result<Solution, Error> {
    problem.validate()?;
    let run = Run::start(options);
    let mut solution =
        if problem.groups.is_empty() { solve_without_groups(problem, &run) } else { last::solve(problem, &run) }?;
    if options.grid > 1 {
        solution.dates = grid::snap(problem, options.cost, options.grid.min(network::LIMIT / 8), solution.dates)?;
        solution.objective = problem.cost(options.cost, &solution.dates);
    }
    let origin = solution.dates.first().copied().unwrap_or(0);
    solution.dates.iter_mut().for_each(|date| *date -= origin);
    Ok(solution)
}
