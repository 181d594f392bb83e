//! A document: its elements in order, and what refers to them.

use std::sync::Arc;

use super::annotation::{Constraint, Demand, Goal};
use super::change::Setting;
use super::condition::Test;
use super::element::{Element, Kind};
use super::identity::{ElementId, Written};
use super::link::{Action, CURSOR_KEYS, Event, Focusable, Link, LinkTrigger};
use super::medium::{Length, Medium, PROBE_ERROR};
use super::timing::{Base, Duration, EndSync, External, ExternalKind, Hyperlink, Trigger};
use super::wallclock::WallClock;
use crate::base::host::Probe;
use crate::base::{Code, FileId, Source, Span, Time, quoted};

/// What a document is like, as far as the shared steps have to know.
#[derive(Clone, Copy)]
pub(crate) struct Nature {
    pub structure: Structure,
    /// It plays media one after another, so the shared rules and ways of fitting suit it. Otherwise its dialect has its own.
    pub is_playlist: bool,
    /// An end is known to come early before the restart that brings it. Otherwise a negative offset counts from the end that
    /// was planned, as in browsers.
    pub foresees_restarts: bool,
    /// Audio and video may outlast their content, or change speed. Otherwise they can only be trimmed.
    pub stretches_recordings: bool,
    /// Its text is in view all along, and a text element only says which part is meant.
    pub text_stays_in_view: bool,
}

/// What starts and ends the elements.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Structure {
    /// Nested time containers.
    Tree,
    /// Causal links.
    Links,
    /// Nothing: each has its own times, which the document has as `stated`.
    Stated,
}

/// When an element is active, from the start of the document. `None` is an end that never comes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Stated {
    pub begin: Time,
    pub end: Option<Time>,
}

/// A duration that an element has if the settings pass a test. Of its choices, the first that passes counts.
#[derive(Clone)]
pub(crate) struct DurationChoice {
    pub element: ElementId,
    pub test: Option<Test>,
    pub duration: Option<Written<Duration>>,
}

/// What a comment asks not to be told about.
#[derive(Clone)]
pub(crate) struct Silenced {
    pub extent: Span,
    pub codes: Vec<Code>,
}

#[derive(Clone)]
pub(crate) struct Document {
    pub nature: Nature,
    pub source: Arc<Source>,
    /// Other files that elements were read from.
    pub imports: Vec<Arc<Source>>,
    /// Never empty: the first is the body.
    pub elements: Vec<Element>,
    /// One for each element, if the structure is [`Structure::Stated`]. `None` if it is never active.
    pub stated: Vec<Option<Stated>>,
    /// One for each element, or none at all: what to call it where its id says little. Some may be empty.
    pub titles: Vec<Box<str>>,
    pub media: Vec<Medium>,
    pub regions: Vec<Box<str>>,
    pub externals: Vec<External>,
    pub hyperlinks: Vec<Hyperlink>,
    pub links: Vec<Link>,
    pub actions: Vec<Action>,
    pub focusable: Vec<Focusable>,
    pub duration_choices: Vec<DurationChoice>,
    /// The variables that the document itself sets.
    pub variables: Vec<(Box<str>, Box<str>)>,
    pub constraints: Vec<Constraint>,
    /// The text of the annotations, which `build` strips.
    pub annotation_spans: Vec<Span>,
    pub silenced: Vec<Silenced>,
    /// The text that the spans of flags lie in, if any flag annotates it.
    pub flags: Option<FileId>,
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
    pub fn new(nature: Nature, source: Arc<Source>) -> Self {
        Self {
            nature,
            source,
            imports: Vec::new(),
            elements: Vec::new(),
            stated: Vec::new(),
            titles: Vec::new(),
            media: Vec::new(),
            regions: Vec::new(),
            externals: Vec::new(),
            hyperlinks: Vec::new(),
            links: Vec::new(),
            actions: Vec::new(),
            focusable: Vec::new(),
            duration_choices: Vec::new(),
            variables: Vec::new(),
            constraints: Vec::new(),
            annotation_spans: Vec::new(),
            silenced: Vec::new(),
            flags: None,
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

    pub fn states_times(&self) -> bool {
        self.nature.structure == Structure::Stated
    }

    pub fn pools(&self) -> impl Iterator<Item = ElementId> {
        self.ids().filter(|&id| self[id].kind == Kind::Pool)
    }

    /// Whether it is a playlist of nested time containers, as a signage document is.
    pub fn is_playlist_tree(&self) -> bool {
        self.nature.is_playlist && self.nature.structure == Structure::Tree
    }

    pub fn has_links(&self) -> bool {
        self.nature.structure == Structure::Links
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

    pub fn later_siblings(&self, id: ElementId) -> impl Iterator<Item = ElementId> {
        let within = move |index: u32| (index < self[self[id].parent].after).then_some(ElementId(index));
        std::iter::successors(within(self[id].after), move |&sibling| within(self[sibling].after))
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
        for id in self.ids().skip(1).rev() {
            holds[self[id].parent.index()] |= holds[id.index()];
        }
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
            (Some(end), Some(&Length::Probed(Probe { length, .. }))) if end.value <= length + PROBE_ERROR => end.value,
            (Some(end), _) => length.and_then(Length::time).map_or(end.value, |length| length.min(end.value)),
            (None, _) => length?.time()?,
        };
        (!self[id].is_opaque).then(|| (end - clip.start()).max(Time::ZERO))
    }

    /// How long a medium lasts when nothing times it, if that is known. A still takes no time.
    pub fn own_length(&self, id: ElementId) -> Option<Time> {
        let element = &self[id];
        let has_length = element.kind.is_continuous() || element.is_opaque || element.clip.is_some();
        if has_length { self.natural_length(id) } else { Some(Time::ZERO) }
    }

    /// A script or a live broadcast, which may be ended from outside and otherwise goes on.
    pub fn is_open_ended(&self, id: ElementId) -> bool {
        self[id].kind == Kind::Script || self.medium(id).is_some_and(|medium| medium.length == Length::Live)
    }

    /// Audio or video that ends of itself, though nobody knows when.
    pub fn has_unknown_length(&self, id: ElementId) -> bool {
        self[id].kind.is_continuous() && self.natural_length(id).is_none() && !self.is_open_ended(id)
    }

    /// Audio or video whose length is not known, and that no `dur` times.
    pub fn has_guessed_length(&self, id: ElementId) -> bool {
        self.has_unknown_length(id) && self[id].duration.is_none_or(|duration| duration.value == Duration::Media)
    }

    /// Whether a parent with this `endsync` takes account of the child.
    pub fn is_awaited(&self, child: ElementId, end_sync: EndSync) -> bool {
        let element = &self[child];
        match end_sync {
            EndSync::Child(named) => named == child,
            EndSync::Foreground => !element.timing().loops_for_ever(),
            // An area with no end of its own lasts as long as its medium.
            _ => element.kind != Kind::Area || !element.lasts_as_its_content(),
        }
    }

    /// What a viewer can do, as `--event` names it.
    pub fn awaited_events(&self) -> Vec<String> {
        let on = |id: ElementId, event: &str| Some(format!("{}{event}", self[id].id.as_deref()?));
        let external = |external: &External| match external.source {
            Some(source) if !external.name.contains('.') => on(source, &format!(".{}", external.name)),
            _ if external.kind == ExternalKind::WallClock => None,
            _ => Some(external.name.trim_start_matches("link to ").into()),
        };
        let selection = |trigger: &LinkTrigger| match &trigger.event {
            Event::Selection(Some(key)) => Some(key.to_string()),
            Event::Selection(None) => on(*trigger.target.first()?, ".selection"),
            _ => None,
        };
        let triggers = self.links.iter().flat_map(|link| &link.triggers);
        let focus_keys =
            CURSOR_KEYS.iter().chain(&["ENTER"]).filter(|_| self.focusable.len() > 1).map(|key| key.to_string());
        self.externals.iter().filter_map(external).chain(triggers.filter_map(selection)).chain(focus_keys).collect()
    }

    pub fn external(&self, base: Base) -> Option<&External> {
        if let Base::External(index) = base { Some(&self.externals[index as usize]) } else { None }
    }

    pub fn is_wall_clock(&self, base: Base) -> bool {
        self.external(base).is_some_and(|external| external.kind == ExternalKind::WallClock)
    }

    /// Whether it is outside the document, and will come whatever the viewer does.
    pub fn is_certain(&self, base: Base) -> bool {
        self.external(base).is_some_and(|external| external.kind.is_certain())
    }

    /// The value of an entry, if it is a `wallclock()` that can be read.
    pub fn wall_clock(&self, entry: &Written<Trigger>) -> Option<&WallClock> {
        self.external(entry.value.base)?.wall_clock.as_deref()
    }

    /// Whether the wall clock begins it.
    pub fn has_hours(&self, id: ElementId) -> bool {
        self[id].timing().begin.iter().any(|begin| self.is_wall_clock(begin.value.base))
    }

    /// Whether only a viewer or a trigger begins it.
    pub fn waits_for_viewer(&self, id: ElementId) -> bool {
        let is_uncertain = |begin: &Written<Trigger>| {
            self.external(begin.value.base).is_some_and(|external| !external.kind.is_certain())
        };
        !self[id].timing().begin.is_empty() && self[id].timing().begin.iter().all(is_uncertain)
    }

    /// How long the wall clock lets an element play each time, if that needs no date. A `seq` gives its children no such hours.
    pub fn window(&self, id: ElementId) -> Option<Time> {
        let ([begin], [end]) = (&self[id].timing().begin[..], &self[id].timing().end[..]) else { return None };
        self.wall_clock(begin)?.window(self.wall_clock(end)?).filter(|_| !self[self[id].parent].kind.takes_turns())
    }

    pub fn is_flag(&self, span: Span) -> bool {
        self.flags == Some(span.file)
    }

    /// The elements whose length is asked for, each with that length.
    pub fn goals(&self) -> impl Iterator<Item = (ElementId, Goal)> + Clone {
        self.constraints.iter().filter_map(|constraint| match constraint.demand {
            Demand::Length { of, goal, .. } => Some((of, goal)),
            _ => None,
        })
    }

    /// The file that a span of an element or link lies in.
    pub fn source_of(&self, span: Span) -> &Arc<Source> {
        self.imports.iter().find(|source| source.id == span.file).unwrap_or(&self.source)
    }

    /// What a message calls the document, where it points at something else.
    pub fn file_name(&self) -> String {
        quoted(&self.source.path.file_name().unwrap_or_default().to_string_lossy())
    }

    pub fn line(&self, span: Span) -> usize {
        self.source_of(span).line(span.start)
    }

    pub fn text(&self, span: Span) -> &str {
        let source = self.source_of(span);
        source.text.get(span.range()).filter(|_| source.id == span.file).unwrap_or_default()
    }

    /// The element's name in the source, without its prefix. A list that has no tags is a `body` of `cue`s.
    pub fn tag_name(&self, id: ElementId) -> &str {
        if !self.text(self[id].tag).starts_with('<') && self.states_times() {
            return if id == ElementId::ROOT { "body" } else { "cue" };
        }
        let name = self
            .text(self[id].tag)
            .trim_start_matches('<')
            .split(|character: char| character.is_whitespace() || "/>".contains(character))
            .next();
        name.and_then(|name| name.rsplit(':').next()).unwrap_or_default()
    }

    /// The element's id, or else the name of its file, or else its title.
    pub fn short_name(&self, id: ElementId) -> Option<&str> {
        let file =
            || self.medium(id)?.src.split('?').next()?.rsplit(['/', '\\']).next().filter(|name| !name.is_empty());
        self[id].id.as_deref().or_else(file).or(self.title(id))
    }

    pub fn title(&self, id: ElementId) -> Option<&str> {
        self.titles.get(id.index()).map(|title| &**title).filter(|title| !title.is_empty())
    }

    /// What a timeline calls the element.
    pub fn label(&self, id: ElementId) -> String {
        let by_place = || format!("{}(line {})", self.tag_name(id), self.line(self[id].tag));
        self.short_name(id).map_or_else(by_place, str::to_owned)
    }

    /// What a message calls the element.
    pub fn name(&self, id: ElementId) -> String {
        self.short_name(id).map_or_else(|| format!("the {}", quoted(self.tag_name(id))), quoted)
    }
}
