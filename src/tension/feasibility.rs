//! Dates within the bounds, or a cycle that shows there are none.
//!
//! Ranges fold along the series-parallel steps in linear time. The kernel is a system of difference constraints,
//! solved by Bellman-Ford with a periodic search for a cycle among the predecessors.

use std::collections::VecDeque;

use super::adjacency::{Adjacency, Side};
use super::decomposition::{Decomposition, Step};
use super::network::{LIMIT, Network};
use super::{Bound, Conflict, Error};

/// Floyd-Warshall takes about 30 ms at this many nodes.
const ALL_PATHS_UP_TO: usize = 300;

/// The tensions that each part of a decomposition can take on its own.
pub(super) struct Ranges<'a> {
    shape: &'a Decomposition,
    ranges: Vec<(i64, i64)>,
}

impl<'a> Ranges<'a> {
    pub fn fold(shape: &'a Decomposition, bounds: Vec<(i64, i64)>) -> Result<Self, Conflict> {
        let mut this = Self { shape, ranges: bounds };
        this.ranges.reserve(shape.steps.len());
        for &step in &shape.steps {
            let range = match step {
                Step::Series { first, second, .. } => {
                    let (first, second) = (this.of(first), this.of(second));
                    (first.0 + second.0, first.1 + second.1)
                }
                Step::Parallel { first, second } => {
                    let (one, other) = (this.of(first), this.of(second));
                    if one.1 < other.0 {
                        return Err(this.conflict(vec![first, second.reversed()]));
                    } else if other.1 < one.0 {
                        return Err(this.conflict(vec![second, first.reversed()]));
                    }
                    (one.0.max(other.0), one.1.min(other.1))
                }
                Step::Pendant { .. } => (0, 0),
                Step::Loop { arc } => match this.ranges[arc] {
                    (low, high) if low > 0 || high < 0 => return Err(this.conflict(vec![Side::new(arc, low > 0)])),
                    _ => (0, 0),
                },
            };
            this.ranges.push(range);
        }
        Ok(this)
    }

    pub fn of(&self, side: Side) -> (i64, i64) {
        side.range(self.ranges[side.index()])
    }

    /// The tension nearest `wanted` that `first` can take when `first` and `second` together take `total`.
    pub fn split(&self, first: Side, second: Side, total: i64, wanted: i64) -> i64 {
        let (first, second) = (self.of(first), self.of(second));
        wanted.min(first.1.min(total - second.0)).max(first.0.max(total - second.1))
    }

    /// Narrows every part to the tensions it can take within the whole graph, which must be feasible.
    ///
    /// Exact but for a kernel too large for all its shortest paths, whose edges then keep their own ranges.
    pub fn narrow(&mut self) {
        let kernel = &self.shape.kernel;
        let nodes = kernel.nodes.len();
        if nodes <= ALL_PATHS_UP_TO {
            let bounds: Vec<_> = kernel.parts.iter().map(|&part| self.ranges[part]).collect();
            let table = all_distances(nodes, &kernel.ends, &bounds);
            let longest = |from: u32, to: u32| table[from as usize * nodes + to as usize];
            for (&part, &(tail, head)) in kernel.parts.iter().zip(&kernel.ends) {
                self.ranges[part] = (-longest(head, tail), longest(tail, head));
            }
        }
        for (part, step) in self.shape.numbered().rev() {
            let (low, high) = self.ranges[part];
            match step {
                Step::Series { first, second, .. } => {
                    for (side, other) in [(first, second), (second, first)] {
                        let (own, other) = (self.of(side), self.of(other));
                        self.ranges[side.index()] = side.range((own.0.max(low - other.1), own.1.min(high - other.0)));
                    }
                }
                Step::Parallel { first, second } => {
                    self.ranges[first.index()] = first.range((low, high));
                    self.ranges[second.index()] = second.range((low, high));
                }
                Step::Loop { arc } => self.ranges[arc] = (0, 0),
                Step::Pendant { .. } => {}
            }
        }
    }

    /// Feasible dates for every node.
    pub fn dates(&self) -> Result<Vec<i64>, Conflict> {
        let kernel = &self.shape.kernel;
        let bounds: Vec<_> = kernel.parts.iter().map(|&part| self.ranges[part]).collect();
        let mut dates = vec![0; kernel.nodes.len()];
        lower_until_feasible(&Adjacency::new(dates.len(), &kernel.ends), &bounds, &mut dates).map_err(|cycle| {
            self.conflict(cycle.iter().map(|side| Side::new(kernel.parts[side.index()], side.is_reversed())).collect())
        })?;
        let mut dates = kernel.scatter(&dates, self.shape.nodes);
        for &step in self.shape.steps.iter().rev() {
            match step {
                Step::Series { first, second, from, via, to } => {
                    let total = dates[to as usize] - dates[from as usize];
                    dates[via as usize] = dates[from as usize] + self.split(first, second, total, 0);
                }
                Step::Pendant { part, from, leaf } => {
                    let (low, high) = self.of(part);
                    dates[leaf as usize] = dates[from as usize] + 0.clamp(low, high);
                }
                Step::Parallel { .. } | Step::Loop { .. } => {}
            }
        }
        Ok(dates)
    }

    /// Expands a cycle of parts, whose maximums add up to less than zero, into the arcs that set those maximums.
    fn conflict(&self, mut pending: Vec<Side>) -> Conflict {
        let shortfall = -pending.iter().map(|&side| self.of(side).1).sum::<i64>();
        let mut cycle = Vec::new();
        pending.reverse();
        while let Some(side) = pending.pop() {
            let turn = |inner: Side| if side.is_reversed() { inner.reversed() } else { inner };
            match side.index().checked_sub(self.shape.arcs).map(|step| self.shape.steps[step]) {
                Some(Step::Series { first, second, .. }) if side.is_reversed() => {
                    pending.extend([first, second].map(turn))
                }
                Some(Step::Series { first, second, .. }) => pending.extend([second, first]),
                Some(Step::Parallel { first, second }) => {
                    pending.push(std::cmp::min_by_key(turn(first), turn(second), |&inner| self.of(inner).1));
                }
                _ => cycle.push(Bound { arc: side.index(), is_max: !side.is_reversed() }),
            }
        }
        Conflict { cycle, shortfall, tightened: Vec::new() }
    }
}

/// Row by row, how much later than each node each other can be; `LIMIT` if they are not connected. The edges must be feasible,
/// and no two may join the same nodes.
pub(super) fn all_distances(nodes: usize, ends: &[(u32, u32)], bounds: &[(i64, i64)]) -> Vec<i64> {
    let mut table = vec![LIMIT; nodes * nodes];
    (0..nodes).for_each(|node| table[node * nodes + node] = 0);
    for (&(tail, head), &(low, high)) in ends.iter().zip(bounds) {
        table[tail as usize * nodes + head as usize] = high;
        table[head as usize * nodes + tail as usize] = -low;
    }
    for via in 0..nodes {
        let onward = table[via * nodes..][..nodes].to_vec();
        for row in table.chunks_mut(nodes).filter(|row| row[via] < LIMIT) {
            let first = row[via];
            for (known, &second) in row.iter_mut().zip(&onward).filter(|(_, second)| **second < LIMIT) {
                *known = (*known).min(first + second);
            }
        }
    }
    table
}

/// Feasible dates for a network.
pub(super) fn dates(network: &Network) -> Result<Vec<i64>, Conflict> {
    dates_within(network.nodes, &network.ends, network.all_bounds())
}

/// Dates that keep each arc within its `bounds`.
pub(super) fn dates_within(nodes: usize, ends: &[(u32, u32)], bounds: Vec<(i64, i64)>) -> Result<Vec<i64>, Conflict> {
    Ranges::fold(&Decomposition::new(nodes, ends), bounds)?.dates()
}

/// The conflict in a network that a solver has found infeasible.
pub(super) fn refute(network: &Network) -> Error {
    // Solvers tell an infeasible network by its flows passing every finite sum.
    dates(network).map_or_else(Error::Infeasible, |_| Error::Overflow)
}

/// Lowers `dates` as little as makes them feasible, or returns a cycle whose maximums add up to less than zero.
pub(super) fn lower_until_feasible(
    adjacency: &Adjacency,
    bounds: &[(i64, i64)],
    dates: &mut [i64],
) -> Result<(), Vec<Side>> {
    let nodes = dates.len();
    let mut lowered_by: Vec<Option<(Side, usize)>> = vec![None; nodes];
    let mut queue: VecDeque<_> = adjacency.forest(|_| true).into_iter().map(|(node, _)| node).collect();
    let mut is_queued = vec![true; nodes];
    let mut changes = 0;
    while let Some(node) = queue.pop_front() {
        is_queued[node] = false;
        // A node whose predecessor has been lowered since will be lowered again, so its turn can wait.
        if lowered_by[node].is_some_and(|(_, from)| is_queued[from]) {
            continue;
        }
        for &(side, to) in adjacency.exits(node) {
            let (to, latest) = (to as usize, dates[node].saturating_add(side.range(bounds[side.index()]).1));
            if dates[to] > latest {
                (dates[to], lowered_by[to]) = (latest, Some((side, node)));
                changes += 1;
                if !std::mem::replace(&mut is_queued[to], true) {
                    queue.push_back(to);
                }
            }
        }
        if changes > nodes {
            changes = 0;
            find_cycle(&lowered_by).map_or(Ok(()), Err)?;
        }
    }
    find_cycle(&lowered_by).map_or(Ok(()), Err)
}

fn find_cycle(lowered_by: &[Option<(Side, usize)>]) -> Option<Vec<Side>> {
    let mut walk_of = vec![usize::MAX; lowered_by.len()];
    for start in 0..lowered_by.len() {
        let mut node = start;
        while let (usize::MAX, Some((_, from))) = (walk_of[node], lowered_by[node]) {
            walk_of[node] = start;
            node = from;
        }
        if walk_of[node] == start {
            let steps = std::iter::successors(lowered_by[node], |&(_, from)| lowered_by[from].filter(|_| from != node));
            let mut cycle: Vec<_> = steps.map(|(side, _)| side).collect();
            cycle.reverse();
            return Some(cycle);
        }
    }
    None
}
