//! Aggregation of profiles on the series-parallel parts.
//!
//! It is exact unless a profile outgrows its limit; it is then simplified in a chosen direction, so that one fold
//! gives a schedule and another a bound. Profiles are clipped to the tensions that the whole graph allows and to the
//! cost of the best schedule known.

use super::instance::Instance;
use super::price::{Price, Value};
use super::profile::{Profile, Rounding};
use crate::tension::adjacency::Side;
use crate::tension::decomposition::{Decomposition, Step};
use crate::tension::feasibility::Ranges;
use crate::tension::options::Run;

/// About 600 MB.
const MAX_SEGMENTS_HELD: usize = 15_000_000;

#[derive(Clone, Copy)]
pub(super) struct Limits {
    /// The most segments that a profile keeps.
    pub detail: usize,
    pub rounding: Rounding,
    /// Schedules that count more are of no interest.
    pub ceiling: i64,
}

/// Why a fold did not finish.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stop {
    /// There is no schedule under the ceiling.
    Impossible,
    /// Time or memory ran out, or simplifying lost every schedule.
    GaveUp,
}

pub(super) struct Fold {
    shape: Decomposition,
    profiles: Vec<Profile>,
    /// What is left to solve. Its value plus `constant` is the whole's.
    pub kernel: Instance,
    pub constant: Value,
    pub is_exact: bool,
    /// Segments visited: a measure of time that is the same on every run.
    pub work: usize,
}

impl Fold {
    pub fn new(instance: Instance, limits: Limits, run: &Run) -> Result<Self, Stop> {
        let Instance { nodes, ends, mut profiles } = instance;
        let shape = Decomposition::balanced(nodes, &ends);
        let bounds = profiles.iter().map(Profile::bounds).collect::<Option<_>>().ok_or(Stop::Impossible)?;
        let mut ranges = Ranges::fold(&shape, bounds).map_err(|_| Stop::Impossible)?;
        ranges.dates().map_err(|_| Stop::Impossible)?;
        ranges.narrow();
        let range = |part: usize| ranges.of(Side::new(part, false));
        profiles.iter_mut().enumerate().for_each(|(arc, profile)| profile.clip(range(arc), limits.ceiling));

        let least = |profile: &Profile| profile.0.iter().map(|segment| segment.value.count).min().unwrap_or(0);
        // The least count of all parts together: what the rest must spend lowers the ceiling of each.
        let mut floor: i64 = profiles.iter().map(least).sum();
        let (mut constant, mut is_exact, mut work, mut held, mut next_look) = (Value::default(), true, 0, 0, 0);
        for (part, step) in shape.numbered() {
            // Counts that were rounded up may pass the ceiling though the schedule behind them does not.
            let is_bound = is_exact || limits.rounding == Rounding::Down;
            let (failure, ceiling) =
                if is_bound { (Stop::Impossible, limits.ceiling) } else { (Stop::GaveUp, i64::MAX / 2) };
            let mut profile = Profile::default();
            match step {
                Step::Series { first, second, .. } | Step::Parallel { first, second } => {
                    let (one, other) = (profiles[first.index()].seen(first), profiles[second.index()].seen(second));
                    floor -= least(&one) + least(&other);
                    if matches!(step, Step::Series { .. }) {
                        work += one.0.len() * other.0.len();
                        profile = one.series(&other, range(part), ceiling - floor);
                    } else {
                        profile = one.parallel(&other);
                        profile.clip(range(part), ceiling - floor);
                    }
                    profile.bounds().ok_or(failure)?;
                    if profile.0.len() > limits.detail {
                        profile.simplify(limits.detail, limits.rounding);
                        is_exact = false;
                    }
                    floor += least(&profile);
                }
                Step::Pendant { part, .. } => constant = constant + profiles[part.index()].best().ok_or(failure)?.1,
                Step::Loop { arc } => constant = constant + profiles[arc].at(0).ok_or(failure)?,
            }
            profile.0.shrink_to_fit();
            (held, work) = (held + profile.0.len(), work + 32);
            profiles.push(profile);
            if work > next_look {
                next_look = work + 100_000;
                // A small fold always finishes, so that the shortest limit still gets an exact answer from it.
                if held > MAX_SEGMENTS_HELD || (work > 100_000 && run.is_over()) {
                    return Err(Stop::GaveUp);
                }
            }
        }
        let kernel = Instance {
            nodes: shape.kernel.nodes.len(),
            ends: shape.kernel.ends.clone(),
            profiles: shape.kernel.parts.iter().map(|&part| std::mem::take(&mut profiles[part])).collect(),
        };
        kernel.profiles.iter().all(|profile| !profile.0.is_empty()).then_some(()).ok_or(Stop::Impossible)?;
        Ok(Self { shape, profiles, kernel, constant, is_exact, work })
    }

    /// The kernel's share of the whole's dates.
    pub fn gather(&self, dates: &[i64]) -> Vec<i64> {
        self.shape.kernel.gather(dates)
    }

    /// The best dates for all nodes, given dates that the kernel allows. A fold that rounded down may have none.
    pub fn unfold(&self, kernel_dates: &[i64]) -> Option<Vec<i64>> {
        unfold(&self.shape, &self.profiles, kernel_dates)
    }
}

/// Splits the tension of each part between its halves, from the last step of a fold back to the first.
pub(super) fn unfold<P: Price>(
    shape: &Decomposition,
    profiles: &[Profile<P>],
    kernel_dates: &[i64],
) -> Option<Vec<i64>> {
    let mut dates = shape.kernel.scatter(kernel_dates, shape.nodes);
    let seen = |side: Side| profiles[side.index()].seen(side);
    for &step in shape.steps.iter().rev() {
        match step {
            Step::Series { first, second, from, via, to } => {
                let total = dates[to as usize] - dates[from as usize];
                dates[via as usize] = dates[from as usize] + seen(first).split(&seen(second), total)?;
            }
            Step::Pendant { part, from, leaf } => dates[leaf as usize] = dates[from as usize] + seen(part).best()?.0,
            Step::Parallel { .. } | Step::Loop { .. } => {}
        }
    }
    Some(dates)
}
