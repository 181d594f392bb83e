//! A kernel as clauses and wishes.
//!
//! Each step of an edge's profile has a literal that says "the tension is before this step". Each count of the profile but the
//! highest has a wish that the edge count no more, which holds just where the profile is that low.

use super::distances::{Distances, Limit};
use super::literal::Literal;
use super::solver::Solver;
use super::wishes::Wishes;
use crate::tension::discrete::instance::Instance;
use crate::tension::discrete::profile::Profile;
use crate::tension::feasibility;

/// Tensions from the end of the stretch before up to `high`. A gap in the profile has no count.
struct Stretch {
    high: i64,
    count: Option<i64>,
}

/// `None` if an edge has no tension at all.
pub(super) fn encode(kernel: &Instance) -> Option<(Solver, Wishes)> {
    let bounds: Vec<_> = kernel.profiles.iter().map(Profile::bounds).collect::<Option<_>>()?;
    let (mut solver, mut wishes) = (Solver::new(Distances::new(1, vec![0])), Wishes::default());
    if feasibility::dates_within(kernel.nodes, &kernel.ends, bounds.clone()).is_err() {
        solver.require(&[]);
        return Some((solver, wishes));
    }
    solver = Solver::new(Distances::new(kernel.nodes, feasibility::all_distances(kernel.nodes, &kernel.ends, &bounds)));
    for (profile, &ends) in kernel.profiles.iter().zip(&kernel.ends) {
        encode_edge(profile, ends, &mut solver, &mut wishes);
    }
    Some((solver, wishes))
}

fn stretches(profile: &Profile) -> Vec<Stretch> {
    let mut stretches: Vec<Stretch> = Vec::new();
    for segment in &profile.0 {
        if stretches.last().is_some_and(|last| last.high + 1 < segment.low) {
            stretches.push(Stretch { high: segment.low - 1, count: None });
        }
        stretches.push(Stretch { high: segment.high, count: Some(segment.value.count) });
    }
    stretches
}

fn encode_edge(profile: &Profile, (from, to): (u32, u32), solver: &mut Solver, wishes: &mut Wishes) {
    let stretches = stretches(profile);
    let steps = std::iter::once(profile.0[0].low - 1).chain(stretches.iter().map(|stretch| stretch.high));
    let is_before: Vec<_> = steps.map(|most| solver.limit(Limit { from, to, most })).collect();
    for gap in (0..stretches.len()).filter(|&place| stretches[place].count.is_none()) {
        solver.require(&[is_before[gap], !is_before[gap + 1]]);
    }
    let mut counts: Vec<_> = stretches.iter().filter_map(|stretch| stretch.count).collect();
    counts.sort_unstable();
    counts.dedup();
    wishes.paid += counts[0];
    let mut stricter = None::<Literal>;
    for &[count, next] in counts.array_windows() {
        let wish = solver.variable();
        wishes.add(wish, next - count);
        if let Some(stricter) = stricter.replace(wish) {
            solver.require(&[!stricter, wish]);
        }
        let (is_dearer, mut place) = (|stretch: &Stretch| stretch.count.is_none_or(|own| own > count), 0);
        for run in stretches.chunk_by(|one, other| is_dearer(one) == is_dearer(other)) {
            let (within, telling) = if is_dearer(&run[0]) { (!wish, next) } else { (wish, count) };
            // The wishes next to this one see to a run that has neither of its two counts.
            if run.iter().any(|stretch| stretch.count == Some(telling)) {
                solver.require(&[is_before[place], !is_before[place + run.len()], within]);
            }
            place += run.len();
        }
    }
}
