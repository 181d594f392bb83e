//! The elements of a SMIL body.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::attributes::Inherited;
use super::names;
use super::reader::{Reader, References};
use crate::base::host::join_url;
use crate::base::{Code, Finding, Time, quoted, with_stack};
use crate::check::players::Habits;
use crate::model::{
    Document, Duration, Element, ElementId, Interrupt, Kind, MediaTable, Nature, Priority, Structure, Written,
};
use crate::parse::annotate;
use crate::parse::syntax::{self, keyword};
use crate::parse::xml::Node;

const NATURE: Nature = Nature {
    structure: Structure::Tree,
    is_playlist: true,
    foresees_restarts: true,
    stretches_recordings: true,
    text_stays_in_view: false,
};

/// Reads a document whose root is `smil`.
pub(in crate::dialect) fn read<'a>(root: Node<'a>, habits: &'a Habits, findings: &'a mut Vec<Finding>) -> Document {
    let tree = root.tree;
    let mut document = Document::new(NATURE, tree.source.clone());
    document.elements.reserve(tree.nodes().len());
    let mut reader = Reader {
        document,
        findings,
        references: References::default(),
        root,
        habits,
        media: MediaTable::default(),
        regions: FxHashMap::default(),
    };
    let head = root.child("head");
    if root.name() == "timesheet" {
        reader.head_element(root);
    }
    for node in head.into_iter().flat_map(Node::descendants) {
        reader.head_element(node);
    }
    // SMIL 1.0 gives a base in a `meta`.
    let meta_base = head.and_then(|head| {
        head.children_named("meta").find(|meta| meta.value("name").as_deref() == Some("base"))?.value("content")
    });
    let inherited =
        Inherited { base: root.value("xml:base").or(meta_base).map(|base| Rc::from(&*base)), ..Inherited::default() };
    match root.child("body") {
        Some(body) => reader.element(body, Kind::Seq, ElementId::ROOT, inherited, Priority::DEFAULT),
        None => {
            let id = reader.document.open(Element::new(Kind::Seq, ElementId::ROOT, root.tag(), root.span()));
            reader.document.close(id);
        }
    }
    reader.resolve_references(tree);
    reader.report_never_true();

    reader.document
}

impl<'a> Reader<'a> {
    fn head_element(&mut self, node: Node<'a>) {
        match (node.name(), node.id()) {
            ("customTest", Some(id)) => {
                self.document.variables.push((id.into(), node.value("defaultState").unwrap_or("false".into()).into()));
            }
            ("timesheet", _) => {
                self.not_analysed(node, "a timesheet times elements of another document, which is not read".into())
            }
            _ => {}
        }
    }

    pub fn not_analysed(&mut self, node: Node, message: String) {
        self.findings.push(Finding::new(Code::NotAnalysed, node.tag(), message));
    }

    pub fn is_version_one(&self) -> bool {
        self.root.namespace().is_empty() || self.root.namespace().contains("REC-smil")
    }

    fn is_smil(&self, node: Node) -> bool {
        let namespace = node.namespace();
        namespace.is_empty()
            || namespace == self.root.namespace()
            || (namespace.contains("w3.org") && namespace.to_lowercase().contains("smil"))
    }

    /// What an element is for timing, if anything.
    fn kind(&self, node: Node, parent: Kind) -> Option<Kind> {
        let by_file = || Kind::of_medium(node.value("type").as_deref(), &node.value("src").unwrap_or_default());
        Some(match node.name() {
            _ if node.is_entity() => Kind::Video,
            _ if !self.is_smil(node) => return None,
            "par" => Kind::Par,
            "seq" => Kind::Seq,
            "excl" => Kind::Excl,
            "switch" => Kind::Switch,
            "a" => Kind::Wrapper,
            // RealText and RealPix have timelines of their own.
            "img" | "text" if node.value("src").is_some_and(|src| src.ends_with(".rt") || src.ends_with(".rp")) => {
                Kind::Video
            }
            "img" | "brush" => Kind::Image,
            "text" | "smilText" => Kind::Text,
            "audio" => Kind::Audio,
            "video" => Kind::Video,
            "ref" | "animation" | "textstream" => by_file().unwrap_or(Kind::Video),
            "area" | "anchor" => Kind::Area,
            "animate" | "animateMotion" | "animateColor" | "set" | "transitionFilter" => Kind::Effect,
            "prefetch" | "setvalue" | "newvalue" | "delvalue" | "send" => Kind::Command,
            // A player's own element, such as a ticker, takes the time that it says.
            _ if parent.is_container() && node.attribute("dur").is_some() => Kind::Text,
            _ => return None,
        })
    }

    fn element(&mut self, node: Node<'a>, kind: Kind, parent: ElementId, mut inherited: Inherited, priority: Priority) {
        let id = self.document.open(Element::new(kind, parent, node.tag(), node.span()));
        let src = self.attributes(node, id, &mut inherited);
        if let Some(src) = src.filter(|_| !kind.is_container()) {
            let url = inherited.base.as_ref().map(|base| join_url(base, &src));
            self.document[id].medium = Some(self.media.enter(&mut self.document.media, kind, src, url));
        }
        if priority != Priority::DEFAULT {
            self.document[id].timing_mut().priority = priority;
        }
        if node.is_entity() {
            self.document[id].is_opaque = true;
            self.not_analysed(node, format!("the markup in the entity {} is not read", quoted(node.qualified_name())));
        } else if node.name() == "smilText" {
            self.timed_text(node, id);
        }
        self.document[id].annotations = annotate::attributes(node, self.findings);
        with_stack(|| self.children(node, id, &inherited, Priority::DEFAULT));
        self.document.close(id);
        if node.name() == "seq" {
            self.pool(node, id);
        }
        let element = &mut self.document[id];
        if matches!(kind, Kind::Par | Kind::Seq)
            && id != ElementId::ROOT
            && element.after == id.0 + 1
            && element.duration.is_some()
        {
            element.kind = Kind::Timer;
        }
        // The standard wants a duration above zero, and so ignores this one. That leaves a still at zero anyway.
        if let Some(zero) =
            element.fixed_duration().filter(|duration| duration.value == Time::ZERO && !element.kind.is_still())
        {
            element.duration = None;
            self.findings.push(Finding::new(
                Code::NotAnalysed,
                zero.span,
                "a duration of zero is ignored, as the standard says; players differ",
            ));
        }
    }

    fn children(&mut self, node: Node<'a>, id: ElementId, inherited: &Inherited, priority: Priority) {
        let mut class = 0;
        for child in node.children() {
            let (parent, kind) = (self.document[id].kind, self.kind(child, self.document[id].kind));
            let is_unknown =
                kind.is_none() || (kind == Some(Kind::Text) && !matches!(child.name(), "text" | "smilText"));
            let misspelt = (is_unknown && parent.is_container() && self.is_smil(child))
                .then(|| names::check_element(child))
                .flatten();
            let is_misspelt = misspelt.is_some();
            self.findings.extend(misspelt);
            if let Some(kind) = kind {
                self.element(child, kind, id, inherited.clone(), priority);
            } else if child.name() == "priorityClass" {
                let priority = self.priority(child, class);
                with_stack(|| self.children(child, id, inherited, priority));
                class += 1;
            } else if self.is_smil(child)
                && parent.is_container()
                && !is_misspelt
                && let Some(inner) = child.descendants().find(|&inner| self.kind(inner, Kind::Area).is_some())
            {
                let message = format!(
                    "{} is not a SMIL time container, so the {} in it is not timed",
                    quoted(child.name()),
                    quoted(inner.name())
                );
                self.not_analysed(child, message);
            }
        }
    }

    fn priority(&mut self, node: Node<'a>, class: u32) -> Priority {
        let (stop, pause) = (("stop", Interrupt::Stop), ("pause", Interrupt::Pause));
        let (defer, never) = (("defer", Interrupt::Defer), ("never", Interrupt::Never));
        let (habits, usual) = (self.habits, self.habits.priority);
        let mut read = |name: &str, options: &[(&str, Interrupt)], default| {
            node.attribute(name)
                .and_then(|attribute| self.parse(attribute, |text| keyword(text, options)))
                .map_or(default, |written| written.value)
        };
        Priority {
            class,
            peers: read(habits.peers, &[stop, pause, defer, never], usual.peers),
            higher: if habits.reads_higher { read("higher", &[stop, pause], usual.higher) } else { usual.higher },
            lower: read("lower", &[defer, never], usual.lower),
        }
    }

    /// Text with time markers lasts until the last of them.
    fn timed_text(&mut self, node: Node<'a>, id: ElementId) {
        let mut last: Option<Written<Time>> = None;
        for marker in node.descendants().filter(|marker| matches!(marker.name(), "tev" | "clear")) {
            let Some(attribute) = marker.attribute("begin").or(marker.attribute("next")) else { continue };
            let so_far = last.map_or(Time::ZERO, |last| last.value);
            match syntax::clock(&attribute.value()) {
                Ok(time) => {
                    last = Some(Written {
                        value: if attribute.name() == "next" { so_far + time } else { so_far.max(time) },
                        span: attribute.span(),
                    })
                }
                Err(_) if self.document[id].duration.is_some_and(|duration| duration.value != Duration::Media) => {}
                Err(_) => {
                    self.document[id].is_opaque = true;
                    return self.not_analysed(
                        marker,
                        "this marker waits for an event, so the length of its text is not known".into(),
                    );
                }
            }
        }
        self.document[id].clip = last.map(|end| Box::new(crate::model::Clip { begin: None, end: Some(end) }));
    }
}
