//! What is due next for an element, given all that has happened so far.

use super::cast::{Cast, Cue, Phase, Run, Step};
use super::wires::{Happening, Wire};
use crate::base::{Ratio, Time};
use crate::model::{Base, Duration, Edge, ElementId, EndSync, ExternalKind};
use crate::play::Anchor;
use crate::play::tree::active::repeated;
use crate::play::tree::moment::Moment;

impl Cast<'_> {
    /// One turn of the content, if its length is known before it is played.
    pub fn known_turn(&self, id: ElementId) -> Option<Time> {
        let element = &self.document[id];
        match element.duration.map(|duration| duration.value) {
            Some(Duration::Time(time)) => Some(time),
            _ if element.waits_for_children() && !element.bends_time() => None,
            _ => self.written.slots[id.index()].simple?.time(),
        }
    }

    /// How long the content takes with its repeats, if each turn lasts so long.
    pub fn content_length(&self, id: ElementId, turn: Option<Time>) -> Option<Time> {
        repeated(self.document[id].timing(), turn.map(Moment::known), Anchor::Start).0?.time()
    }

    fn cue(&self, wire: &Wire, Happening { at, known }: Happening) -> Cue {
        let clock = self.outer(wire.listener);
        let at = clock.local(at) + wire.trigger.offset;
        // What was known when the parent started is as good as scheduled.
        let effect = if known > clock.started || wire.is_event() { at.max(clock.local(known)) } else { at };
        Cue { at, effect, known: known.max(clock.known), is_signal: self.is_signal(wire), closing: None }
    }

    pub fn is_signal(&self, wire: &Wire) -> bool {
        matches!(wire.trigger.base, Base::External(index) if self.document.externals[index as usize].kind != ExternalKind::Interaction)
    }

    fn foreseen<'w>(&self, wire: &'w Wire) -> &'w [(Time, Happening)] {
        wire.scope.map_or(&[], |scope| wire.foreseen(self[scope].clock.started))
    }

    /// The first time of a list that `is_ahead`, which must hold of all from some time on.
    fn first_cue(&self, id: ElementId, is_end: bool, is_ahead: impl Fn(&Cue) -> bool) -> Option<Cue> {
        let (timing, clock) = (self.document[id].timing(), self.outer(id));
        let base = self.document.parent(id).and_then(|parent| self[parent].progress.base);
        let base = base.unwrap_or(Cue::at(Time::ZERO, clock.known));
        let entries = if is_end { &timing.end } else { &timing.begin };
        let offsets = entries.iter().filter(|entry| entry.value.base == Base::Implicit).map(|entry| entry.value.offset);
        let offsets = offsets.chain((entries.is_empty() && !is_end).then_some(Time::ZERO));
        let plain = offsets.map(|offset| Cue::at(base.at + offset, base.known)).filter(|_| clock.is_running || is_end);
        let wired = self.wires.of(id, is_end).filter(|wire| clock.is_running || is_end || self.is_signal(wire));
        let heard = wired.flat_map(|wire| {
            let is_past = |happening: &Happening| !is_ahead(&self.cue(wire, *happening));
            let foreseen = if is_end || wire.trigger.offset < Time::ZERO { self.foreseen(wire) } else { &[] };
            let foreseen = foreseen.get(foreseen.partition_point(|entry| is_past(&entry.1))).map(|entry| &entry.1);
            let heard = wire.heard.get(wire.heard.partition_point(is_past));
            heard.into_iter().chain(foreseen).map(|&happening| self.cue(wire, happening))
        });
        plain.filter(&is_ahead).chain(heard).min_by_key(|cue| (cue.effect, cue.known))
    }

    pub fn next_begin(&self, id: ElementId) -> Option<Cue> {
        let (part, parent) = (&self[id].part, self.document.parent(id));
        let sequence = parent.filter(|&parent| self.document[parent].kind.takes_turns());
        let may_begin = sequence.is_none_or(|sequence| self[sequence].progress.current == Some(id) && !part.has_begun);
        let is_ahead = |cue: &Cue| part.taken.is_none_or(|taken| cue.effect > taken);
        let cues = (may_begin && part.phase != Phase::Undecided)
            .then(|| [self.opening_cue(id), self.first_cue(id, false, is_ahead)]);
        cues?.into_iter().flatten().min_by_key(|cue| cue.effect)
    }

    /// The entry of `end` that counts for this interval.
    pub fn end_cue(&self, id: ElementId, run: &Run) -> Option<Cue> {
        let begin = run.begin.at;
        self.first_cue(id, true, |cue| cue.effect > begin || (cue.effect == begin && !run.spares_begin))
    }

    /// Whether every end that the element can have is past, so that this begin gives no interval.
    pub fn has_no_end_left(&self, id: ElementId, run: &Run) -> bool {
        let may_come = |base: Base| match base {
            Base::Implicit => false,
            Base::Element { id: source, edge, is_event: false } => edge == Edge::End && self.is_playing(source),
            _ => true,
        };
        if run.begin.closing.is_some_and(|closing| closing <= self.outer(id).reaches(run.begin.effect)) {
            return true;
        }
        !self.document[id].timing().end.iter().any(|end| may_come(end.value.base))
            && self.end_cue(id, run).is_none()
            && self.first_cue(id, true, |_| true).is_some()
    }

    /// Where an interval ends on the parent's clock, as far as is known now. While it is paused, only its `end` can end it.
    pub fn deadline(&self, id: ElementId, run: &Run, is_paused: bool) -> Option<Time> {
        let timing = self.document[id].timing();
        let zero = run.begin.at + run.paused;
        let (min, max) = timing.clamps(timing.min.or(timing.max).and_then(|_| self.document.natural_length(id)));
        let triggered =
            self.end_cue(id, run).map(|cue| cue.effect).into_iter().chain(self.hard_closing(id, &run.begin)).min();
        if is_paused {
            return triggered.filter(|_| min.is_none());
        }
        let end = run.content.map(|content| zero + content).into_iter().chain(triggered).min();
        let end = end.map(|end| min.map_or(end, |min| end.max(zero + min)));
        end.into_iter().chain(max.map(|max| zero + max)).min()
    }

    /// Where the turn that is running ends, if that is known ahead and matters.
    fn turn_deadline(&self, id: ElementId) -> Option<Time> {
        let (actor, element) = (&self[id], &self.document[id]);
        if !actor.clock.is_running || actor.part.phase != Phase::Active {
            return None;
        }
        let run = &actor.part.run;
        let content_end = run.content.map(|content| self.outer(id).reaches(run.begin.at + run.paused + content));
        let is_watched = self.children(id).next().is_some() || self.wires.by_source.contains_key(&id);
        let turn = self.known_turn(id).filter(|_| is_watched && element.timing().replays());
        let pace =
            element.timing().speed().inverse().times(Ratio::new(1 + u64::from(element.timing().auto_reverses), 1));
        turn.map(|turn| actor.clock.reaches(turn.scaled(pace))).into_iter().chain(content_end).min()
    }

    /// Voids what was due for the element, and works out what is now.
    pub fn replan(&mut self, id: ElementId, now: Time) {
        self[id].plan += 1;
        let (part, clock) = (&self[id].part, self.outer(id));
        let (begin, is_held) = (self.next_begin(id), clock.is_held());
        let end = self.is_playing(id).then(|| self.deadline(id, &part.run, part.phase != Phase::Active)).flatten();
        let steps = [
            end.map(|end| (clock.reaches(end), Step::End)),
            self.turn_deadline(id).map(|end| (end, Step::TurnEnd)),
            begin.map(|begin| (clock.reaches(begin.effect), Step::Begin)),
            self.next_question(id).map(|at| (at.max(now), Step::Ask)),
            part.run.resumes.filter(|_| part.phase == Phase::Active).map(|at| (at.max(now), Step::Resume)),
        ];

        let is_coming = begin.is_some_and(|begin| begin.known <= now.max(clock.started) && self.will_play(id, begin));
        let is_busy = part.phase != Phase::Idle || is_coming;
        if let Some((at, step)) = steps.into_iter().flatten().min().filter(|_| !is_held) {
            self.expect(id, step, at);
        }
        self.set_busy(id, is_busy, now);
    }

    fn set_busy(&mut self, id: ElementId, is_busy: bool, now: Time) {
        let Some(parent) = self.document.parent(id) else { return };
        let is_busy = is_busy && self.document.is_awaited(id, self.end_sync(parent));
        if std::mem::replace(&mut self[id].part.is_busy, is_busy) != is_busy {
            let progress = &mut self[parent].progress;
            progress.busy = if is_busy { progress.busy + 1 } else { progress.busy.saturating_sub(1) };
            if progress.busy == 0 {
                self.expect(parent, Step::Close, now);
            }
        }
    }

    pub fn end_sync(&self, id: ElementId) -> EndSync {
        match self.document[id].timing().end_sync() {
            EndSync::Child(named) if self.written.skipped[named.index()] => EndSync::Last,
            other => other,
        }
    }

    /// Until when a container with nothing to do waits for the syncbases that are known to give a child a begin.
    pub fn waits_until(&self, id: ElementId, now: Time) -> Option<Time> {
        let awaited = |wire: &Wire| {
            let is_outside =
                matches!(wire.trigger.base, Base::Element { id: source, .. } if !self.document.contains(id, source));
            let coming =
                self.foreseen(wire).iter().rev().map(|entry| entry.1).take_while(|happening| happening.at >= now);
            let will_play = |happening: &Happening| self.will_play(wire.listener, self.cue(wire, *happening));
            let last = coming.filter(|happening| happening.known <= now && is_outside).find(will_play)?;
            Some(last.at + wire.trigger.offset.min(Time::ZERO))
        };
        let foreseen = self.children(id).flat_map(|child| self.wires.of(child, false)).filter_map(awaited);
        // The showing before may have ended too soon to see the syncbase, but the written schedule has it.
        let scheduled = self.children(id).filter(|&child| self[child].part.taken.is_none()).filter_map(|child| {
            let first =
                self.written.slots[child.index()].outcome.locals.first().filter(|first| first.notice.is_none())?;
            Some(self[id].clock.reaches(first.begin.time()?))
        });
        foreseen.chain(scheduled).max()
    }

    /// Whether a begin that is to come would give an interval.
    fn will_play(&self, id: ElementId, begin: Cue) -> bool {
        !self.document[id].timing().restart.refuses(self[id].part.has_begun, false)
            && !self.has_no_end_left(id, &Run { begin, ..Run::default() })
    }
}
