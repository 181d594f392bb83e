//! The search for cores, which can stop and go on.

use super::encoding::encode;
use super::literal::Literal;
use super::rivals::pay_for_rivals;
use super::solver::{Answer, Budget, Solver};
use super::wishes::Wishes;
use crate::tension::discrete::instance::Instance;
use crate::tension::options::Run;

/// The table of distances has the square of this many cells, and a decision can change most of them.
const MAX_NODES: usize = 400;
/// So many conflicts are spent on a core apart from those that have no counter yet.
const CONFLICTS_APART: usize = 100;
/// And so many on seeing whether a core can do without one of its wishes.
const CONFLICTS_TO_SHRINK: usize = 30;

pub(in crate::tension::discrete) struct Proof {
    solver: Solver,
    wishes: Wishes,
    /// Lighter wishes are not assumed yet, so that heavy ones do not crumble into small change.
    least_weight: i64,
    has_begun: bool,
    is_refuted: bool,
}

impl Proof {
    /// `None` if the kernel is empty or too large. It must be connected.
    pub fn new(kernel: &Instance) -> Option<Self> {
        let (solver, wishes) = (1..=MAX_NODES).contains(&kernel.nodes).then(|| encode(kernel))??;
        Some(Self { solver, wishes, least_weight: i64::MAX, has_begun: false, is_refuted: false })
    }

    /// No schedule under the ceilings that were given counts less. `None` if there is no such schedule.
    pub fn bound(&self) -> Option<i64> {
        (!self.is_refuted).then_some(self.wishes.paid)
    }

    /// Goes on for about `effort`, or until no schedule is left that counts `ceiling` or less. Each schedule that it meets
    /// lowers the ceiling, and it gives the last. A ceiling may never be higher than the one before.
    pub fn advance(&mut self, kernel: &Instance, mut ceiling: i64, effort: usize, run: &Run) -> Option<Vec<i64>> {
        let (until, mut best) = (self.solver.work().saturating_add(effort), None);
        if !std::mem::replace(&mut self.has_begun, true) {
            pay_for_rivals(&mut self.wishes, &mut self.solver, run);
        }
        while self.bound().is_some_and(|bound| bound <= ceiling) && self.solver.work() < until && !run.is_over() {
            self.wishes.settle(ceiling, &mut self.solver);
            // The newest first: they sum up the most, so cores that hold them are short.
            let assumed = self.wishes.all.iter().rev().filter(|wish| wish.weight >= self.least_weight);
            let assumptions: Vec<_> = assumed.map(|wish| wish.literal).collect();
            let conflicts = if self.wishes.has_uncounted() { CONFLICTS_APART } else { usize::MAX };
            match self.solver.solve(&assumptions, Budget { conflicts, until }, run) {
                Answer::Core(core) => self.pay(core, run),
                Answer::Dates(dates) => {
                    if let Some(value) = kernel.value(&dates).filter(|value| value.count <= ceiling) {
                        (ceiling, best) = (value.count - 1, Some(dates));
                    }
                    self.wish_for_more();
                }
                Answer::Unknown if self.solver.work() >= until => {}
                Answer::Unknown => self.wishes.count(&mut self.solver),
            }
        }
        self.is_refuted |= self.wishes.paid > ceiling;
        best
    }

    /// All that was assumed can come true.
    fn wish_for_more(&mut self) {
        if !self.wishes.has_uncounted() {
            let lighter = self.wishes.all.iter().map(|wish| wish.weight).filter(|&weight| weight < self.least_weight);
            self.least_weight = (lighter.max().unwrap_or(0) / 2).max(1);
        }
        self.wishes.count(&mut self.solver);
    }

    fn pay(&mut self, core: Vec<Literal>, run: &Run) {
        let core = self.shrink(core, run);
        let all = &self.wishes.all;
        let places: Vec<_> = (0..all.len()).filter(|&place| core.contains(&all[place].literal)).collect();
        self.is_refuted = places.is_empty();
        self.wishes.pay(&places, &mut self.solver);
    }

    /// Tries the core without each of its wishes in turn.
    fn shrink(&mut self, mut untried: Vec<Literal>, run: &Run) -> Vec<Literal> {
        let (mut needed, budget) = (Vec::new(), Budget { conflicts: CONFLICTS_TO_SHRINK, until: usize::MAX });
        while let Some(literal) = untried.pop() {
            let rest = [&needed[..], &untried].concat();
            match (!rest.is_empty() && !run.is_over()).then(|| self.solver.solve(&rest, budget, run)) {
                Some(Answer::Core(smaller)) => {
                    untried.retain(|literal| smaller.contains(literal));
                    needed.retain(|literal| smaller.contains(literal));
                }
                _ => needed.push(literal),
            }
        }
        needed
    }
}
