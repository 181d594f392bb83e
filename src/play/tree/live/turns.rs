//! The turns of an element's content: starting its children, and seeing when they are done.

use super::cast::{Cast, Part, Phase, Progress, Step};
use super::clock::Clock;
use super::wires::indices;
use crate::base::{Ratio, Time, with_stack};
use crate::model::{Base, Count, Edge, ElementId, EndSync, Fill, Kind};

impl Cast<'_> {
    pub fn begin_turn(&mut self, id: ElementId, clock: Clock) {
        let (now, started, is_sequence) = (clock.origin, clock.started, self.document[id].kind.takes_turns());
        (self[id].clock, self[id].progress) = (clock, Progress::default());
        for wire in indices(&self.wires.by_scope, id) {
            let wire = &mut self.wires.all[wire];
            // The root has no turn around it, so what it did itself stays.
            if !matches!(wire.trigger.base, Base::Element { id: source, .. } if source == id) {
                wire.heard.clear();
            }
        }
        for child in self.children(id) {
            self.cut(child, now);
            self.leave_the_view(child, now);
            self[child].part = Part::default();
            self.forget_begins(child);
            self.forget_ends(child);
        }
        if now == started {
            self.mark_turn(id, now);
        }
        if !is_sequence {
            for child in self.children(id) {
                self.ask(child, started);
                self.replan(child, now);
            }
        } else if !self.document[id].bends_time() {
            if let Some(lineup) = self.lineups.of(id) {
                lineup.begin_turn();
            }
            self[id].progress.current = self.next_in_turn(id, None, started);
            if let Some(first) = self[id].progress.current {
                self.replan(first, now);
            }
        }
        self.expect(id, Step::Close, now);
        self.foresee_last_turn(id, None);
    }

    /// A count such as 2.5 ends within its last turn, which is taken to be as long as the one before.
    fn foresee_last_turn(&mut self, id: ElementId, before: Option<Time>) {
        let (run, count) = (self[id].part.run, self.document[id].timing().repeat_count.map(|count| count.value));
        let Some(Count::Times(count)) = count.filter(|_| self.known_turn(id).is_none()) else { return };
        let length = before.or_else(|| self.written.slots[id.index()].simple?.time().filter(|_| run.turn == 0));
        if let Some(length) = length.filter(|_| count.value() < f64::from(run.turn) + 1.0) {
            let rest = length.scaled(count) - length.scaled(Ratio::new(run.turn.into(), 1));
            self.limit_content(id, self[id].clock.origin + rest);
        }
    }

    /// The content and its repeats are over at this time, if not before.
    fn limit_content(&mut self, id: ElementId, end: Time) {
        let run = self[id].part.run;
        let length = self.outer(id).local(end) - run.begin.at - run.paused;
        self[id].part.run.content = Some(run.content.map_or(length, |content| content.min(length)));
    }

    /// Ends one turn of the content, and begins the next if there is one.
    pub fn end_turn(&mut self, id: ElementId, now: Time) {
        let (timing, run, length) = (self.document[id].timing(), self[id].part.run, self[id].clock.local(now));
        let is_counted_out = match timing.repeat_count.map(|count| count.value) {
            Some(Count::Times(count)) => count.value() <= f64::from(run.turn) + 1.0,
            _ => !timing.repeats(),
        };
        let is_spent =
            run.content.is_some_and(|content| self.outer(id).local(now) >= run.begin.at + run.paused + content);
        let goes_on = !is_counted_out && !is_spent && self.soft_closing(id).is_none_or(|closing| now < closing);
        match goes_on.then(|| if length > Time::ZERO { Some(now) } else { self.after_empty_turn(id, now) }).flatten() {
            None => self.end_content(id, now),
            Some(next) => self.turn_over(id, length, now, next),
        }
        self.replan(id, now);
    }

    fn end_content(&mut self, id: ElementId, now: Time) {
        self.limit_content(id, now);
        self.cut_content(id, now);
        if self.document[id].fill() == Fill::Remove {
            self.leave_the_view(id, now);
        }
    }

    /// Goes from a turn of this length to the next, which begins at `next` unless it is skipped.
    fn turn_over(&mut self, id: ElementId, length: Time, now: Time, mut next: Time) {
        let (began, run) = (self[id].clock.origin, &mut self[id].part.run);
        run.turn = run.turn.saturating_add(1);
        run.empty_turns = if length > Time::ZERO { 0 } else { run.empty_turns };
        self.cut_content(id, now);
        if self.almanac.is_some() {
            for child in self.children(id) {
                self.leave_the_view(child, now);
            }
            if let Some(ledger) = self.ledger.as_mut().filter(|_| length > Time::ZERO) {
                ledger.note_turn(id, length, began, now);
            }
            next = self.skip_turns(id, now).unwrap_or(next);
        }
        if next > now {
            self[id].part.run.resumes = Some(next);
        } else {
            self.next_turn(id, now, Some(length));
        }
    }

    /// Ends the rest of a loop.
    pub fn resume(&mut self, id: ElementId, now: Time) {
        self[id].part.run.resumes = None;
        match self.soft_closing(id).is_some_and(|closing| closing <= now) {
            true => self.end_content(id, now),
            false => self.next_turn(id, now, None),
        }
        self.replan(id, now);
    }

    /// `before` is the length of the turn that has just ended.
    fn next_turn(&mut self, id: ElementId, now: Time, before: Option<Time>) {
        let run = self[id].part.run;
        self.begin_turn(id, Clock::starting(now, now.max(run.started), run.begin.known));
        self.foresee_last_turn(id, before);
        if now >= run.started {
            self.raise(id, Edge::Repeat(Some(run.turn)), now);
        }
    }

    /// Ends the turn of an element that lasts as long as its children, if they are done.
    pub fn close(&mut self, id: ElementId, now: Time, gives_up: bool) {
        let (element, actor) = (&self.document[id], &self[id]);
        let is_led = element.waits_for_children() && element.lasts_as_its_content() && !element.bends_time();
        if !is_led || !actor.clock.is_running || actor.clock.is_held() || actor.part.phase != Phase::Active {
            return;
        }
        let (end_sync, progress) = (self.end_sync(id), &actor.progress);
        // A medium counts as one more of its own children.
        let medium = (!element.kind.is_container()).then(|| self.document.own_length(id).unwrap_or(Time::SATURATED));
        let medium_end = medium.map(|length| actor.clock.reaches(length));
        let awaited = || self.children(id).filter(|&child| self.document.is_awaited(child, end_sync));
        let due = match end_sync {
            _ if element.kind.takes_turns() => progress.current.is_none().then_some(now),
            EndSync::First | EndSync::Child(_) if progress.is_released => Some(now),
            EndSync::First | EndSync::Child(_) if awaited().next().is_some() => {
                medium_end.filter(|_| end_sync == EndSync::First)
            }
            _ if progress.busy > 0 => None,
            EndSync::All if !awaited().all(|child| self[child].part.ended.is_some()) => None,
            _ => match self.waits_until(id, now).filter(|&until| until > now || (until == now && !gives_up)) {
                Some(until) => return self.expect(id, Step::GiveUp, until),
                None => Some(now).max(medium_end),
            },
        };
        match due.map(|due| due.max(actor.clock.origin)) {
            Some(due) if due <= now => self.end_turn(id, now),
            Some(due) => self.expect(id, Step::Close, due),
            None => {}
        }
    }

    /// A pool that is cut off as it picks has that child next time.
    pub fn put_back_unseen_pick(&mut self, id: ElementId, now: Time) {
        let is_unseen = |child: ElementId| !self[child].part.has_begun || self[child].part.run.started >= now;
        if self[id].progress.current.is_some_and(is_unseen)
            && let Some(pool) = self.lineups.of(id)
        {
            pool.made = pool.made.saturating_sub(1);
        }
    }

    pub fn cut_content(&mut self, id: ElementId, now: Time) {
        if std::mem::take(&mut self[id].clock.is_running) {
            self.put_back_unseen_pick(id, now);
            // A signal starts an element whatever holds it, and so that does not end it either.
            for child in self.children(id).filter(|&child| !self.is_stray(child)).collect::<Vec<_>>() {
                with_stack(|| self.cut(child, now));
                if self.document[child].kind == Kind::Audio {
                    self.leave_the_view(child, now);
                }
            }
        }
    }
}
