//! What happened while links played, and what caused each thing.

use std::collections::BTreeSet;

use smallvec::SmallVec;

use crate::base::{Span, Time};
use crate::model::ElementId;
use crate::play::Stamp;

/// A record's index. Causes come before their effects.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct RecordId(pub u32);

impl RecordId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The value that separates an effect from its cause.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Separation {
    /// One that cannot be rewritten, written here.
    Fixed(Time, Span),
    /// The written duration or the medium's length.
    Length(ElementId),
    AreaBegin(ElementId),
    AreaEnd(ElementId),
    /// An action's own delay.
    Delay(u32),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Cause {
    /// Its time is an anchor, or is not a plain sum of values.
    Unknown,
    /// It is where a medium would have begun, had it not been paused from `paused` until the parent.
    Resumed {
        origin: RecordId,
        paused: RecordId,
    },
    /// It happens with its parent.
    Same,
    After(Separation),
    Before(Separation),
    /// It happens with the last of these.
    Latest(Box<[RecordId]>),
    /// It is the end of this run.
    EndOf(u32),
}

/// A moment that came, or that was due and did not.
pub(crate) struct Record {
    pub stamp: Stamp,
    /// What led to it. The first record is its own parent.
    pub parent: RecordId,
    pub cause: Cause,
    /// The loop that it is in, if any.
    pub turn: Option<Turn>,
}

/// How far a loop of links has come.
#[derive(Clone, Copy)]
pub(crate) struct Turn {
    /// The link that closes the loop.
    pub closer: u32,
    /// How many times that has come round.
    pub count: u32,
}

/// Two records whose order decided something.
#[derive(Clone, Copy)]
pub(crate) struct Race {
    pub before: RecordId,
    pub after: RecordId,
    /// Their not being at once mattered too.
    pub is_strict: bool,
}

/// One time that an element is awake.
pub(crate) struct Run {
    pub element: ElementId,
    pub begin: RecordId,
    pub end: Option<RecordId>,
    /// The end that it has or would have had of itself.
    pub natural: Option<RecordId>,
    /// The stops that ended it or came too late to, each with its action.
    pub stops: SmallVec<[(RecordId, u32); 1]>,
    /// The element's run before this one.
    pub earlier: Option<u32>,
    /// Each pause, and its end.
    pub pauses: Vec<(RecordId, Option<RecordId>)>,
    /// The timeline that it is part of: 0 for the main one.
    pub branch: u32,
}

#[derive(Default)]
pub(crate) struct Trace {
    pub records: Vec<Record>,
    pub runs: Vec<Run>,
    pub races: Vec<Race>,
    /// For each link, whether it fired in any timeline.
    pub fired: Vec<bool>,
    /// Each place at which one of a player's departures would have had a say.
    pub departures: BTreeSet<Departure>,
}

impl Trace {
    pub fn stamp(&self, record: RecordId) -> Stamp {
        self.records[record.index()].stamp
    }

    /// Whether `ancestor` is on the chain of causes that led to `record`.
    pub fn descends(&self, mut record: RecordId, ancestor: RecordId) -> bool {
        while record > ancestor {
            record = self.records[record.index()].parent;
        }
        record == ancestor
    }
}

/// A quirk at one place in a document.
pub(crate) type Departure = (Quirk, Span);

/// Where the evaluator of links follows a player and not the standard.
#[derive(Clone, Copy)]
pub(crate) enum Quirks<'a> {
    None,
    /// In order.
    At(&'a [Departure]),
}

/// One way in which a player departs from the standard, or settles what that leaves open.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Quirk {
    ConditionDelayIgnored,
    CompoundDelayIgnored,
    AndIsOr,
    BindOrder,
    DelayedActionLost,
    OpenAreaNeverEnds,
    StoppedChildUnheard,
    StopEndsOnlyArea,
    StartsAreaEarly,
    StartRestartsPaused,
    RepeatIgnored,
    ReferSharesInstance,
    SwitchNeverEnds,
    WholeSecondSeek,
    AreaStartUnheard,
    EmptyDurationHides,
    ContentEndsFirst,
    NestedPortUnheard,
    DurationFromSeek,
    LastLinkFirst,
}
