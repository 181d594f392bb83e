//! One timed element, and the values that are its own.

use super::timing::Duration;
use super::{Annotation, ElementId, Fill, Timing, Written, is_fixed};
use crate::base::{Span, Time};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Par,
    Seq,
    Excl,
    /// A sequence that plays only some of its children in each turn. Each is timed as if it were picked first.
    Pool,
    /// Plays one of its children.
    Switch,
    /// Passes its children through, as a hyperlink does.
    Wrapper,
    /// Its children are started and stopped by links.
    Context,
    Image,
    Text,
    /// A duration with nothing to show.
    Timer,
    Audio,
    Video,
    /// A medium that only its own script ends.
    Script,
    /// A stretch of its parent's time.
    Area,
    /// An animation: it lasts for ever unless it is timed.
    Effect,
    /// Does something and takes no time.
    Command,
    /// Another name for the same instance of a medium.
    Alias(ElementId),
}

impl Kind {
    pub fn is_container(self) -> bool {
        matches!(self, Self::Par | Self::Seq | Self::Excl | Self::Pool | Self::Switch | Self::Wrapper | Self::Context)
    }

    /// Its children play one after another.
    pub fn takes_turns(self) -> bool {
        matches!(self, Self::Seq | Self::Pool)
    }

    pub fn is_still(self) -> bool {
        matches!(self, Self::Image | Self::Text | Self::Timer)
    }

    pub fn is_continuous(self) -> bool {
        matches!(self, Self::Audio | Self::Video)
    }

    /// A medium, or an animation of one.
    pub fn is_shown(self) -> bool {
        self.is_medium() || self == Self::Effect
    }

    /// Something that the audience sees or hears.
    pub fn is_medium(self) -> bool {
        matches!(self, Self::Image | Self::Text | Self::Audio | Self::Video | Self::Script)
    }
}

/// The part of a medium that plays, or that an area covers.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Clip {
    pub begin: Option<Written<Time>>,
    pub end: Option<Written<Time>>,
}

impl Clip {
    pub fn start(self) -> Time {
        self.begin.map_or(Time::ZERO, |begin| begin.value)
    }
}

#[derive(Clone)]
pub(crate) struct Element {
    pub kind: Kind,
    /// The root is its own parent.
    pub parent: ElementId,
    /// The index after its last descendant.
    pub after: u32,
    /// The start tag, and the offset at which the element ends.
    pub tag: Span,
    pub close: u32,
    pub id: Option<Box<str>>,
    /// An index into the document's media.
    pub medium: Option<u32>,
    /// The region that it is shown in: an index into the document's regions.
    pub region: Option<u32>,
    pub duration: Option<Written<Duration>>,
    pub clip: Option<Box<Clip>>,
    pub timing: Option<Box<Timing>>,
    pub annotations: Vec<Written<Annotation>>,
    /// Its text is shared with other elements or lies in another file, so it cannot be rewritten.
    pub is_shared: bool,
    /// Its length or its moment cannot be followed; a finding says why.
    pub is_opaque: bool,
    /// A broken reference or a misspelt name, which has been reported, may have been meant to time it.
    pub is_doubtful: bool,
}

static PLAIN: Timing = Timing::PLAIN;

impl Element {
    pub fn new(kind: Kind, parent: ElementId, tag: Span, whole: Span) -> Self {
        Self {
            kind,
            parent,
            after: 0,
            tag,
            close: whole.end,
            id: None,
            medium: None,
            region: None,
            duration: None,
            clip: None,
            timing: None,
            annotations: Vec::new(),
            is_shared: false,
            is_opaque: false,
            is_doubtful: false,
        }
    }

    pub fn span(&self) -> Span {
        Span { end: self.close, ..self.tag }
    }

    pub fn timing(&self) -> &Timing {
        self.timing.as_deref().unwrap_or(&PLAIN)
    }

    pub fn timing_mut(&mut self) -> &mut Timing {
        self.timing.get_or_insert_with(|| Box::new(Timing::PLAIN))
    }

    /// How many children it plays in a turn if it is a pool, and otherwise one.
    pub fn picks(&self) -> usize {
        self.timing().picks.filter(|_| self.kind == Kind::Pool).map_or(1, |picks| picks.value as usize)
    }

    pub fn clip(&self) -> Clip {
        self.clip.as_deref().copied().unwrap_or_default()
    }

    /// The duration, if it is written as a time.
    pub fn fixed_duration(&self) -> Option<Written<Time>> {
        self.duration.and_then(|duration| Some(Written { value: duration.value.time()?, span: duration.span }))
    }

    /// The length that `dur` gives, or else that a lone `end` offset gives from a plain begin.
    pub fn written_length(&self) -> Option<Written<Time>> {
        let timing = self.timing();
        if self.duration.is_some() || timing.repeats() {
            return self.fixed_duration();
        }
        let end = timing.end_offset()?;
        Some(Written { value: end.value - timing.begin_offset()?, span: end.span })
    }

    /// Whether its simple duration is that of its medium or its children. With only an `end`, it is indefinite.
    pub fn lasts_as_its_content(&self) -> bool {
        match self.duration {
            Some(duration) => duration.value == Duration::Media,
            None => self.timing().end.is_empty() || self.timing().repeats(),
        }
    }

    /// Whether its children decide how long its content lasts. Those of a medium only do under an `endsync`.
    pub fn waits_for_children(&self) -> bool {
        self.kind.is_container() || (self.timing().end_sync.is_some() && self.duration.is_none())
    }

    /// Whether its children's clock runs at another speed than its own, or at one that cannot be followed.
    pub fn bends_time(&self) -> bool {
        self.timing().warps_time() || (self.is_opaque && self.kind.is_container())
    }

    /// Whether neither defaults nor `fix` may change its timing.
    pub fn is_fixed(&self) -> bool {
        is_fixed(&self.annotations)
    }

    /// Whether some annotation gives its duration room, or another value.
    pub fn has_shaped_duration(&self) -> bool {
        self.annotations.iter().any(|annotation| annotation.value.shapes_duration())
    }

    pub fn has_elastic_delay(&self) -> bool {
        self.annotations.iter().any(|annotation| matches!(annotation.value, Annotation::Delay(..)))
    }

    /// Whether it stays in view after its end.
    pub fn fill(&self) -> Fill {
        let timing = self.timing();
        let is_timed = self.duration.is_some() || !timing.end.is_empty() || timing.repeats();
        timing.fill.unwrap_or(if is_timed { Fill::Remove } else { Fill::Freeze })
    }
}
