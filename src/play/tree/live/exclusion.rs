//! The children of an `excl`: who stops, pauses or waits when another begins.

use super::cast::{Cast, Cue, Phase, Run, Step};
use crate::base::{Time, with_stack};
use crate::model::{ElementId, Interrupt};
use crate::play::Call;

impl Cast<'_> {
    /// A child wants to begin.
    pub fn contend(&mut self, id: ElementId, run: Run, now: Time) {
        let (document, parent) = (self.document, self.document[id].parent);
        let rival = self[parent].progress.current.filter(|&rival| rival != id);
        let priority = |id: ElementId| document[id].timing().priority;
        let answer = rival.map_or(Interrupt::Stop, |rival| priority(rival).answer(priority(id)));
        // A fallback gives way to its peers, and what is polled comes again.
        let gives_way = self.is_fallback(id) && rival.is_some_and(|rival| priority(rival).class == priority(id).class);
        let answer =
            if gives_way || (answer == Interrupt::Never && self.is_polled(id)) { Interrupt::Defer } else { answer };
        if let Some((ledger, rival)) = self.ledger.as_mut().zip(rival) {
            let (loser, winner) =
                if matches!(answer, Interrupt::Never | Interrupt::Defer) { (id, rival) } else { (rival, id) };
            ledger.rivals[loser.index()] = Some(winner);
        }
        if answer == Interrupt::Never {
            return;
        } else if self[id].part.phase == Phase::Deferred {
            self[parent].progress.waiting.retain(|&other| other != id);
        }
        self.stop(id, now);
        match (answer, rival) {
            (Interrupt::Defer, _) => {
                (self[id].part.phase, self[id].part.run) = (Phase::Deferred, run);
                return self.enqueue(id);
            }
            (Interrupt::Pause, Some(rival)) => self.pause(rival, now),
            (_, Some(rival)) => {
                self.stop(rival, now);
                if self.is_polled(rival) {
                    self[rival].part.phase = Phase::Deferred;
                    self.enqueue(rival);
                }
                self.replan(rival, now);
            }
            (_, None) => {}
        }
        self[parent].progress.current = Some(id);
        self.begin(id, run);
    }

    /// By priority; among equals, a paused element goes first and a deferred one last.
    fn enqueue(&mut self, id: ElementId) {
        let document = self.document;
        let goes_last = self[id].part.phase == Phase::Deferred
            && !self.almanac.is_some_and(|almanac| almanac.manners.serves_last_first);
        let class = |id: ElementId| document[id].timing().priority.class;
        let waiting = &mut self[document[id].parent].progress.waiting;
        let place =
            waiting.partition_point(|&other| class(other) < class(id) || (class(other) == class(id) && goes_last));
        waiting.insert(place, id);
    }

    /// If nothing plays in an `excl`, what has waited longest with the highest priority does.
    pub fn hand_over(&mut self, parent: ElementId, now: Time) {
        while self[parent].clock.is_running
            && !self[parent].clock.is_held()
            && self[parent].progress.current.is_none()
            && let Some(next) = self[parent].progress.waiting.pop_front()
        {
            let (part, at) = (self[next].part.clone(), self[parent].clock.local(now));
            let cue = Cue { closing: part.run.begin.closing, ..Cue::at(at, part.run.begin.known) };
            let run = self.new_run(next, cue, part.ended == Some(at));
            match part.phase {
                Phase::Paused(_) if self.deadline(next, &part.run, true).is_some_and(|end| end <= at) => {
                    _ = self.stop(next, now)
                }
                Phase::Paused(since) => {
                    (self[next].part.phase, self[next].part.run.paused) =
                        (Phase::Active, part.run.paused + (at - since));
                    self[parent].progress.current = Some(next);
                    self.displace(next, now);
                    self.release(next, now);
                }
                _ if self.has_no_end_left(next, &run) => self[next].part.phase = Phase::Idle,
                _ => {
                    self[parent].progress.current = Some(next);
                    self.begin(next, run);
                }
            }
            self.replan(next, now);
        }
    }

    fn pause(&mut self, id: ElementId, now: Time) {
        self.hold(id, now);
        self[id].part.phase = Phase::Paused(self.outer(id).local(now));
        self.enqueue(id);
        self.replan(id, now);
    }

    /// Stops the clocks of an element and all within it.
    fn hold(&mut self, id: ElementId, now: Time) {
        self.list_pause(id, now);
        self[id].clock.hold(now);
        self[id].mark = None;
        for child in self.children(id) {
            self[child].plan += 1;
            with_stack(|| self.hold(child, now));
        }
    }

    fn release(&mut self, id: ElementId, now: Time) {
        self[id].clock.release(now);
        if self[id].part.phase == Phase::Active && !self[id].clock.is_held() {
            self.list_begin(id, now);
            self.expect(id, Step::Close, now);
            self.expect(id, Step::HandOver, now);
        } else if self[id].part.phase == Phase::Idle
            && self[id].is_in_view
            && !self.outer(id).is_held()
            && let Some(ledger) = &mut self.ledger
        {
            ledger.show(id, now);
        }
        for child in self.children(id) {
            with_stack(|| self.release(child, now));
            // The wall clock has not stood still meanwhile.
            if matches!(self[child].part.call, Some(Call::Open(opening)) if opening.at < now) {
                self.ask(child, now);
            }
            self.replan(child, now);
        }
    }
}
