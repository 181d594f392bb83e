//! Convex costs: the minimum cost tension problem, dual to a minimum cost circulation.
//!
//! Every method takes a [`Network`] and returns optimal dates.

mod aggregation;
mod cocycle_canceling;
mod cost_scaling;
mod incremental;
mod length_curve;
mod lp;
mod out_of_kilter;
mod quadratic;
mod reconstruction;
mod secants;
mod simplex;
mod spread;

pub use self::incremental::Incremental;
pub use self::length_curve::LengthCurve;
use self::out_of_kilter::Kilter;
use self::quadratic::Quadratic;
pub(super) use self::reconstruction::{optimum, reconstruct};
use super::adjacency::Adjacency;
use super::decomposition::Decomposition;
use super::formulation::Formulation;
use super::network::{InPlace, Network};
use super::options::Run;
use super::{Cost, Error, Method, Problem, Solution, feasibility};

/// Solves a problem with linear or quadratic costs, and neither choices nor groups.
pub(super) fn solve(problem: &Problem, run: &Run) -> Result<Solution, Error> {
    let costs = InPlace::new(problem)?;
    let shape = Decomposition::new(problem.nodes, &costs.ends);
    let method = match run.method {
        Method::Auto if shape.kernel.parts.is_empty() => Method::Aggregation,
        Method::Auto => Method::Reconstruction,
        chosen => chosen,
    };
    let solve_linear = |network: &Network| by_method(network, &shape, method, run);
    let folded = (run.method == Method::Auto).then(|| reconstruct(&costs, &shape)).flatten();
    let mut dates = folded.map_or_else(|| solve_linear(&Network::linear(problem)?), Ok)?;
    if run.cost == Cost::Quadratic {
        let network = Network::linear(problem)?;
        let costs = Quadratic::new(problem, &network)?;
        if method == Method::CocycleCanceling {
            cocycle_canceling::improve(&network, &mut dates, |arc, at| problem.arcs[arc].cost(Cost::Quadratic, at));
        } else {
            dates = secants::minimise(&shape, &network.ends, &costs, dates, solve_linear)?;
        }
    }
    if run.break_ties {
        let network =
            if run.cost == Cost::Quadratic { Quadratic::around(problem, &dates)? } else { Network::linear(problem)? };
        dates = spread::spread(problem, &network, &shape, dates)?;
    }
    let objective = problem.cost(run.cost, &dates);
    Ok(Solution::new(dates, objective, objective, method))
}

fn by_method(network: &Network, shape: &Decomposition, method: Method, run: &Run) -> Result<Vec<i64>, Error> {
    let refute = || feasibility::refute(network);
    match method {
        Method::Aggregation if !shape.kernel.parts.is_empty() => {
            Err(Error::Unsuited { method, reason: "needs a series-parallel graph; `reconstruction` takes any" })
        }
        Method::Auto | Method::Aggregation | Method::Reconstruction => reconstruct(network, shape).ok_or_else(refute),
        Method::NetworkSimplex => simplex::solve(network).ok_or_else(refute),
        Method::OutOfKilter => {
            let start = Adjacency::new(network.nodes, &network.ends).dates(|arc| network.cost(arc).cheapest());
            let mut kilter = Kilter::new(start);
            network.costs().zip(&network.ends).for_each(|(cost, &ends)| kilter.add(ends, cost.0.to_vec()));
            (0..network.arcs()).try_for_each(|arc| kilter.mend(arc))?;
            Ok(kilter.dates)
        }
        Method::CostScaling => cost_scaling::solve(network).map_err(Error::Infeasible),
        Method::CocycleCanceling => {
            let mut dates = feasibility::dates(network).map_err(Error::Infeasible)?;
            cocycle_canceling::improve(network, &mut dates, |arc, at| network.cost(arc).rise(at));
            Ok(dates)
        }
        Method::LpNodes => lp::solve(network, Formulation::Dates, run),
        Method::LpCycles => lp::solve(network, Formulation::Cycles, run),
        Method::Mip | Method::MipCycles | Method::Fixing | Method::Lagrangean => {
            Err(Error::Unsuited { method, reason: "solves discrete costs only" })
        }
    }
}
