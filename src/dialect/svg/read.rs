//! The animations of a drawing, and the timing of each but for its `lists`.

use super::effect;
use super::ids::{Ids, is_animation, is_svg};
use super::marks::marks;
use super::reader::{Animation, Paced, Reader};
use super::rules::invalid_keyframes;
use crate::base::{Code, Edit, Finding, quoted};
use crate::dialect::frontend::{Likeness, Scenery};
use crate::dialect::misspelling::{self, Name};
use crate::model::{
    Comparison, Document, Duration, Element, ElementId, Fill, Kind, Nature, Restart, Setting, Structure, Test, Written,
};
use crate::parse::syntax::keyword;
use crate::parse::xml::{Attribute, Node};

const NATURE: Nature = Nature {
    structure: Structure::Tree,
    is_playlist: false,
    foresees_restarts: false,
    stretches_recordings: false,
    text_stays_in_view: false,
};

const NAMES: &[Name] = &[
    ("dur", &["duration"]),
    ("begin", &["start", "delay"]),
    ("repeatCount", &["repeat", "repeats"]),
    ("repeatDur", &["repeatDuration"]),
    ("keyTimes", &[]),
    ("keySplines", &[]),
    ("calcMode", &[]),
    ("keyPoints", &[]),
    ("attributeName", &[]),
];

const ELEMENTS: &[Name] = &[("animate", &[]), ("set", &[]), ("animateTransform", &[]), ("animateMotion", &[])];

pub(super) struct Drawing {
    pub paced: Vec<Paced>,
    /// One for each element.
    pub likenesses: Vec<Likeness>,
    pub scenery: Scenery,
}

pub(super) fn read<'a>(root: Node<'a>, findings: &'a mut Vec<Finding>) -> (Document, Drawing) {
    let (ids, mut document) = (Ids::new(root.tree), Document::new(NATURE, root.tree.source.clone()));
    let duration = Some(Written { value: Duration::Indefinite, span: root.tag() });
    document.open(Element { duration, ..Element::new(Kind::Par, ElementId::ROOT, root.tag(), root.span()) });
    document.titles.push(Box::default());
    // `--set` outranks this.
    document.variables.push(("systemLanguage".into(), "en".into()));
    let animations = find_animations(root, &ids);
    let (paced, shared_externals, unnamed, unsafe_ids, sources) = Default::default();
    let (marks, undrawn) =
        if animations.is_empty() { Default::default() } else { (marks(root), effect::undrawn(root)) };
    let shapes = root.descendants().filter(|&node| is_svg(node));
    findings.extend(shapes.filter_map(|node| misspelling::check_element(node, ELEMENTS, false)));
    let unbound = effect::check_namespace(root);
    let is_drawn = unbound.is_none();
    findings.extend(unbound);
    let mut reader = Reader {
        document,
        animations,
        ids,
        paced,
        shared_externals,
        unnamed,
        unsafe_ids,
        marks,
        undrawn,
        sources,
        findings,
    };
    let mut likenesses = vec![Likeness::default()];
    for animation in reader.animations.clone() {
        let likeness = reader.animation(animation);
        likenesses.push(Likeness { is_void: likeness.is_void || !is_drawn, ..likeness });
    }
    reader.document.close(ElementId::ROOT);
    reader.hyperlinks(root);
    for (id, &finding) in &reader.unsafe_ids {
        reader.findings[finding].fix = reader.ids.renaming(id).unwrap_or_default();
    }
    let scenery = Scenery { marks: reader.marks.into_values().collect(), sources: reader.sources };
    (reader.document, Drawing { paced: reader.paced, likenesses, scenery })
}

fn href(node: Node) -> Option<Attribute> {
    node.attribute("href").or_else(|| node.attributes().find(|attribute| attribute.name() == "href"))
}

fn find_animations<'a>(root: Node<'a>, ids: &Ids<'a>) -> Vec<Animation<'a>> {
    let (mut animations, mut open) = (Vec::new(), vec![(root, None)]);
    for node in root.descendants() {
        while open.pop_if(|(outer, _)| outer.tag() != root.tag() && !outer.span().contains(node.tag())).is_some() {}
        let (parent, outer_condition) = open[open.len() - 1];
        let is_conditional =
            node.attribute("systemLanguage").is_some() || (parent.name() == "switch" && !is_animation(node));
        let condition = if is_conditional { Some(node.tag()) } else { outer_condition };
        if is_animation(node) {
            let named = href(node).map(Attribute::value).filter(|name| !name.is_empty());
            let target = named.map_or(Some(parent), |name| ids.get(name.strip_prefix('#')?));
            animations.push(Animation { node, target, condition });
        }
        open.push((node, condition));
    }
    animations
}

/// What an animation changes: an attribute, a kind of transform, or the position.
fn property(node: Node) -> String {
    match node.name() {
        "animateMotion" => "motion".into(),
        "animateTransform" => node.value("type").unwrap_or("translate".into()).into(),
        _ => node.value("attributeName").unwrap_or_default().into(),
    }
}

impl<'a> Reader<'a> {
    fn animation(&mut self, animation @ Animation { node, target, .. }: Animation<'a>) -> Likeness {
        let element = Element {
            id: node.value("id").map(Into::into),
            ..Element::new(Kind::Effect, ElementId::ROOT, node.tag(), node.span())
        };
        let id = self.document.open(element);
        self.document.close(id);
        let shape = target.map(|target| {
            format!("{}{} ", target.name(), target.value("id").map_or(String::new(), |id| format!("#{id}")))
        });
        let own = node.value("id").map_or(String::new(), |id| format!(" ({id})"));
        self.document.titles.push((shape.unwrap_or_default() + &property(node) + &own).trim().into());
        self.document[id].timing_mut().fill = Some(Fill::Remove);
        let findings = self.findings.len();
        for attribute in node.attributes() {
            self.attribute(id, animation, attribute);
        }
        self.settle_lengths(id, node);
        if let (None, Some(href)) = (target, href(node)) {
            self.findings.extend(self.ids.dangling(href, "nothing is animated"));
            self.never_begin(id, href.span());
        }
        self.document[id].is_doubtful =
            self.findings[findings..].iter().any(|finding| finding.code != Code::DuplicateId);
        let path = node.child("mpath").and_then(href).and_then(|href| self.ids.dangling(href, "nothing moves"));
        let fault = path.or_else(|| invalid_keyframes::check(node, target));
        let is_broken = fault.as_ref().is_some_and(|fault| fault.code != Code::PlayerDiffers);
        self.findings.extend(fault.or_else(|| effect::check(node).filter(|_| !self.document[id].is_doubtful)));
        self.likeness(animation, is_broken)
    }

    fn likeness(&self, Animation { node, target, .. }: Animation, is_broken: bool) -> Likeness {
        let values = ["values", "from", "to", "by", "path"].map(|name| node.value(name).unwrap_or_default());
        let is_undrawn = target.is_some_and(|target| self.undrawn.contains(&target.tag()));
        Likeness {
            subject: format!("{} {}", node.name(), property(node)),
            detail: format!("{} {}", target.map_or("", Node::name), values.join("|")),
            mark: target.and_then(|target| self.marks.get(&target.tag()).copied()),
            key_times: invalid_keyframes::uneven_key_times(node),
            is_void: is_broken || is_undrawn || effect::idleness(node).is_some(),
        }
    }

    fn attribute(&mut self, id: ElementId, animation: Animation<'a>, attribute: Attribute<'a>) {
        let (text, span) = (attribute.value(), attribute.span());
        match attribute.qualified_name() {
            "begin" | "end" => self.list(id, animation, attribute),
            "dur" => self.document[id].duration = self.length(id, attribute, "dur", Setting::Length(id)),
            "repeatDur" => {
                self.document[id].timing_mut().repeat_duration =
                    self.length(id, attribute, "repeatDur", Setting::RepeatDuration(id))
            }
            "min" => self.document[id].timing_mut().min = self.length(id, attribute, "min", Setting::Min(id)),
            "max" => self.document[id].timing_mut().max = self.length(id, attribute, "max", Setting::Max(id)),
            "repeatCount" => self.document[id].timing_mut().repeat_count = self.count(attribute),
            "restart" => {
                let options =
                    [("always", Restart::Always), ("whenNotActive", Restart::WhenNotActive), ("never", Restart::Never)];
                let report = |fault| self.findings.push(Finding::invalid(Code::InvalidTime, span, fault));
                self.document[id].timing_mut().restart =
                    keyword(&text, &options).map_err(report).unwrap_or(Restart::Always);
            }
            "fill" if attribute.raw() == "freeze" => self.document[id].timing_mut().fill = Some(Fill::Freeze),
            "fill" if ["freeze", "forwards", "hold", "both"].contains(&&*text.to_lowercase()) => {
                let message =
                    format!("browsers take {} for `remove`, so the last value does not stay", quoted(attribute.raw()));
                let edit = Edit::new(self.document.source.span_of(attribute.raw()), "freeze");
                self.findings
                    .push(Finding::new(Code::UnknownAttribute, span, message).help("write `freeze`").fix(edit));
            }
            "systemLanguage" => {
                let test = Test::Compare {
                    variable: "systemLanguage".into(),
                    comparison: Comparison::Language,
                    value: text.into(),
                };
                self.document[id].timing_mut().test = Some(test);
            }
            name @ ("speed" | "autoReverse" | "accelerate" | "decelerate") => {
                let message = format!("browsers pass over `{name}`, which only SMIL has");
                self.findings.push(Finding::new(Code::UnknownAttribute, attribute.whole(), message));
            }
            _ => self.findings.extend(misspelling::check_attribute(animation.node, attribute, NAMES)),
        }
    }

    /// A link to an animation starts it.
    fn hyperlinks(&mut self, root: Node<'a>) {
        for link in root.descendants().filter(|&node| node.name() == "a" && is_svg(node)).filter_map(href) {
            let name = link.value();
            if let Some(target) = name.strip_prefix('#').and_then(|id| self.timed(self.ids.get(id)?)) {
                self.link_to(target, &name);
            }
        }
    }
}
