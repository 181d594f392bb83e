//! Satisfiability of clauses and limits on dates, under assumptions, by learning from conflicts.

use super::distances::{Distances, Limit};
use super::lesson::Analyst;
use super::literal::Literal;
use super::trail::{Clause, Reason, Trail};
use crate::tension::options::Run;

/// All assumptions share this level, so that no jump back has to impose them again.
const ASSUMED: u32 = 1;
const CONFLICTS_BETWEEN_RESTARTS: usize = 100;
const FIRST_ROOM: usize = 6000;
const MORE_ROOM: usize = 100;

/// A search gives up after so many conflicts, or once the solver's work has reached `until`.
#[derive(Clone, Copy)]
pub(super) struct Budget {
    pub conflicts: usize,
    pub until: usize,
}

pub(super) enum Answer {
    Dates(Vec<i64>),
    /// These assumptions cannot all hold. With none, nothing can.
    Core(Vec<Literal>),
    Unknown,
}

struct Learnt {
    clause: Clause,
    /// How many levels it spans. Those with few are the most useful.
    glue: u32,
}

pub(super) struct Solver {
    trail: Trail,
    analyst: Analyst,
    /// Holds from the start.
    truth: Literal,
    given: Vec<Clause>,
    learnt: Vec<Learnt>,
    /// For so many learnt clauses.
    room: usize,
    is_refuted: bool,
    conflicts: usize,
}

impl Solver {
    pub fn new(distances: Distances) -> Self {
        let mut trail = Trail::new(distances);
        let truth = trail.add_variable();
        trail.assign(truth, Reason::Decision);
        Self {
            trail,
            analyst: Analyst::default(),
            truth,
            given: Vec::new(),
            learnt: Vec::new(),
            room: FIRST_ROOM,
            is_refuted: false,

            conflicts: 0,
        }
    }

    pub fn work(&self) -> usize {
        self.trail.work()
    }

    pub fn variable(&mut self) -> Literal {
        self.trail.add_variable()
    }

    /// A literal that says this.
    pub fn limit(&mut self, limit: Limit) -> Literal {
        if self.trail.distances.holds(limit) {
            return self.truth;
        } else if self.trail.distances.holds(limit.opposite()) {
            return !self.truth;
        }
        let literal = self.variable();
        self.trail.distances.define(literal, limit);
        literal
    }

    /// Whether a literal is known to hold whatever is assumed.
    pub fn is_settled(&self, literal: Literal) -> bool {
        self.trail.is_true(literal)
    }

    /// One of these has to hold.
    pub fn require(&mut self, literals: &[Literal]) {
        if self.is_refuted || literals.iter().any(|&literal| self.trail.is_true(literal)) {
            return;
        }
        let open: Vec<_> = literals.iter().copied().filter(|&literal| self.trail.is_open(literal)).collect();
        match open[..] {
            [] => self.is_refuted = true,
            [only] => {
                self.trail.assign(only, Reason::Decision);
                self.is_refuted = self.trail.propagate().is_err();
            }
            _ => self.given.push(self.trail.watch(&open)),
        }
    }

    /// All that follows from a literal without a search. `None` if it cannot hold.
    pub fn consequences(&mut self, literal: Literal) -> Option<Vec<Literal>> {
        let known = self.trail.literals.len();
        let consequences = self.assume(&[literal]).ok().map(|()| self.trail.literals[known..].to_vec());
        self.trail.back_to(0);
        consequences
    }

    pub fn solve(&mut self, assumptions: &[Literal], budget: Budget, run: &Run) -> Answer {
        let answer = self.search(assumptions, budget, run);
        self.trail.back_to(0);
        answer
    }

    /// `Err` has a core.
    fn assume(&mut self, assumptions: &[Literal]) -> Result<(), Vec<Literal>> {
        if self.is_refuted {
            return Err(Vec::new());
        }
        self.trail.open_level();
        for &literal in assumptions {
            if self.trail.is_true(!literal) {
                let mut core = vec![literal];
                core.extend(self.analyst.decisions(&self.trail, &[literal]));
                return Err(core);
            } else if !self.trail.is_true(literal) {
                self.trail.assign(literal, Reason::Decision);
                self.trail.propagate().map_err(|conflict| self.analyst.decisions(&self.trail, &conflict))?;
            }
        }
        Ok(())
    }

    fn search(&mut self, assumptions: &[Literal], budget: Budget, run: &Run) -> Answer {
        let (began, mut restarted) = (self.conflicts, self.conflicts);
        loop {
            if self.trail.level() == 0
                && let Err(core) = self.assume(assumptions)
            {
                return Answer::Core(core);
            }
            match self.trail.propagate() {
                Err(conflict) if self.trail.level() == ASSUMED => {
                    return Answer::Core(self.analyst.decisions(&self.trail, &conflict));
                }
                Err(conflict) => self.learn(&conflict),
                Ok(()) if self.conflicts - began >= budget.conflicts || self.work() >= budget.until => {
                    return Answer::Unknown;
                }
                Ok(()) if self.learnt.len() > self.room => self.forget(),
                Ok(()) if self.conflicts - restarted >= CONFLICTS_BETWEEN_RESTARTS => {
                    if run.is_over() {
                        return Answer::Unknown;
                    }
                    self.trail.back_to(ASSUMED);
                    restarted = self.conflicts;
                }
                Ok(()) if self.decide().is_none() => return Answer::Dates(self.trail.distances.dates()),
                Ok(()) => {}
            }
        }
    }

    /// `None` if all is decided.
    fn decide(&mut self) -> Option<()> {
        let literal = loop {
            let variable = self.trail.order.pop()?;
            let literal = Literal::new(variable, !self.trail.was_true[variable]);
            if self.trail.is_open(literal) {
                break literal;
            }
        };
        self.trail.open_level();
        self.trail.assign(literal, Reason::Decision);
        Some(())
    }

    fn learn(&mut self, conflict: &[Literal]) {
        let literals = self.analyst.clause(&mut self.trail, conflict);
        self.trail.order.decay();
        self.conflicts += 1;
        let mut levels: Vec<_> = literals.iter().map(|literal| self.trail.levels[literal.variable()]).collect();
        let Some(&level) = levels.get(1) else {
            self.trail.back_to(0);
            return self.require(&literals);
        };
        levels.sort_unstable();
        levels.dedup();

        self.trail.back_to(level);
        let clause = self.trail.watch(&literals);
        self.learnt.push(Learnt { clause, glue: levels.len() as u32 });
        self.trail.assign(literals[0], Reason::Clause(clause));
    }

    /// Drops the worse half of what has been learnt.
    fn forget(&mut self) {
        self.trail.back_to(0);
        let is_open = |clause: Clause| !self.trail.clause(clause).iter().any(|&literal| self.trail.is_true(literal));
        self.given.retain(|&clause| is_open(clause));
        self.learnt.retain(|learnt| is_open(learnt.clause));
        // Among equals, the newest stay.
        self.learnt.reverse();
        self.learnt.sort_by_key(|learnt| 4 * learnt.glue as usize + learnt.clause.len() / 4);
        self.learnt.truncate(self.room / 2);
        self.room += MORE_ROOM;
        let learnt = self.learnt.iter_mut().map(|learnt| &mut learnt.clause);
        self.trail.keep_only(&mut self.given.iter_mut().chain(learnt).collect::<Vec<_>>());
    }
}
