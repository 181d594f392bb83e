//! Beginning and ending an element.

use super::cast::{Cast, Cue, Phase, Run, Step};
use super::clock::Clock;
use super::wires::Happening;
use crate::base::Time;
use crate::model::{Edge, ElementId, EndSync, Fill, Kind};

impl Cast<'_> {
    /// Deals with a begin that is due.
    pub fn arrive(&mut self, id: ElementId, cue: Cue) {
        let (now, part) = (self.outer(id).reaches(cue.effect), &self[id].part);
        let (is_playing, has_begun) = (self.is_playing(id), part.has_begun);
        let spares_begin = part.ended == Some(cue.at);
        self[id].part.taken = Some(cue.effect);
        let Some(cue) = self.admit(id, cue, now) else {
            self.pass_on(id, None, now);
            return self.replan(id, now);
        };
        let run = self.new_run(id, cue, spares_begin);
        if self.document[id].timing().restart.refuses(has_begun, is_playing) {
            return self.replan(id, now);
        } else if self.is_undecided(id, now) {
            self[id].part.phase = Phase::Undecided;
            return self.replan(id, now);
        }
        let is_too_soon = self.is_over_too_soon(id, &run);
        if is_too_soon || self.has_no_end_left(id, &run) {
            // The restart yields no interval, but still ends the one that runs.
            if is_playing {
                self.finish(id, now);
            } else if is_too_soon {
                self[id].part.has_begun = true;
                self.pass_on(id, None, now);
            }
        } else if self.document.parent(id).is_some_and(|parent| self.document[parent].kind == Kind::Excl) {
            self.contend(id, run, now);
        } else {
            self.stop(id, now);
            self.begin(id, run);
        }
        self.replan(id, now);
    }

    pub fn new_run(&self, id: ElementId, begin: Cue, spares_begin: bool) -> Run {
        let (clock, content) = (self.outer(id), self.content_length(id, self.known_turn(id)));
        Run { begin, started: clock.reaches(begin.effect).max(clock.started), content, spares_begin, ..Run::default() }
    }

    fn is_over_too_soon(&self, id: ElementId, run: &Run) -> bool {
        let start = run.begin.effect.max(Time::ZERO);
        let as_written =
            || self.content_length(id, self.written.slots[id.index()].simple.and_then(|simple| simple.time()));
        start > run.begin.at
            && self.deadline(id, &Run { content: as_written(), ..*run }, false).is_some_and(|end| end <= start)
    }

    pub fn begin(&mut self, id: ElementId, run: Run) {
        let origin = self.outer(id).reaches(run.begin.at);
        let part = &mut self[id].part;
        (part.phase, part.run, part.has_begun) = (Phase::Active, run, true);
        self[id].mark = None;
        self.forget_ends(id);
        self.take_the_view(id, run.started);
        self.notify(id, Edge::Begin, false, Happening { at: origin, known: run.begin.known });
        self.begin_turn(id, Clock::starting(origin, run.started, run.begin.known));
        if run.started > origin {
            self.expect(id, Step::Announce, run.started);
        } else {
            self.raise(id, Edge::Begin, origin);
        }
        self.replan(id, origin);
    }

    /// Ends the interval that is running, and lets what waits for that go on.
    pub fn finish(&mut self, id: ElementId, now: Time) {
        let known = self.stop(id, now);
        if let Some(parent) = self.document.parent(id) {
            self.pass_on(id, Some(Cue::at(self[parent].clock.local(now), known)), now);
            if !self[parent].progress.waiting.is_empty() {
                self.expect(parent, Step::HandOver, now);
            }
        }
        self.replan(id, now);
    }

    /// Gives the turn in a sequence to the next child, whose offsets count from `base` if that is new.
    fn pass_on(&mut self, id: ElementId, base: Option<Cue>, now: Time) {
        let Some(parent) = self.document.parent(id).filter(|&parent| self.document[parent].kind.takes_turns()) else {
            return;
        };
        let next = self.next_in_turn(parent, Some(id), now);
        let progress = &mut self[parent].progress;
        (progress.current, progress.base) = (next, base.or(progress.base));
        match next {
            Some(next) => self.replan(next, now),
            None => self.expect(parent, Step::Close, now),
        }
    }

    /// The child of a sequence that plays after this one, or else first.
    pub fn next_in_turn(&mut self, parent: ElementId, mut after: Option<ElementId>, now: Time) -> Option<ElementId> {
        loop {
            let next = match (self.lineups.of(parent), after) {
                (Some(lineup), _) => lineup.pick(),
                (None, Some(after)) => self.document.later_siblings(after).next(),
                (None, None) => self.document.children(parent).next(),
            }?;
            if !self.written.skipped[next.index()] && !self.is_passed_over(next, now) {
                return Some(next);
            }
            after = Some(next);
        }
    }

    /// Ends the interval that is running, if one is. Gives when that end became known.
    pub fn stop(&mut self, id: ElementId, now: Time) -> Time {
        let known = self.cut(id, now);
        let element = &self.document[id];
        let is_closed =
            self[id].part.run.begin.closing.is_some_and(|closing| closing <= now) && element.timing().fill.is_none();
        if element.fill() == Fill::Remove || element.kind == Kind::Audio || id == ElementId::ROOT || is_closed {
            self.leave_the_view(id, now);
        }
        known
    }

    /// The same, but it stays in view for as long as its parent does.
    pub fn cut(&mut self, id: ElementId, now: Time) -> Time {
        let (run, was_playing, is_paused) =
            (self[id].part.run, self.is_playing(id), self[id].part.phase != Phase::Active);
        self[id].plan += 1;
        self[id].part.phase = Phase::Idle;
        if !was_playing {
            return run.begin.known;
        }
        let awaited = self.end_cue(id, &run).filter(|_| run.content.is_none());
        let known = awaited.map_or(run.begin.known, |cue| cue.known.max(run.begin.known));
        let own_end = self.deadline(id, &run, is_paused).map(|end| self.outer(id).reaches(end));
        let end = self.outer(id).local(now);
        let has_played = run.begin.at >= Time::ZERO || end > Time::ZERO || own_end != Some(now);
        self[id].part.ended = has_played.then_some(end).or(self[id].part.ended);
        self.cut_content(id, now);
        self.list_end(id, now, run.started > self.outer(id).reaches(run.begin.at));
        self.withdraw(id, has_played, now);
        if has_played {
            self.notify_end(id, Happening { at: now, known }, own_end);
        }
        if now >= run.started {
            self.raise(id, Edge::End, now);
        }
        known
    }

    /// Tells the parent that a child has ended. One that was over before the parent began has not played.
    fn withdraw(&mut self, id: ElementId, has_played: bool, now: Time) {
        let Some(parent) = self.document.parent(id) else { return };
        let (is_exclusive, end_sync) = (self.document[parent].kind == Kind::Excl, self.end_sync(parent));
        let progress = &mut self[parent].progress;
        if is_exclusive && progress.current.take_if(|current| *current == id).is_none() {
            progress.waiting.retain(|&other| other != id);
        }
        if has_played
            && matches!(end_sync, EndSync::First | EndSync::Child(_))
            && self.document.is_awaited(id, end_sync)
        {
            self[parent].progress.is_released = true;
            self.expect(parent, Step::Close, now);
        }
    }

    pub fn is_stray(&self, id: ElementId) -> bool {
        self.is_playing(id) && self[id].part.run.begin.is_signal
    }
}
