//! The state of a showing: what each element is doing, and what is due next.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::clock::{ALWAYS, Clock};
use super::lineup::Lineups;
use super::wires::Wires;
use crate::base::Time;
use crate::model::{Document, ElementId, Kind};
use crate::play::calendar::Ledger;
use crate::play::tree::evaluate::Evaluator;
use crate::play::tree::moment::Moment;
use crate::play::{Almanac, Call, Presence, Viewing};

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Phase {
    #[default]
    Idle,
    /// It waits in an `excl` for its begin.
    Deferred,
    Active,
    /// Since this time of its parent.
    Paused(Time),
    /// Only the player can tell whether it plays, so nothing after it has a known time.
    Undecided,
}

/// A time at which an element is told to begin or end, on its parent's clock.
#[derive(Clone, Copy)]
pub(super) struct Cue {
    pub at: Time,
    /// Later than `at` if that was past when it became known.
    pub effect: Time,
    /// In the document's time.
    pub known: Time,
    /// The player gives it, whatever else is playing.
    pub is_signal: bool,
    /// When the calendar ends what this begins, in the document's time.
    pub closing: Option<Time>,
}

impl Cue {
    pub fn at(at: Time, known: Time) -> Self {
        Self { at, effect: at, known, is_signal: false, closing: None }
    }
}

/// The interval that an element is in, or was in last. Its times are on the parent's clock.
#[derive(Clone, Copy)]
pub(super) struct Run {
    pub begin: Cue,
    /// When it really started, in the document's time.
    pub started: Time,
    pub paused: Time,
    /// How long its content and the repeats of that take, once that is known.
    pub content: Option<Time>,
    pub turn: u32,
    /// An end at its very begin has closed the interval before, and so does not close this one.
    pub spares_begin: bool,
    /// When its next turn begins, in the document's time, if it is between two.
    pub resumes: Option<Time>,
    /// How many turns in a row have taken no time.
    pub empty_turns: u32,
}

impl Default for Run {
    fn default() -> Self {
        let begin = Cue::at(Time::ZERO, ALWAYS);
        Self {
            begin,
            started: Time::ZERO,
            paused: Time::ZERO,
            content: None,
            turn: 0,
            spares_begin: false,
            resumes: None,
            empty_turns: 0,
        }
    }
}

/// What an element has done in this turn of its parent.
#[derive(Clone, Default)]
pub(super) struct Part {
    pub phase: Phase,
    pub run: Run,
    /// The effect of the last begin that it has dealt with.
    pub taken: Option<Time>,
    pub has_begun: bool,
    pub ended: Option<Time>,
    /// Its parent has to wait for it.
    pub is_busy: bool,
    /// What the calendar holds for it next.
    pub call: Option<Call>,
}

/// How far a container has come in this turn.
#[derive(Clone, Default)]
pub(super) struct Progress {
    /// The child of a `seq` whose turn it is, or the one that plays in an `excl`.
    pub current: Option<ElementId>,
    /// Where the offsets of the current child of a `seq` count from.
    pub base: Option<Cue>,
    /// The child that began last, which stays in view until the next does.
    pub latest: Option<ElementId>,
    /// The paused and deferred children of an `excl`. The first is next.
    pub waiting: VecDeque<ElementId>,
    pub busy: usize,
    /// The child that `endsync` names has ended, or under `first` any has.
    pub is_released: bool,
}

#[derive(Clone, Default)]
pub(super) struct Actor {
    pub part: Part,
    pub progress: Progress,
    pub clock: Clock,
    /// Steps that were planned under another number are void.
    pub plan: u32,
    pub depth: u32,
    pub is_in_view: bool,
    /// Its last listed interval has yet to end, and to leave the view.
    pub is_listing: bool,
    pub is_showing: bool,
    /// From where its turns have been alike.
    pub mark: Option<Box<Mark>>,
}

/// The start of a turn of a loop, from which on the same turns may be found to come round.
#[derive(Clone)]
pub(super) struct Mark {
    pub at: Time,
    pub turn: u32,
    /// How much had been listed or logged by then.
    pub entries: usize,
    /// How many picks each pool within had made.
    pub picks: Vec<u64>,
    /// Until then the calendar says the same of all within.
    pub steady_until: Time,
}

/// In the order that they take within one beat.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Step {
    End,
    /// One turn of its content is over, at a time that was known ahead.
    TurnEnd,
    /// Its children may have nothing left to do.
    Close,
    /// What waits in an `excl` may go on.
    HandOver,
    /// The calendar is asked about it again.
    Ask,
    Begin,
    /// Its next turn begins, after a rest.
    Resume,
    /// It raises its `beginEvent`, having been joined part-way.
    Announce,
    /// A container has waited for a syncbase, which may come in any step of this instant.
    GiveUp,
}

/// The parts of an instant, in their order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Beat {
    /// Ends that were known ahead, the deepest first.
    Ending(Reverse<u32>),
    /// What takes no time and the ends that follow from it, the deepest first, so that a container has settled before its
    /// siblings act on it.
    Settling(Reverse<u32>),
    /// The outermost first, so that nothing begins within what is stopped in the same instant.
    Beginning(u32),
    Last,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Due {
    pub at: Time,
    beat: Beat,
    pub step: Step,
    pub id: ElementId,
    pub plan: u32,
}

pub(super) struct Cast<'a> {
    pub document: &'a Document,
    /// How it plays when the viewer does nothing.
    pub written: &'a Evaluator<'a>,
    pub actors: Vec<Actor>,
    /// The clock that the root is timed on.
    pub wall: Clock,
    pub wires: Wires,
    pub agenda: BinaryHeap<Reverse<Due>>,
    pub presences: Vec<Presence>,
    /// Intervals that begin from here on are not listed.
    pub until: Time,
    /// Nor are more than so many of one element.
    pub most: usize,
    pub listed: usize,
    pub lineups: Lineups,
    pub almanac: Option<&'a Almanac>,
    pub ledger: Option<Ledger<'a>>,
    /// For each element, the innermost loop around it or at it that keeps to itself. Empty if no turn is to be skipped.
    pub sealed: Vec<Option<ElementId>>,
    /// No turn is skipped past this: the viewer's next event, or the end of the showing.
    pub horizon: Time,
    /// Something happened then that will not in the turns to come.
    pub last_upset: Time,
}

impl std::ops::Index<ElementId> for Cast<'_> {
    type Output = Actor;

    fn index(&self, id: ElementId) -> &Actor {
        &self.actors[id.index()]
    }
}

impl std::ops::IndexMut<ElementId> for Cast<'_> {
    fn index_mut(&mut self, id: ElementId) -> &mut Actor {
        &mut self.actors[id.index()]
    }
}

impl<'a> Cast<'a> {
    pub fn new(written: &'a Evaluator<'a>, wires: Wires, viewing: &Viewing, almanac: Option<&'a Almanac>) -> Self {
        let document = written.document;
        let mut actors = vec![Actor::default(); document.elements.len()];
        for id in document.ids().skip(1) {
            actors[id.index()].depth = actors[document[id].parent.index()].depth + 1;
        }
        let presences = vec![Presence::default(); actors.len()];
        let wall = Clock::starting(Time::ZERO, Time::ZERO, ALWAYS);
        Self {
            document,
            written,
            actors,
            wall,
            sealed: if almanac.is_some() { wires.sealed_loops(document) } else { Vec::new() },
            wires,
            agenda: BinaryHeap::new(),
            presences,
            until: viewing.until,
            most: viewing.most,
            listed: 0,
            lineups: Lineups::new(document, almanac),
            almanac,
            ledger: None,
            horizon: viewing.end,
            last_upset: ALWAYS,
        }
    }

    /// The clock that an element's begins and ends are on.
    pub fn outer(&self, id: ElementId) -> &Clock {
        self.document.parent(id).map_or(&self.wall, |parent| &self[parent].clock)
    }

    /// The children that are played. Those of a container that bends time are not.
    pub fn children(&self, id: ElementId) -> impl Iterator<Item = ElementId> + Clone + use<'a> {
        let (written, is_followed) = (self.written, !self.document[id].bends_time());
        written.document.children(id).filter(move |child| is_followed && !written.skipped[child.index()])
    }

    pub fn is_playing(&self, id: ElementId) -> bool {
        matches!(self[id].part.phase, Phase::Active | Phase::Paused(_))
    }

    /// Whether a step still stands.
    pub fn is_due(&self, due: &Due) -> bool {
        matches!(due.step, Step::Close | Step::GiveUp | Step::HandOver | Step::Announce)
            || due.plan == self[due.id].plan
    }

    pub fn expect(&mut self, id: ElementId, step: Step, at: Time) {
        let (element, depth) = (&self.document[id], self[id].depth);
        let is_instant = || {
            self.written.slots[id.index()].simple == Some(Moment::ZERO)
                && self.document[element.parent].kind != Kind::Excl
        };
        let beat = match step {
            Step::End | Step::TurnEnd => Beat::Ending(Reverse(depth)),
            Step::Close => Beat::Settling(Reverse(depth)),
            Step::Begin if is_instant() => Beat::Settling(Reverse(depth)),
            Step::Ask | Step::Begin | Step::Resume | Step::Announce => Beat::Beginning(depth),
            Step::HandOver => Beat::Beginning(depth + 1),
            Step::GiveUp => Beat::Last,
        };
        self.agenda.push(Reverse(Due { at, beat, step, id, plan: self[id].plan }));
    }
}
