//! What every dialect is read into: timed elements, what starts and ends them, and what may move.
//!
//! Layout, styles and syntax are gone. References are resolved to indices, and each value keeps its span.

mod annotation;
mod change;
mod condition;
mod element;
mod link;
mod media_table;
mod timing;

use std::sync::Arc;

pub(crate) use self::annotation::{Allen, Annotation, Constraint, Demand, Point, is_fixed};
pub(crate) use self::change::{Move, Rewrite, Setting};
pub(crate) use self::condition::{Comparison, Scenario, Test};
pub(crate) use self::element::{Clip, Duration, Element, Kind};
pub(crate) use self::link::{Action, Cue, Event, Guard, Link, LinkTrigger, Operand, Target, Transition, Verb};
pub(crate) use self::media_table::MediaTable;
pub(crate) use self::timing::{Base, Count, EndSync, Fill, Interrupt, Priority, Restart, Timing, Trigger};
use crate::base::{Code, Source, Span, Time, quoted};

/// The language of a document.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Dialect {
    /// SMIL 1.0 to 3.0, media overlays and DAISY included.
    Smil,
    /// NCL 3.0.
    Ncl,
}

/// An element's index. Elements are in document order, so a subtree is a range.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ElementId(pub u32);

impl ElementId {
    pub const ROOT: Self = Self(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A value with the place where it is written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Written<T> {
    pub value: T,
    pub span: Span,
}

/// A file that elements play.
pub(crate) struct Medium {
    /// As written.
    pub src: Box<str>,
    /// With `xml:base` applied, if there is one.
    pub url: Option<Box<str>>,
    pub length: Length,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Length {
    /// Nobody has asked, since it is a still.
    Unasked,
    Given(Time),
    /// Read from the file, and so only nearly right.
    Probed(Time),
    /// With the reason.
    Unknown(String),
}

impl Length {
    pub fn time(&self) -> Option<Time> {
        if let Self::Given(time) | Self::Probed(time) = self { Some(*time) } else { None }
    }
}

/// Something outside the document that times hang on.
pub(crate) struct External {
    pub name: Box<str>,
    pub kind: ExternalKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ExternalKind {
    /// The viewer may do it, or not.
    Interaction,
    /// It will come.
    WallClock,
    /// The player may fire it at any time, whatever else is playing.
    Signal,
}

/// A length that the document states about itself.
#[derive(Clone, Copy)]
pub(crate) struct Total {
    pub time: Written<Time>,
    pub covers: Coverage,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Coverage {
    /// This element's content.
    Element(ElementId),
    /// The files before this one in its book.
    EarlierFiles,
}

pub(crate) struct Document {
    pub dialect: Dialect,
    pub source: Arc<Source>,
    /// Other files that elements were read from.
    pub imports: Vec<Arc<Source>>,
    /// Never empty: the first is the body.
    pub elements: Vec<Element>,
    pub media: Vec<Medium>,
    pub externals: Vec<External>,
    pub links: Vec<Link>,
    pub actions: Vec<Action>,
    /// The start tag and extent of the element that new connectors go in, and the markup to put around them.
    pub connector_base: Option<(Span, Span, [&'static str; 2])>,
    /// Durations that depend on the settings, the first that passes its test for each element.
    pub duration_choices: Vec<(ElementId, Option<Test>, Option<Written<Duration>>)>,
    /// Media that declare a duration of their own with no value, and the tag that does.
    pub empty_durations: Vec<(ElementId, Span)>,
    /// Each element that is a fresh instance of another, with that other.
    pub copies: Vec<(ElementId, ElementId)>,
    /// The start tags of elements that the standard has and Ginga does not.
    pub foreign: Vec<Span>,
    /// Elements that a broken link binds.
    pub doubtful: Vec<ElementId>,
    /// The variables that the document itself sets.
    pub variables: Vec<(Box<str>, Box<str>)>,
    pub constraints: Vec<Constraint>,
    /// The text of the annotations, which `build` strips.
    pub annotation_spans: Vec<Span>,
    /// Comments that silence findings, by the extent they cover.
    pub silenced: Vec<(Span, Vec<Code>)>,
    /// Its clips read a text aloud, so they should follow each other.
    pub is_narration: bool,
    pub totals: Vec<Total>,
}

impl std::ops::Index<ElementId> for Document {
    type Output = Element;

    fn index(&self, id: ElementId) -> &Element {
        &self.elements[id.index()]
    }
}

impl std::ops::IndexMut<ElementId> for Document {
    fn index_mut(&mut self, id: ElementId) -> &mut Element {
        &mut self.elements[id.index()]
    }
}

impl Document {
    /// A document with no elements yet. The reader must add the root.
    pub fn new(dialect: Dialect, source: Arc<Source>) -> Self {
        Self {
            dialect,
            source,
            imports: Vec::new(),
            elements: Vec::new(),
            media: Vec::new(),
            externals: Vec::new(),
            links: Vec::new(),
            actions: Vec::new(),
            connector_base: None,
            duration_choices: Vec::new(),
            empty_durations: Vec::new(),
            copies: Vec::new(),
            foreign: Vec::new(),
            doubtful: Vec::new(),
            variables: Vec::new(),
            constraints: Vec::new(),
            annotation_spans: Vec::new(),
            silenced: Vec::new(),
            is_narration: false,
            totals: Vec::new(),
        }
    }

    /// Adds an element whose descendants follow, until [`close`](Self::close).
    pub fn open(&mut self, element: Element) -> ElementId {
        self.elements.push(element);
        ElementId(self.elements.len() as u32 - 1)
    }

    pub fn close(&mut self, id: ElementId) {
        self[id].after = self.elements.len() as u32;
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = ElementId> + ExactSizeIterator + Clone + use<> {
        (0..self.elements.len() as u32).map(ElementId)
    }

    pub fn parent(&self, id: ElementId) -> Option<ElementId> {
        (id != ElementId::ROOT).then(|| self[id].parent)
    }

    /// From the parent up to the root.
    pub fn ancestors(&self, id: ElementId) -> impl Iterator<Item = ElementId> {
        std::iter::successors(self.parent(id), |&id| self.parent(id))
    }

    pub fn children(&self, id: ElementId) -> impl Iterator<Item = ElementId> + Clone {
        let within = move |index: u32| (index < self[id].after).then_some(ElementId(index));
        std::iter::successors(within(id.0 + 1), move |&child| within(self[child].after))
    }

    /// The element and its descendants.
    pub fn subtree(&self, id: ElementId) -> impl DoubleEndedIterator<Item = ElementId> + use<> {
        (id.0..self[id].after).map(ElementId)
    }

    /// Whether `inner` is `outer` or lies within it.
    pub fn contains(&self, outer: ElementId, inner: ElementId) -> bool {
        outer <= inner && inner.0 < self[outer].after
    }

    /// The lowest element that contains both.
    pub fn common_ancestor(&self, one: ElementId, other: ElementId) -> ElementId {
        std::iter::once(one)
            .chain(self.ancestors(one))
            .find(|&outer| self.contains(outer, other))
            .unwrap_or(ElementId::ROOT)
    }

    /// For each element, whether it or something within it passes `test`.
    pub fn holds(&self, test: impl Fn(ElementId) -> bool) -> Vec<bool> {
        let mut holds: Vec<_> = self.ids().map(test).collect();
        self.ids().skip(1).rev().for_each(|id| holds[self[id].parent.index()] |= holds[id.index()]);
        holds
    }

    /// An image, a text or a timer; or a container whose written duration times nothing but those, as an MMS slide's does.
    pub fn is_still(&self, id: ElementId) -> bool {
        let is_untimed = |inner: ElementId| {
            let element = &self[inner];
            (element.kind.is_still() || element.kind.is_container())
                && element.duration.is_none()
                && element.timing().end.is_empty()
        };
        let is_slide = || self[id].written_length().is_some() && self.subtree(id).skip(1).all(is_untimed);
        self[id].kind.is_still() || (self[id].kind.is_container() && is_slide())
    }

    /// The element that an alias is another name for. Any other is itself.
    pub fn original(&self, id: ElementId) -> ElementId {
        if let Kind::Alias(original) = self[id].kind { original } else { id }
    }

    /// The element that a value is about. For a delay, that is what its action acts on.
    pub fn subject_of(&self, setting: Setting) -> Option<ElementId> {
        match setting {
            Setting::Delay(action) => self.actions[action as usize].target.first().copied(),
            _ => setting.element(),
        }
    }

    /// The medium whose time an area is a stretch of.
    pub fn medium_of(&self, area: ElementId) -> ElementId {
        self.original(self[area].parent)
    }

    pub fn medium(&self, id: ElementId) -> Option<&Medium> {
        self[id].medium.map(|index| &self.media[index as usize])
    }

    /// How long an audio or video plays of itself, within its clip, if that is known.
    pub fn natural_length(&self, id: ElementId) -> Option<Time> {
        let (clip, length) = (self[id].clip(), self.medium(id).map(|medium| &medium.length));
        let end = match (clip.end, length) {
            // A clip that a probe finds a hair too long is more likely right than the probe.
            (Some(end), Some(&Length::Probed(length))) if end.value <= length + PROBE_ERROR => end.value,
            (Some(end), _) => length.and_then(Length::time).map_or(end.value, |length| length.min(end.value)),
            (None, _) => length?.time()?,
        };
        (!self[id].is_opaque).then(|| (end - clip.start()).max(Time::ZERO))
    }

    /// The file that a span of an element or link lies in.
    pub fn source_of(&self, span: Span) -> &Arc<Source> {
        self.imports.iter().find(|source| source.id == span.file).unwrap_or(&self.source)
    }

    pub fn line(&self, span: Span) -> usize {
        self.source_of(span).line(span.start)
    }

    pub fn text(&self, span: Span) -> &str {
        let source = self.source_of(span);
        source.text.get(span.range()).filter(|_| source.id == span.file).unwrap_or_default()
    }

    /// The element's name in the source, without its prefix.
    pub fn tag_name(&self, id: ElementId) -> &str {
        let name = self
            .text(self[id].tag)
            .trim_start_matches('<')
            .split(|character: char| character.is_whitespace() || "/>".contains(character))
            .next();
        name.and_then(|name| name.rsplit(':').next()).unwrap_or_default()
    }

    /// The element's id, or else the name of its file.
    pub fn short_name(&self, id: ElementId) -> Option<&str> {
        let file =
            || self.medium(id)?.src.split('?').next()?.rsplit(['/', '\\']).next().filter(|name| !name.is_empty());
        self[id].id.as_deref().or_else(file)
    }

    /// What a message calls the element.
    pub fn name(&self, id: ElementId) -> String {
        self.short_name(id).map_or_else(|| format!("the {}", quoted(self.tag_name(id))), quoted)
    }
}

/// How far a probed length may be from what a player finds: encoders pad by a frame or two.
pub(crate) const PROBE_ERROR: Time = Time::from_millis(100);
