//! Among equally cheap discrete schedules, the one with the least total relative change.

use super::fold::{Fold, Limits};
use super::instance::{Instance, Pricing};
use super::price::Price;
use super::profile::Rounding;
use super::segment_mip::{self, Goal, Request};
use crate::tension::network::{LIMIT, Network};
use crate::tension::options::Run;
use crate::tension::{Cost, Error, Problem, linear};

/// The tie-break is exact within these limits, which hold it to a second or so. Past them, it picks the least change
/// for the arcs that the search changed.
const DETAIL: usize = 512;
const MAX_ARCS: usize = 20_000;
const MAX_KERNEL_SEGMENTS: usize = 1500;
const MAX_NODES: u32 = 2000;

/// Chooses which arcs of a block to change, at no more cost than `dates` have.
pub(super) fn choose_arcs(problem: &Problem, dates: Vec<i64>, run: &Run) -> Result<Vec<i64>, Error> {
    let instance = Instance::new(problem, &Network::linear(problem)?, Pricing::CountThenChange);
    let Some(value) = instance.value(&dates).filter(|value| value.amount > 0.0 && problem.arcs.len() <= MAX_ARCS)
    else {
        return Ok(dates);
    };
    let better =
        Fold::new(instance.clone(), Limits { detail: DETAIL, rounding: Rounding::Up, ceiling: value.count }, run)
            .ok()
            .and_then(|fold| {
                let mut kernel_dates = fold.gather(&dates);
                if (1..=MAX_KERNEL_SEGMENTS).contains(&fold.kernel.segments()) {
                    let ceiling = Some(value.count - fold.constant.count);
                    let request = Request {
                        goal: Goal::Amount,
                        ceiling,
                        start: Some(&kernel_dates),
                        node_limit: Some(MAX_NODES),
                    };
                    kernel_dates = segment_mip::solve(&fold.kernel, &request, run)
                        .and_then(|reply| reply.dates)
                        .unwrap_or(kernel_dates);
                }
                fold.unfold(&kernel_dates)
            });
    Ok(better.filter(|better| instance.value(better).is_some_and(|new| new.beats(value))).unwrap_or(dates))
}

/// Keeps every ideal arc ideal and every choice as chosen, and moves the others as little and as evenly as can be.
pub(super) fn polish(problem: &Problem, dates: &[i64], run: &Run) -> Result<Vec<i64>, Error> {
    let sizes = problem.arcs.iter().filter_map(|arc| arc.reference).map(|reference| reference.size.get() as f64);
    let precision = (LIMIT / 4) as f64 / sizes.map(f64::recip).sum::<f64>();
    let mut derived = problem.clone();
    for arc in &mut derived.arcs {
        let at = arc.tension(dates);
        if arc.choices().is_some() {
            arc.pin(at);
        } else if arc.is_ideal(at) {
            arc.hold_ideal();
        }
        arc.shape = None;
        if let Some(reference) = arc.reference {
            arc.ideal = (reference.duration, reference.duration);
            arc.shrink = (precision / reference.size.get() as f64) as i64;
            arc.stretch = arc.shrink;
        }
    }
    Ok(linear::solve(&derived, &run.convex(Cost::Linear))?.dates)
}
