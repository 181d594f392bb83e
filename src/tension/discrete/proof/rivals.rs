//! Groups of wishes of which at most one can come true. A group of `k` pays for `k - 1` at once, with no search.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::solver::Solver;
use super::wishes::Wishes;
use crate::tension::options::Run;

/// For each wish, those that it rules out by itself, in order.
fn rivals(wishes: &Wishes, solver: &mut Solver, run: &Run) -> Vec<Vec<usize>> {
    let by_failure: FxHashMap<_, _> =
        wishes.all.iter().enumerate().map(|(place, wish)| (!wish.literal, place)).collect();
    let mut rivals = vec![Vec::new(); wishes.all.len()];
    for (place, wish) in wishes.all.iter().enumerate().take_while(|_| !run.is_over()) {
        let Some(consequences) = solver.consequences(wish.literal) else {
            solver.require(&[!wish.literal]);
            continue;
        };
        for &other in consequences.iter().filter_map(|literal| by_failure.get(literal)) {
            rivals[place].push(other);
            rivals[other].push(place);
        }
    }
    for list in &mut rivals {
        list.sort_unstable();
        list.dedup();
    }
    rivals
}

/// Those with the fewest rivals go first, since they are the hardest to place.
pub(super) fn pay_for_rivals(wishes: &mut Wishes, solver: &mut Solver, run: &Run) {
    let mut rivals = rivals(wishes, solver, run);
    wishes.settle(i64::MAX, solver);
    while !run.is_over() {
        for (wish, list) in rivals.iter_mut().enumerate() {
            list.retain(|&other| wishes.all[wish].weight > 0 && wishes.all[other].weight > 0);
        }
        let contested = (0..rivals.len()).filter(|&wish| !rivals[wish].is_empty());
        let Some(first) = contested.min_by_key(|&wish| rivals[wish].len()) else { return };
        let group = group_around(first, &rivals);
        let (weight, any) = (wishes.share(&group), solver.variable());
        wishes.paid += weight * (group.len() as i64 - 1);
        let mut members: Vec<_> = group.iter().map(|&wish| wishes.all[wish].literal).collect();
        members.iter().for_each(|&member| solver.require(&[!member, any]));
        members.push(!any);
        solver.require(&members);
        wishes.add(any, weight);
    }
}

/// Grows a group by the wish that leaves the most to choose from.
fn group_around(first: usize, rivals: &[Vec<usize>]) -> Vec<usize> {
    let are_rivals = |one: usize, other: &usize| rivals[one].binary_search(other).is_ok();
    let (mut group, mut candidates) = (vec![first], rivals[first].clone());
    loop {
        let left_after = |wish: usize| candidates.iter().filter(|other| are_rivals(wish, other)).count();
        let best = candidates.iter().max_by_key(|&&wish| (left_after(wish), Reverse(rivals[wish].len())));
        let Some(&next) = best else { return group };
        group.push(next);
        candidates.retain(|other| are_rivals(next, other));
    }
}
