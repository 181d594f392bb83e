//! Stating a problem so that CBC's tolerances cannot matter.
//!
//! CBC works in doubles and takes a row as met within 1e-7. Where durations span nine orders of magnitude, one unit
//! is less than that, and CBC has then cut off the optimum. So it is shown durations in at most `STEPS` whole steps, each
//! range rounded outwards. That only adds schedules, so its bound holds for the true problem. What it picks is tried in
//! integers; picks that conflict there are ruled out by a row, and it is asked again.

use crate::tension::feasibility;

/// The widest range is this many steps at most.
const STEPS: i64 = 100_000;
/// And about this wide as a double, where a step is still far more than the tolerances.
const TYPICAL_WIDTH: f64 = 1000.0;
/// CBC's bound is taken to be off by at most this share of the dearest that the model can cost.
const COST_ERROR: f64 = 1e-8;

pub(super) struct Gauge {
    /// The tension that each edge is measured from.
    zeros: Vec<i64>,
    step: i64,
    /// So many steps are 1.0.
    unit: f64,
}

impl Gauge {
    /// `None` if no dates keep the edges within their `bounds`.
    pub fn new(nodes: usize, ends: &[(u32, u32)], bounds: &[(i64, i64)]) -> Option<Self> {
        let dates = feasibility::dates_within(nodes, ends, bounds.to_vec()).ok()?;
        let is_far = bounds.iter().any(|&(low, high)| low < -STEPS || high > STEPS);
        // Measured from a schedule, no bound is further from zero than its range is wide.
        let zero = |&(tail, head): &(u32, u32)| if is_far { dates[head as usize] - dates[tail as usize] } else { 0 };
        let widest = bounds.iter().map(|(low, high)| high - low).max().unwrap_or(0);
        let step = ((widest + STEPS - 1) / STEPS).max(1);
        Some(Self {
            zeros: ends.iter().map(zero).collect(),
            step,
            unit: ((widest / step) as f64 / TYPICAL_WIDTH).max(1.0),
        })
    }

    /// The whole steps that cover a range of an edge's tensions, as tensions again.
    pub fn widen(&self, edge: usize, (low, high): (i64, i64)) -> (i64, i64) {
        let zero = self.zeros[edge];
        (low - (low - zero).rem_euclid(self.step), high + (zero - high).rem_euclid(self.step))
    }

    /// A tension of an edge, in the model.
    pub fn position(&self, edge: usize, tension: i64) -> f64 {
        self.length(tension - self.zeros[edge])
    }

    /// A difference of tensions, in the model.
    pub fn length(&self, tensions: i64) -> f64 {
        tensions as f64 / self.tensions_in_one()
    }

    pub fn tensions_in_one(&self) -> f64 {
        self.step as f64 * self.unit
    }
}

/// What is sure of a `bound` that CBC gives for a model whose costs add up to at most `dearest`.
pub(super) fn sure_bound(bound: f64, dearest: f64) -> f64 {
    bound - COST_ERROR * dearest
}
