//! Each element's intervals in its parent's time, computed on demand.
//!
//! A value that is asked for while it is being computed is taken from the pass before, and passes repeat until
//! nothing changes. So a document without cycles takes one pass, and each pass adds a turn to a loop of syncbases.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::active::{Ending, Local};
use super::instance::Instances;
use super::moment::Moment;
use crate::base::{Time, limits, with_stack};
use crate::model::{Base, Document, ElementId, Kind, Scenario};
use crate::play::{Anchor, Fault, Silence};

/// A loop is followed for at least this many turns, and then until it is past every written time.
pub(super) const LOOP_TURNS: usize = 8;
pub(super) fn is_followed(turn: usize, begin: Moment, horizon: Time) -> bool {
    turn < LOOP_TURNS || (turn < limits::INTERVALS && begin.offset <= horizon)
}

/// Passes end when they have visited this many elements and instances, but not before a loop has had its turns.
const WORK: usize = 20_000_000;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum State {
    #[default]
    Pending,
    Busy,
    Done,
}

#[derive(Clone, Default, PartialEq)]
pub(super) struct Outcome {
    pub locals: SmallVec<[Local; 1]>,
    /// It loops on past the last interval.
    pub continues: bool,
    /// Why it has no interval.
    pub silence: Option<Box<Silence>>,
}

#[derive(Default)]
pub(super) struct Slot {
    pub outcome: Outcome,
    /// `None` if it is indefinite.
    pub simple: Option<Moment>,
    /// The sibling before it, of those that are not skipped.
    pub previous: Option<ElementId>,
    pub outcome_state: State,
    pub simple_state: State,
    /// Where a container that waits for its last child ends, and so stops hearing events. From the pass before.
    pub closes: Option<Moment>,
    /// Its times kept changing, so they count as unknown.
    pub is_unsettled: bool,
}

pub(super) struct Evaluator<'a> {
    pub document: &'a Document,
    pub scenario: &'a Scenario,
    pub skipped: Vec<bool>,
    pub slots: Vec<Slot>,
    pub faults: Vec<Fault>,
    /// The begin lists of the containers that references pass through.
    pub starts: FxHashMap<ElementId, (State, Instances)>,
    /// The greatest written offset or container duration.
    pub horizon: Time,
    pub met_cycle: bool,
    pub changed: Vec<ElementId>,
    pub work: usize,
}

impl<'a> Evaluator<'a> {
    pub fn run(document: &'a Document, scenario: &'a Scenario) -> Self {
        let skipped = scenario.skipped(document);
        let mut slots: Vec<_> = document.ids().map(|_| Slot::default()).collect();
        let mut horizon = Time::ZERO;
        for id in document.ids() {
            let (element, mut previous) = (&document[id], None);
            for child in document.children(id).filter(|child| !skipped[child.index()]) {
                slots[child.index()].previous = previous.replace(child);
            }
            let offsets =
                element.timing().begin.iter().chain(&element.timing().end).map(|trigger| trigger.value.offset);
            let limits =
                [element.duration, element.timing().repeat_duration, element.timing().max].into_iter().flatten();
            horizon = offsets
                .chain(limits.filter(|_| element.kind.is_container()).filter_map(|limit| limit.value.time()))
                .fold(horizon, Time::max);
        }
        let mut evaluator = Self {
            document,
            scenario,
            skipped,
            slots,
            faults: Vec::new(),
            starts: FxHashMap::default(),
            horizon,
            met_cycle: false,
            changed: Vec::new(),
            work: 0,
        };
        let (mut passes, mut allowance) = (0, limits::INTERVALS + 100);
        while evaluator.pass() {
            passes += 1;
            if passes >= allowance
                || (evaluator.work > WORK && passes > 3 * LOOP_TURNS && allowance > limits::INTERVALS)
            {
                for id in &evaluator.changed {
                    evaluator.slots[id.index()].is_unsettled = true;
                }
                (passes, allowance) = (0, LOOP_TURNS);
            }
        }
        if let Some(id) =
            document.ids().find(|id| evaluator.slots[id.index()].is_unsettled && document[*id].timing.is_some())
        {
            evaluator.faults.push(Fault::Unfollowed(
                document[id].tag,
                "these times depend on each other and do not settle within the limit",
            ));
        }
        evaluator
    }

    pub fn is_conditional(&self, id: ElementId) -> bool {
        self.document[id].timing().condition.is_some() && self.scenario.condition(self.document, id).is_none()
    }

    /// Evaluates everything, and says whether another pass could differ.
    fn pass(&mut self) -> bool {
        for slot in &mut self.slots {
            (slot.outcome_state, slot.simple_state) = (State::Pending, State::Pending);
        }
        for start in self.starts.values_mut() {
            start.0 = State::Pending;
        }
        self.faults.clear();
        self.changed.clear();
        self.work += self.slots.len();
        for id in self.document.ids() {
            self.outcome(id);
        }
        self.met_cycle && !self.changed.is_empty()
    }

    /// Whether a value is still to be computed in this pass. If so it is busy from now on.
    pub fn claim(state: &mut State, met_cycle: &mut bool) -> bool {
        *met_cycle |= *state == State::Busy;
        *state == State::Pending && std::mem::replace(state, State::Busy) == State::Pending
    }

    pub fn outcome(&mut self, id: ElementId) -> &Outcome {
        if Self::claim(&mut self.slots[id.index()].outcome_state, &mut self.met_cycle) {
            let parent = self.document[id].parent;
            with_stack(|| match self.document[parent].kind {
                _ if self.skipped[id.index()] => {
                    self.store(id, Outcome { silence: Some(Silence::Skipped.into()), ..Outcome::default() })
                }
                Kind::Excl => self.exclusive(parent),
                _ => self.independent(id),
            });
        }
        &self.slots[id.index()].outcome
    }

    pub fn store(&mut self, id: ElementId, mut outcome: Outcome) {
        let slot = &mut self.slots[id.index()];
        let is_listed = |(index, local): (usize, &Local)| is_followed(index, local.begin, self.horizon);
        let follows_others =
            self.document[id].timing().begin.iter().any(|trigger| matches!(trigger.value.base, Base::Element { .. }));
        let listed = outcome.locals.iter().enumerate().take_while(|&local| is_listed(local)).count();
        if listed < outcome.locals.len() && follows_others && (self.met_cycle || outcome.continues) {
            outcome.locals.truncate(listed);
            outcome.continues = true;
        }
        if slot.is_unsettled {
            let (begin, end) =
                (Moment::unknown(Anchor::Begin(id), Time::ZERO), Some(Moment::unknown(Anchor::End(id, 0), Time::ZERO)));
            let local = Local::new(begin, end, Ending::Interrupted);
            outcome = Outcome { locals: smallvec::smallvec![local], ..Outcome::default() };
        }
        self.work += outcome.locals.len();
        if slot.outcome != outcome {
            self.changed.push(id);
        }
        (slot.outcome, slot.outcome_state) = (outcome, State::Done);
    }

    /// The one interval of an element that has no timing but its duration, as most have. It needs no lists of times.
    fn plain(&mut self, id: ElementId) -> Option<Local> {
        let begin = self.document[id].timing.is_none().then(|| self.base(id).ok())??;
        let end = self.simple(id).map(|length| begin.at.then(length));
        Some(Local {
            notice: begin.notice,
            begun_by: Some(begin.trigger),
            ..Local::new(begin.at, end, Ending::Natural)
        })
        .filter(|local| !local.is_over_too_soon())
    }

    fn independent(&mut self, id: ElementId) {
        if let Some(local) = self.plain(id) {
            return self.store(id, Outcome { locals: SmallVec::from_buf([local]), ..Outcome::default() });
        }
        let (element, begins) = (&self.document[id], self.begins(id));
        let mut locals = self.ends(id).intervals(&begins.list);
        if self.document[element.parent].kind == Kind::Seq {
            locals.truncate(1);
        }
        if self.is_conditional(id) {
            for local in locals.iter_mut().take(1) {
                make_conditional(id, local);
            }
        }
        let silence = locals.is_empty().then(|| self.silence(id, &begins).into());
        self.store(
            id,
            Outcome {
                continues: begins.continues
                    && !locals.is_empty()
                    && element.timing().restart != crate::model::Restart::Never,
                locals,
                silence,
            },
        );
    }

    pub fn silence(&mut self, id: ElementId, begins: &Instances) -> Silence {
        match (self.base(id), begins.list.first()) {
            (Err(silence), _) => silence,
            (_, None) if begins.has_missed => Silence::Unheard,
            (_, None) => Silence::Unstarted,
            (_, Some(&first)) if self.ends(id).interval(first, Time::ZERO, None).is_some() => Silence::TooEarly,
            _ => Silence::EndsBeforeBegin,
        }
    }
}

/// Measures an interval from its own begin, which a condition may rule out.
fn make_conditional(id: ElementId, local: &mut Local) {
    if !matches!(local.begin.anchor, Anchor::External(_)) {
        let begin = Moment::unknown(Anchor::Begin(id), local.begin.earliest());
        local.end = local.end.map(|end| {
            if end.anchor == local.begin.anchor { begin.plus(end.offset - local.begin.offset) } else { end }
        });
        local.begin = begin;
    }
}
