//! What starting, stopping, pausing and resuming do to media, areas, contexts and switches.

use super::state::{Machine, Phase, Step};
use crate::base::{Time, with_stack};
use crate::model::{ElementId, Event, Kind, Transition};
use crate::play::trace::{Cause, Quirk, Race, RecordId, Run, Separation, Turn};
use crate::play::{Cutter, Fate, Limit};

impl Machine<'_> {
    pub(super) fn start_document(&mut self, origin: RecordId) {
        self.wake(ElementId::ROOT, origin, true);
        self.open_ports(ElementId::ROOT, origin);
        // The settings are there from the start, without being started.
        for id in self.document.ids().filter(|&id| self.document[id].kind == Kind::Command) {
            self.offer_events(id, origin);
        }
    }

    fn order(&mut self, before: RecordId, after: RecordId, is_strict: bool) {
        if before != after {
            self.trace.races.push(Race { before, after, is_strict });
        }
    }

    pub(super) fn wake(&mut self, id: ElementId, cause: RecordId, is_heard: bool) {
        let (element, earlier) = (&self.document[id], self.own_run(id));
        if let Some(before) = earlier.map(|run| &self.trace.runs[run as usize]) {
            let over: Vec<_> = before.stops.iter().map(|stop| stop.0).chain(before.end).collect();
            for record in over {
                self.order(record, cause, false);
            }
        }
        let (run, branch) = (self.trace.runs.len() as u32, self.branch);
        self.trace.runs.push(Run {
            element: id,
            begin: cause,
            end: None,
            natural: None,
            stops: Default::default(),
            earlier,
            pauses: Vec::new(),
            branch,
        });
        let chosen = (element.kind == Kind::Switch)
            .then(|| self.scenario.choose(self.document, id, &|name| self.variable(name)))
            .flatten();
        self.update(id, |object| (object.phase, object.run, object.chosen) = (Phase::Occurring, Some(run), chosen));
        if element.kind != Kind::Area && id != ElementId::ROOT {
            self.update(element.parent, |parent| parent.busy += 1);
        }
        if element.kind.is_container() {
            self.idle.push((id, cause));
        }
        if is_heard {
            self.raise(id, &Event::Presentation, Transition::Starts, cause, None);
        }
        self.offer_events(id, cause);
    }

    /// Puts an element to sleep. With no transition, no link hears of it.
    pub(super) fn sleep(
        &mut self,
        id: ElementId,
        cause: RecordId,
        transition: Option<Transition>,
        stopped: Option<ElementId>,
    ) {
        if self.object(id).phase == Phase::Sleeping {
            return;
        }
        let mut end = cause;
        if let Some(run) = self.own_run(id) {
            end = self.record(cause, self.trace.stamp(cause), Cause::EndOf(run));
            self.trace.runs[run as usize].end = Some(end);
            let live = self.live.remove(&run).unwrap_or_default();
            for start in live.ignored_starts {
                self.order(start, end, true);
            }
            for (mark, has_come) in live.marks {
                if has_come { self.order(mark, end, false) } else { self.order(end, mark, true) }
            }
        }
        let is_container = self.document[id].kind.is_container();
        self.update(id, |object| {
            (object.phase, object.generation) = (Phase::Sleeping, object.generation + 1);
            object.busy = if is_container { 0 } else { object.busy };
        });
        if self.document[id].kind != Kind::Area && id != ElementId::ROOT {
            self.lose_member(self.document[id].parent, end);
        }
        if let Some(transition) = transition {
            self.raise(id, &Event::Presentation, transition, end, stopped.filter(|&stopped| stopped != id));
        }
    }

    /// A child of the container has ended, or one of its delays.
    pub(super) fn lose_member(&mut self, container: ElementId, cause: RecordId) {
        self.update(container, |object| object.busy = object.busy.saturating_sub(1));
        if let Some(live) = self.live(container) {
            live.ends.push(cause);
        }
        if self.object(container).busy == 0 {
            self.idle.push((container, cause));
        }
    }

    /// The end of `id` comes at an unknown time. Its containers' ends are then unknown too, if anything else in them
    /// is still going or has ended since `begun`.
    pub(super) fn note_mixed_ends(&mut self, id: ElementId, begun: RecordId) {
        let since = self.trace.stamp(begun);
        for container in self.document.ancestors(id) {
            let is_shared = self.object(container).busy > 1;
            let last =
                self.live(container).and_then(|live| live.ends.last().copied()).map(|last| self.trace.stamp(last));
            let Some(live) = self.live(container).filter(|live| !live.is_mixed) else { break };
            live.is_mixed =
                is_shared || last.is_some_and(|last| last.anchor != since.anchor || last.offset > since.offset);
        }
    }

    pub(super) fn end_if_idle(&mut self, container: ElementId, cause: RecordId) {
        let (object, element) = (self.object(container), &self.document[container]);
        if object.phase != Phase::Occurring
            || object.busy > 0
            || (element.kind == Kind::Switch && self.departs(Quirk::SwitchNeverEnds, element.tag))
        {
            return;
        }
        let stamp = self.trace.stamp(cause);
        if self.live(container).is_some_and(|live| live.is_mixed) {
            return self.inevitable.push_back(self.timer(cause, Step::End(container), container));
        }
        let mut ends = self.live(container).map(|live| std::mem::take(&mut live.ends)).unwrap_or_default();
        ends.retain(|&end| self.trace.stamp(end).anchor == stamp.anchor);
        let end = if ends.len() > 1 { self.record(cause, stamp, Cause::Latest(ends.into())) } else { cause };
        self.end_naturally(container, end);
    }

    pub(super) fn end_naturally(&mut self, id: ElementId, cause: RecordId) {
        if self.object(id).phase != Phase::Occurring || self.object(id).busy > 0 {
            return;
        }
        if let Some(run) = self.own_run(id) {
            self.trace.runs[run as usize].natural = Some(cause);
        }
        let repeat = self.live(id).and_then(|live| live.repeat);
        for area in self.areas.get(&id).cloned().unwrap_or_default() {
            // An area that reaches past the end does not get to its own.
            let is_open = self.document[area].clip().end.is_none() && self.object(area).phase != Phase::Sleeping;
            let is_heard = is_open
                && !(self.links.hears(area, Transition::Stops)
                    && self.departs(Quirk::OpenAreaNeverEnds, self.document[area].tag));
            self.sleep(area, cause, is_heard.then_some(Transition::Stops), None);
        }
        if let Some((action, left)) = repeat {
            let (pause, span) =
                (self.document.actions[action as usize].repeat.1, self.document.actions[action as usize].tag);
            let due = self.after(cause, Separation::Fixed(pause, span), pause);
            if left == u32::MAX {
                self.trace.records[due.index()].turn = Some(Turn { closer: u32::MAX, count: self.turns(cause) + 1 });
            }
            self.hold(self.document[id].parent, due, Step::Repeat(action, id, left), span);
        }
        self.sleep(id, cause, Some(Transition::Stops), None);
    }

    pub(super) fn repeat(&mut self, action: u32, target: ElementId, left: u32, cause: RecordId) {
        self.start(target, cause, action);
        let left = if left == u32::MAX { left } else { left - 1 };
        if let Some(live) = self.live(target) {
            live.repeat = (left > 0).then_some((action, left));
        }
    }

    fn open_ports(&mut self, context: ElementId, cause: RecordId) {
        self.agenda.extend(self.ports.get(&context).into_iter().flatten().map(|&action| (Step::Act(action), cause)));
    }

    /// Wakes the containers above an element without opening their ports. False if a switch plays something else.
    fn wake_ancestors(&mut self, id: ElementId, cause: RecordId) -> bool {
        let document = self.document;
        let mut path = vec![id];
        while let Some(parent) = document.parent(path[path.len() - 1]) {
            let (object, child) = (self.object(parent), path[path.len() - 1]);
            let chosen = || {
                if object.phase == Phase::Sleeping {
                    self.scenario.choose(document, parent, &|name| self.variable(name))
                } else {
                    object.chosen
                }
            };
            if document[parent].kind == Kind::Switch && chosen() != Some(child) {
                return false;
            } else if object.phase != Phase::Sleeping {
                break;
            }
            path.push(parent);
        }
        // Once the body has ended, the presentation is over.
        let is_over =
            path.len() > 1 && path.last() == Some(&ElementId::ROOT) && self.own_run(ElementId::ROOT).is_some();
        if !is_over {
            for &container in path[1..].iter().rev() {
                self.wake(container, cause, true);
            }
        }
        !is_over
    }

    pub(super) fn start(&mut self, target: ElementId, cause: RecordId, action: u32) {
        let (document, span) = (self.document, self.document.actions[action as usize].tag);
        let area = Some(target).filter(|&target| document[target].kind == Kind::Area);
        let id = area.map_or(target, |area| document.medium_of(area));
        let phase = self.object(id).phase;
        if phase == Phase::Paused && self.departs(Quirk::StartRestartsPaused, span) {
            self.sleep(id, cause, None, None);
        } else if phase != Phase::Sleeping {
            if let Some(area) = area.filter(|&area| {
                self.object(area).phase == Phase::Sleeping
                    && (document[area].is_opaque || self.departs(Quirk::StartsAreaEarly, span))
            }) {
                self.begin_area(area, cause, true);
            }
            if let Some(run) = self.own_run(id) {
                self.order(self.trace.runs[run as usize].begin, cause, false);
            }
            if let Some(live) = self.live(id) {
                live.ignored_starts.push(cause);
            }
            return;
        }
        if !self.wake_ancestors(id, cause) {
            return;
        }
        let is_unheard =
            area.is_some() && self.links.hears(id, Transition::Starts) && self.departs(Quirk::AreaStartUnheard, span);
        self.wake(id, cause, !is_unheard);
        let repeats = document.actions[action as usize].repeat.0;
        if repeats > 0
            && !self.departs(Quirk::RepeatIgnored, span)
            && let Some(live) = self.live(id)
        {
            live.repeat = Some((action, repeats));
        }
        match (document[id].kind, self.object(id).chosen) {
            (Kind::Context, _) => self.open_ports(id, cause),
            (Kind::Switch, Some(chosen)) => with_stack(|| self.start(chosen, cause, action)),
            (Kind::Switch, None) => {}
            _ => self.start_medium(id, area, cause),
        }
    }

    /// What is directly within an element and awake.
    fn members(&self, id: ElementId) -> Vec<ElementId> {
        let children = self.document.children(id).filter(|_| self.document[id].kind.is_container());
        children
            .chain(self.areas.get(&id).into_iter().flatten().copied())
            .filter(|&member| self.object(member).phase != Phase::Sleeping)
            .collect()
    }

    /// Stops or aborts an element and all within it. `top` is the one that the action names.
    pub(super) fn stop(&mut self, id: ElementId, cause: RecordId, transition: Transition, action: u32, top: ElementId) {
        let is_awake = self.object(id).phase != Phase::Sleeping;
        if let Some(index) = self.own_run(id) {
            let run = &mut self.trace.runs[index as usize];
            run.stops.push((cause, action));
            let (begin, natural) = (run.begin, run.natural);
            self.order(begin, cause, true);
            let lost = natural
                .and_then(|natural| self.trace.stamp(natural).since(self.trace.stamp(cause)))
                .filter(|&lost| lost > Time::ZERO);
            if let Some(lost) = lost.filter(|_| is_awake && self.object(id).phase == Phase::Occurring) {
                let limit =
                    if transition == Transition::Stops && self.is_written(cause) { Limit::Stop } else { Limit::Meant };
                let cuts_loop = self.trace.runs[index as usize].earlier.is_some();
                self.cuts.entry(id).or_insert(Fate::Cut(
                    Cutter { element: top, span: self.document.actions[action as usize].tag, limit, cuts_loop },
                    lost,
                ));
            }
        }
        if is_awake {
            for member in self.members(id) {
                with_stack(|| self.stop(member, cause, transition, action, top));
            }
            self.sleep(id, cause, Some(transition), Some(top).filter(|&top| self.document[top].kind.is_container()));
        }
    }

    /// Whether the last value on the way to this moment is one that the author wrote.
    fn is_written(&self, mut record: RecordId) -> bool {
        loop {
            match self.trace.records[record.index()].cause {
                Cause::After(Separation::Length(id)) => return self.document[id].duration.is_some(),
                Cause::After(_) => return true,
                Cause::Unknown | Cause::Resumed { .. } => return false,
                _ => record = self.trace.records[record.index()].parent,
            }
        }
    }

    pub(super) fn pause(&mut self, id: ElementId, cause: RecordId) {
        if self.object(id).phase != Phase::Occurring {
            return;
        }
        for member in self.members(id) {
            with_stack(|| self.pause(member, cause));
        }
        let is_medium = !self.document[id].kind.is_container();
        self.update(id, |object| {
            (object.phase, object.generation) = (Phase::Paused, object.generation + u32::from(is_medium))
        });
        if let Some(index) = self.own_run(id) {
            let run = &mut self.trace.runs[index as usize];
            run.pauses.push((cause, None));
            let (begin, natural) = (run.begin, run.natural.take());
            self.order(begin, cause, false);
            if let Some(natural) = natural {
                self.order(cause, natural, true);
            }
            if let Some(live) = self.live(id) {
                live.marks.clear();
            }
        }
        self.raise(id, &Event::Presentation, Transition::Pauses, cause, None);
    }

    pub(super) fn resume(&mut self, id: ElementId, cause: RecordId) {
        if self.object(id).phase != Phase::Paused {
            return;
        }
        self.update(id, |object| object.phase = Phase::Occurring);
        for member in self.members(id) {
            with_stack(|| self.resume(member, cause));
        }
        let paused = self.own_run(id).and_then(|run| self.trace.runs[run as usize].pauses.last_mut()).map(|pause| {
            pause.1 = Some(cause);
            pause.0
        });
        if let Some((paused, (origin, area))) = paused.zip(self.live(id).and_then(|live| live.origin)) {
            match self.trace.stamp(paused).since(self.trace.stamp(origin)) {
                Some(position) => {
                    let origin =
                        self.record(cause, self.trace.stamp(cause).plus(-position), Cause::Resumed { origin, paused });
                    if let Some(live) = self.live(id) {
                        live.origin = Some((origin, area));
                    }
                    self.set_marks(id, position, cause);
                }
                None if self.document[id].kind.is_continuous() || self.document[id].duration.is_some() => {
                    self.inevitable.push_back(self.timer(cause, Step::End(id), id));
                }
                None => {}
            }
        }
        if self.document[id].kind.is_container() {
            self.idle.push((id, cause));
        }
        self.raise(id, &Event::Presentation, Transition::Resumes, cause, None);
    }
}
