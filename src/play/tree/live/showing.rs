//! Running a showing from its start to its end, as often as it takes.

use std::cmp::Reverse;

use super::cast::{Cast, Due, Phase, Step};
use super::warped;
use super::wires::Wires;
use crate::base::{Time, limits};
use crate::model::{Base, Document, Edge, ElementId, Scenario};
use crate::play::tree::evaluate::Evaluator;
use crate::play::{Almanac, Anchor, Fault, Miss, Playback, Presence, Stamp, Viewing, Watched};

/// A document is shown so often at most for the times that are needed ahead to settle.
const SHOWINGS: usize = 24;

/// Once the agenda has grown by so many steps, the void ones are cleared out.
const AGENDA: usize = 64;

/// `written` is how the document plays with no viewer.
pub(in crate::play) fn show(
    document: &Document,
    scenario: &Scenario,
    almanac: Option<&Almanac>,
    written: &Playback,
    viewing: &Viewing,
) -> Watched {
    let evaluator = Evaluator::run(document, scenario);
    let Showing { cast, misses, stopped, misled } =
        Showing::settle(document, viewing, limits::STEPS, |wires| Cast::new(&evaluator, wires, viewing, almanac));
    let unsettled = "its times depend on each other and do not settle within the limit, so they may be wrong";
    let faults = misled.map(|id| Fault::Unfollowed(document[id].tag, unsettled)).into_iter();
    let faults = faults.chain(warped::crossings(document, &cast.wires)).collect();
    let is_open = cast.open_elements(viewing);
    let presences = cast.conclude(&is_open, written, viewing);
    Watched {
        playback: Playback { presences, faults, trace: None },
        misses,
        stopped: stopped.filter(|&stopped| stopped < viewing.until),
    }
}

/// A showing that is over.
pub(super) struct Showing<'a> {
    pub cast: Cast<'a>,
    /// The events that had no effect.
    misses: Vec<(usize, Miss)>,
    /// When a limit was reached, if one was.
    pub stopped: Option<Time>,
    /// A listener that was told something else ahead than what came.
    misled: Option<ElementId>,
}

impl<'a> Showing<'a> {
    /// Runs one new cast after another, for so many `steps` at most, until the times that are needed ahead stay the same.
    pub fn settle(document: &Document, viewing: &Viewing, steps: usize, new_cast: impl Fn(Wires) -> Cast<'a>) -> Self {
        let (mut wires, mut showings) = (Wires::new(document), 0);
        loop {
            let mut cast = new_cast(wires);
            let (misses, stopped) = cast.run(viewing, steps);
            let misled = cast.wires.rewind(stopped.map_or(viewing.until, |stopped| stopped.min(viewing.until)));
            showings += 1;
            if misled.is_none() || showings == SHOWINGS {
                return Self { cast, misses, stopped, misled };
            }
            wires = cast.wires;
        }
    }
}

impl Cast<'_> {
    /// Gives the events that had no effect, and the time at which a limit was reached, if one was.
    fn run(&mut self, viewing: &Viewing, steps: usize) -> (Vec<(usize, Miss)>, Option<Time>) {
        self.replan(ElementId::ROOT, Time::ZERO);
        let (mut events, mut misses) = (viewing.events.iter().enumerate().peekable(), Vec::new());
        let (mut steps, mut room) = (steps + 8 * self.actors.len(), AGENDA);
        loop {
            let next = self.agenda.peek().map(|due| due.0.at).filter(|&at| at <= viewing.end);
            self.horizon = events.peek().map_or(viewing.end, |(_, (at, _))| *at);
            if let Some((index, (at, name))) = events.next_if(|(_, (at, _))| next.is_none_or(|next| next > *at)) {
                misses.extend(self.interact(name, *at).err().map(|miss| (index, miss)));
                self.last_upset = *at;
            } else if next.is_none() || steps == 0 || self.ledger.as_ref().is_some_and(|ledger| ledger.is_full()) {
                return (misses, next);
            } else if let Some(Reverse(due)) = self.agenda.pop() {
                steps -= 1;
                self.step(due);
            }
            if self.agenda.len() > room {
                let mut agenda = std::mem::take(&mut self.agenda);
                agenda.retain(|due| self.is_due(&due.0));
                (room, self.agenda) = (AGENDA + 2 * agenda.len(), agenda);
            }
        }
    }

    /// Does all that was due before now.
    pub fn catch_up(&mut self, now: Time) {
        while let Some(&Reverse(due)) = self.agenda.peek().filter(|due| due.0.at < now) {
            self.agenda.pop();
            self.step(due);
        }
    }

    fn step(&mut self, Due { at, step, id, plan, .. }: Due) {
        match step {
            Step::Close | Step::GiveUp => self.close(id, at, step == Step::GiveUp),
            Step::HandOver => self.hand_over(id, at),
            Step::Announce if self.is_playing(id) && self[id].part.run.started == at => self.raise(id, Edge::Begin, at),
            _ if plan != self[id].plan => {}
            Step::End => self.finish(id, at),
            Step::TurnEnd => self.end_turn(id, at),
            Step::Resume => self.resume(id, at),
            Step::Ask => {
                self.ask(id, at);
                self.replan(id, at);
            }
            Step::Begin => {
                if let Some(cue) = self.next_begin(id) {
                    self.arrive(id, cue);
                }
            }
            Step::Announce => {}
        }
    }

    /// For each element, whether it is or holds something whose end was waited for and cannot be known.
    fn open_elements(&self, viewing: &Viewing) -> Vec<bool> {
        let document = self.document;
        let is_unknown = |base: Base| document.external(base).is_some_and(|external| viewing.leaves_open(external));
        document.holds(|id| {
            let (element, simple) = (&document[id], self.written.slots[id.index()].simple);
            let has_unknown_length =
                !element.waits_for_children() && simple.is_some_and(|simple| simple.time().is_none());
            let has_unknown_end = element.timing().end.iter().any(|end| is_unknown(end.value.base));
            self[id].part.phase == Phase::Undecided || (self.is_playing(id) && (has_unknown_length || has_unknown_end))
        })
    }

    /// The end of an interval that was still running when the showing stopped, if that is known.
    fn coming_end(&self, id: ElementId) -> Option<Time> {
        let (part, clock) = (&self[id].part, self.outer(id));
        self.deadline(id, &part.run, part.phase != Phase::Active).map(|end| clock.reaches(end))
    }

    fn conclude(mut self, is_open: &[bool], written: &Playback, viewing: &Viewing) -> Vec<Presence> {
        let document = self.document;
        let mut ends = vec![None; self.actors.len()];
        for id in document.ids().filter(|&id| self.is_playing(id)).collect::<Vec<_>>() {
            ends[id.index()] = self.coming_end(id).into_iter().chain(ends[document[id].parent.index()]).min();
            let unknown = is_open[id.index()].then_some(Stamp::at(Anchor::End(id, 0)));
            let end = ends[id.index()].map(|end| Stamp::START.plus(end)).or(unknown);
            let is_listing = self[id].is_listing;
            if let Some(last) = self.presences[id.index()].intervals.last_mut().filter(|_| is_listing) {
                (last.end, last.shown_until) = (end, end);
            }
        }
        let mut after = 0;
        for id in document.ids().filter(|&id| document[id].bends_time()) {
            if id.0 >= after {
                after = document[id].after;
                warped::fill_in(document, id, &written.presences, &mut self.presences);
            }
        }
        viewing.keep_anchored(document, written, is_open, &mut self.presences);
        self.presences
    }
}
