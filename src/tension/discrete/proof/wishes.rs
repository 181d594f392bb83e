//! The objective, restated as cores are found: what is sure to be paid, and the wishes whose failure costs more.

use super::counter::Counter;
use super::literal::Literal;
use super::solver::Solver;

/// A literal that costs its weight if it is false.
#[derive(Clone, Copy)]
pub(super) struct Wish {
    pub literal: Literal,
    pub weight: i64,
    /// The counter that it limits, and the count that it allows.
    allows: Option<(usize, usize)>,
}

#[derive(Default)]
pub(super) struct Wishes {
    /// Every schedule counts at least this.
    pub paid: i64,
    /// The oldest first. One whose weight is used up stays, with none.
    pub all: Vec<Wish>,
    counters: Vec<Counter>,
    /// The failures of each core that has no counter yet, and its weight. Meanwhile the search finds cores apart from these,
    /// which are easier.
    uncounted: Vec<(Vec<Literal>, i64)>,
}

impl Wishes {
    pub fn add(&mut self, literal: Literal, weight: i64) {
        self.all.push(Wish { literal, weight, allows: None });
    }

    /// Takes the least weight off each of these wishes, and gives it.
    pub fn share(&mut self, wishes: &[usize]) -> i64 {
        let weight = wishes.iter().map(|&wish| self.all[wish].weight).min().unwrap_or(0);
        wishes.iter().for_each(|&wish| self.all[wish].weight -= weight);
        weight
    }

    /// Pays for one of these wishes, which cannot all come true.
    pub fn pay(&mut self, core: &[usize], solver: &mut Solver) {
        let weight = self.share(core);
        self.paid += weight;
        for &wish in core {
            if let Some((counter, count)) = self.all[wish].allows {
                self.allow(counter, count + 1, weight, solver);
            }
        }
        let failures: Vec<_> = core.iter().map(|&wish| !self.all[wish].literal).collect();
        solver.require(&failures);
        if failures.len() > 1 {
            self.uncounted.push((failures, weight));
        }
    }

    pub fn has_uncounted(&self) -> bool {
        !self.uncounted.is_empty()
    }

    /// Wishes of each core that is paid for that no second of its wishes fails.
    pub fn count(&mut self, solver: &mut Solver) {
        for (failures, weight) in std::mem::take(&mut self.uncounted) {
            self.counters.push(Counter::new(&failures));
            self.allow(self.counters.len() - 1, 1, weight, solver);
        }
    }

    fn allow(&mut self, counter: usize, count: usize, weight: i64, solver: &mut Solver) {
        let Some(exceeds) = self.counters[counter].exceeds(count, solver) else { return };
        match self.all.iter_mut().rfind(|wish| wish.literal == !exceeds) {
            Some(wish) => wish.weight += weight,
            None => self.all.push(Wish { literal: !exceeds, weight, allows: Some((counter, count)) }),
        }
    }

    /// Pays for the wishes that cannot come true, and requires those whose failure would pass the ceiling.
    pub fn settle(&mut self, ceiling: i64, solver: &mut Solver) {
        for place in 0..self.all.len() {
            let Wish { literal, weight, .. } = self.all[place];
            if weight > 0 && solver.is_settled(!literal) {
                self.pay(&[place], solver);
            } else if weight > (ceiling - self.paid).max(0) {
                solver.require(&[literal]);
            }
        }
    }
}
