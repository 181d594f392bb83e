//! From a transition to the actions that it sets off.

use rustc_hash::FxHashSet;

use super::state::{Chance, Machine, Phase, Step, Timer};
use super::wiring::Memory;
use crate::base::Time;
use crate::model::{ElementId, Event, Guard, Kind, Operand, Transition, Verb};
use crate::play::trace::{Cause, Quirk, RecordId, Separation, Turn};
use crate::play::{Fault, Stamp};

/// A link that sets itself off so often within one instant will never stop.
const TURNS_IN_AN_INSTANT: u32 = 16;

impl Machine<'_> {
    /// Tells the links about a transition. `stopped` is the container whose stop caused it, if one did.
    pub(super) fn raise(
        &mut self,
        id: ElementId,
        event: &Event,
        transition: Transition,
        cause: RecordId,
        stopped: Option<ElementId>,
    ) {
        let mut hearing: Vec<_> = self
            .links
            .on(id)
            .filter(|(.., trigger)| trigger.event == *event && trigger.transition == transition)
            .collect();
        let rivals: Vec<_> = hearing.iter().map(|&(link, ..)| link).collect();
        if let Some(later) = self.links.contested(&rivals)
            && self.departs(Quirk::LastLinkFirst, self.document.links[later as usize].tag)
        {
            // It has tested every guard before it runs any action.
            hearing.reverse();
            hearing.sort_by_key(|&(link, ..)| !self.document.links[link as usize].cue.has_guard());
        }
        for (link, position, trigger) in hearing {
            let context = self.document.links[link as usize].context;
            // The links of a context that is being stopped are stopped with it.
            let is_deaf = stopped.is_some_and(|stopped| {
                self.document.contains(stopped, context) || self.departs(Quirk::StoppedChildUnheard, trigger.span)
            });
            if is_deaf || (trigger.ports > 1 && self.departs(Quirk::NestedPortUnheard, trigger.span)) {
                continue;
            } else if trigger.delay > Time::ZERO && !self.departs(Quirk::ConditionDelayIgnored, trigger.span) {
                let due = self.after(cause, Separation::Fixed(trigger.delay, trigger.span), trigger.delay);
                self.hold(context, due, Step::Trigger(link, position), trigger.span);
            } else {
                self.agenda.push((Step::Trigger(link, position), cause));
            }
        }
    }

    /// Offers what the viewer or a script can do to an element while it plays.
    pub(super) fn offer_events(&mut self, id: ElementId, cause: RecordId) {
        // The viewer moves the focus, which is one of the settings.
        let kind = self.document[id].kind;
        let is_outside_control = kind == Kind::Script || (kind == Kind::Command && !self.is_scripted());
        let is_chance = |event: &Event| {
            (matches!(event, Event::Selection(_)) && !self.is_scripted())
                || (is_outside_control && matches!(event, Event::Attribution(_)))
        };
        let events: Vec<_> =
            self.links.on(id).map(|(.., trigger)| &trigger.event).filter(|event| is_chance(event)).collect();
        for event in events {
            self.offer(Chance::Event(id, event.clone()), cause);
        }
    }

    /// A snapshot shows only one state in which an interaction can come. This offers the links that another could fire.
    pub(super) fn offer_unfired_links(&mut self) {
        if self.branch == 0 || self.is_scripted() || self.is_exhausted() {
            return;
        }
        let played: FxHashSet<_> = self.trace.runs.iter().map(|run| run.element).collect();
        for (index, link) in (0..).zip(&self.document.links) {
            let could_happen = |id: &ElementId| {
                played.contains(id)
                    && self
                        .document
                        .ancestors(*id)
                        .chain([*id])
                        .any(|id| self.links.disturbed.contains(&id) && id != ElementId::ROOT)
            };
            let is_possible = link
                .triggers
                .iter()
                .any(|trigger| trigger.transition != Transition::Starts && trigger.target.iter().any(could_happen));
            if !self.trace.fired[index as usize] && (is_possible || self.links.stirred[index as usize]) {
                self.offer(Chance::Link(index), RecordId(0));
            }
        }
    }

    /// Sets a timer that keeps `context` from ending.
    pub(super) fn hold(&mut self, context: ElementId, due: RecordId, step: Step, span: crate::base::Span) {
        let holds = !self.departs(Quirk::DelayedActionLost, span);
        if holds {
            self.update(context, |context| context.busy += 1);
        }
        self.schedule(Timer { holds, ..self.timer(due, step, context) });
    }

    pub(super) fn value(&self, operand: &Operand) -> Option<std::rc::Rc<str>> {
        match operand {
            Operand::Literal(text) => Some((**text).into()),
            Operand::Variable(name) => self.variable(name).map(Into::into),
            Operand::State(id) => Some(["sleeping", "occurring", "paused"][self.object(*id).phase as usize].into()),
            Operand::Unknown => None,
        }
    }

    pub(super) fn variable(&self, name: &str) -> Option<&str> {
        self.world.variables.get(name).map_or_else(|| self.scenario.value(name), Option::as_deref)
    }

    /// Whether an action has stopped the context in this instant, before a link of its own had its turn.
    fn was_just_stopped(&self, context: ElementId, now: RecordId) -> bool {
        self.own_run(context).map(|run| &self.trace.runs[run as usize]).is_some_and(|run| {
            run.natural.is_none() && run.end.is_some_and(|end| self.trace.stamp(end) == self.trace.stamp(now))
        })
    }

    pub(super) fn trigger(&mut self, index: u32, position: u32, mut cause: RecordId) {
        let (link, branch) = (&self.document.links[index as usize], self.branch);
        let trigger = &link.triggers[position as usize];
        if self.was_just_stopped(link.context, cause) && !trigger.target.contains(&link.context) {
            return;
        }
        let is_or = trigger.latches && self.departs(Quirk::AndIsOr, link.tag);
        self.links.stirred[index as usize] = true;
        let memory = &mut self.links.memories[index as usize];
        if memory.branch != branch {
            *memory = Memory { branch, ..Memory::default() };
        }
        if trigger.latches {
            match memory.latched.binary_search_by_key(&position, |latched| latched.0) {
                Ok(at) => memory.latched[at].1 = cause,
                Err(at) => memory.latched.insert(at, (position, cause)),
            }
        }
        let latched = &self.links.memories[index as usize].latched;
        let holds = |other: usize| {
            is_or
                || other == position as usize
                || latched.binary_search_by_key(&(other as u32), |latched| latched.0).is_ok()
        };
        // With every guard undecided, only missing triggers can make the cue false.
        if link.cue.evaluate(&holds, &|_| None) == Some(false) {
            return;
        }
        let guard = |guard: &Guard| Some(guard.comparison.holds(&self.value(&guard.left)?, &self.value(&guard.right)?));
        match link.cue.evaluate(&holds, &guard) {
            Some(true) => {}
            Some(false) if !self.links.is_open || self.is_scripted() => return,
            _ => return self.offer(Chance::Link(index), cause),
        }
        let awaited: Box<[_]> = std::mem::take(&mut self.links.memories[index as usize].latched)
            .into_iter()
            .map(|latched| latched.1)
            .collect();
        let stamp = self.trace.stamp(cause);
        let is_ordered = is_or || awaited.iter().all(|&other| self.trace.stamp(other).anchor == stamp.anchor);
        if !is_ordered || link.has_unknown_delay {
            self.update(link.context, |context| context.busy += 1);
            return self.inevitable.push_back(self.timer(cause, Step::Fire(index), link.context));
        } else if awaited.len() > 1 && !is_or {
            cause = self.record(cause, stamp, Cause::Latest(awaited));
        }
        self.run_actions(index, cause);
    }

    /// Records that a link fires, and whether its own last firing led to that. `None` if it must not.
    fn firing(&mut self, index: u32, cause: RecordId) -> Option<RecordId> {
        let stamp: Stamp = self.trace.stamp(cause);
        let record = self.record(cause, stamp, Cause::Same);
        let memory = &mut self.links.memories[index as usize];
        let last =
            memory.last.replace(record).filter(|_| std::mem::replace(&mut memory.branch, self.branch) == self.branch);
        let turn = match (last, self.trace.records[cause.index()].turn) {
            (None, _) => None,
            (Some(_), Some(Turn { closer, count })) => Some(Turn { closer, count: count + u32::from(closer == index) }),
            (Some(last), None) => self.trace.descends(cause, last).then_some(Turn { closer: index, count: 1 }),
        };
        self.trace.records[record.index()].turn = turn;
        let is_same_instant = turn.is_some() && last.is_some_and(|last| self.trace.stamp(last) == stamp);
        memory.turns_this_instant = if is_same_instant { memory.turns_this_instant + 1 } else { 0 };
        if memory.turns_this_instant >= TURNS_IN_AN_INSTANT && self.links.runaway.insert(index) {
            let fault = Fault::ZeroTimeLoop(self.document.links[turn.map_or(index, |turn| turn.closer) as usize].tag);
            self.faults.extend((!self.faults.contains(&fault)).then_some(fault));
        }
        (!self.links.runaway.contains(&index)).then_some(record)
    }

    pub(super) fn run_actions(&mut self, index: u32, cause: RecordId) {
        let (document, link) = (self.document, &self.document.links[index as usize]);
        self.trace.fired[index as usize] = true;
        let Some(cause) = self.firing(index, cause) else { return };
        let mut order = link.actions.clone();
        if !order.is_sorted_by_key(|&action| document.actions[action].tag) && self.departs(Quirk::BindOrder, link.tag) {
            order.sort_by_key(|&action| document.actions[action].tag);
        }
        for position in order {
            let (action, mut due) = (&document.actions[position], cause);
            if action.outer_delay > Time::ZERO && !self.departs(Quirk::CompoundDelayIgnored, link.tag) {
                due = self.after(due, Separation::Fixed(action.outer_delay, link.tag), action.outer_delay);
            }
            if action.delay > Time::ZERO || !action.annotations.is_empty() {
                due = self.after(due, Separation::Delay(position as u32), action.delay);
            }
            if self.trace.stamp(due) == self.trace.stamp(cause) {
                self.agenda.push((Step::Act(position as u32), due));
            } else {
                self.hold(link.context, due, Step::Act(position as u32), action.tag);
            }
        }
    }

    pub(super) fn act(&mut self, index: u32, cause: RecordId) {
        let action = &self.document.actions[index as usize];
        for &named in &action.target {
            let original = self.document[named]
                .timing()
                .copy_of
                .filter(|_| self.departs(Quirk::ReferSharesInstance, self.document[named].tag));
            let target = original.unwrap_or(named);
            let is_area = self.document[target].kind == Kind::Area;
            let whole = if is_area { self.document.medium_of(target) } else { target };
            if !matches!(action.verb, Verb::Start | Verb::Set { .. }) {
                self.links.disturbed.extend([whole, self.document[whole].parent]);
            }
            let ended = |machine: &mut Self| {
                if is_area && machine.departs(Quirk::StopEndsOnlyArea, action.tag) { target } else { whole }
            };
            match &action.verb {
                Verb::Start => self.start(target, cause, index),
                Verb::Stop | Verb::Abort => {
                    let (target, is_stop) = (ended(self), matches!(action.verb, Verb::Stop));
                    self.stop(
                        target,
                        cause,
                        if is_stop { Transition::Stops } else { Transition::Aborts },
                        index,
                        target,
                    );
                }
                Verb::Pause => self.pause(whole, cause),
                Verb::Resume => self.resume(whole, cause),
                Verb::Set { .. } => {}
            }
        }
        if let Verb::Set { variable, value, duration } = &action.verb {
            self.world.variables.insert_mut(variable.clone(), self.value(value));
            self.assignment_transition(index, Transition::Starts, cause);
            if *duration > Time::ZERO {
                let due = self.after(cause, Separation::Fixed(*duration, action.tag), *duration);
                // An animation keeps its context awake only if a link waits for its end.
                let context = self.document.links[action.link].context;
                let is_heard = action.target.iter().any(|&id| {
                    self.links.on(id).any(|(.., trigger)| trigger.event == Event::Attribution(variable.clone()))
                });
                if is_heard && self.object(context).phase != Phase::Sleeping {
                    self.hold(context, due, Step::EndAssignment(index), action.tag);
                }
            } else {
                self.assignment_transition(index, Transition::Stops, cause);
            }
        }
    }

    pub(super) fn assignment_transition(&mut self, index: u32, transition: Transition, cause: RecordId) {
        let action = &self.document.actions[index as usize];
        if let Verb::Set { variable, .. } = &action.verb {
            for &id in &action.target {
                self.raise(id, &Event::Attribution(variable.clone()), transition, cause, None);
            }
        }
    }
}
