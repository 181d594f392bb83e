//! When everything plays, and why some of it does not.

use smallvec::SmallVec;

use super::Trace;
use super::stamp::Stamp;
use crate::base::{Span, Time};
use crate::model::{Base, Document, ElementId};

/// A stretch in which an element is active. `None` stands for indefinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Interval {
    pub begin: Stamp,
    pub end: Option<Stamp>,
    /// Later than the end if it freezes, and earlier if `min` outlasts its content.
    pub shown_until: Option<Stamp>,
}

impl Interval {
    pub fn length(&self) -> Option<Time> {
        self.end?.since(self.begin)
    }
}

/// An element's first interval as it would be if no ancestor cut it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Plan {
    pub begin: Stamp,
    pub end: Option<Stamp>,
    /// The entry of `begin` that starts it on time, if one does.
    pub begun_by: Option<u16>,
    /// Nothing restarts, pauses or interrupts it.
    pub runs_its_course: bool,
    /// A loop of syncbases starts it again and again.
    pub comes_round: bool,
    /// It has no other interval.
    pub is_only: bool,
    /// The viewer may never start it.
    pub is_optional: bool,
    /// A condition that only the player can decide may rule it out.
    pub is_conditional: bool,
    /// Its simple duration, if that is a known time.
    pub cycle: Option<Time>,
}

/// One interval of an element that is restarted, paused, deferred or interrupted, in the same time as its plan.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Lap {
    pub begin: Stamp,
    pub end: Option<Stamp>,
    pub begun_by: Option<u16>,
    /// Each pause, and its end if it has one.
    pub pauses: Box<[(Stamp, Option<Stamp>)]>,
}

/// The kind of value that ends something from outside.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Limit {
    /// A written duration, end or maximum.
    Written,
    /// An end on the wall clock, a known time after the begin.
    Window,
    EndSync,
    /// A link's action.
    Stop,
    /// The begin of this sibling in an `excl`.
    Sibling(ElementId),
    /// Anything else that is there to cut: a repeat duration, an event, a restart, the end of a medium.
    Meant,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Cutter {
    pub element: ElementId,
    pub span: Span,
    pub limit: Limit,
    /// What it cuts is part of a loop.
    pub cuts_loop: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Silence {
    /// A test or a switch leaves it out.
    Skipped,
    /// What holds it does not play either.
    Inherited,
    /// It would begin so long after the end, or at some unknown time after it.
    TooLate(Cutter, Option<Time>),
    /// It would end before its parent begins, or before its begin is known.
    TooEarly,
    FollowsEndless(ElementId),
    /// The element before it in a sequence has no interval.
    FollowsUnplayed(ElementId),
    Unstarted,
    /// The event that would start it comes while its parent is not playing.
    Unheard,
    /// The viewer cannot bring this external about while its parent is playing.
    OutOfReach(u32),
    EndsBeforeBegin,
    /// This sibling in an `excl` does not let it.
    Excluded(ElementId),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fate {
    /// It loses at least this much.
    Cut(Cutter, Time),
    Silent(Silence),
}

#[derive(Clone, Default)]
pub(crate) struct Presence {
    /// After cuts by ancestors.
    pub intervals: SmallVec<[Interval; 1]>,
    pub plan: Option<Plan>,
    /// Empty if the plan says it all. Of a loop of syncbases, only the first.
    pub laps: Box<[Lap]>,
    pub fate: Option<Box<Fate>>,
    /// The sibling in an `excl` that stops it just as it begins.
    pub displaced_by: Option<ElementId>,
    /// It plays more often than is listed.
    pub continues: bool,
}

impl Presence {
    pub fn silence(&self) -> Option<Silence> {
        if let Fate::Silent(silence) = **self.fate.as_ref()? { Some(silence) } else { None }
    }
}

/// How much of a repeat to list.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unroll {
    /// Enough to check and to fit.
    FirstCycle,
    /// Every cycle of a repeat that ends, up to the limit on intervals.
    Finite,
}

/// What stopped the evaluator from going on.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fault {
    /// This link keeps firing itself with no time passing.
    ZeroTimeLoop(Span),
    /// With the reason.
    Unfollowed(Span, &'static str),
}

pub(crate) struct Playback {
    /// One for each element.
    pub presences: Vec<Presence>,
    pub faults: Vec<Fault>,
    /// For a document of links, what caused what.
    pub trace: Option<Trace>,
}

impl std::ops::Index<ElementId> for Playback {
    type Output = Presence;

    fn index(&self, id: ElementId) -> &Presence {
        &self.presences[id.index()]
    }
}

impl Playback {
    /// Whether it is, or lies in, what is scheduled for the same hours as what outranks it. That is there in case the other fails.
    pub fn is_fallback(&self, document: &Document, id: ElementId) -> bool {
        let silent = std::iter::once(id)
            .chain(document.ancestors(id))
            .find(|&id| self[id].silence() != Some(Silence::Inherited));
        silent.is_some_and(|id| {
            matches!(self[id].silence(), Some(Silence::Excluded(_)))
                && document[id].timing().begin.iter().any(|begin| matches!(begin.value.base, Base::External(_)))
        })
    }

    /// When the document ends; `None` if it never does.
    pub fn end(&self) -> Option<Stamp> {
        // The root's intervals stop at a pause, and its plan does not.
        match (&self.trace, self.presences[0].plan) {
            (Some(_), Some(plan)) => plan.end,
            _ => self.presences[0].intervals.last().map_or(Some(Stamp::START), |interval| interval.end),
        }
    }
}
