//! The state of the machine.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::wiring::Links;
use crate::base::Time;
use crate::model::{Document, ElementId, Event, Scenario};
use crate::play::playback::{Fate, Fault};
use crate::play::trace::{Quirks, RecordId, Trace};
use crate::play::viewing::{Miss, Viewing};

/// An endless loop is followed for this many turns after the first.
pub(super) const LOOP_TURNS: u32 = 4;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum Phase {
    #[default]
    Sleeping,
    Occurring,
    Paused,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Object {
    pub phase: Phase,
    /// Its children that are awake, and its links that are waiting out a delay.
    pub busy: u32,
    /// Its latest run.
    pub run: Option<u32>,
    /// Timers that were set under another number are void.
    pub generation: u32,
    /// For a switch that is awake, its alternative.
    pub chosen: Option<ElementId>,
}

/// All that a branch inherits. Cloning it is cheap.
#[derive(Clone)]
pub(super) struct World {
    pub objects: rpds::Vector<Object>,
    /// Variables that links have set; `None` if the value is not known.
    pub variables: rpds::HashTrieMap<Box<str>, Option<std::rc::Rc<str>>>,
}

/// Something to do.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Step {
    BeginArea(ElementId),
    EndArea(ElementId),
    /// The natural end of a medium, or of a container whose last child cannot be told.
    End(ElementId),
    Trigger(u32, u32),
    Act(u32),
    /// Runs the actions of a link.
    Fire(u32),
    /// Plays a medium again, with so many more times to go.
    Repeat(u32, ElementId, u32),
    EndAssignment(u32),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Timer {
    pub at: Time,
    /// Areas come before the end of their medium.
    pub is_end: bool,
    pub record: RecordId,
    pub step: Step,
    /// It keeps its owner from ending.
    pub holds: bool,
    /// It is void once this element's generation has moved on.
    pub owner: (ElementId, u32),
}

/// What may or may not happen.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Chance {
    Event(ElementId, Event),
    BeginArea(ElementId),
    End(ElementId),
    Link(u32),
}

/// What is known of a run only while it lasts.
#[derive(Default)]
pub(super) struct Live {
    /// The record of the medium's time zero, and the area that it was started at.
    pub origin: Option<(RecordId, Option<ElementId>)>,
    /// Marks that were set, and whether each has come.
    pub marks: Vec<(RecordId, bool)>,
    pub ignored_starts: Vec<RecordId>,
    /// For a container, the ends of its children and of its delays.
    pub ends: Vec<RecordId>,
    /// Its children end on anchors whose order cannot be told.
    pub is_mixed: bool,
    pub repeat: Option<(u32, u32)>,
}

pub(super) struct Machine<'a> {
    pub document: &'a Document,
    pub scenario: &'a Scenario,
    pub quirks: Quirks<'a>,
    pub viewing: Option<&'a Viewing>,
    /// The viewer's events that had no effect, by their index.
    pub misses: Vec<(usize, Miss)>,
    pub trace: Trace,
    pub faults: Vec<Fault>,
    pub cuts: FxHashMap<ElementId, Fate>,
    pub links: Links<'a>,
    /// For each medium, its areas and those of its aliases; for each context, its ports.
    pub areas: FxHashMap<ElementId, Vec<ElementId>>,
    pub ports: FxHashMap<ElementId, Vec<u32>>,
    pub world: World,
    pub branch: u32,
    pub live: FxHashMap<u32, Live>,
    /// The steps of this instant, the next one last: what a transition triggers runs before what was waiting.
    pub agenda: Vec<(Step, RecordId)>,
    pub timers: BinaryHeap<Reverse<Timer>>,
    /// How many of the timers are not yet far into a loop.
    pub urgent: usize,
    /// Containers that may have nothing left to wait for.
    pub idle: Vec<(ElementId, RecordId)>,
    /// Steps at unknown times that are sure to come.
    pub inevitable: VecDeque<Timer>,
    pub fresh_chances: Vec<(Chance, RecordId)>,
    pub chances: VecDeque<(Chance, RecordId, World)>,
    pub taken: FxHashSet<Chance>,
    pub unknown_ends: FxHashMap<ElementId, u16>,
}
