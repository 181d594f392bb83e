//! The fastest method, which the other solvers use for their linear subproblems.

use super::aggregation::Folded;
use super::simplex;
use crate::tension::decomposition::Decomposition;
use crate::tension::network::{Costs, Network};
use crate::tension::{Error, feasibility};

/// Optimal dates by the fastest method.
pub(in crate::tension) fn optimum(network: &Network) -> Result<Vec<i64>, Error> {
    reconstruct(network, &Decomposition::new(network.nodes, &network.ends)).ok_or_else(|| feasibility::refute(network))
}

/// Reconstruction: folds the series-parallel parts, solves the kernel, and unfolds. `None` if infeasible.
pub(in crate::tension) fn reconstruct(costs: &impl Costs, shape: &Decomposition) -> Option<Vec<i64>> {
    let folded = Folded::new(costs, shape)?;
    Some(folded.unfold(shape, &simplex::solve(&folded.kernel)?))
}
