//! Counting in clauses how many of some literals hold: a totalizer, which grows as higher counts are asked about.

use super::literal::Literal;
use super::solver::Solver;

pub(super) struct Counter {
    /// `exceeds[k]` says that more than `k` of the literals hold.
    exceeds: Vec<Literal>,
    size: usize,
    halves: Option<Box<[Counter; 2]>>,
}

impl Counter {
    /// There must be at least one literal.
    pub fn new(literals: &[Literal]) -> Self {
        if let [only] = literals {
            return Self { exceeds: vec![*only], size: 1, halves: None };
        }
        let (first, second) = literals.split_at(literals.len() / 2);
        Self { exceeds: Vec::new(), size: literals.len(), halves: Some(Box::new([first, second].map(Self::new))) }
    }

    /// A literal that says that more than `count` hold. `None` if there are not so many.
    pub fn exceeds(&mut self, count: usize, solver: &mut Solver) -> Option<Literal> {
        while let Some(halves) = self.halves.as_deref_mut()
            && self.exceeds.len() <= count.min(self.size - 1)
        {
            self.exceeds.push(sum_exceeds(halves, self.exceeds.len(), solver));
        }
        self.exceeds.get(count).copied()
    }
}

fn sum_exceeds([first, second]: &mut [Counter; 2], count: usize, solver: &mut Solver) -> Literal {
    let exceeds = solver.variable();
    let sizes = (first.size, second.size);
    let splits =
        |total: usize| (total.saturating_sub(sizes.1)..=total.min(sizes.0)).map(move |part| [part, total - part]);
    // It holds if the halves reach any split of one more.
    for parts in splits(count + 1) {
        let reached = [&mut *first, &mut *second].into_iter().zip(parts);
        let reached = reached.filter_map(|(half, part)| half.exceeds(part.checked_sub(1)?, solver));
        let clause: Vec<_> = reached.map(|literal| !literal).chain([exceeds]).collect();
        solver.require(&clause);
    }
    // It fails if they stay within any split of the count.
    for parts in splits(count) {
        let passed = [&mut *first, &mut *second].into_iter().zip(parts);
        let clause: Vec<_> = passed.filter_map(|(half, part)| half.exceeds(part, solver)).chain([!exceeds]).collect();
        solver.require(&clause);
    }
    exceeds
}
