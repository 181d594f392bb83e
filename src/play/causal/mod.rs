//! NCL's event state machine: objects sleep, occur and pause, and links fire on their transitions.
//!
//! The main timeline assumes that the viewer does nothing, and that a medium of unknown length outlasts every known
//! time. Each interaction, script event and undecided guard then gets a timeline of its own, from a snapshot of the
//! state in which it first became possible.

mod links;
mod objects;
mod presences;
mod trace;

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use self::trace::{Cause, Record, RecordId, Separation, Trace};
use super::{Anchor, Fate, Fault, Playback, Stamp};
use crate::base::{Span, Time};
use crate::model::{Document, ElementId, Event, Scenario, Transition};

/// An endless loop is followed for this many turns after the first.
const LOOP_TURNS: u32 = 4;
/// Playing stops after this many records, and ten more for each element.
const RECORDS: usize = 1_000_000;

/// One way in which Ginga departs from the standard.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quirk {
    ConditionDelayIgnored,
    CompoundDelayIgnored,
    AndIsOr,
    BindOrder,
    DelayedActionLost,
    OpenAreaNeverEnds,
    StoppedChildUnheard,
    StopEndsOnlyArea,
    StartsAreaEarly,
    StartRestartsPaused,
    RepeatIgnored,
    ReferSharesInstance,
    SwitchNeverEnds,
    WholeSecondSeek,
    AreaStartUnheard,
    EmptyDurationHides,
    ContentEndsFirst,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Phase {
    #[default]
    Sleeping,
    Occurring,
    Paused,
}

#[derive(Clone, Copy, Default)]
struct Object {
    phase: Phase,
    /// Its children that are awake, and its links that are waiting out a delay.
    busy: u32,
    /// Its latest run.
    run: Option<u32>,
    /// Timers that were set under another number are void.
    generation: u32,
    /// For a switch that is awake, its alternative.
    chosen: Option<ElementId>,
}

/// All that a branch inherits. Cloning it is cheap.
#[derive(Clone)]
struct World {
    objects: rpds::Vector<Object>,
    /// Variables that links have set; `None` if the value is not known.
    variables: rpds::HashTrieMap<Box<str>, Option<std::rc::Rc<str>>>,
}

/// Something to do.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Step {
    BeginArea(ElementId),
    EndArea(ElementId),
    /// The natural end of a medium, or of a container whose last child cannot be told.
    End(ElementId),
    Trigger(u32, u32),
    Act(u32),
    /// Runs the actions of a link.
    Fire(u32),
    /// Plays a medium again, with so many more times to go.
    Repeat(u32, ElementId, u32),
    EndAssignment(u32),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Timer {
    at: Time,
    /// Areas come before the end of their medium.
    is_end: bool,
    record: RecordId,
    step: Step,
    /// It is void once this element's generation has moved on.
    owner: (ElementId, u32),
}

/// What may or may not happen.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Chance {
    Event(ElementId, Event),
    BeginArea(ElementId),
    End(ElementId),
    Link(u32),
}

/// What is known of a run only while it lasts.
#[derive(Default)]
struct Live {
    /// The record of the medium's time zero, and the area that it was started at.
    origin: Option<(RecordId, Option<ElementId>)>,
    /// Marks that were set, and whether each has come.
    marks: Vec<(RecordId, bool)>,
    ignored_starts: Vec<RecordId>,
    /// For a container, the ends of its children and of its delays.
    ends: Vec<RecordId>,
    /// Its children end on anchors whose order cannot be told.
    is_mixed: bool,
    repeat: Option<(u32, u32)>,
}

struct Machine<'a> {
    document: &'a Document,
    scenario: &'a Scenario,
    quirk: Option<Quirk>,
    trace: Trace,
    faults: Vec<Fault>,
    cuts: FxHashMap<ElementId, Fate>,
    links: links::Links<'a>,
    /// For each medium, its areas and those of its aliases; for each context, its ports.
    areas: FxHashMap<ElementId, Vec<ElementId>>,
    ports: FxHashMap<ElementId, Vec<u32>>,
    world: World,
    branch: u32,
    live: FxHashMap<u32, Live>,
    /// The steps of this instant, the next one last: what a transition triggers runs before what was waiting.
    agenda: Vec<(Step, RecordId)>,
    timers: BinaryHeap<Reverse<Timer>>,
    /// How many of the timers are not yet far into a loop.
    urgent: usize,
    /// Containers that may have nothing left to wait for.
    idle: Vec<(ElementId, RecordId)>,
    /// Steps at unknown times that are sure to come.
    inevitable: VecDeque<Timer>,
    fresh_chances: Vec<(Chance, RecordId)>,
    chances: VecDeque<(Chance, RecordId, World)>,
    taken: FxHashSet<Chance>,
    unknown_ends: FxHashMap<ElementId, u16>,
}

pub(super) fn play(document: &Document, scenario: &Scenario, quirk: Option<Quirk>) -> Playback {
    let mut machine = Machine::new(document, scenario, quirk);
    let origin = machine.record(RecordId(0), Stamp::START, Cause::Unknown);
    machine.start_document(origin);
    machine.run();
    let after_main = machine.world.clone();
    loop {
        while let Some((chance, cause, world)) = machine.chances.pop_front() {
            (machine.world, machine.branch) = (world, machine.branch + 1);
            machine.take_chance(chance, cause);
            machine.run();
        }
        machine.offer_unfired_links();
        machine.keep_chances(&after_main);
        if machine.chances.is_empty() {
            return machine.finish();
        }
    }
}

impl<'a> Machine<'a> {
    fn new(document: &'a Document, scenario: &'a Scenario, quirk: Option<Quirk>) -> Self {
        let (mut areas, mut ports) = (FxHashMap::<_, Vec<_>>::default(), FxHashMap::<_, Vec<_>>::default());
        for area in document.ids().filter(|&id| document[id].kind == crate::model::Kind::Area) {
            areas.entry(document.medium_of(area)).or_default().push(area);
        }
        for link in document.links.iter().filter(|link| link.is_port) {
            ports.entry(link.context).or_default().extend(link.actions.iter().map(|&action| action as u32));
        }
        Self {
            document,
            scenario,
            quirk,
            trace: Trace { fired: document.links.iter().map(|link| link.is_port).collect(), ..Trace::default() },
            faults: Vec::new(),
            cuts: FxHashMap::default(),
            links: links::Links::new(document),
            areas,
            ports,
            world: World {
                objects: document.ids().map(|_| Object::default()).collect(),
                variables: rpds::HashTrieMap::new(),
            },
            branch: 0,
            live: FxHashMap::default(),
            agenda: Vec::new(),
            timers: BinaryHeap::new(),
            urgent: 0,
            idle: Vec::new(),
            inevitable: VecDeque::new(),
            fresh_chances: Vec::new(),
            chances: VecDeque::new(),
            taken: FxHashSet::default(),
            unknown_ends: FxHashMap::default(),
        }
    }

    /// Notes that Ginga would part ways here, and says whether to follow it.
    fn departs(&mut self, quirk: Quirk, span: Span) -> bool {
        if self.trace.departures.iter().all(|known| known.0 != quirk) {
            self.trace.departures.push((quirk, span));
        }
        self.quirk == Some(quirk)
    }

    fn object(&self, id: ElementId) -> Object {
        self.world.objects[id.index()]
    }

    fn update(&mut self, id: ElementId, change: impl FnOnce(&mut Object)) {
        if let Some(object) = self.world.objects.get_mut(id.index()) {
            change(object);
        }
    }

    /// The element's latest run, if that is part of this timeline.
    fn own_run(&self, id: ElementId) -> Option<u32> {
        self.object(id).run.filter(|&run| self.trace.runs[run as usize].branch == self.branch)
    }

    fn live(&mut self, id: ElementId) -> Option<&mut Live> {
        let run = self.own_run(id).filter(|_| self.object(id).phase != Phase::Sleeping)?;
        Some(self.live.entry(run).or_default())
    }

    fn record(&mut self, parent: RecordId, stamp: Stamp, cause: Cause) -> RecordId {
        let turn = self.trace.records.get(parent.index()).and_then(|parent| parent.turn);
        self.trace.records.push(Record { stamp, parent, cause, turn });
        RecordId(self.trace.records.len() as u32 - 1)
    }

    fn after(&mut self, parent: RecordId, separation: Separation, time: Time) -> RecordId {
        self.record(parent, self.trace.stamp(parent).plus(time), Cause::After(separation))
    }

    fn turns(&self, record: RecordId) -> u32 {
        self.trace.records[record.index()].turn.map_or(0, |(_, turns)| turns)
    }

    fn timer(&self, record: RecordId, step: Step, owner: ElementId) -> Timer {
        Timer {
            at: self.trace.stamp(record).offset,
            is_end: matches!(step, Step::End(_)),
            record,
            step,
            owner: (owner, self.object(owner).generation),
        }
    }

    fn schedule(&mut self, record: RecordId, step: Step, owner: ElementId) {
        self.urgent += usize::from(self.turns(record) < LOOP_TURNS);
        self.timers.push(Reverse(self.timer(record, step, owner)));
    }

    fn offer(&mut self, chance: Chance, cause: RecordId) {
        if self.taken.insert(chance.clone()) {
            self.fresh_chances.push((chance, cause));
        }
    }

    fn keep_chances(&mut self, world: &World) {
        self.chances.extend(self.fresh_chances.drain(..).map(|(chance, cause)| (chance, cause, world.clone())));
    }

    fn is_exhausted(&mut self) -> bool {
        let is_exhausted = self.trace.records.len() > RECORDS + 10 * self.document.elements.len();
        let fault = Fault::Unfollowed(
            self.document[ElementId::ROOT].tag,
            "its links fire more often than the limit, so the rest is not followed",
        );
        if is_exhausted && self.faults.last() != Some(&fault) {
            self.faults.push(fault);
        }
        is_exhausted
    }

    /// Plays one timeline until nothing is left but loops.
    fn run(&mut self) {
        loop {
            self.settle();
            if self.is_exhausted() {
                break;
            }
            if let Some(&Reverse(Timer { at, .. })) = self.timers.peek().filter(|_| self.urgent > 0) {
                self.fire_timers(at);
                continue;
            }
            self.timers.clear();
            let Some(timer) = self.inevitable.pop_front() else { break };
            if self.object(timer.owner.0).generation == timer.owner.1 && self.turns(timer.record) == 0 {
                self.reach_unknown_time(timer);
            }
        }
        self.timers.clear();
        self.inevitable.clear();
        self.agenda.clear();
        self.live = FxHashMap::default();
        self.urgent = 0;
    }

    fn fire_timers(&mut self, at: Time) {
        while let Some(&Reverse(timer)) = self.timers.peek().filter(|timer| timer.0.at == at) {
            self.timers.pop();
            self.urgent -= usize::from(self.turns(timer.record) < LOOP_TURNS);
            if self.object(timer.owner.0).generation == timer.owner.1 && !self.is_exhausted() {
                self.come_due(timer);
                self.work_off_agenda();
            }
        }
    }

    fn work_off_agenda(&mut self) {
        while let Some((step, cause)) = self.agenda.pop().filter(|_| !self.is_exhausted()) {
            let waiting = self.agenda.len();
            self.step(step, cause);
            self.agenda[waiting..].reverse();
        }
    }

    /// Finishes the instant: containers end only once nothing else is left to happen in it.
    fn settle(&mut self) {
        self.agenda.reverse();
        self.work_off_agenda();
        while let Some((container, cause)) = self.idle.pop() {
            self.end_if_idle(container, cause);
            self.agenda.reverse();
            self.work_off_agenda();
        }
        if !self.fresh_chances.is_empty() {
            self.keep_chances(&self.world.clone());
        }
    }

    fn come_due(&mut self, timer: Timer) {
        if matches!(timer.step, Step::Trigger(..) | Step::Act(_) | Step::Repeat(..) | Step::EndAssignment(_)) {
            self.release(timer.owner.0, timer.record);
        } else if let Some(live) = self.live(timer.owner.0) {
            let due = live.marks.binary_search_by_key(&timer.record, |mark| mark.0);
            due.into_iter().for_each(|at| live.marks[at].1 = true);
        }
        self.agenda.push((timer.step, timer.record));
    }

    fn reach_unknown_time(&mut self, timer: Timer) {
        let anchor = match timer.step {
            Step::Fire(link) => Anchor::Link(link, None),
            _ => self.unknown_end(timer.owner.0),
        };
        self.note_mixed_ends(timer.owner.0, timer.record);
        let record = self.record(timer.record, Stamp::at(anchor), Cause::Unknown);
        if let Step::Fire(_) = timer.step {
            self.lose_member(timer.owner.0, record);
        } else if let Some(live) = self.live(timer.owner.0) {
            live.is_mixed = false;
        }
        self.agenda.push((timer.step, record));
    }

    fn unknown_end(&mut self, id: ElementId) -> Anchor {
        let earlier = self.unknown_ends.entry(id).or_default();
        Anchor::End(id, std::mem::replace(earlier, earlier.saturating_add(1)))
    }

    fn take_chance(&mut self, chance: Chance, cause: RecordId) {
        let anchor = match &chance {
            Chance::Event(id, event) => self.links.anchor(*id, event),
            Chance::BeginArea(id) => Anchor::Begin(*id),
            Chance::End(id) => self.unknown_end(*id),
            Chance::Link(link) => Anchor::Link(*link, None),
        };
        let origin = self.record(cause, Stamp::at(anchor), Cause::Unknown);
        self.trace.records[origin.index()].turn = None;
        match chance {
            Chance::Event(id, event) => {
                if let Event::Attribution(variable) = &event {
                    self.world.variables.insert_mut(variable.clone(), None);
                }
                [Transition::Starts, Transition::Stops]
                    .into_iter()
                    .for_each(|transition| self.raise(id, &event, transition, origin, None));
            }
            Chance::BeginArea(id) => self.agenda.push((Step::BeginArea(id), origin)),
            Chance::End(id) if self.document[id].kind == crate::model::Kind::Area => {
                self.agenda.push((Step::EndArea(id), origin))
            }
            Chance::End(id) => self.agenda.push((Step::End(id), origin)),
            Chance::Link(link) => self.run_actions(link, origin),
        }
    }

    fn step(&mut self, step: Step, cause: RecordId) {
        match step {
            Step::BeginArea(area) => self.begin_area(area, cause, true),
            Step::EndArea(area) => self.sleep(area, cause, Some(Transition::Stops), None),
            Step::End(id) => self.end_naturally(id, cause),
            Step::Trigger(link, trigger) => self.trigger(link, trigger, cause),
            Step::Act(action) => self.act(action, cause),
            Step::Fire(link) => self.run_actions(link, cause),
            Step::Repeat(action, target, left) => self.repeat(action, target, left, cause),
            Step::EndAssignment(action) => self.assignment_transition(action, Transition::Stops, cause),
        }
    }
}
