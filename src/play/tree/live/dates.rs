//! What the calendar does in a showing: it begins and ends elements, and rules them out.

use super::cast::{Cast, Cue, Phase};
use super::clock::ALWAYS;
use crate::base::Time;
use crate::model::ElementId;
use crate::play::{Call, Opening};

impl Cast<'_> {
    pub fn is_polled(&self, id: ElementId) -> bool {
        self.almanac.is_some_and(|almanac| almanac.is_polled(id))
    }

    pub fn is_fallback(&self, id: ElementId) -> bool {
        self.document[id].timing().is_fallback && self.almanac.is_some_and(|almanac| !almanac.manners.polls)
    }

    /// Asks the calendar what is next for an element that its parent has come to.
    pub fn ask(&mut self, id: ElementId, now: Time) {
        let Some(almanac) = self.almanac else { return };
        self[id].part.call = match almanac.on_reaching(id, now) {
            Some(Call::Open(opening @ Opening { since: Some(since), .. })) => match self.end_if_begun(id, since) {
                Some(end) if end <= now && since < now => almanac.after(id, opening),
                end => {
                    self.last_upset = if end.is_some() { now } else { self.last_upset };
                    let closing = opening.closing.into_iter().chain(end.filter(|_| since < now)).min();
                    Some(Call::Open(Opening { closing, ..opening }))
                }
            },
            call => call,
        };
    }

    /// The begin that the calendar gives an element next.
    pub fn opening_cue(&self, id: ElementId) -> Option<Cue> {
        let Some(Call::Open(opening)) = self[id].part.call else { return None };
        let clock = Some(self.outer(id)).filter(|clock| clock.is_running)?;
        Some(Cue { closing: opening.closing, ..Cue::at(clock.local(opening.at), ALWAYS) })
    }

    /// When an element that is not playing is asked about again.
    pub fn next_question(&self, id: ElementId) -> Option<Time> {
        let Some(Call::AskAt(at)) = self[id].part.call else { return None };
        let is_in_turn = self.document[self.document[id].parent].kind.takes_turns();
        (self[id].part.phase == Phase::Idle && self.outer(id).is_running && !is_in_turn).then_some(at)
    }

    /// Gives a begin that is due its closing, and moves the calendar on. `None` if the calendar rules the begin out.
    pub fn admit(&mut self, id: ElementId, cue: Cue, now: Time) -> Option<Cue> {
        let Some(almanac) = self.almanac else { return Some(cue) };
        let closing = match self[id].part.call {
            Some(Call::Open(opening)) if opening.at <= now => {
                self[id].part.call = almanac.after(id, opening);
                opening.closing
            }
            _ => almanac.closing(id, now),
        };
        (closing.is_none_or(|closing| closing > now) && almanac.holds(id, now) != Some(false))
            .then_some(Cue { closing, ..cue })
    }

    /// Whether only the player can tell if an element plays.
    pub fn is_undecided(&self, id: ElementId, now: Time) -> bool {
        self.written.is_conditional(id) && self.almanac.is_none_or(|almanac| almanac.holds(id, now).is_none())
    }

    /// Whether a child of a sequence, whose turn has come, passes it straight on.
    pub fn is_passed_over(&mut self, id: ElementId, now: Time) -> bool {
        let Some(almanac) = self.almanac else { return false };
        if almanac.is_polled(id) {
            self.ask(id, now);
            return !matches!(self[id].part.call, Some(Call::Open(_)));
        }
        almanac.holds(id, now) == Some(false) && self.document[id].timing().begin.is_empty()
    }

    /// Where the calendar cuts an interval off, on the parent's clock.
    pub fn hard_closing(&self, id: ElementId, begin: &Cue) -> Option<Time> {
        let closing = begin.closing.filter(|_| self.almanac.is_some_and(|almanac| !almanac.closes_softly(id)))?;
        Some(self.outer(id).local(closing))
    }

    /// From when on a loop starts no other turn, since it or something around it has closed.
    pub fn soft_closing(&self, id: ElementId) -> Option<Time> {
        let almanac = self.almanac?;
        let around = std::iter::once(id).chain(self.document.ancestors(id));
        around
            .filter(|&outer| almanac.closes_softly(outer))
            .filter_map(|outer| self[outer].part.run.begin.closing)
            .min()
    }

    /// When a loop tries again after a turn that took no time. `None` if it is over, as it is when nothing in it can change.
    pub fn after_empty_turn(&mut self, id: ElementId, now: Time) -> Option<Time> {
        let choices: usize = self.lineups.pools_in(self.document, id).map(|pool| pool.order.len()).sum();
        if (self[id].part.run.empty_turns as usize) < choices {
            self[id].part.run.empty_turns += 1;
            return Some(now);
        }
        let (almanac, timing) = (self.almanac?, self.document[id].timing());
        let dated = almanac.dated_within(self.document, id);
        if dated.is_empty() || !(timing.loops_for_ever() || timing.repeat_duration.is_some()) {
            return None;
        }
        self[id].part.run.empty_turns = 0;
        Some(almanac.steady_until(dated, now).min(self.soft_closing(id).unwrap_or(Time::SATURATED)))
    }
}
