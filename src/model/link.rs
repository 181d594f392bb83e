//! Causal links: when these events happen, do these things.

use super::condition::combine;
use super::{Annotation, Comparison, ElementId, Written};
use crate::base::{Span, Time};

/// Which of an element's state machines is meant.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Event {
    Presentation,
    /// With the key, if one is named.
    Selection(Option<Box<str>>),
    /// Of this variable.
    Attribution(Box<str>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Transition {
    Starts,
    Stops,
    Aborts,
    Pauses,
    Resumes,
}

/// What a bind refers to: one element, or one in each alternative of a switch.
pub(crate) type Target = smallvec::SmallVec<[ElementId; 1]>;

#[derive(Clone)]
pub(crate) struct LinkTrigger {
    pub target: Target,
    pub event: Event,
    pub transition: Transition,
    /// Of its own condition and the compound ones around it.
    pub delay: Time,
    /// How many contexts' ports lie between the link and its target.
    pub ports: u8,
    /// It stays satisfied while it waits for others.
    pub latches: bool,
    /// The bind's start tag.
    pub span: Span,
}

impl LinkTrigger {
    pub fn is_same_event(&self, other: &Self) -> bool {
        (&self.event, self.transition) == (&other.event, other.transition)
            && self.target.iter().any(|id| other.target.contains(id))
    }
}

#[derive(Clone)]
pub(crate) enum Operand {
    Literal(Box<str>),
    Variable(Box<str>),
    /// `sleeping`, `occurring` or `paused`.
    State(ElementId),
    Unknown,
}

#[derive(Clone)]
pub(crate) struct Guard {
    pub left: Operand,
    pub comparison: Comparison,
    pub right: Operand,
}

/// What a link waits for.
#[derive(Clone)]
pub(crate) enum Cue {
    /// An index into the link's triggers.
    Trigger(usize),
    Guard(Guard),
    All(Vec<Cue>),
    Any(Vec<Cue>),
    Not(Box<Cue>),
}

impl Cue {
    pub fn has_guard(&self) -> bool {
        match self {
            Self::Trigger(_) => false,
            Self::Guard(_) => true,
            Self::All(cues) | Self::Any(cues) => cues.iter().any(Self::has_guard),
            Self::Not(cue) => cue.has_guard(),
        }
    }

    /// `None` if it rests on a guard that cannot be decided.
    pub fn evaluate(&self, trigger: &impl Fn(usize) -> bool, guard: &impl Fn(&Guard) -> Option<bool>) -> Option<bool> {
        match self {
            Self::Trigger(index) => Some(trigger(*index)),
            Self::Guard(inner) => guard(inner),
            Self::All(cues) => combine(cues.iter().map(|cue| cue.evaluate(trigger, guard)), false),
            Self::Any(cues) => combine(cues.iter().map(|cue| cue.evaluate(trigger, guard)), true),
            Self::Not(cue) => cue.evaluate(trigger, guard).map(|holds| !holds),
        }
    }
}

#[derive(Clone)]
pub(crate) enum Verb {
    Start,
    Stop,
    Abort,
    Pause,
    Resume,
    Set { variable: Box<str>, value: Operand, duration: Time },
}

#[derive(Clone)]
pub(crate) struct Action {
    /// The index of its link.
    pub link: usize,
    pub target: Target,
    pub verb: Verb,
    /// Its own delay, which is the one that can be rewritten.
    pub delay: Time,
    /// That of the compound actions around it.
    pub outer_delay: Time,
    /// How many more times the target plays, and the pause before each.
    pub repeat: (u32, Time),
    pub annotations: Vec<Written<Annotation>>,
    /// The bind's start tag.
    pub tag: Span,
    /// Its text is shared with other actions or lies in another file, so it cannot be rewritten.
    pub is_shared: bool,
}

/// A link, or a context's port: that is a link which starts its target when the context starts.
#[derive(Clone)]
pub(crate) struct Link {
    pub id: Option<Box<str>>,
    pub tag: Span,
    pub context: ElementId,
    pub is_port: bool,
    /// Some delay of it is only known while playing.
    pub has_unknown_delay: bool,
    pub triggers: Vec<LinkTrigger>,
    pub cue: Cue,
    /// Indices into the document's actions, in the order in which they run.
    pub actions: Vec<usize>,
}

/// The setting that holds the index of the medium which has the focus.
pub(crate) const FOCUS: &str = "service.currentFocus";

/// The keys that move the focus.
pub(crate) const CURSOR_KEYS: [&str; 4] = ["CURSOR_UP", "CURSOR_DOWN", "CURSOR_LEFT", "CURSOR_RIGHT"];

/// A medium that can have the focus.
#[derive(Clone)]
pub(crate) struct Focusable {
    pub element: ElementId,
    pub index: Box<str>,
    /// For each cursor key, the index that it moves the focus to.
    pub neighbours: [Option<Box<str>>; 4],
}
