//! The clock of the state machine: timers, the agenda of an instant, and branches.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::state::{Chance, LOOP_TURNS, Live, Machine, Object, Phase, Step, Timer, World};
use super::wiring::Links;
use crate::base::{Span, Time, limits};
use crate::model::{Document, ElementId, Event, Scenario, Transition};
use crate::play::trace::{Cause, Quirk, Record, RecordId, Separation, Trace};
use crate::play::{Anchor, Fault, Playback, Quirks, Stamp, Viewing, Watched};

/// Playing stops after this many records, and ten more for each element.
const RECORDS: usize = 1_000_000;

pub(in crate::play) fn play(document: &Document, scenario: &Scenario, quirks: Quirks) -> Playback {
    let mut machine = Machine::new(document, scenario, quirks, None);
    machine.play_main();
    machine.play_branches();
    machine.finish()
}

pub(in crate::play) fn watch(document: &Document, scenario: &Scenario, viewing: &Viewing) -> Watched {
    let mut machine = Machine::new(document, scenario, Quirks::None, Some(viewing));
    machine.play_main();
    let last = machine.trace.runs.last().map(|run| machine.trace.stamp(run.begin).offset);
    let stopped = last.filter(|&last| machine.is_exhausted() && last < viewing.until);
    machine.play_branches();
    let misses = std::mem::take(&mut machine.misses);
    Watched { playback: machine.finish(), misses, stopped }
}

impl<'a> Machine<'a> {
    fn new(document: &'a Document, scenario: &'a Scenario, quirks: Quirks<'a>, viewing: Option<&'a Viewing>) -> Self {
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
            quirks,
            viewing,
            misses: Vec::new(),
            trace: Trace { fired: document.links.iter().map(|link| link.is_port).collect(), ..Trace::default() },
            faults: Vec::new(),
            cuts: FxHashMap::default(),
            links: Links::new(document),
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

    fn play_main(&mut self) {
        let origin = self.record(RecordId(0), Stamp::START, Cause::Unknown);
        self.start_document(origin);
        if let Some(viewing) = self.viewing {
            for (index, (at, name)) in viewing.events.iter().enumerate() {
                self.run_to(*at);
                let miss = self.interact(name, *at).err();
                self.misses.extend(miss.map(|miss| (index, miss)));
            }
            self.run_to(viewing.end);
        }
        self.run();
    }

    fn play_branches(&mut self) {
        let after_main = self.world.clone();
        loop {
            while let Some((chance, cause, world)) = self.chances.pop_front() {
                (self.world, self.branch) = (world, self.branch + 1);
                self.take_chance(chance, cause);
                self.run();
            }
            self.offer_unfired_links();
            self.keep_chances(&after_main);
            if self.chances.is_empty() {
                return;
            }
        }
    }

    /// Whether all that the viewer does is known.
    pub(super) fn is_scripted(&self) -> bool {
        self.viewing.is_some_and(|viewing| !viewing.events.is_empty())
    }

    /// Plays all that is due by this time, loops too.
    fn run_to(&mut self, limit: Time) {
        self.settle();
        while let Some(&Reverse(Timer { at, .. })) = self.timers.peek().filter(|timer| timer.0.at <= limit)
            && !self.is_exhausted()
        {
            self.fire_timers(at);
            self.settle();
        }
    }

    /// Notes that Ginga would part ways here, and says whether to follow it.
    pub(super) fn departs(&mut self, quirk: Quirk, span: Span) -> bool {
        self.trace.departures.insert((quirk, span));
        match self.quirks {
            Quirks::None => false,

            Quirks::At(departures) => departures.binary_search(&(quirk, span)).is_ok(),
        }
    }

    pub(super) fn object(&self, id: ElementId) -> Object {
        self.world.objects[id.index()]
    }

    pub(super) fn update(&mut self, id: ElementId, change: impl FnOnce(&mut Object)) {
        if let Some(object) = self.world.objects.get_mut(id.index()) {
            change(object);
        }
    }

    /// The element's latest run, if that is part of this timeline.
    pub(super) fn own_run(&self, id: ElementId) -> Option<u32> {
        self.object(id).run.filter(|&run| self.trace.runs[run as usize].branch == self.branch)
    }

    pub(super) fn live(&mut self, id: ElementId) -> Option<&mut Live> {
        let run = self.own_run(id).filter(|_| self.object(id).phase != Phase::Sleeping)?;
        Some(self.live.entry(run).or_default())
    }

    pub(super) fn record(&mut self, parent: RecordId, stamp: Stamp, cause: Cause) -> RecordId {
        let turn = self.trace.records.get(parent.index()).and_then(|parent| parent.turn);
        self.trace.records.push(Record { stamp, parent, cause, turn });
        RecordId(self.trace.records.len() as u32 - 1)
    }

    pub(super) fn after(&mut self, parent: RecordId, separation: Separation, time: Time) -> RecordId {
        self.record(parent, self.trace.stamp(parent).plus(time), Cause::After(separation))
    }

    pub(super) fn turns(&self, record: RecordId) -> u32 {
        self.trace.records[record.index()].turn.map_or(0, |turn| turn.count)
    }

    pub(super) fn timer(&self, record: RecordId, step: Step, owner: ElementId) -> Timer {
        Timer {
            at: self.trace.stamp(record).offset,
            is_end: matches!(step, Step::End(_)),
            record,
            step,
            holds: false,
            owner: (owner, self.object(owner).generation),
        }
    }

    pub(super) fn schedule(&mut self, timer: Timer) {
        self.urgent += usize::from(self.turns(timer.record) < LOOP_TURNS);
        self.timers.push(Reverse(timer));
    }

    pub(super) fn offer(&mut self, chance: Chance, cause: RecordId) {
        if self.taken.insert(chance.clone()) {
            self.fresh_chances.push((chance, cause));
        }
    }

    pub(super) fn keep_chances(&mut self, world: &World) {
        self.chances.extend(self.fresh_chances.drain(..).map(|(chance, cause)| (chance, cause, world.clone())));
    }

    pub(super) fn is_exhausted(&mut self) -> bool {
        let most = if self.viewing.is_some() { limits::STEPS } else { RECORDS };
        let is_exhausted = self.trace.records.len() > most + 10 * self.document.elements.len();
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
    pub(super) fn run(&mut self) {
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

    pub(super) fn fire_timers(&mut self, at: Time) {
        while let Some(&Reverse(timer)) = self.timers.peek().filter(|timer| timer.0.at == at) {
            self.timers.pop();
            self.urgent -= usize::from(self.turns(timer.record) < LOOP_TURNS);
            if self.object(timer.owner.0).generation == timer.owner.1 && !self.is_exhausted() {
                self.come_due(timer);
                self.work_off_agenda();
            }
        }
    }

    pub(super) fn work_off_agenda(&mut self) {
        while let Some((step, cause)) = self.agenda.pop().filter(|_| !self.is_exhausted()) {
            let waiting = self.agenda.len();
            self.step(step, cause);
            self.agenda[waiting..].reverse();
        }
    }

    /// Finishes the instant: containers end only once nothing else is left to happen in it.
    pub(super) fn settle(&mut self) {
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

    pub(super) fn come_due(&mut self, timer: Timer) {
        if timer.holds {
            self.lose_member(timer.owner.0, timer.record);
        } else if let Some(live) = self.live(timer.owner.0)
            && let Ok(due) = live.marks.binary_search_by_key(&timer.record, |mark| mark.0)
        {
            live.marks[due].1 = true;
        }
        self.agenda.push((timer.step, timer.record));
    }

    pub(super) fn reach_unknown_time(&mut self, timer: Timer) {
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

    pub(super) fn unknown_end(&mut self, id: ElementId) -> Anchor {
        let earlier = self.unknown_ends.entry(id).or_default();
        Anchor::End(id, std::mem::replace(earlier, earlier.saturating_add(1)))
    }

    pub(super) fn take_chance(&mut self, chance: Chance, cause: RecordId) {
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
                } else {
                    self.focus_on_selected(id, &event);
                }
                self.raise_both(id, &event, origin);
            }
            Chance::BeginArea(id) => self.agenda.push((Step::BeginArea(id), origin)),
            Chance::End(id) if self.document[id].kind == crate::model::Kind::Area => {
                self.agenda.push((Step::EndArea(id), origin))
            }
            Chance::End(id) => self.agenda.push((Step::End(id), origin)),
            Chance::Link(link) => self.run_actions(link, origin),
        }
    }

    pub(super) fn step(&mut self, step: Step, cause: RecordId) {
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
