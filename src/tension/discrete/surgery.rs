//! Making a kernel series-parallel, so that it can be folded.
//!
//! Reduction goes on until every node has three neighbours, and then one edge is dealt with. Tying its ends at
//! their current distance keeps the current schedule and admits only valid ones: a large neighbourhood, searched
//! exactly. Cutting it loose from one end admits every valid schedule: a bound.

use std::collections::BTreeMap;

use super::fold::{Fold, Limits};
use super::instance::Instance;
use super::price::Value;
use super::profile::{Profile, Rounding};
use crate::tension::adjacency::Side;
use crate::tension::offsets::Offsets;
use crate::tension::options::Run;

/// An edge of the graph under reduction, as seen from one end.
#[derive(Default)]
struct Bundle {
    /// The kernel's edges in it that leave this end.
    sides: Vec<Side>,
    /// How readily it is chosen.
    appeal: f64,
}

struct Operation {
    /// For each node, its bundles by neighbour.
    bundles: Vec<BTreeMap<u32, Bundle>>,
    pending: Vec<u32>,
}

impl Operation {
    fn new(kernel: &Instance, mut appeal: impl FnMut(usize) -> f64) -> Self {
        let bundles = (0..kernel.nodes).map(|_| BTreeMap::new()).collect();
        let mut operation = Self { bundles, pending: Vec::new() };
        for (edge, &(tail, head)) in kernel.ends.iter().enumerate() {
            let appeal = appeal(edge);
            let bundle = |is_reversed| Bundle { sides: vec![Side::new(edge, is_reversed)], appeal };
            operation.link((tail, bundle(false)), (head, bundle(true)));
        }
        operation
    }

    fn link(&mut self, one: (u32, Bundle), other: (u32, Bundle)) {
        let (first, second) = (one.0, other.0);
        for (from, to, bundle) in [(first, second, one.1), (second, first, other.1)] {
            let known = self.bundles[from as usize].entry(to).or_insert(Bundle { sides: Vec::new(), appeal: f64::MAX });
            known.sides.extend(bundle.sides);
            known.appeal = known.appeal.min(bundle.appeal);
        }
    }

    /// Removes the edge, and returns its bundles at `from` and at `to`.
    fn unlink(&mut self, from: u32, to: u32) -> (Bundle, Bundle) {
        self.pending.extend([from, to]);
        let mut take = |from: u32, to| self.bundles[from as usize].remove(&to).unwrap_or_default();
        (take(from, to), take(to, from))
    }

    fn neighbours(&self, node: u32) -> Vec<u32> {
        self.bundles[node as usize].keys().copied().collect()
    }

    fn reduce(&mut self) {
        while let Some(node) = self.pending.pop() {
            if self.bundles[node as usize].len() <= 2 {
                let ends: Vec<_> = self.neighbours(node).into_iter().map(|to| (to, self.unlink(node, to).1)).collect();
                if let Ok([mut one, mut other]) = <[_; 2]>::try_from(ends) {
                    let appeal = one.1.appeal.min(other.1.appeal);
                    (one.1.appeal, other.1.appeal) = (appeal, appeal);
                    self.link(one, other);
                }
            }
        }
    }

    /// Calls `operate` on edges, the most appealing first, until nothing is left.
    fn run(mut self, mut operate: impl FnMut(&mut Self, u32, u32)) {
        loop {
            let edges = self
                .bundles
                .iter()
                .zip(0..)
                .flat_map(|(bundles, from)| bundles.iter().map(move |(&to, b)| (b.appeal, from, to)));
            let mut edges: Vec<_> = edges.filter(|(_, from, to)| from < to).collect();
            if edges.is_empty() {
                return;
            }
            edges.sort_by(|one, other| other.0.total_cmp(&one.0));
            for (appeal, from, to) in edges {
                if self.bundles[from as usize].get(&to).is_some_and(|bundle| bundle.appeal == appeal) {
                    operate(&mut self, from, to);
                    self.reduce();
                }
            }
        }
    }
}

/// The best dates in a random neighbourhood of `dates`, and the work it took.
pub(super) fn improve(
    kernel: &Instance,
    dates: &[i64],
    detail: usize,
    random: &mut fastrand::Rng,
    run: &Run,
) -> (Option<Vec<i64>>, usize) {
    // An edge on a narrow step would not move anyway, so tying it loses least.
    let bias = random.f64() * 2.0;
    let mut operation = Operation::new(kernel, |edge| {
        let profile = &kernel.profiles[edge];
        let width =
            profile.position(kernel.tension(edge, dates)).map_or(0, |at| profile.0[at].high - profile.0[at].low);
        random.f64() + if width == 0 { bias } else { 0.0 }
    });
    let mut ties = Offsets::new(kernel.nodes);
    operation.pending.clear();
    operation.run(|operation, from, to| {
        let degree = |node: u32| operation.bundles[node as usize].len();
        let (kept, gone) = if degree(from) < degree(to) { (to, from) } else { (from, to) };
        ties.tie(kept, gone, dates[gone as usize] - dates[kept as usize]);
        for neighbour in operation.neighbours(gone) {
            let (near, far) = operation.unlink(gone, neighbour);
            if neighbour != kept {
                operation.link((kept, near), (neighbour, far));
            }
        }
    });
    let places: Vec<_> = (0..kernel.nodes as u32).map(|node| ties.find(node)).collect();
    let mut tied = Instance { nodes: kernel.nodes, ..Instance::default() };
    for (profile, &(tail, head)) in kernel.profiles.iter().zip(&kernel.ends) {
        let (tail, head) = (places[tail as usize], places[head as usize]);
        if tail.0 != head.0 {
            tied.ends.push((tail.0, head.0));
            tied.profiles.push(profile.shifted(tail.1 - head.1));
        }
    }
    let root_dates: Vec<_> = places.iter().map(|&(root, _)| dates[root as usize]).collect();
    let ceiling = tied.value(&root_dates).map_or(i64::MAX / 2, |value| value.count);
    let Ok(fold) = Fold::new(tied, Limits { detail, rounding: Rounding::Up, ceiling }, run) else {
        return (None, kernel.segments());
    };
    let moved = fold.unfold(&fold.gather(&root_dates));
    (
        moved.map(|moved| places.iter().map(|&(root, offset)| moved[root as usize] + offset).collect()),
        fold.work + 200 * kernel.ends.len(),
    )
}

/// A lower bound on the kernel's value, and the work it took.
pub(super) fn bound(kernel: &Instance, detail: usize, random: &mut fastrand::Rng, run: &Run) -> (Option<Value>, usize) {
    // The simpler an edge's profile, the less of the graph it stands for.
    let operation = Operation::new(kernel, |edge| (1.0 + random.f64()) / kernel.profiles[edge].0.len() as f64);
    let mut loosened = kernel.clone();
    operation.run(|operation, from, to| {
        for side in operation.unlink(from, to).0.sides {
            let (tail, head) = &mut loosened.ends[side.index()];
            *if side.is_reversed() { head } else { tail } = loosened.nodes as u32;
        }
        loosened.nodes += 1;
    });
    let Ok(fold) = Fold::new(loosened, Limits { detail, rounding: Rounding::Down, ceiling: i64::MAX / 2 }, run) else {
        return (None, kernel.segments());
    };
    (Some(fold.constant + least(&fold.kernel.profiles)), fold.work + 200 * kernel.ends.len())
}

/// What these edges cost if each could take its best tension.
pub(super) fn least(profiles: &[Profile]) -> Value {
    profiles.iter().filter_map(Profile::best).fold(Value::default(), |sum, (_, value)| sum + value)
}
