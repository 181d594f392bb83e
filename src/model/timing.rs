//! When an element of a time container begins, repeats and ends.

use super::{ElementId, Expr, Test, WallClock, Written};
use crate::base::{Ratio, Span, Time};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Duration {
    Time(Time),
    Indefinite,
    /// The medium's own, said outright.
    Media,
}

impl Duration {
    pub fn time(self) -> Option<Time> {
        if let Self::Time(time) = self { Some(time) } else { None }
    }
}

/// A moment in an element's interval.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Edge {
    Begin,
    End,
    /// The start of this repetition, or of each.
    Repeat(Option<u32>),
}

/// What a begin or an end is measured from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Base {
    /// The parent's begin, or in a sequence the end of the element before.
    Implicit,
    Element {
        id: ElementId,
        edge: Edge,
        /// An event is only heard while the listener's parent is active.
        is_event: bool,
    },
    /// An index into the document's externals.
    External(u32),
    Indefinite,
    /// An id that does not exist, which has been reported.
    Missing,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Trigger {
    pub base: Base,
    pub offset: Time,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Count {
    Times(Ratio),
    Indefinite,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Restart {
    Always,
    WhenNotActive,
    Never,
}

impl Restart {
    /// Whether a further begin is ignored.
    pub fn refuses(self, has_begun: bool, is_active: bool) -> bool {
        match self {
            Self::Always => false,
            Self::WhenNotActive => is_active,
            Self::Never => has_begun,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Fill {
    Remove,
    /// Until the next element of a sequence begins, or else the parent ends.
    Freeze,
    /// Until the parent ends.
    Hold,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum EndSync {
    Last,
    First,
    All,
    Child(ElementId),
    /// The last child that does not loop for ever.
    Foreground,
}

/// What happens when an element wants to begin in an `excl` while another plays.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Interrupt {
    Stop,
    Pause,
    Defer,
    Never,
}

/// How an element of an `excl` answers newcomers of its own class, a higher one and a lower one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Priority {
    /// The lower, the stronger. It also orders the alternatives of a switch.
    pub class: u32,
    pub peers: Interrupt,
    pub higher: Interrupt,
    pub lower: Interrupt,
}

impl Priority {
    /// What becomes of an element with this priority, or of the newcomer, when one with that priority begins.
    pub fn answer(self, newcomer: Self) -> Interrupt {
        match newcomer.class.cmp(&self.class) {
            std::cmp::Ordering::Less => self.higher,
            std::cmp::Ordering::Equal => self.peers,
            std::cmp::Ordering::Greater => self.lower,
        }
    }

    pub const DEFAULT: Self =
        Self { class: 0, peers: Interrupt::Stop, higher: Interrupt::Pause, lower: Interrupt::Defer };
}

/// Everything about an element's timing but its duration. Most elements have none of it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Timing {
    pub begin: Vec<Written<Trigger>>,
    pub end: Vec<Written<Trigger>>,
    pub repeat_count: Option<Written<Count>>,
    pub repeat_duration: Option<Written<Duration>>,
    pub min: Option<Written<Duration>>,
    pub max: Option<Written<Duration>>,
    pub restart: Restart,
    pub fill: Option<Fill>,
    pub end_sync: Option<Written<EndSync>>,
    pub speed: Option<Written<Ratio>>,
    pub is_backwards: bool,
    pub auto_reverses: bool,
    pub priority: Priority,
    /// A condition that only the player can decide.
    pub condition: Option<Span>,
    /// What that condition is, if it is an `expr`.
    pub expr: Option<Box<Expr>>,
    pub test: Option<Test>,
    /// In an `excl` it has no `begin`, and is meant to play whenever nothing outranks it.
    pub is_fallback: bool,
    /// How many of its children the player picks for each turn, in an order of its own.
    pub picks: Option<Written<u32>>,
    /// A switch plays it if no alternative passes its test.
    pub is_default: bool,
    /// The element that it is a fresh instance of.
    pub copy_of: Option<ElementId>,
    /// The tag in which it declares a duration with no value.
    pub blank_duration: Option<Span>,
    /// The external of a hyperlink that leads to it, or to something within it.
    pub hyperlink: Option<u32>,
}

impl Timing {
    pub const PLAIN: Self = Self {
        begin: Vec::new(),
        end: Vec::new(),
        repeat_count: None,
        repeat_duration: None,
        min: None,
        max: None,
        restart: Restart::Always,
        fill: None,
        end_sync: None,
        speed: None,
        is_backwards: false,
        auto_reverses: false,
        priority: Priority::DEFAULT,
        condition: None,
        expr: None,
        test: None,
        is_fallback: false,
        picks: None,
        is_default: false,
        copy_of: None,
        blank_duration: None,
        hyperlink: None,
    };

    /// Whether a repeat count or duration is written.
    pub fn repeats(&self) -> bool {
        self.repeat_count.is_some() || self.repeat_duration.is_some()
    }

    /// Whether its content may play more than once in an interval.
    pub fn replays(&self) -> bool {
        self.repeat_duration.is_some()
            || self.auto_reverses
            || self.repeat_count.is_some_and(|count| count.value != Count::Times(Ratio::ONE))
    }

    pub fn loops_for_ever(&self) -> bool {
        self.repeats()
            && self.repeat_count.is_none_or(|count| count.value == Count::Indefinite)
            && self.repeat_duration.is_none_or(|duration| duration.value == Duration::Indefinite)
    }

    pub fn speed(&self) -> Ratio {
        self.speed.map_or(Ratio::ONE, |speed| speed.value)
    }

    /// Whether its content's clock differs from its parent's by more than a shift.
    pub fn warps_time(&self) -> bool {
        self.speed() != Ratio::ONE || self.is_backwards || self.auto_reverses
    }

    pub fn end_sync(&self) -> EndSync {
        self.end_sync.map_or(EndSync::Last, |end_sync| end_sync.value)
    }

    /// The begin, if it is one offset or not written.
    pub fn begin_offset(&self) -> Option<Time> {
        if self.begin.is_empty() { Some(Time::ZERO) } else { lone_offset(&self.begin).map(|offset| offset.value) }
    }

    /// Whether this is an element's event, and one that begins it.
    pub fn begins_on_event(&self, base: Base) -> bool {
        matches!(base, Base::Element { is_event: true, .. }) && self.begin.iter().any(|begin| begin.value.base == base)
    }

    pub fn waits_for_script(&self) -> bool {
        self.begin.iter().any(|begin| begin.value.base == Base::Indefinite)
    }

    /// Whether `begin` names an id that does not exist.
    pub fn waits_for_missing(&self) -> bool {
        self.begin.iter().any(|begin| begin.value.base == Base::Missing)
    }

    /// The end, if it is one offset.
    pub fn end_offset(&self) -> Option<Written<Time>> {
        lone_offset(&self.end)
    }

    /// `min` and `max` as times, unless they contradict each other and so are both ignored.
    pub fn clamps(&self, media_length: Option<Time>) -> (Option<Time>, Option<Time>) {
        let time = |bound: Option<Written<Duration>>| {
            if bound?.value == Duration::Media { media_length } else { bound?.value.time() }
        };
        match (time(self.min), time(self.max)) {
            (Some(min), Some(max)) if min > max => (None, None),
            clamps => clamps,
        }
    }
}

fn lone_offset(triggers: &[Written<Trigger>]) -> Option<Written<Time>> {
    match *triggers {
        [Written { value: Trigger { base: Base::Implicit, offset }, span }] => Some(Written { value: offset, span }),
        _ => None,
    }
}

/// Something outside the document that times hang on.
#[derive(Clone)]
pub(crate) struct External {
    pub name: Box<str>,
    pub kind: ExternalKind,
    /// The element that it happens to, if it is a click or the like.
    pub source: Option<ElementId>,
    /// When it comes, if it is a `wallclock()` that can be read.
    pub wall_clock: Option<Box<WallClock>>,
}

impl External {
    pub fn new(name: impl Into<Box<str>>, kind: ExternalKind) -> Self {
        Self { name: name.into(), kind, source: None, wall_clock: None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ExternalKind {
    /// The viewer may do it, or not.
    Interaction,
    /// It will come.
    WallClock,
    /// The player has fetched the media. That will come too.
    Ready,
    /// The player may fire it at any time, whatever else is playing.
    Signal,
}

impl ExternalKind {
    pub fn is_certain(self) -> bool {
        matches!(self, Self::WallClock | Self::Ready)
    }
}

/// A link that the viewer can follow, from an anchor or an area to an element of the same document.
#[derive(Clone, Copy)]
pub(crate) struct Hyperlink {
    pub source: ElementId,
    pub target: ElementId,
}
