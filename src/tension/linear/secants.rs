//! Any convex cost by a sequence of linear problems.
//!
//! Each round replaces an arc's cost with its secants through points at doubling distances from the current tension.
//! That is never below the true cost and is exact one unit either way, so every round gains until the dates are
//! optimal, and it takes a constant share off the error: O(log U) rounds in practice.

use crate::tension::decomposition::Decomposition;
use crate::tension::network::{Network, WALL};
use crate::tension::{Error, certificate};

/// A convex cost for each arc, and the tensions it may take.
pub(super) trait ConvexCosts {
    fn bounds(&self, arc: usize) -> (i64, i64);

    /// The mean slope from `from` to `to`, which is greater. Exact, or at least the same every time, for one unit.
    fn slope(&self, arc: usize, from: i64, to: i64) -> Option<i64>;

    fn is_flat(&self, arc: usize) -> bool;

    /// After so many rounds the dates will do. Slopes that are rounded may never show that they are the best.
    fn most_rounds(&self) -> usize {
        usize::MAX
    }
}

/// Improves feasible `dates` to the optimum, with `solve` for the linear rounds.
pub(super) fn minimise(
    shape: &Decomposition,
    ends: &[(u32, u32)],
    costs: &impl ConvexCosts,
    mut dates: Vec<i64>,
    solve: impl Fn(&Network) -> Result<Vec<i64>, Error>,
) -> Result<Vec<i64>, Error> {
    // Secants reach a little further than the last round's largest move, and the last one runs to the bound.
    let mut reach = i64::MAX / 4;
    let (mut points, mut slopes) = (Vec::new(), Vec::new());
    for _ in 0..costs.most_rounds() {
        let tensions: Vec<_> = ends.iter().map(|&(tail, head)| dates[head as usize] - dates[tail as usize]).collect();
        let mut network = Network::with_capacity(shape.nodes, ends.len());
        let mut margins = Vec::with_capacity(ends.len());
        for (arc, &at) in tensions.iter().enumerate() {
            let (min, max) = costs.bounds(arc);
            let bounds = (min.max(at - 4 * reach.min(at - min)), max.min(at + 4 * reach.min(max - at)));
            let distances =
                || std::iter::successors(Some(1), |distance| Some(distance * 2)).take_while(|&d| d <= reach);
            points.clear();
            points.extend([bounds.0, at, bounds.1]);
            if !costs.is_flat(arc) {
                points.extend(distances().map(|distance| at - distance).take_while(|&point| point > bounds.0));
                points.extend(distances().map(|distance| at + distance).take_while(|&point| point < bounds.1));
            }
            points.sort_unstable();
            points.dedup();
            slopes.clear();
            for pair in points.windows(2) {
                slopes.push((
                    pair[1],
                    costs.slope(arc, pair[0], pair[1]).filter(|s| s.abs() < WALL).ok_or(Error::Overflow)?,
                ));
            }
            let bounds = if costs.is_flat(arc) { (min, max) } else { bounds };
            network.push(ends[arc], bounds, |cost| slopes.iter().for_each(|&(until, slope)| cost.piece(until, slope)));
            margins.push(network.cost(arc).flows(at));
        }
        let network = network.checked()?;
        if certificate::circulation(shape, margins).is_some() {
            return Ok(dates);
        }
        dates = solve(&network)?;
        let moves = (0..ends.len()).filter(|&arc| !costs.is_flat(arc));
        reach = moves.map(|arc| (network.tension(arc, &dates) - tensions[arc]).abs()).max().unwrap_or(0).max(2);
    }
    Ok(dates)
}
