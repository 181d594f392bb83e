//! True maximums and minimums: groups of which one arc must be tight.
//!
//! Without its groups the problem is a relaxation, in which a maximum may come later than all its operands. Most
//! groups are settled without search, by their bounds or by cost. What remains splits into blocks, and each block
//! branches only where its relaxation leaves a pause.

mod reach;
mod search;

use rustc_hash::FxHashMap;

use self::reach::Closed;
use self::search::{Group, Search, Verdict};
use super::blocks::{Block, Contracted};
use super::network::Network;
use super::options::Run;
use super::{Error, Problem, Solution, feasibility};
use crate::tension::ungrouped::solve_without_groups;

pub(super) fn solve(original: &Problem, run: &Run) -> Result<Solution, Error> {
    feasibility::dates(&Network::linear(original)?).map_err(Error::Infeasible)?;
    let mut contracted = Contracted::new(original);
    let mut tightened = Vec::new();
    let groups =
        presolve(&mut contracted.problem, run, &mut tightened).map_err(|arc| explain(original, vec![arc], None))?;

    let mut group_at = FxHashMap::<usize, Vec<Group>>::default();
    groups.into_iter().for_each(|group| group_at.entry(group.arcs[0]).or_default().push(group));
    let (open, settled): (Vec<_>, Vec<_>) =
        contracted.components().into_iter().partition(|arcs| arcs.iter().any(|arc| group_at.contains_key(arc)));
    let rest = contracted.block(settled.into_iter().flatten().chain(contracted.loops()).collect());
    let mut arcs_left = original.arcs.len() as f64;
    let mut share = |block: &Block| {
        let share = run.share((block.arcs.len() as f64 / arcs_left).max(0.25));
        arcs_left -= block.arcs.len() as f64;
        share
    };
    let mut total = solve_without_groups(&rest.problem, &share(&rest))
        .map_err(|error| explain(original, tightened.clone(), Some((&rest, error))))?;
    contracted.adopt(&rest, &total.dates);

    for arcs in open {
        let block = contracted.block(arcs);
        let groups = block.arcs.iter().filter_map(|arc| group_at.remove(arc)).flatten();
        let groups: Vec<_> = groups.map(|group| renumber(group, &block)).collect();
        match Search::run(&block.problem, &groups, share(&block))? {
            Verdict::Solved(solution) => {
                contracted.adopt(&block, &solution.dates);
                total.lower_bound += solution.lower_bound;
            }
            Verdict::Failed(picks, error) => {
                for (group, pick) in groups.iter().zip(picks) {
                    let longest =
                        |closed: &Closed| (0..group.arcs.len()).max_by_key(|&at| closed.operands[at].longest());
                    tightened
                        .extend(pick.or_else(|| longest(group.closed.as_ref()?)).map(|at| block.arcs[group.arcs[at]]));
                }
                return Err(explain(original, tightened, Some((&block, error))));
            }
        }
    }
    let dates = contracted.dates(original);
    let objective = original.cost(run.cost, &dates);
    Ok(Solution::new(dates, objective, total.lower_bound, total.method))
}

/// Settles the groups that need no search, and returns the others. Fails with an arc of a group that cannot hold.
fn presolve(problem: &mut Problem, run: &Run, tightened: &mut Vec<usize>) -> Result<Vec<Group>, usize> {
    let Problem { arcs, groups, .. } = problem;
    let is_loop = |arc: usize| arcs[arc].tail == arcs[arc].head;
    groups.retain(|group| !group.iter().any(|&arc| arcs[arc].is_rigid() || (is_loop(arc) && arcs[arc].min == 0)));
    for group in groups.iter_mut() {
        let nearest = group.iter().copied().max_by_key(|&arc| arcs[arc].min);
        group.retain(|&arc| !is_loop(arc));
        if let ([], Some(arc)) = (&group[..], nearest) {
            return Err(arc);
        }
    }
    let closed = reach::analyse(problem, run.cost);
    let mut open = Vec::new();
    for (arcs, closed) in std::mem::take(&mut problem.groups).into_iter().zip(closed) {
        match closed.as_ref().and_then(|closed| closed.dominant).or((arcs.len() == 1).then_some(0)) {
            Some(position) => {
                problem.arcs[arcs[position]].tighten();
                tightened.push(arcs[position]);
            }
            None => {
                problem.groups.push(arcs.clone());
                open.push(Group { arcs, closed });
            }
        }
    }
    Ok(open)
}

/// The group in the block's numbering.
fn renumber(mut group: Group, block: &Block) -> Group {
    if let Some(closed) = &mut group.closed {
        let (tail, head) = (block.renamed[&closed.correction.tail], block.renamed[&closed.correction.head]);
        closed.correction = closed.correction.moved(tail, head, 0);
    }
    group.arcs.iter_mut().for_each(|arc| *arc = block.arcs.partition_point(|other| other < arc));
    group
}

/// States a block's failure in terms of the original problem, given the arcs that were held tight.
fn explain(original: &Problem, mut tightened: Vec<usize>, failure: Option<(&Block, Error)>) -> Error {
    match failure {
        Some((block, Error::NoChoiceFits(arcs))) => {
            Error::NoChoiceFits(arcs.iter().map(|&arc| block.arcs[arc]).collect())
        }
        None | Some((_, Error::Infeasible(_))) => {
            let mut problem = original.clone();
            tightened.iter().for_each(|&arc| problem.arcs[arc].tighten());
            tightened.sort_unstable();
            let mut error =
                Network::linear(&problem).map_or_else(|error| error, |network| feasibility::refute(&network));
            if let Error::Infeasible(conflict) = &mut error {
                let held =
                    conflict.cycle.iter().filter(|bound| bound.is_max && tightened.binary_search(&bound.arc).is_ok());
                conflict.tightened = held.map(|bound| bound.arc).collect();
            }
            error
        }
        Some((_, other)) => other,
    }
}
