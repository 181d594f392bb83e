//! The attributes that name other elements, read once all of those are known.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::reader::Reader;
use crate::base::{Code, Finding, Span, Time, quoted};
use crate::check::players::Unbegun;
use crate::model::{Base, ElementId, EndSync, External, ExternalKind, Hyperlink, Kind, Trigger, WallClock, Written};
use crate::parse::syntax::{self, Instant, InvalidValue};
use crate::parse::xml::{Attribute, Tree};

/// Signage players end a loading screen on this id's event, whether or not an element has it.
const PREFETCH_END: &str = "__prefetchEnd";
/// Events that, with no id before them, happen to the element itself.
const OWN_EVENTS: [&str; 6] =
    ["click", "activateEvent", "focusInEvent", "focusOutEvent", "inBoundsEvent", "outOfBoundsEvent"];
/// Looking for a near miss among the ids takes linear time, so only this many unknown ones get that.
const SUGGESTIONS: usize = 20;

/// The start tags that have one id.
#[derive(Clone, Copy)]
struct Holders {
    first: Span,
    second: Option<Span>,
}

type Ids<'a> = FxHashMap<Cow<'a, str>, Holders>;

impl<'a> Reader<'a> {
    pub fn resolve_references(&mut self, tree: &'a Tree) {
        let deferred = std::mem::take(&mut self.references.deferred);
        let mut ids = Ids::default();
        if deferred.iter().any(|(_, attribute)| syntax::signed_clock(&attribute.value()).is_err()) {
            ids.reserve(tree.nodes().len());
            for (node, id) in tree.nodes().filter_map(|node| Some((node, node.id()?))) {
                let holders = ids.entry(id).or_insert(Holders { first: node.tag(), second: None });
                if holders.first != node.tag() {
                    holders.second.get_or_insert(node.tag());
                }
            }
        }
        for (id, attribute) in deferred {
            match attribute.name() {
                "endsync" => self.end_sync(id, attribute),
                "href" => self.hyperlink(id, attribute, &ids),
                "begin" => self.document[id].timing_mut().begin = self.triggers(id, attribute, &ids),
                _ => self.document[id].timing_mut().end = self.triggers(id, attribute, &ids),
            }
        }
        let is_signage = ids.contains_key(PREFETCH_END)
            || self.document.externals.iter().any(|external| external.kind != ExternalKind::Interaction);
        let has_signage_tests =
            self.document.elements.iter().filter_map(|element| element.timing.as_ref()).any(|timing| {
                timing.picks.is_some() || timing.expr.as_ref().is_some_and(|expr| expr.asks_the_player())
            });
        for id in self.document.ids().skip(1) {
            self.default_begin(id, is_signage || has_signage_tests);
            if self.document[id].timing().loops_for_ever() && !is_signage && self.is_version_one() {
                self.loop_in_background(id);
            }
        }
    }

    /// A link to an element of this document starts it, and all that holds it.
    fn hyperlink(&mut self, source: ElementId, attribute: Attribute, ids: &Ids) {
        let name = attribute.value();
        if name.len() > 1 && !ids.contains_key(&name[1..]) {
            let finding = Finding::new(
                Code::UnknownReference,
                attribute.span(),
                format!("no element has the id {}", quoted(&name[1..])),
            );
            self.findings.push(finding.help("the link leads nowhere"));
        }
        let Some(target) = ids.get(&name[1..]).and_then(|holders| self.timed_element(holders.first)) else { return };
        self.document.hyperlinks.push(Hyperlink { source, target });
        let Base::External(external) = self.external(format!("link to {name}"), ExternalKind::Interaction, true) else {
            return;
        };
        self.document[target].timing_mut().hyperlink = Some(external);
        let mut holder = self.document.parent(target);
        while let Some(id) =
            holder.filter(|&id| id != ElementId::ROOT && self.document[id].timing().hyperlink.is_none())
        {
            self.document[id].timing_mut().hyperlink = Some(external);
            holder = self.document.parent(id);
        }
    }

    /// A child of an `excl` waits to be started, and so does one that says `indefinite`. A hyperlink can do that.
    fn default_begin(&mut self, id: ElementId, is_signage: bool) {
        let element = &self.document[id];
        let (timing, span) = (element.timing(), element.tag);
        let waits =
            self.document[element.parent].kind == Kind::Excl && timing.begin.is_empty() && element.kind != Kind::Switch;
        let is_fallback = match self.habits.unbegun {
            Unbegun::AsTheDocumentSuggests => is_signage || timing.condition.is_some(),
            unbegun => unbegun == Unbegun::IsFallback,
        };
        if waits && is_fallback {
            let timing = self.document[id].timing_mut();
            (timing.is_fallback, timing.condition) = (true, timing.condition.or(Some(span)));
        } else if waits {
            self.document[id]
                .timing_mut()
                .begin
                .push(Written { value: Trigger { base: Base::Indefinite, offset: Time::ZERO }, span });
        }
        let Some(timing) = self.document[id].timing.as_deref_mut() else { return };
        let waiting = timing.begin.iter_mut().find(|trigger| trigger.value.base == Base::Indefinite);
        if let Some((trigger, external)) = waiting.zip(timing.hyperlink) {
            trigger.value.base = Base::External(external);
        }
    }

    /// In SMIL 1.0, `repeat="indefinite"` goes on for as long as the rest of its `par`, and does not hold that open.
    fn loop_in_background(&mut self, id: ElementId) {
        let (document, parent) = (&self.document, self.document[id].parent);
        let is_timed =
            |inner: ElementId| document[inner].fixed_duration().is_some() || document[inner].kind.is_continuous();
        let leads = |sibling: ElementId| {
            document.subtree(sibling).any(is_timed)
                && document.subtree(sibling).all(|inner| !document[inner].timing().loops_for_ever())
        };
        let is_undecided = document[parent].kind == Kind::Par && document[parent].timing().end_sync.is_none();
        let old_form = is_undecided
            .then(|| crate::parse::xml::value_in_tag(&document.source, document[id].tag, "repeat"))
            .flatten();
        if let Some(span) = old_form.filter(|_| document.children(parent).any(leads)) {
            self.document[parent].timing_mut().end_sync = Some(Written { value: EndSync::Foreground, span });
        }
    }

    fn external(&mut self, name: String, kind: ExternalKind, is_shared: bool) -> Base {
        let next = self.document.externals.len() as u32;
        let index =
            if is_shared { *self.references.shared_externals.entry(name.clone()).or_insert(next) } else { next };
        if index == next {
            self.document.externals.push(External::new(name, kind));
        }
        Base::External(index)
    }

    /// The same for an event that happens to an element.
    fn event_on(&mut self, source: Option<ElementId>, name: String, is_shared: bool) -> Base {
        let base = self.external(name, ExternalKind::Interaction, is_shared);
        if let Base::External(index) = base {
            self.document.externals[index as usize].source = source;
        }
        base
    }

    fn wall_clock(&mut self, name: String, value: Option<WallClock>, is_shared: bool) -> Base {
        let base = self.external(name, ExternalKind::WallClock, is_shared);
        if let Base::External(index) = base {
            self.document.externals[index as usize].wall_clock = value.map(Box::new);
        }
        base
    }

    fn triggers(&mut self, id: ElementId, attribute: Attribute, ids: &Ids) -> Vec<Written<Trigger>> {
        let (text, whole) = (attribute.value(), attribute.span());
        let (instants, fault) = syntax::instants(&text, |name| ids.contains_key(name));
        self.findings.extend(fault.map(|fault| Finding::invalid(Code::InvalidTime, whole, fault)));
        // Siblings that begin on one event begin together. Anywhere else, it is the next time that it happens.
        let is_shared = attribute.name() == "begin" && !self.document[self.document[id].parent].kind.takes_turns();
        let mut triggers = Vec::with_capacity(instants.len());
        for (instant, range) in instants {
            let part = Span { start: whole.start + range.start as u32, end: whole.start + range.end as u32, ..whole };
            let span = if matches!(text, Cow::Borrowed(_)) { part } else { whole };
            let (base, offset) = match instant {
                Instant::Offset(offset) => (Base::Implicit, offset),
                Instant::Indefinite => (Base::Indefinite, Time::ZERO),
                Instant::WallClock(name, value) => (self.wall_clock(name, value, is_shared), Time::ZERO),
                Instant::Element { id: name, edge, is_event, offset } if name.is_empty() => {
                    (Base::Element { id, edge, is_event }, offset)
                }
                Instant::Element { id: name, offset, .. }
                    if name == PREFETCH_END && !ids.contains_key(PREFETCH_END) =>
                {
                    (self.external(format!("{PREFETCH_END}.endEvent"), ExternalKind::Ready, is_shared), offset)
                }
                Instant::Element { id: name, edge, is_event, offset } => {
                    match self.find(&name, span, ids).map(|tag| self.timed_element(tag)) {
                        Some(Some(id)) => (Base::Element { id, edge, is_event }, offset),
                        // The markers of timed text have ids too.
                        Some(None) => (self.external(text[range].into(), ExternalKind::Interaction, is_shared), offset),
                        None => (Base::Missing, offset),
                    }
                }
                Instant::Event { id: Some(source), name, offset } => match self.find(&source, span, ids) {
                    Some(tag) => {
                        (self.event_on(self.timed_element(tag), format!("{source}.{name}"), is_shared), offset)
                    }
                    None => (Base::Missing, Time::ZERO),
                },
                Instant::Event { id: None, name, offset } if OWN_EVENTS.contains(&&*name) => {
                    (self.event_on(Some(id), name, false), offset)
                }
                Instant::Event { id: None, name, offset } => {
                    let kind =
                        if name.starts_with("accesskey") { ExternalKind::Interaction } else { ExternalKind::Signal };
                    (self.external(name, kind, is_shared), offset)
                }
            };
            triggers.push(Written { value: Trigger { base, offset }, span });
        }
        triggers
    }

    fn timed_element(&self, tag: Span) -> Option<ElementId> {
        self.document
            .elements
            .binary_search_by_key(&tag, |element| element.tag)
            .ok()
            .map(|index| ElementId(index as u32))
    }

    /// The start tag of the element with this id. Reports an id that is missing or ambiguous.
    fn find(&mut self, name: &str, span: Span, ids: &Ids) -> Option<Span> {
        let Some(&Holders { first, second }) = ids.get(name) else {
            self.references.suggestions += 1;
            let near = (self.references.suggestions <= SUGGESTIONS)
                .then(|| syntax::nearest(name, ids.keys().map(|id| &**id)))
                .flatten();
            let help =
                near.map_or("players wait for it for ever".into(), |near| format!("did you mean {}?", quoted(near)));
            self.findings.push(
                Finding::new(Code::UnknownReference, span, format!("no element has the id {}", quoted(name)))
                    .help(help),
            );
            return None;
        };
        self.findings.extend(second.map(|second| Finding::duplicate_id(name, span, first, second)));
        Some(first)
    }

    fn end_sync(&mut self, id: ElementId, attribute: Attribute) {
        let (text, span) = (attribute.value(), attribute.span());
        let name =
            text.strip_prefix("id(").and_then(|rest| rest.strip_suffix(')')).unwrap_or(&text).trim().replace('\\', "");
        let document = &self.document;
        // A `switch` or a hyperlink may stand between a container and the child that it names.
        let is_named = |&inner: &ElementId| document[inner].id.as_deref() == Some(&name);
        let child = || {
            document.children(id).find(|&child| {
                is_named(&child)
                    || (matches!(document[child].kind, Kind::Switch | Kind::Wrapper)
                        && document.children(child).any(|inner| is_named(&inner)))
            })
        };
        let value = match (&*text, child()) {
            ("media", _) => return,
            // It is the default of a container, but not of a medium.
            ("last", _) if document[id].kind.is_container() => return,
            ("last", _) => EndSync::Last,
            ("first", _) => EndSync::First,
            ("all", _) => EndSync::All,
            (_, Some(child)) => EndSync::Child(child),
            (_, None) => {
                let fault = InvalidValue::expected("`first`, `last`, `all` or a child's id", &text)
                    .or_keyword(&text, &["first", "last", "all", "media"]);
                return self.findings.push(Finding::invalid(Code::UnknownReference, span, fault));
            }
        };
        if matches!(document[id].kind, Kind::Par | Kind::Excl)
            || (document[id].kind.is_medium() && document.children(id).next().is_some())
        {
            self.document[id].timing_mut().end_sync = Some(Written { value, span });
        }
    }
}
