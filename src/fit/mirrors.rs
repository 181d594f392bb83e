//! Making mirrors hold. The graph is solved without them, and then each original is pinned with its images.
//!
//! The first solve bounds the cost from below, so a result that costs no more is still proven best.

use std::collections::BTreeMap;

use petgraph::graph::EdgeIndex;

use super::graph::{Mirror, TemporalGraph};
use super::schedule::Failure;
use super::solver::{Dates, Solver};
use crate::base::{Code, Finding, Time};
use crate::tension::Cost;

/// So many originals are pinned one at a time, with a solve for each.
const SINGLE_STEPS: usize = 64;

/// The mirrors of each original.
type Families = BTreeMap<EdgeIndex, Vec<Mirror>>;

pub(super) fn settle(solver: &Solver, graph: &mut TemporalGraph, mut dates: Dates) -> Result<Dates, Failure> {
    let mut families = Families::new();
    for &mirror in &graph.mirrors {
        families.entry(mirror.original).or_default().push(mirror);
    }
    let bound = dates.units.real(dates.solution.lower_bound);
    let is_as_cheap = |dates: &Dates| dates.units.real(dates.solution.objective) <= bound + 1e-9 * bound.abs();
    let mut at_once = graph.clone();
    for (&original, mirrors) in &families {
        pin(&mut at_once, original, mirrors, dates.value(graph, original));
    }
    match solver.dates(&at_once) {
        Ok(pinned) if is_as_cheap(&pinned) || families.len() > SINGLE_STEPS => (*graph, dates) = (at_once, pinned),
        _ => {
            // Breaking ties between discrete schedules is a search of its own, so that is done once, at the end.
            let mut quick = Solver { options: solver.options.clone(), ..*solver };
            quick.options.break_ties &= quick.options.cost != Cost::Discrete;
            let mut settled = graph.clone();
            for (step, (&original, mirrors)) in families.iter().enumerate() {
                let next = (step < SINGLE_STEPS).then(|| settle_one(&quick, &settled, original, mirrors, &dates));
                (settled, dates) = next.flatten().ok_or_else(|| unsettled(graph, mirrors[0]))?;
            }
            *graph = settled;
            if quick.options.break_ties != solver.options.break_ties {
                dates = solver.dates(graph)?;
            }
        }
    }
    dates.solution.is_optimal &= is_as_cheap(&dates);
    dates.solution.lower_bound = dates.solution.lower_bound.min(dates.units.integer_cost(bound));
    Ok(dates)
}

fn pin(graph: &mut TemporalGraph, original: EdgeIndex, mirrors: &[Mirror], length: Time) {
    let length = graph.graph[original].nearest(length);
    graph.graph[original].pin(length);
    for mirror in mirrors {
        graph.graph[mirror.image].pin(length.scaled(mirror.factor));
    }
}

/// The cheapest of the lengths that the original and its images would each like, and of their mean.
fn settle_one(
    solver: &Solver,
    graph: &TemporalGraph,
    original: EdgeIndex,
    mirrors: &[Mirror],
    dates: &Dates,
) -> Option<(TemporalGraph, Dates)> {
    let own = dates.value(graph, original);
    let images: Vec<_> =
        mirrors.iter().map(|mirror| dates.value(graph, mirror.image).scaled(mirror.factor.inverse())).collect();
    let mean = Time::from_nanos((own + images.iter().copied().sum()).nanos() / (images.len() as i64 + 1));
    let mut lengths =
        vec![own, mean.rounded(solver.grid), images[0].rounded(solver.grid), graph.written(original), mean, images[0]];
    lengths.dedup();
    let try_out = |length: Time| {
        let mut pinned = graph.clone();
        pin(&mut pinned, original, mirrors, length);
        solver.dates(&pinned).ok().map(|dates| (pinned, dates))
    };
    let cost = |(_, dates): &(TemporalGraph, Dates)| dates.units.real(dates.solution.objective);
    lengths
        .into_iter()
        .filter_map(try_out)
        .reduce(|best, next| if cost(&next) < cost(&best) * (1.0 - 1e-9) { next } else { best })
}

fn unsettled(graph: &TemporalGraph, mirror: Mirror) -> Failure {
    let message = "the time of this counts in more than one place, and no value was found that fits them all";
    let finding = Finding::new(Code::Infeasible, graph.graph[mirror.image].span, message);
    Failure::Unwritable(finding.help("let something else move too, or allow a range of lengths").into())
}
