//! The proof that dates are optimal under a convex cost: a circulation that puts every arc in kilter.

use super::adjacency::{Adjacency, Side};
use super::decomposition::{Decomposition, Step};
use super::network::{Network, WALL};
use super::{Cost, Problem, circulation};

/// Sums of slopes stay below the limit, so a bound this far out is no bound.
const FAR: i64 = WALL / 2;

/// A circulation with each arc's flow in its range, if there is one. Linear in time but for the kernel.
pub(super) fn circulation(shape: &Decomposition, mut ranges: Vec<(i64, i64)>) -> Option<Vec<i64>> {
    ranges.iter_mut().for_each(|range| *range = (range.0.max(-FAR), range.1.min(FAR)));
    let of = |ranges: &[(i64, i64)], side: Side| side.range(ranges[side.index()]);
    for &step in &shape.steps {
        let (low, high) = match step {
            Step::Series { first, second, .. } => {
                let (first, second) = (of(&ranges, first), of(&ranges, second));
                (first.0.max(second.0), first.1.min(second.1))
            }
            Step::Parallel { first, second } => {
                let (first, second) = (of(&ranges, first), of(&ranges, second));
                let sum = |one: i64, other: i64, far| if one == far || other == far { far } else { one + other };
                (sum(first.0, second.0, -FAR), sum(first.1, second.1, FAR))
            }
            Step::Pendant { part, .. } => (of(&ranges, part).0.max(0), of(&ranges, part).1.min(0)),
            Step::Loop { arc } => ranges[arc],
        };
        if low > high {
            return None;
        }
        ranges.push((low, high));
    }

    let kernel = &shape.kernel;
    let bounds: Vec<(i128, i128)> =
        kernel.parts.iter().map(|&part| (ranges[part].0.into(), ranges[part].1.into())).collect();
    let mut kernel_flows: Vec<_> = bounds.iter().map(|&(low, high)| 0.clamp(low, high)).collect();
    let adjacency = Adjacency::new(kernel.nodes.len(), &kernel.ends);
    circulation::balance(&adjacency, &kernel.ends, &bounds, &mut kernel_flows).ok()?;

    let mut flows = vec![0; shape.parts()];
    kernel.parts.iter().zip(kernel_flows).for_each(|(&part, flow)| flows[part] = flow as i64);
    for (part, step) in shape.numbered().rev() {
        let total = flows[part];
        let (first, second, shares) = match step {
            Step::Series { first, second, .. } => (first, second, (total, total)),
            Step::Parallel { first, second } => {
                let (one, other) = (of(&ranges, first), of(&ranges, second));
                let share = 0.min(total - other.0).max(total - other.1).clamp(one.0, one.1);
                (first, second, (share, total - share))
            }
            Step::Loop { arc } => {
                flows[arc] = 0.clamp(ranges[arc].0, ranges[arc].1);
                continue;
            }
            Step::Pendant { .. } => continue,
        };
        flows[first.index()] = first.signed(shares.0);
        flows[second.index()] = second.signed(shares.1);
    }
    flows.truncate(shape.arcs);
    Some(flows)
}

/// The flows that prove feasible `dates` optimal on `network`, if they are.
pub(super) fn flows(network: &Network, shape: &Decomposition, dates: &[i64]) -> Option<Vec<i64>> {
    circulation(shape, (0..network.arcs()).map(|arc| network.cost(arc).flows(network.tension(arc, dates))).collect())
}

/// A circulation that proves `dates` feasible and optimal under a linear or quadratic cost, if they are.
///
/// It has one flow an arc, no less than the cost saved by one unit less and no more than the cost of one unit more.
/// Choices and groups make a problem non-convex, and then there is no such proof.
pub fn certificate(problem: &Problem, cost: Cost, dates: &[i64]) -> Option<Vec<i64>> {
    problem.validate().ok()?;
    if cost == Cost::Discrete || problem.has_choices() || !problem.groups.is_empty() || !problem.allows(dates) {
        return None;
    }
    let ranges = problem.arcs.iter().map(|arc| {
        let at = arc.tension(dates);
        let rise = |from: i64| i64::try_from(arc.cost(cost, from + 1) - arc.cost(cost, from)).ok();
        Some((if at > arc.min { rise(at - 1)? } else { -WALL }, if at < arc.max { rise(at)? } else { WALL }))
    });
    circulation(&Decomposition::new(problem.nodes, &problem.ends()), ranges.collect::<Option<_>>()?)
}
