//! Among equally cheap dates, those with the least sum of change² / size.
//!
//! The optimal flows confine each arc to a range, and every tension within those ranges is equally cheap. There each
//! arc is a spring with stops. Springs fold in series and in parallel, so Newton's method on which stops are touched
//! takes linear time a step. Secant rounds then finish whatever that leaves: the kernel, and the last unit.

use super::secants::{self, ConvexCosts};
use crate::tension::adjacency::Side;
use crate::tension::decomposition::{Decomposition, Step};
use crate::tension::feasibility::Ranges;
use crate::tension::network::{LIMIT, Network};
use crate::tension::{Error, Problem, certificate};

/// With more movable arcs than this, a settled series-parallel graph is only rounded: each duration is then within a
/// unit or two of the even spread.
const EXACT_UP_TO: usize = 2000;
const NEWTON_STEPS: usize = 40;
const SECANT_ROUNDS: usize = 100;
/// The compliance of an arc at a stop, and of one with no preference. An ordinary arc's is its size.
const STIFF: f64 = 1e-12;
const LIMP: f64 = 1e24;

struct Springs<'a> {
    problem: &'a Problem,
    face: Vec<(i64, i64)>,
    /// Turns relative changes into integer slopes as finely as overflow allows.
    precision: f64,
}

impl ConvexCosts for Springs<'_> {
    fn bounds(&self, arc: usize) -> (i64, i64) {
        self.face[arc]
    }

    fn slope(&self, arc: usize, from: i64, to: i64) -> Option<i64> {
        Some(self.problem.arcs[arc].reference.map_or(0, |reference| {
            let change = (from - reference.duration) as f64 + (to - reference.duration) as f64;
            (change / reference.size.get() as f64 * self.precision).round() as i64
        }))
    }

    fn is_flat(&self, arc: usize) -> bool {
        self.problem.arcs[arc].reference.is_none()
    }

    fn most_rounds(&self) -> usize {
        SECANT_ROUNDS
    }
}

/// Spreads the change in optimal `dates` evenly.
pub(super) fn spread(
    problem: &Problem,
    network: &Network,
    shape: &Decomposition,
    dates: Vec<i64>,
) -> Result<Vec<i64>, Error> {
    let flows = certificate::flows(network, shape, &dates).ok_or(Error::Overflow)?;
    let face: Vec<_> = flows.iter().enumerate().map(|(arc, &flow)| network.cost(arc).tensions(flow)).collect();
    let (mut movable, mut steepness) = (0, 1.0);
    for (arc, &(low, high)) in problem.arcs.iter().zip(&face).filter(|(_, (low, high))| low < high) {
        if let Some(reference) = arc.reference {
            movable += 1;
            steepness +=
                (low - reference.duration).abs().max(high - reference.duration) as f64 / reference.size.get() as f64;
        }
    }
    if movable == 0 {
        return Ok(dates);
    }
    let springs = Springs { problem, face, precision: LIMIT as f64 / 4.0 / steepness };
    let (dates, is_settled) = springs.settle(shape, dates)?;
    if is_settled && movable > EXACT_UP_TO && shape.kernel.parts.is_empty() {
        return Ok(dates);
    }
    secants::minimise(shape, &network.ends, &springs, dates, |round| {
        super::reconstruct(round, shape).ok_or(Error::Overflow)
    })
}

/// A part whose tension is `rest + compliance × force`.
#[derive(Clone, Copy, Default)]
struct Spring {
    rest: f64,
    compliance: f64,
    force: f64,
}

impl Spring {
    fn tension(self) -> f64 {
        self.rest + self.compliance * self.force
    }
}

fn seen(parts: &[Spring], side: Side) -> Spring {
    let part = parts[side.index()];
    Spring { rest: side.signed(part.rest), force: side.signed(part.force), ..part }
}

impl Springs<'_> {
    /// The arc with no stops.
    fn unstopped(&self, arc: usize, force: f64) -> Spring {
        match self.problem.arcs[arc].reference {
            Some(reference) => {
                Spring { rest: reference.duration as f64, compliance: reference.size.get() as f64, force }
            }
            None => Spring { rest: 0.clamp(self.face[arc].0, self.face[arc].1) as f64, compliance: LIMP, force },
        }
    }

    /// Moves the nodes outside the kernel to their balance. Also says whether Newton's method converged.
    fn settle(&self, shape: &Decomposition, mut dates: Vec<i64>) -> Result<(Vec<i64>, bool), Error> {
        let mut parts = vec![Spring::default(); shape.parts()];
        let mut is_settled = false;
        for round in 0..NEWTON_STEPS {
            is_settled = round > 0;
            for (arc, &(low, high)) in self.face.iter().enumerate() {
                let free = self.unstopped(arc, parts[arc].force);
                let wanted = free.tension().clamp(low as f64, high as f64);
                is_settled &= (wanted - parts[arc].tension()).abs() < 0.25;
                let is_stopped = low == high || wanted != free.tension();
                parts[arc] = if is_stopped { Spring { rest: wanted, compliance: STIFF, ..free } } else { free };
            }
            Self::balance(shape, &dates, &mut parts);
            if is_settled {
                break;
            }
        }

        let ranges = Ranges::fold(shape, self.face.clone()).map_err(Error::Infeasible)?;
        for &step in shape.steps.iter().rev() {
            match step {
                Step::Series { first, second, from, via, to } => {
                    let (one, other) = (seen(&parts, first), seen(&parts, second));
                    let total = dates[to as usize] - dates[from as usize];
                    let surplus = total as f64 - one.tension() - other.tension();
                    let wanted = one.tension() + surplus * one.compliance / (one.compliance + other.compliance);
                    dates[via as usize] =
                        dates[from as usize] + ranges.split(first, second, total, wanted.round() as i64);
                }
                Step::Pendant { part, from, leaf } => {
                    let (low, high) = ranges.of(part);
                    dates[leaf as usize] =
                        dates[from as usize] + (seen(&parts, part).rest.round() as i64).clamp(low, high);
                }
                Step::Parallel { .. } | Step::Loop { .. } => {}
            }
        }
        Ok((dates, is_settled))
    }

    /// Folds the arcs' springs, and unfolds the forces that hold the kernel at its `dates`.
    fn balance(shape: &Decomposition, dates: &[i64], parts: &mut [Spring]) {
        for (part, step) in shape.numbered() {
            let (rest, compliance) = match step {
                Step::Series { first, second, .. } => {
                    let (one, other) = (seen(parts, first), seen(parts, second));
                    (one.rest + other.rest, one.compliance + other.compliance)
                }
                Step::Parallel { first, second } => {
                    let (one, other) = (seen(parts, first), seen(parts, second));
                    let share = one.compliance / (one.compliance + other.compliance);
                    (one.rest + (other.rest - one.rest) * share, other.compliance * share)
                }
                Step::Pendant { .. } | Step::Loop { .. } => continue,
            };
            parts[part] = Spring { rest, compliance, force: 0.0 };
        }
        let kernel_dates = shape.kernel.gather(dates);
        for (&part, &(tail, head)) in shape.kernel.parts.iter().zip(&shape.kernel.ends) {
            let tension = (kernel_dates[head as usize] - kernel_dates[tail as usize]) as f64;
            parts[part].force = (tension - parts[part].rest) / parts[part].compliance;
        }
        for (part, step) in shape.numbered().rev() {
            let force = parts[part].force;
            match step {
                Step::Series { first, second, .. } => {
                    parts[first.index()].force = first.signed(force);
                    parts[second.index()].force = second.signed(force);
                }
                Step::Parallel { first, second } => {
                    let (one, other) = (seen(parts, first), seen(parts, second));
                    let (gap, both) = (other.rest - one.rest, one.compliance + other.compliance);
                    parts[first.index()].force = first.signed((force * other.compliance + gap) / both);
                    parts[second.index()].force = second.signed((force * one.compliance - gap) / both);
                }
                Step::Pendant { part, .. } => parts[part.index()].force = 0.0,
                Step::Loop { arc } => parts[arc].force = -parts[arc].rest / parts[arc].compliance,
            }
        }
    }
}
