//! Branch and bound on which arc of each group is tight.

use super::reach::Closed;
use crate::tension::network::Network;
use crate::tension::options::Run;
use crate::tension::ungrouped::solve_without_groups;
use crate::tension::{Cost, Error, Problem, Solution, linear};

/// A group that presolving left open.
pub(super) struct Group {
    pub arcs: Vec<usize>,
    pub closed: Option<Closed>,
}

/// For each group, the position in it of the arc that is held tight, if one is yet.
pub(super) type Picks = Vec<Option<usize>>;

/// How a search ended.
pub(super) enum Verdict {
    Solved(Solution),
    /// Every branch failed: the picks of the nearest miss, and its error.
    Failed(Picks, Error),
}

/// A dive picks for all loose groups at once, and may loosen others; it gives up after this many tries.
const DIVE_STEPS: usize = 12;

pub(super) struct Search<'a> {
    problem: &'a Problem,
    groups: &'a [Group],
    run: Run<'a>,
    best: Option<(Solution, Picks)>,
    nearest_miss: Option<(Picks, Error)>,
}

impl<'a> Search<'a> {
    pub fn run(problem: &'a Problem, groups: &'a [Group], run: Run<'a>) -> Result<Verdict, Error> {
        let mut search = Self { problem, groups, run, best: None, nearest_miss: None };
        // Each open branch with the bound of its parent; and the least bound of any branch left unproven.
        let (mut open, mut unproven) = (vec![(vec![None; groups.len()], 0)], i128::MAX);
        let mut is_root = true;
        while let Some((picks, inherited)) = open.pop() {
            if search.is_beaten(inherited) {
                continue;
            } else if !std::mem::take(&mut is_root) && run.is_over() {
                unproven = unproven.min(inherited);
                continue;
            }
            let Some(relaxed) = search.relax(&picks, false)? else { continue };
            let bound = relaxed.lower_bound.max(inherited);
            let loose = search.loose(&picks, &relaxed.dates);
            search.dive(picks.clone(), relaxed.clone(), bound)?;
            match loose.into_iter().max_by_key(|&group| search.gap(group, &relaxed.dates)) {
                _ if search.is_beaten(bound) => {}
                None => unproven = unproven.min(bound),
                Some(group) => open.extend(search.ranked(group, &relaxed.dates).into_iter().rev().map(|pick| {
                    let mut picks = picks.clone();
                    picks[group] = Some(pick);
                    (picks, bound)
                })),
            }
            if let Some((best, _)) = search.best.as_ref().filter(|_| !open.is_empty()) {
                run.report(best.objective, open[0].1.min(unproven).min(best.objective));
            }
        }
        let Some((best, picks)) = search.best.take() else {
            let (picks, error) = search.nearest_miss.filter(|_| unproven == i128::MAX).ok_or(Error::OutOfTime)?;
            return Ok(Verdict::Failed(picks, error));
        };
        let best = if run.break_ties { search.break_ties(best, picks)? } else { best };
        Ok(Verdict::Solved(Solution::new(best.dates, best.objective, unproven.min(best.objective), best.method)))
    }

    fn is_beaten(&self, bound: i128) -> bool {
        self.best.as_ref().is_some_and(|(best, _)| best.objective <= bound)
    }

    /// Solves with the picked arcs tight and the other groups relaxed. `None` if that is infeasible.
    fn relax(&mut self, picks: &Picks, break_ties: bool) -> Result<Option<Solution>, Error> {
        let mut problem = self.problem.clone();
        for (group, pick) in self.groups.iter().zip(picks) {
            match pick {
                Some(pick) => problem.arcs[group.arcs[*pick]].tighten(),
                None => problem.arcs.extend(group.closed.iter().map(|closed| closed.correction.clone())),
            }
        }
        // A discrete solve could take all the time there is, and leave none for the next branch.
        let run = self.run.quiet().share(0.5).breaking_ties(break_ties);
        match solve_without_groups(&problem, &run) {
            Ok(solution) if self.loose(picks, &solution.dates).is_empty() => Ok(Some(solution)),
            Ok(solution) => Ok(Some(Solution { dates: self.take_up_slack(problem, &solution.dates)?, ..solution })),
            Err(error @ (Error::Infeasible(_) | Error::NoChoiceFits(_))) => {
                let miss = |error: &Error| if let Error::Infeasible(conflict) = error { conflict.shortfall } else { 0 };
                if self.nearest_miss.as_ref().is_none_or(|(_, nearest)| miss(&error) < miss(nearest)) {
                    self.nearest_miss = Some((picks.clone(), error));
                }
                Ok(None)
            }
            Err(other) => Err(other),
        }
    }

    /// Keeps every duration that matters, and removes the slack that nothing needs.
    fn take_up_slack(&self, mut problem: Problem, dates: &[i64]) -> Result<Vec<i64>, Error> {
        let mut is_slack = vec![false; problem.arcs.len()];
        self.groups.iter().flat_map(|group| &group.arcs).for_each(|&arc| is_slack[arc] = true);
        problem.arcs.truncate(self.problem.arcs.len());
        problem.arcs.iter_mut().filter(|arc| !arc.is_indifferent()).for_each(|arc| arc.pin(arc.tension(dates)));
        linear::optimum(&Network::priced(&problem, |arc, _, cost| cost.piece(i64::MAX, is_slack[arc].into()))?)
    }

    fn loose(&self, picks: &Picks, dates: &[i64]) -> Vec<usize> {
        let is_loose =
            |&group: &usize| picks[group].is_none() && !self.problem.is_tight(&self.groups[group].arcs, dates);
        (0..self.groups.len()).filter(is_loose).collect()
    }

    fn slack(&self, arc: usize, dates: &[i64]) -> i64 {
        self.problem.arcs[arc].tension(dates) - self.problem.arcs[arc].min
    }

    /// The positions of a group's arcs, the most promising first.
    fn ranked(&self, group: usize, dates: &[i64]) -> Vec<usize> {
        let Group { arcs, closed } = &self.groups[group];
        let mut positions: Vec<_> = (0..arcs.len()).collect();
        match closed {
            Some(closed) => {
                positions.sort_by_cached_key(|&at| closed.operands[at].rank(closed.correction.tension(dates)))
            }
            None => positions.sort_by_key(|&at| self.slack(arcs[at], dates)),
        }
        positions
    }

    /// How far the relaxation is from the truth at a loose group.
    fn gap(&self, group: usize, dates: &[i64]) -> i128 {
        let Group { arcs, closed } = &self.groups[group];
        match closed.as_ref().filter(|_| self.run.cost == Cost::Linear) {
            Some(Closed { operands, correction, .. }) => {
                let length = correction.tension(dates);
                let cheapest = operands.iter().filter_map(|operand| operand.cost(length)).min();
                cheapest.unwrap_or(i128::MAX) - correction.cost(Cost::Linear, length)
            }
            None => arcs.iter().map(|&arc| self.slack(arc, dates)).min().unwrap_or(0).into(),
        }
    }

    /// Looks for a true schedule near a relaxed one.
    fn dive(&mut self, mut picks: Picks, mut solution: Solution, bound: i128) -> Result<(), Error> {
        for _ in 0..DIVE_STEPS {
            let loose = self.loose(&picks, &solution.dates);
            if self.is_beaten(bound.max(solution.lower_bound)) {
                break;
            } else if loose.is_empty() {
                solution.objective = self.problem.cost(self.run.cost, &solution.dates);
                if !self.is_beaten(solution.objective) {
                    self.best = Some((solution, picks));
                }
                break;
            }
            loose.into_iter().for_each(|group| picks[group] = self.ranked(group, &solution.dates).first().copied());
            let Some(next) = self.relax(&picks, false)? else { break };
            solution = next;
        }
        Ok(())
    }

    /// Breaks ties with as few arcs held tight as keeps the schedule true.
    fn break_ties(&mut self, best: Solution, picks: Picks) -> Result<Solution, Error> {
        let tight = |group: &Group| group.arcs.iter().position(|&arc| self.slack(arc, &best.dates) == 0);
        let all: Picks = self.groups.iter().map(tight).collect();
        for picks in [vec![None; picks.len()], picks, all] {
            if let Some(solution) = self.relax(&picks, true)? {
                let objective = self.problem.cost(self.run.cost, &solution.dates);
                if objective <= best.objective && self.loose(&picks, &solution.dates).is_empty() {
                    return Ok(Solution { objective, ..solution });
                }
            }
        }
        Ok(best)
    }
}
