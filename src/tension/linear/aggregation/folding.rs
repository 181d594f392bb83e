//! Folding the steps of a decomposition, and unfolding the dates.

use super::function;
use super::function::{Algebra, Function, Mark};
use crate::tension::adjacency::Side;
use crate::tension::decomposition::{Decomposition, Step};
use crate::tension::network::{Costs, Kink, Network};

/// How to date the node that a series or pendant step removed.
struct Placement {
    node: u32,
    /// The node at the other end of the smaller part.
    near: u32,
    far: u32,
    /// The smaller part's tension, from `near` to `node`, if no mark applies.
    least: i64,
    marks_end: u32,
    is_mirrored: bool,
}

/// A network with its series-parallel parts folded.
pub(in crate::tension::linear) struct Folded {
    /// One arc for each edge of the decomposition's kernel.
    pub kernel: Network,
    placements: Vec<Placement>,
    marks: Vec<Mark>,
}

struct Folder<'a, C> {
    costs: &'a C,
    arcs: usize,
    scratch: Vec<Kink>,
    algebra: Algebra,
    /// The functions of the parts that are made and not yet used.
    live: Vec<Function>,
    vacant: Vec<u32>,
    slot_of_step: Vec<u32>,
}

impl<C: Costs> Folder<'_, C> {
    fn take(&mut self, side: Side) -> Function {
        let mut function = match side.index().checked_sub(self.arcs) {
            Some(step) => {
                self.vacant.push(self.slot_of_step[step]);
                std::mem::take(&mut self.live[self.slot_of_step[step] as usize])
            }
            None => self.algebra.of_arc(self.costs.kinks(side.index(), &mut self.scratch)),
        };
        function.is_mirrored ^= side.is_reversed();
        function
    }

    fn take_flat(&mut self, side: Side) -> Function {
        let mut function = self.take(side);
        self.algebra.flatten(&mut function, false);
        function
    }

    /// The larger function, the smaller, and whether the smaller is `first`.
    fn take_pair(&mut self, first: Side, second: Side) -> (Function, Function, bool) {
        let (first, second) = (self.take(first), self.take(second));
        let first_is_small = first.size() < second.size();
        let (mut large, mut small) = if first_is_small { (second, first) } else { (first, second) };
        self.algebra.align(&mut large, &mut small);
        (large, small, first_is_small)
    }

    fn keep(&mut self, step: usize, function: Function) {
        let slot = self.vacant.pop().unwrap_or_else(|| {
            self.live.push(Function::default());
            self.live.len() as u32 - 1
        });
        self.live[slot as usize] = function;
        self.slot_of_step[step] = slot;
    }
}

const LOOK_AHEAD: usize = 128;

/// Reads the arcs that `steps` will need. Waiting for all of them at once is much faster than for each in turn.
fn warm(costs: &impl Costs, arcs: usize, steps: &[Step]) {
    let mut parts = [[0; 2]; LOOK_AHEAD];
    for (parts, step) in parts.iter_mut().zip(steps) {
        if let Step::Series { first, second, .. } | Step::Parallel { first, second } = *step {
            *parts = [first.index().min(arcs - 1), second.index().min(arcs - 1)];
        }
    }
    let parts = &parts[..steps.len().min(LOOK_AHEAD)];
    std::hint::black_box(parts.as_flattened().iter().fold(0, |sum, &arc| sum ^ costs.touch(arc)));
}

impl Folded {
    /// Returns `None` if the folded parts are infeasible.
    pub fn new(costs: &impl Costs, shape: &Decomposition) -> Option<Self> {
        let slot_of_step = vec![0; shape.steps.len()];
        let mut folder = Folder {
            costs,
            arcs: shape.arcs,
            scratch: Vec::new(),
            algebra: Algebra::new(),
            live: Vec::new(),
            vacant: Vec::new(),
            slot_of_step,
        };
        let (mut placements, mut marks) = (Vec::with_capacity(shape.nodes), Vec::with_capacity(3 * shape.nodes));
        for (index, &step) in shape.steps.iter().enumerate() {
            if index % LOOK_AHEAD == 0 {
                warm(costs, shape.arcs, &shape.steps[index..]);
            }
            match step {
                Step::Series { first, second, from, via, to } => {
                    let (large, small, first_is_small) = folder.take_pair(first, second);
                    let (near, far) = if first_is_small { (from, to) } else { (to, from) };
                    let (least, is_mirrored) = (small.min, small.is_mirrored == first_is_small);
                    let function = folder.algebra.series(large, small, &mut marks);
                    placements.push(Placement {
                        node: via,
                        near,
                        far,
                        least,
                        marks_end: marks.len() as u32,
                        is_mirrored,
                    });
                    folder.keep(index, function);
                }
                Step::Parallel { first, second } => {
                    let (large, small, _) = folder.take_pair(first, second);
                    let function = folder.algebra.parallel(large, small)?;
                    folder.keep(index, function);
                }
                Step::Pendant { part, from, leaf } => {
                    let function = folder.take_flat(part);
                    let (least, marks_end) = (function.cheapest(), marks.len() as u32);
                    placements.push(Placement {
                        node: leaf,
                        near: from,
                        far: from,
                        least,
                        marks_end,
                        is_mirrored: false,
                    });
                    folder.algebra.recycle(function.pieces);
                }
                Step::Loop { arc } => {
                    let cost = costs.kinks(arc, &mut folder.scratch);
                    (cost.min()..=cost.max()).contains(&0).then_some(())?;
                }
            }
        }
        let mut kernel = Network::with_capacity(shape.kernel.nodes.len(), shape.kernel.parts.len());
        for (&part, &ends) in shape.kernel.parts.iter().zip(&shape.kernel.ends) {
            let function = folder.take_flat(Side::new(part, false));
            let max = function::ends(&function).last().map_or(function.min, |(until, _)| until);
            kernel.push(ends, (function.min, max), |cost| {
                function::ends(&function).for_each(|(until, slope)| cost.piece(until, slope));
            });
            folder.algebra.recycle(function.pieces);
        }
        Some(Self { kernel, placements, marks })
    }

    /// The best dates for all nodes, given feasible dates for the kernel's.
    pub fn unfold(&self, shape: &Decomposition, kernel_dates: &[i64]) -> Vec<i64> {
        let mut dates = shape.kernel.scatter(kernel_dates, shape.nodes);
        for (index, placement) in self.placements.iter().enumerate().rev() {
            let marks_start = index.checked_sub(1).map_or(0, |before| self.placements[before].marks_end);
            let marks = &self.marks[marks_start as usize..placement.marks_end as usize];
            let sign = if placement.is_mirrored { -1 } else { 1 };
            let total = sign * (dates[placement.far as usize] - dates[placement.near as usize]);
            let share =
                placement.least + marks.iter().map(|mark| (total - mark.start).clamp(0, mark.length)).sum::<i64>();
            dates[placement.node as usize] = dates[placement.near as usize] + sign * share;
        }
        dates
    }
}
