//! Branch and bound on the cycle dual: an edge either takes one of its cheapest segments or does not.

use super::cycle_dual::CycleDual;
use super::instance::Instance;
use super::profile::round_up;
use crate::tension::feasibility;
use crate::tension::options::Run;

/// A branch is split once a sweep gains less than this share of what it still lacks.
const STALLED: f64 = 0.04;
/// Each open branch holds a copy of the dual.
const MAX_OPEN: usize = 200;

/// Searches depth first for about `effort`. Returns the best dates found that count no more than `ceiling`, and
/// whether every better schedule is ruled out.
pub(super) fn explore(
    root: CycleDual,
    kernel: &Instance,
    mut ceiling: i64,
    effort: usize,
    run: &Run,
) -> (Option<Vec<i64>>, bool) {
    let (mut open, mut best, mut spent) = (vec![root], None, 0);
    while spent < effort && open.len() < MAX_OPEN {
        let Some(dual) = open.last_mut() else { break };
        let before = dual.bound();
        let Some(work) = dual.sweep(run) else { break };
        spent += work;
        let bound = dual.bound();
        if round_up(bound) > ceiling.into() {
            open.pop();
            continue;
        }
        dual.prune(ceiling);
        if bound - before > STALLED * (ceiling as f64 + 0.1 - bound) {
            continue;
        }
        let narrowed = dual.narrowed(kernel);
        let bounds = narrowed.profiles.iter().map(|profile| profile.bounds()).collect::<Option<_>>();
        let dates = bounds.and_then(|bounds| feasibility::dates_within(kernel.nodes, &kernel.ends, bounds).ok());
        if let Some(value) = dates.as_ref().and_then(|dates| kernel.value(dates)).filter(|value| value.count <= ceiling)
        {
            (best, ceiling) = (dates.clone(), value.count - 1);
        }
        match dates.and_then(|_| split(dual, &narrowed)) {
            Some(other) => open.push(other),
            None => drop(open.pop()),
        }
    }
    (best, open.is_empty())
}

/// Takes one segment out of `dual` and returns the branch that has only that. `None` if no edge has a choice.
fn split(dual: &mut CycleDual, narrowed: &Instance) -> Option<CycleDual> {
    let mut degrees = vec![0; narrowed.nodes];
    narrowed.ends.iter().flat_map(|&(tail, head)| [tail, head]).for_each(|node| degrees[node as usize] += 1);
    let mut choice = None;
    for (edge, profile) in narrowed.profiles.iter().enumerate().filter(|(_, profile)| profile.0.len() > 1) {
        let regrets: Vec<_> = profile.0.iter().map(|segment| dual.regret(edge, segment).unwrap_or(0.0)).collect();
        let rank = |at: usize| (regrets[at] > 0.02, profile.0[at].value.count, regrets[at]);
        let taken = (0..regrets.len()).reduce(|best, at| if rank(at) < rank(best) { at } else { best })?;
        let others = regrets.iter().enumerate().filter(|&(at, _)| at != taken);
        let doubt = others.map(|(_, &regret)| regret).fold(f32::MAX, f32::min);
        // Deciding an edge helps most where the dual is undecided, the range is wide, and many edges meet.
        let (tail, head) = narrowed.ends[edge];
        let width = profile.bounds().map_or(0, |(low, high)| high - low) as f32;
        let score =
            (degrees[tail as usize] * degrees[head as usize]) as f32 * width.sqrt() / (0.02 + doubt + regrets[taken]);
        if choice.is_none_or(|(best, _, _)| score > best) {
            choice = Some((score, edge, taken));
        }
    }
    let (_, edge, taken) = choice?;
    let mut only = dual.clone();
    for (at, segment) in narrowed.profiles[edge].0.iter().enumerate() {
        if at == taken { dual.bar(edge, segment) } else { only.bar(edge, segment) }
    }
    Some(only)
}
