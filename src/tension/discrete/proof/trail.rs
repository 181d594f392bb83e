//! What has been decided, and all that follows from it by the clauses and the distances.

use super::distances::Distances;
use super::literal::Literal;
use super::order::Order;

/// Where a clause lies among all literals. Its first two are watched.
#[derive(Clone, Copy)]
pub(super) struct Clause {
    start: u32,
    length: u32,
}

#[derive(Clone, Copy)]
struct Watch {
    /// Another literal of the clause. If it is true, the clause need not be looked at.
    other: Literal,
    clause: Clause,
}

#[derive(Clone, Copy)]
pub(super) enum Reason {
    Decision,
    Clause(Clause),
    /// A path of limits, which is only traced if a conflict needs it.
    Path,
}

pub(super) struct Trail {
    pub distances: Distances,
    pub order: Order,
    /// The true literals, in the order in which they became so.
    pub literals: Vec<Literal>,
    /// For each decision, how long `literals` and the log of the distances were before it.
    decisions: Vec<(usize, usize)>,
    /// So many literals have been followed through the clauses, and through the distances.
    followed: (usize, usize),
    /// By literal.
    is_true: Vec<bool>,
    watches: Vec<Vec<Watch>>,
    /// By variable.
    pub levels: Vec<u32>,
    pub reasons: Vec<Reason>,
    pub was_true: Vec<bool>,
    store: Vec<Literal>,
    implied: Vec<Literal>,
    visits: usize,
}

impl Clause {
    pub fn len(self) -> usize {
        self.length as usize
    }

    fn range(self) -> std::ops::Range<usize> {
        self.start as usize..(self.start + self.length) as usize
    }
}

impl Trail {
    pub fn new(distances: Distances) -> Self {
        Self {
            distances,
            order: Order::new(),
            literals: Vec::new(),
            decisions: Vec::new(),
            followed: (0, 0),
            is_true: Vec::new(),
            watches: Vec::new(),
            levels: Vec::new(),
            reasons: Vec::new(),
            was_true: Vec::new(),
            store: Vec::new(),
            implied: Vec::new(),
            visits: 0,
        }
    }

    pub fn add_variable(&mut self) -> Literal {
        self.is_true.extend([false; 2]);
        self.watches.extend([Vec::new(), Vec::new()]);
        self.levels.push(0);
        self.reasons.push(Reason::Decision);
        self.was_true.push(false);
        self.order.add_variable();
        Literal::new(self.levels.len() - 1, false)
    }

    /// A measure of time that is the same on every run.
    pub fn work(&self) -> usize {
        self.distances.work + 4 * self.visits
    }

    pub fn is_true(&self, literal: Literal) -> bool {
        self.is_true[literal.index()]
    }

    pub fn is_open(&self, literal: Literal) -> bool {
        !self.is_true(literal) && !self.is_true(!literal)
    }

    pub fn level(&self) -> u32 {
        self.decisions.len() as u32
    }

    pub fn clause(&self, clause: Clause) -> &[Literal] {
        &self.store[clause.range()]
    }

    /// Adds a clause of two literals or more, of which the first two are the last to be false.
    pub fn watch(&mut self, literals: &[Literal]) -> Clause {
        let clause = Clause { start: self.store.len() as u32, length: literals.len() as u32 };
        self.store.extend(literals);
        self.watches[literals[0].index()].push(Watch { other: literals[1], clause });
        self.watches[literals[1].index()].push(Watch { other: literals[0], clause });
        clause
    }

    /// Drops all other clauses, and what is settled in these. Nothing may be decided.
    pub fn keep_only(&mut self, clauses: &mut [&mut Clause]) {
        let old = std::mem::take(&mut self.store);
        self.watches.iter_mut().for_each(Vec::clear);
        let mut open = Vec::new();
        for clause in clauses {
            open.clear();
            open.extend(old[clause.range()].iter().filter(|&&literal| self.is_open(literal)));
            **clause = self.watch(&open);
        }
    }

    pub fn open_level(&mut self) {
        if self.decisions.is_empty() {
            self.distances.settle();
        }
        self.decisions.push((self.literals.len(), self.distances.mark()));
    }

    pub fn assign(&mut self, literal: Literal, reason: Reason) {
        self.is_true[literal.index()] = true;
        (self.levels[literal.variable()], self.reasons[literal.variable()]) = (self.level(), reason);
        self.literals.push(literal);
    }

    /// Takes back all above this level.
    pub fn back_to(&mut self, level: u32) {
        let Some(&(length, mark)) = self.decisions.get(level as usize) else { return };
        self.decisions.truncate(level as usize);
        self.distances.undo(mark);
        for literal in self.literals.drain(length..) {
            self.is_true[literal.index()] = false;
            self.was_true[literal.variable()] = !literal.is_negated();
            self.order.offer(literal.variable());
        }
        self.followed = (length, length);
    }

    /// Draws every consequence. A conflict is a clause all of whose literals are false.
    pub fn propagate(&mut self) -> Result<(), Vec<Literal>> {
        loop {
            // Clauses cost less, so they go first.
            if let Some(&literal) = self.literals.get(self.followed.0) {
                self.followed.0 += 1;
                self.visit_clauses(!literal).map_err(|clause| self.clause(clause).to_vec())?;
            } else if let Some(&literal) = self.literals.get(self.followed.1) {
                self.followed.1 += 1;
                self.impose(literal)?;
            } else {
                return Ok(());
            }
        }
    }

    fn impose(&mut self, literal: Literal) -> Result<(), Vec<Literal>> {
        self.implied.clear();
        self.distances.impose(literal, &mut self.implied);
        for at in 0..self.implied.len() {
            let implied = self.implied[at];
            if self.is_true(!implied) {
                let mut conflict = vec![implied];
                self.distances.explain(implied, &mut conflict);
                return Err(conflict);
            } else if !self.is_true(implied) {
                self.assign(implied, Reason::Path);
            }
        }
        Ok(())
    }

    /// Has each clause that watches a false literal watch another, or else makes its last open literal true.
    fn visit_clauses(&mut self, false_literal: Literal) -> Result<(), Clause> {
        let mut watches = std::mem::take(&mut self.watches[false_literal.index()]);
        let mut outcome = Ok(());
        self.visits += 4 + watches.len();
        watches.retain_mut(|watch| {
            if self.is_true(watch.other) || outcome.is_err() {
                return true;
            }
            if watch.clause.length > 2 {
                self.visits += 3;
                let literals = &mut self.store[watch.clause.range()];
                if literals[0] == false_literal {
                    literals.swap(0, 1);
                }
                watch.other = literals[0];
                if self.is_true[watch.other.index()] {
                    return true;
                }
                if let Some(at) = literals[2..].iter().position(|&literal| !self.is_true[(!literal).index()]) {
                    literals.swap(1, at + 2);
                    self.watches[literals[1].index()].push(*watch);
                    return false;
                }
            }
            match self.is_true(!watch.other) {
                true => outcome = Err(watch.clause),
                false => self.assign(watch.other, Reason::Clause(watch.clause)),
            }
            true
        });
        self.watches[false_literal.index()] = watches;
        outcome
    }

    /// Adds the false literals that made this one true.
    pub fn explain(&self, literal: Literal, into: &mut Vec<Literal>) {
        match self.reasons[literal.variable()] {
            Reason::Decision => {}
            Reason::Clause(clause) => into.extend(self.clause(clause).iter().filter(|&&other| other != literal)),
            Reason::Path => self.distances.explain(literal, into),
        }
    }
}
