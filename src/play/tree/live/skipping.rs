//! Skipping the turns of a loop that are like the ones before, so that a year takes no longer than its changes.
//!
//! A loop is marked as a turn begins. When its pools are back where they were, the turns since the mark will come again as long
//! as the calendar says the same of all in it, and nothing from outside pauses or ends it. It is entered that often in the
//! ledger, and rests until then. The last turns before any change are always played.

use std::cmp::Reverse;

use super::cast::{Cast, Due, Mark, Phase, Step};
use crate::base::Time;
use crate::model::{Count, ElementId};

impl Cast<'_> {
    fn entries(&self) -> usize {
        self.ledger.as_ref().map_or(self.listed, |ledger| ledger.entries())
    }

    /// Marks the turn that begins, unless an earlier mark still stands.
    pub fn mark_turn(&mut self, id: ElementId, now: Time) {
        let Some(almanac) = self.almanac.filter(|_| self.sealed[id.index()] == Some(id)) else { return };
        let entries = self.entries();
        // A timeline can only skip what it does not list.
        let is_good = |mark: &Mark| self.stands(mark, now) && (self.ledger.is_some() || mark.entries == entries);
        if !self[id].mark.as_deref().is_some_and(is_good) {
            let picks = self.lineups.pools_in(self.document, id).map(|pool| pool.made).collect();
            let steady_until = almanac.steady_until(almanac.dated_within(self.document, id), now);
            self[id].mark =
                Some(Box::new(Mark { at: now, turn: self[id].part.run.turn, entries, picks, steady_until }));
        }
    }

    fn stands(&self, mark: &Mark, now: Time) -> bool {
        self.last_upset < mark.at && mark.at >= Time::ZERO && now < mark.steady_until
    }

    /// Skips turns of a loop that is between two, and gives the time of the next that is played.
    pub fn skip_turns(&mut self, id: ElementId, now: Time) -> Option<Time> {
        let mark = self[id].mark.take_if(|mark| mark.at < now)?;
        let mut pools = self.lineups.pools_in(self.document, id).zip(&mark.picks);
        let has_come_round = pools.all(|(pool, &made)| pool.place(made) == pool.place(pool.made));
        drop(pools);
        if !has_come_round {
            self[id].mark = Some(mark);
            return None;
        }
        let (length, turns) = (now - mark.at, i64::from(self[id].part.run.turn - mark.turn).max(1));
        let fitting_before = |end: Time| ((end - now).nanos() - 1) / length.nanos();
        let counted = match self.document[id].timing().repeat_count.map(|count| count.value) {
            Some(Count::Times(count)) => (count.value() as i64 - i64::from(self[id].part.run.turn) - 1) / turns,
            _ => i64::MAX,
        };
        let most = counted.min(fitting_before(mark.steady_until.min(self.horizon)));
        if most <= 0 || !self.stands(&mark, now) {
            return None;
        }
        let most = most.min(fitting_before(self.next_intrusion(id))).max(0);
        let times = match &mut self.ledger {
            Some(ledger) => ledger.multiply(id, mark.entries, mark.at..now, most),
            None if self.listed == mark.entries => most,
            None => 0,
        };
        for (pool, made) in self.lineups.pools_in(self.document, id).zip(mark.picks) {
            pool.made += (pool.made - made) * times as u64;
        }
        let run = &mut self[id].part.run;
        run.turn = run.turn.saturating_add(u32::try_from(times.saturating_mul(turns)).unwrap_or(u32::MAX));
        (times > 0).then(|| now + length.times(times))
    }

    /// Nothing pauses, restarts or ends this loop before then.
    fn next_intrusion(&self, id: ElementId) -> Time {
        let own_effect = |Reverse(due): &Reverse<Due>| {
            let is_about_turns = !matches!(due.step, Step::End | Step::Ask | Step::Begin | Step::Announce);
            let within = if is_about_turns { due.id } else { self.document[due.id].parent };
            match self.sealed[within.index()].filter(|&other| self.is_shield(other, id, due.at)) {
                Some(shield) => due.at.max(self.next_outward_step(shield)),
                None => due.at,
            }
        };
        let is_outside = |due: &&Reverse<Due>| self.is_due(&due.0) && !self.document.contains(id, due.0.id);
        self.agenda.iter().filter(is_outside).map(own_effect).fold(self.next_outward_step(id), Time::min)
    }

    /// Whether what happens within a loop at this time can have no effect on another, which it does not hold.
    fn is_shield(&self, id: ElementId, other: ElementId, at: Time) -> bool {
        let is_counted =
            matches!(self.document[id].timing().repeat_count, Some(count) if count.value != Count::Indefinite);
        // Its first turn may yet take no time, which would end it.
        let is_under_way = self[id].part.phase == Phase::Active && self[id].part.run.started < at;
        is_under_way && !is_counted && !self.document.contains(id, other)
    }

    /// A loop that is not counted neither ends nor begins again before then.
    fn next_outward_step(&self, id: ElementId) -> Time {
        let (end, begin) =
            (self.deadline(id, &self[id].part.run, false), self.next_begin(id).map(|begin| begin.effect));
        let own = end.into_iter().chain(begin).map(|local| self.outer(id).reaches(local));
        own.chain(self.soft_closing(id)).min().unwrap_or(Time::SATURATED)
    }
}
