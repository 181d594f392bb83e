//! Each element's intervals in its parent's time, computed on demand.
//!
//! A value that is asked for while it is being computed is taken from the pass before, and passes repeat until
//! nothing changes. So a document without cycles takes one pass, and each pass adds a turn to a loop of syncbases.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::active::{Ends, Instance, Instances, Local};
use super::excl::{self, Member};
use super::moment::Moment;
use crate::base::{Time, limits, with_stack};
use crate::model::{Base, Document, Duration, ElementId, EndSync, ExternalKind, Kind, Scenario, Trigger, Written};
use crate::play::{Anchor, Fault, Silence};

/// A loop is followed for at least this many turns, and then until it is past every written time.
pub(super) const LOOP_TURNS: usize = 8;
/// Passes end when they have visited this many elements and instances, but not before a loop has had its turns.
const WORK: usize = 20_000_000;

#[derive(Clone, Copy, Default, PartialEq)]
enum State {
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
    previous: Option<ElementId>,
    outcome_state: State,
    simple_state: State,
    /// Its times kept changing, so they count as unknown.
    is_unsettled: bool,
}

pub(super) struct Evaluator<'a> {
    pub document: &'a Document,
    scenario: &'a Scenario,
    pub skipped: Vec<bool>,
    pub slots: Vec<Slot>,
    pub faults: Vec<Fault>,
    /// The begin lists of the containers that references pass through.
    starts: FxHashMap<ElementId, (State, Instances)>,
    /// The greatest written offset or container duration.
    pub horizon: Time,
    met_cycle: bool,
    changed: Vec<ElementId>,
    work: usize,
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
    fn claim(state: &mut State, met_cycle: &mut bool) -> bool {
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

    fn store(&mut self, id: ElementId, mut outcome: Outcome) {
        let slot = &mut self.slots[id.index()];
        let is_listed = |(index, local): (usize, &Local)| {
            index < LOOP_TURNS || (index < limits::INTERVALS && local.begin.offset <= self.horizon)
        };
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
            let ending = super::active::Ending::Interrupted;
            let local = Local {
                begin,
                end,
                padding: Time::ZERO,
                begun_by: None,
                ending,
                is_optional: false,
                pauses: Box::default(),
            };
            outcome = Outcome { locals: smallvec::smallvec![local], ..Outcome::default() };
        }
        self.work += outcome.locals.len();
        if slot.outcome != outcome {
            self.changed.push(id);
        }
        (slot.outcome, slot.outcome_state) = (outcome, State::Done);
    }

    fn independent(&mut self, id: ElementId) {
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

    fn silence(&mut self, id: ElementId, begins: &Instances) -> Silence {
        match (self.base(id), begins.list.first()) {
            (Err(silence), _) => silence,
            (_, None) => Silence::Unstarted,
            (_, Some(&first)) if self.ends(id).interval(first, Time::ZERO, None).is_some() => Silence::TooEarly,
            _ => Silence::EndsBeforeBegin,
        }
    }

    fn exclusive(&mut self, parent: ElementId) {
        let children: Vec<_> = self.document.children(parent).filter(|child| !self.skipped[child.index()]).collect();
        for child in &children {
            self.slots[child.index()].outcome_state = State::Busy;
        }
        let (mut members, mut lists, mut begins) = (Vec::new(), Vec::new(), Vec::new());
        for (index, &child) in children.iter().enumerate() {
            let mut list = self.begins(child);
            if self.is_conditional(child) {
                for begin in list.list.iter_mut().filter(|begin| begin.at.time().is_some()) {
                    begin.at = Moment::unknown(Anchor::Begin(child), begin.at.earliest());
                }
            }
            begins.extend(list.list.iter().map(|&begin| (begin, index)));
            members.push(Member { ends: self.ends(child), locals: SmallVec::new(), blocked_by: None });
            lists.push(list);
        }
        begins.sort_by(|one, other| one.0.at.sorting(&other.0.at));
        excl::play(&mut members, &begins);
        for ((child, member), list) in children.into_iter().zip(members).zip(lists) {
            let silence = member
                .locals
                .is_empty()
                .then(|| member.blocked_by.map_or_else(|| self.silence(child, &list), Silence::Excluded).into());
            self.store(
                child,
                Outcome { continues: list.continues && silence.is_none(), locals: member.locals, silence },
            );
        }
    }

    /// What plain offsets count from: the parent's begin, or in a sequence the end of the element before.
    pub fn base(&mut self, id: ElementId) -> Result<Moment, Silence> {
        let in_sequence = self.document[self.document[id].parent].kind == Kind::Seq;
        let Some(previous) = self.slots[id.index()].previous.filter(|_| in_sequence) else { return Ok(Moment::ZERO) };
        let is_conditional = self.is_conditional(previous);
        let outcome = self.outcome(previous);
        match (outcome.locals.first(), outcome.silence.as_deref()) {
            // Signage players pass over a child whose turn has not come, so even an endless one may not hold them.
            (Some(local), _)
                if is_conditional
                    || (local.end.is_none()
                        && matches!(local.begin.anchor, Anchor::External(_))
                        && local.begin.offset == Time::ZERO) =>
            {
                Ok(Moment::unknown(Anchor::End(previous, 0), local.begin.earliest()))
            }
            (Some(local), _) => local.end.ok_or(Silence::FollowsEndless(previous)),
            (None, Some(Silence::EndsBeforeBegin | Silence::TooEarly)) => with_stack(|| self.base(previous)),
            (None, Some(&endless @ Silence::FollowsEndless(_))) => Err(endless),
            (None, _) => Err(Silence::Inherited),
        }
    }

    pub fn begins(&mut self, id: ElementId) -> Instances {
        let triggers = &self.document[id].timing().begin;
        if triggers.is_empty() {
            let list = self.base(id).map(|at| Instance { at, trigger: 0, is_optional: false }).into_iter().collect();
            return Instances { list, ..Instances::default() };
        }
        self.instances(id, triggers)
    }

    /// The begin list of a container, without asking for its end.
    pub fn starts(&mut self, id: ElementId) -> Instances {
        if Self::claim(&mut self.starts.entry(id).or_default().0, &mut self.met_cycle) {
            let begins = with_stack(|| self.begins(id));
            if self.starts.insert(id, (State::Done, begins.clone())).is_some_and(|old| old.1 != begins)
                && !self.slots[id.index()].is_unsettled
            {
                self.changed.push(id);
            }
        }
        self.starts[&id].1.clone()
    }

    pub fn instances(&mut self, id: ElementId, triggers: &[Written<Trigger>]) -> Instances {
        let mut instances = Instances::default();
        let base = if triggers.is_empty() { return instances } else { self.base(id) };
        for (trigger, &Written { value: Trigger { base: source, offset }, span }) in (0..=u16::MAX).zip(triggers) {
            match (source, base) {
                (Base::External(index), _) => {
                    let kind = self.document.externals[index as usize].kind;
                    let at = Moment::unknown(Anchor::External(index), base.map_or(Time::ZERO, Moment::earliest))
                        .plus(offset);
                    let is_heard = base.is_ok() || kind != ExternalKind::Interaction;
                    instances.list.extend(is_heard.then_some(Instance {
                        at,
                        trigger,
                        is_optional: kind != ExternalKind::WallClock,
                    }));
                }
                (Base::Implicit, Ok(base)) => {
                    instances.list.push(Instance { at: base.plus(offset), trigger, is_optional: false })
                }
                (Base::Element { id: source, edge, is_event }, Ok(_)) => {
                    let heard = self.occurrences(source, edge, id, span);
                    let is_in_time = |instance: &Instance| !is_event || Moment::ZERO.past(instance.at).is_none();
                    instances.list.extend(heard.list.into_iter().filter(is_in_time).map(|instance| Instance {
                        at: instance.at.plus(offset),
                        trigger,
                        ..instance
                    }));
                    instances.continues |= heard.continues;
                    instances.has_indefinite |= heard.has_indefinite;
                }
                _ => {}
            }
        }
        self.work += instances.list.len();
        instances.list.sort_by(|one, other| one.at.sorting(&other.at));
        instances.list.dedup_by(|one, other| one.at.sorting(&other.at).is_eq());
        instances
    }

    fn ends(&mut self, id: ElementId) -> Ends<'a> {
        let (document, timing) = (self.document, self.document[id].timing());
        let awaits_event = timing
            .end
            .iter()
            .any(|trigger| !matches!(trigger.value.base, Base::Implicit | Base::Element { is_event: false, .. }));
        let media_length = timing.min.or(timing.max).and_then(|_| document.natural_length(id));
        let (simple, instances) = (self.simple(id), self.instances(id, &timing.end));
        Ends { id, timing, simple, media_length, awaits_event: awaits_event || instances.has_indefinite, instances }
    }

    /// The simple duration; `None` if it is indefinite.
    pub fn simple(&mut self, id: ElementId) -> Option<Moment> {
        if Self::claim(&mut self.slots[id.index()].simple_state, &mut self.met_cycle) {
            let (element, timing) = (&self.document[id], self.document[id].timing());
            let simple = match element.duration.map(|duration| duration.value) {
                Some(Duration::Time(time)) => Some(Moment::known(time)),
                Some(Duration::Indefinite) => None,
                None if !timing.end.is_empty() && !timing.repeats() => None,
                None | Some(Duration::Media) => self.implicit(id),
            };
            (self.slots[id.index()].simple, self.slots[id.index()].simple_state) = (simple, State::Done);
        }
        self.slots[id.index()].simple
    }

    fn implicit(&mut self, id: ElementId) -> Option<Moment> {
        let element = &self.document[id];
        match element.kind {
            Kind::Area | Kind::Effect => None,
            Kind::Seq => self.sequence_end(id),
            kind if kind.is_container() => self.parallel_end(id),
            kind if kind.is_continuous() || element.is_opaque || element.clip.is_some() => Some(
                self.document.natural_length(id).map_or(Moment::unknown(Anchor::End(id, 0), Time::ZERO), Moment::known),
            ),
            _ => Some(Moment::ZERO),
        }
    }

    fn sequence_end(&mut self, id: ElementId) -> Option<Moment> {
        let (document, mut end) = (self.document, Some(Moment::ZERO));
        for child in document.children(id) {
            let is_conditional = self.is_conditional(child);
            let outcome = self.outcome(child);
            match (outcome.locals.first(), outcome.silence.as_deref()) {
                (Some(local), _) if is_conditional => {
                    end = Some(Moment::unknown(Anchor::End(child, 0), local.begin.earliest()))
                }
                (Some(local), _) => end = local.end,
                (None, Some(Silence::Skipped | Silence::EndsBeforeBegin | Silence::TooEarly)) => {}
                (None, _) => return None,
            }
        }
        end.map(Moment::at_least_zero)
    }

    fn parallel_end(&mut self, id: ElementId) -> Option<Moment> {
        let (document, unknown) = (self.document, Anchor::End(id, 0));
        let end_sync = document[id].timing().end_sync();
        let (mut last, mut first, mut has_children) = (Some(Moment::ZERO), None::<Moment>, false);
        for child in document.children(id) {
            if self.skipped[child.index()]
                || matches!(end_sync, EndSync::Child(named) if named != child && !self.skipped[named.index()])
            {
                continue;
            }
            if end_sync == EndSync::Foreground && document[child].timing().loops_for_ever() {
                continue;
            }
            has_children = true;
            let is_conditional = self.is_conditional(child);
            let outcome = self.outcome(child);
            let end_of = |local: &Local| {
                if is_conditional {
                    Some(Moment::unknown(Anchor::End(child, 0), local.begin.earliest()))
                } else {
                    local.end
                }
            };
            let certain = || outcome.locals.iter().filter(|local| !local.is_optional);
            let awaited = outcome
                .locals
                .first()
                .filter(|_| certain().next().is_none() && matches!(end_sync, EndSync::All | EndSync::Child(_)));
            for end in certain().chain(awaited).map(end_of) {
                last = last.zip(end).map(|(last, end)| last.later(end, unknown));
            }
            if let Some(end) = certain().chain(awaited).next().and_then(end_of) {
                first = Some(first.map_or(end, |first| first.earlier(end, unknown)));
            }
            if outcome.continues || (end_sync == EndSync::All && outcome.locals.is_empty()) {
                last = None;
            }
        }
        match end_sync {
            EndSync::Child(named) if self.skipped[named.index()] => last,
            EndSync::First | EndSync::Child(_) if has_children => first.map(Moment::at_least_zero),
            _ => last,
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
