//! What a conflict teaches: a clause that rules out its cause, or the assumptions that it rests on.

use super::literal::Literal;
use super::trail::{Reason, Trail};

/// So many steps back, a literal is no longer tested for following from the others.
const DEPTH: usize = 40;

#[derive(Clone, Copy, Default, PartialEq)]
enum Mark {
    #[default]
    None,
    /// It is in the clause, or follows from what is.
    Covered,
    Uncovered,
}

#[derive(Default)]
pub(super) struct Analyst {
    /// By variable.
    marks: Vec<Mark>,
    marked: Vec<usize>,
    /// A stack of the explanations that are being read.
    causes: Vec<Literal>,
    /// A bit for each level in the clause, modulo 64.
    levels: u64,
}

impl Analyst {
    fn begin(&mut self, trail: &Trail, conflict: &[Literal]) {
        self.marks.resize(trail.levels.len(), Mark::None);
        self.marked.drain(..).for_each(|variable| self.marks[variable] = Mark::None);
        self.causes.clear();
        self.causes.extend(conflict);
    }

    fn mark(&mut self, variable: usize, mark: Mark) {
        self.marks[variable] = mark;
        self.marked.push(variable);
    }

    /// The next of the causes that is new, and does not hold for good.
    fn next_cause(&mut self, trail: &Trail) -> Option<Literal> {
        let is_new = |cause: &Literal| self.marks[cause.variable()] == Mark::None && trail.levels[cause.variable()] > 0;
        let cause = std::iter::from_fn(|| self.causes.pop()).find(is_new)?;
        self.mark(cause.variable(), Mark::Covered);
        Some(cause)
    }

    /// A clause with one literal of the last level, which comes first. The second has the highest level of the rest.
    pub fn clause(&mut self, trail: &mut Trail, conflict: &[Literal]) -> Vec<Literal> {
        self.begin(trail, conflict);
        let (mut clause, mut open, mut place) = (vec![conflict[0]], 0, trail.literals.len());
        loop {
            while let Some(cause) = self.next_cause(trail) {
                trail.order.bump(cause.variable());
                match trail.levels[cause.variable()] == trail.level() {
                    true => open += 1,
                    false => clause.push(cause),
                }
            }
            place -= 1;
            while self.marks[trail.literals[place].variable()] == Mark::None {
                place -= 1;
            }
            open -= 1;
            if open == 0 {
                break;
            }
            trail.explain(trail.literals[place], &mut self.causes);
        }
        let first = !trail.literals[place];
        clause[0] = first;
        self.levels = clause.iter().fold(0, |levels, literal| levels | 1 << (trail.levels[literal.variable()] % 64));
        clause.retain(|&literal| literal == first || !self.follows(trail, literal, 0));
        if let Some(highest) = (1..clause.len()).max_by_key(|&at| trail.levels[clause[at].variable()]) {
            clause.swap(1, highest);
        }
        clause
    }

    /// Whether a literal is false because of others in the clause.
    fn follows(&mut self, trail: &Trail, literal: Literal, depth: usize) -> bool {
        let level = trail.levels[literal.variable()];
        let is_decided = matches!(trail.reasons[literal.variable()], Reason::Decision);
        if is_decided || self.levels >> (level % 64) & 1 == 0 || depth > DEPTH {
            return false;
        }
        let floor = self.causes.len();
        trail.explain(!literal, &mut self.causes);
        let follows = (floor..self.causes.len()).all(|at| {
            let cause = self.causes[at];
            if self.marks[cause.variable()] == Mark::None && trail.levels[cause.variable()] > 0 {
                let mark = if self.follows(trail, cause, depth + 1) { Mark::Covered } else { Mark::Uncovered };
                self.mark(cause.variable(), mark);
            }
            self.marks[cause.variable()] != Mark::Uncovered
        });
        self.causes.truncate(floor);
        follows
    }

    /// The decisions that made these literals false, the latest first.
    pub fn decisions(&mut self, trail: &Trail, conflict: &[Literal]) -> Vec<Literal> {
        self.begin(trail, conflict);
        let mut decisions = Vec::new();
        for &literal in trail.literals.iter().rev() {
            while self.next_cause(trail).is_some() {}
            match trail.reasons[literal.variable()] {
                _ if self.marks[literal.variable()] == Mark::None => {}
                Reason::Decision => decisions.push(literal),
                _ => trail.explain(literal, &mut self.causes),
            }
        }
        decisions
    }
}
