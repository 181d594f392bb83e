//! `begin` and `end`. Browsers drop each bad entry, and a `begin` with none left never comes.

use super::browsers::Support;
use super::entry::{Entry, Origin};
use super::reader::{Animation, Paced, Reader};
use crate::base::{Code, Edit, Finding, Span, Time, quoted};
use crate::model::{Base, Edge, ElementId, External, ExternalKind, Hyperlink, Setting, Trigger, Written};
use crate::parse::syntax::InvalidValue;
use crate::parse::xml::{Attribute, Node};

/// One entry with its text, in a list of the animation `id`.
#[derive(Clone, Copy)]
struct Placed<'a> {
    entry: Entry<'a>,
    text: &'a str,
    span: Span,
    id: ElementId,
    is_begin: bool,
}

impl<'a> Reader<'a> {
    pub(super) fn list(&mut self, id: ElementId, animation: Animation<'a>, attribute: Attribute<'a>) {
        let (is_begin, source, mut triggers) = (attribute.name() == "begin", &animation.node.tree.source, Vec::new());
        let texts = entries(attribute.raw());
        if texts.is_empty() && is_begin {
            let fault = InvalidValue::new("this is empty, so the animation never begins");
            self.findings.push(Finding::invalid(Code::InvalidTime, attribute.whole(), fault));
        }
        for text in texts {
            let span = source.span_of(text);
            let entry = match Entry::parse(text, |name| self.ids.get(name).is_some()) {
                Ok(entry) => entry,
                Err(fault) => {
                    self.findings.push(Finding::invalid(Code::InvalidTime, span, fault));
                    continue;
                }
            };
            let base = self.base(Placed { entry, text, span, id, is_begin }, animation);
            let index = triggers.len() as u32;
            if entry.offset != Time::ZERO {
                let setting = base.map(|_| if is_begin { Setting::Offset(id, index) } else { Setting::End(id, index) });
                let time = Written { value: entry.offset, span: source.span_of(entry.magnitude) };
                self.paced.push(Paced {
                    element: id,
                    attribute: if is_begin { "begin" } else { "end" },
                    setting,
                    time,
                });
            }
            triggers.extend(base.map(|base| Written { value: Trigger { base, offset: entry.offset }, span }));
        }
        match is_begin {
            true if triggers.is_empty() => self.never_begin(id, attribute.span()),
            true => self.document[id].timing_mut().begin = triggers,
            false => self.document[id].timing_mut().end = triggers,
        }
    }

    /// `None` if Chromium drops the entry.
    fn base(
        &mut self,
        placed @ Placed { entry, text, span, is_begin, .. }: Placed<'a>,
        animation: Animation<'a>,
    ) -> Option<Base> {
        if let Some(finding) = entry.offset_support.finding(span, &quoted(text), Code::InvalidTime) {
            let head = text[..text.len() - entry.magnitude.len()].trim_end_matches(['+', '-', ' ']);
            let sign = if entry.offset < Time::ZERO {
                "-"
            } else if head.is_empty() {
                ""
            } else {
                "+"
            };
            let plain = format!("{head}{sign}{}", entry.offset.abs());
            self.findings.push(finding.help(format!("write `{plain}`")).fix(Edit::new(span, plain)));
        }
        let base = match entry.origin {
            Origin::Load => Base::Implicit,
            Origin::Indefinite => Base::Indefinite,
            Origin::Call(call) if call.starts_with("wallclock") => {
                self.external(call.into(), ExternalKind::Signal, is_begin)
            }
            Origin::Call(call) => self.external(call.replacen('K', "k", 1), ExternalKind::Interaction, is_begin),
            Origin::Edge { id, edge, is_event } => self
                .named(placed, id)
                .map_or(Base::Missing, |source| self.edge(placed, animation, source, edge, is_event)),
            Origin::Event { id: Some(id), name } => {
                self.named(placed, id).map_or(Base::Missing, |source| self.event(placed, Some(source), name))
            }
            Origin::Event { id: None, name } if self.ids.get(name).is_some_and(|node| self.timed(node).is_some()) => {
                let finding = Finding::new(
                    Code::UnknownReference,
                    span,
                    format!("{} is an animation, and no event", quoted(name)),
                );
                self.findings.push(finding.help(format!("write `{name}.begin` or `{name}.end`")));
                Base::Missing
            }
            Origin::Event { id: None, name } => self.event(placed, animation.target, name),
        };
        entry.offset_support.and(entry.id_support).in_chromium().then_some(base)
    }

    /// The element that an entry names, by an id that is `written` so.
    fn named(&mut self, Placed { entry, text, span, .. }: Placed<'a>, written: &'a str) -> Option<Node<'a>> {
        let (id, place) = (written.replace('\\', ""), self.document.source.span_of(written));
        let node = self.ids.resolve(&id, place, span, self.findings)?;
        if let Some(finding) = entry.id_support.finding(span, &quoted(text), Code::UnknownReference) {
            let help =
                format!("rename {} so that it starts with a letter, and has no hyphen, dot or space", quoted(&id));
            self.unsafe_ids.entry(id).or_insert(self.findings.len());
            self.findings.push(finding.help(help));
        }
        Some(node)
    }

    fn edge(
        &mut self,
        Placed { entry, text, span, id, is_begin }: Placed,
        animation: Animation,
        node: Node,
        edge: Edge,
        is_event: bool,
    ) -> Base {
        let Some(source) = self.timed(node) else {
            let message = format!("{} waits for a {}, which is no animation", quoted(text), quoted(node.name()));
            let finding =
                Finding::new(Code::UnknownReference, span, message).label(node.tag(), "this has no begin or end");
            self.findings
                .push(finding.help("put the id on an `animate`, `set`, `animateTransform` or `animateMotion`"));
            return Base::Missing;
        };
        let condition =
            self.animations[source.index() - 1].condition.filter(|&condition| Some(condition) != animation.condition);
        let departure = match (edge, is_event) {
            (Edge::End, true) => {
                Some(("in an `img`, Chromium raises no `endEvent`", "write `.end`, which also does not drift"))
            }
            (Edge::End, false) if source == id && is_begin && entry.offset < Time::ZERO => Some((
                "an animation that begins before its own end loops in Chromium, and plays once in Firefox",
                "use `repeatCount`",
            )),
            _ if condition.is_some() => Some((
                "where a test or a `switch` leaves that animation out, Chromium still keeps its time and Firefox does not",
                "wait for an animation that always plays",
            )),
            _ => None,
        };
        self.findings
            .extend(departure.map(|(message, help)| Finding::new(Code::PlayerDiffers, span, message).help(help)));
        Base::Element { id: source, edge, is_event }
    }

    fn event(&mut self, Placed { text, span, is_begin, .. }: Placed, source: Option<Node>, name: &str) -> Base {
        let is_root = source
            .zip(source.and_then(|source| source.tree.root()))
            .is_some_and(|(source, root)| source.tag() == root.tag());
        if is_root && name == "load" {
            self.findings.extend(
                Support::OnlyChromium
                    .finding(span, &quoted(text), Code::InvalidTime)
                    .map(|finding| finding.help("write `0s`")),
            );
            return Base::Implicit;
        } else if source.is_some_and(|source| self.timed(source).is_some()) {
            let finding =
                Finding::new(Code::UnknownReference, span, format!("an animation has no event {}", quoted(name)));
            self.findings.push(finding.help("it has `begin`, `end` and `repeat(1)`"));
            return Base::Missing;
        }
        // A shape with no id is numbered, in the order in which such shapes are waited for.
        let count = self.unnamed.len();
        let mut numbered =
            |source: Node| format!("{}[{}]", source.name(), self.unnamed.entry(source.tag()).or_insert(count + 1));
        let name = match source {
            Some(source) => format!("{}.{name}", source.value("id").map_or_else(|| numbered(source), Into::into)),
            None => name.into(),
        };
        let base = self.external(name, ExternalKind::Interaction, is_begin);
        if let Base::External(index) = base {
            self.sources[index as usize] = source.and_then(|source| self.marks.get(&source.tag()).copied());
        }
        base
    }

    /// Animations that begin on one event begin together. An end is the next time that it happens.
    fn external(&mut self, name: String, kind: ExternalKind, is_shared: bool) -> Base {
        let next = self.document.externals.len() as u32;
        let index = if is_shared { *self.shared_externals.entry(name.clone()).or_insert(next) } else { next };
        if index == next {
            self.document.externals.push(External::new(name, kind));
            self.sources.push(None);
        }
        Base::External(index)
    }

    pub(super) fn link_to(&mut self, target: ElementId, href: &str) {
        let base @ Base::External(external) = self.external(format!("link to {href}"), ExternalKind::Interaction, true)
        else {
            return;
        };
        self.document.hyperlinks.push(Hyperlink { source: ElementId::ROOT, target });
        let timing = self.document[target].timing_mut();
        timing.hyperlink = Some(external);
        if let Some(waiting) = timing.begin.iter_mut().find(|begin| begin.value.base == Base::Indefinite) {
            waiting.value.base = base;
        }
    }
}

/// The entries of a list as it is written. Some tools write its line breaks as character references, which are spaces here.
fn entries(raw: &str) -> Vec<&str> {
    const BREAKS: [&str; 6] = ["&#10", "&#xA", "&#13", "&#xD", "&#9", "&#x9"];
    let bare =
        |part| BREAKS.iter().fold(part, |part: &str, reference| part.strip_suffix(reference).unwrap_or(part)).trim();
    raw.split(';').map(bare).filter(|part| !part.is_empty()).collect()
}
