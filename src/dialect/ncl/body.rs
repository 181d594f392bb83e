//! The media, contexts and switches of an NCL body.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::depth::too_deep;
use super::library::{Index, Library};
use super::markup::{ConnectorHome, Markup, Place};
use super::reader::{OBJECTS, Reader, comparison, named};
use crate::base::{Code, Finding, Span, Time, limits, quoted, with_stack};
use crate::model::{
    Comparison, Document, Duration, DurationChoice, Element, ElementId, Focusable, Kind, MediaTable, Nature, Structure,
    Test, Written,
};
use crate::parse::xml::{Attribute, Node, Tree};
use crate::parse::{annotate, syntax};

/// Ginga ends a medium with its content, so audio and video can only be trimmed.
const NATURE: Nature = Nature {
    structure: Structure::Links,
    is_playlist: true,
    foresees_restarts: true,
    stretches_recordings: false,
    text_stays_in_view: false,
};

/// Reads a document whose root is `ncl`.
pub(super) fn read<'a>(library: &'a Library, root: Node<'a>, findings: &'a mut Vec<Finding>) -> (Document, Markup) {
    let mut document = Document::new(NATURE, library.main().source.clone());
    document.imports = library.trees().skip(1).map(|tree| tree.source.clone()).collect();
    let connector_home = root.child("head").map(|head| match head.child("connectorBase") {
        Some(base) => ConnectorHome::Base(Place::of(base)),
        None => ConnectorHome::Head(Place::of(head)),
    });
    let (index, media) = (Index::new(library), MediaTable::default());
    let mut reader = Reader {
        document,
        markup: Markup { connector_home, ..Markup::default() },
        findings,
        index,
        definitions: Vec::new(),
        scopes: FxHashMap::default(),
        asked_properties: asked_properties(library),
        has_references: false,
        media,
        open: Vec::new(),
    };
    reader.object(root.child("body").unwrap_or(root), ElementId::ROOT);
    if reader.has_references {
        reader.join_aliases();
        reader.mark_shared();
    }
    reader.links();
    reader.check_connectors(root);
    (reader.document, reader.markup)
}

fn asked_properties(library: &Library) -> FxHashSet<Cow<'_, str>> {
    let mut names = FxHashSet::default();
    for attribute in library.trees().flat_map(Tree::nodes).flat_map(Node::attributes) {
        match attribute.qualified_name() {
            "interface" => _ = names.insert(attribute.value()),
            // A rule names it after its medium, and both names may have dots.
            "var" => {
                let variable = attribute.value();
                names.extend(variable.match_indices('.').map(|(dot, _)| variable[dot + 1..].to_owned().into()));
            }
            _ => {}
        }
    }
    names
}

impl<'a> Reader<'a> {
    pub fn time(&mut self, attribute: Attribute) -> Option<Written<Time>> {
        self.parsed(attribute, syntax::ncl_time)
    }

    pub fn not_analysed(&mut self, span: Span, message: impl Into<String>) {
        self.findings.push(Finding::new(Code::NotAnalysed, span, message));
    }

    pub fn add(&mut self, kind: Kind, parent: ElementId, definitions: &[Node<'a>]) -> ElementId {
        let node = definitions[0];
        let mut element = Element::new(kind, parent, node.tag(), node.span());
        element.id = node.value("id").map(Into::into);
        element.annotations =
            definitions.iter().rev().flat_map(|&node| annotate::attributes(node, self.findings)).collect();
        let id = self.document.open(element);
        self.definitions.push(definitions.into());
        if let Some(name) = node.value("id").filter(|_| id != ElementId::ROOT) {
            self.scopes.entry((parent, name)).and_modify(|found| found.1 = Some(id)).or_insert((id, None));
        }
        id
    }

    fn object(&mut self, node: Node<'a>, parent: ElementId) {
        let mut definitions = smallvec::SmallVec::from_buf([node]);
        while let Some(refer) = definitions[definitions.len() - 1].attribute("refer") {
            let Some(referred) = self.index.find(refer, &OBJECTS, self.findings) else { break };
            if definitions.len() > limits::INDIRECTION {
                self.findings.push(too_deep(refer.span(), "objects that refer to others"));
                break;
            } else if definitions.iter().any(|node| node.tag() == referred.tag()) || self.open.contains(&referred.tag())
            {
                self.findings.push(Finding::new(
                    Code::TimingCycle,
                    refer.span(),
                    format!("{} refers to itself", quoted(&refer.value())),
                ));
                break;
            } else if self.document.elements.len() > limits::ELEMENTS / 10 {
                self.findings.push(Finding::new(
                    Code::XmlSyntax,
                    refer.span(),
                    format!("`refer` copies more elements than the limit of {}", limits::ELEMENTS / 10),
                ));
                break;
            }
            definitions.push(referred);
            self.has_references = true;
        }
        if matches!(node.name(), "media" | "settings" | "userSettings") {
            return self.medium(&definitions, parent);
        }
        let id = self.add(if node.name() == "switch" { Kind::Switch } else { Kind::Context }, parent, &definitions);
        let definition = definitions[definitions.len() - 1];
        if let Some(property) =
            named(definition, "property", "explicitDur").filter(|property| property.attribute("value").is_some())
        {
            self.not_analysed(
                property.tag(),
                "`explicitDur` on a context is not applied: NCL 3.0 gives it no meaning there, and Ginga ignores it",
            );
        }
        self.open.push(definition.tag());
        for child in definition.children().filter(|child| child.namespace() != crate::parse::xml::ANNOTATIONS) {
            match child.name() {
                "media" | "context" | "switch" | "settings" | "userSettings" => with_stack(|| self.object(child, id)),
                _ if child.is_entity() => self.not_analysed(
                    child.tag(),
                    format!("the markup in the entity {} is not read", quoted(child.qualified_name())),
                ),
                _ => {}
            }
        }
        self.open.pop();
        self.document.close(id);
        if self.document[id].kind == Kind::Switch {
            self.bind_rules(definition, id);
        }
    }

    fn medium(&mut self, definitions: &[Node<'a>], parent: ElementId) {
        let inherited = |name: &str| definitions.iter().find_map(|node| node.attribute(name));
        let (mime, src) = (inherited("type").map(|mime| mime.value().to_lowercase()), inherited("src"));
        let url = src.map(Attribute::value).filter(|src| !src.is_empty());
        let is_script = |mime: &str| {
            mime.contains("nclua") || mime.contains("nclet") || mime.ends_with("ncl") || mime.contains("ncl3")
        };
        let kind = match (&url, Kind::of_medium(mime.as_deref(), url.as_deref().unwrap_or_default())) {
            (None, _) => Kind::Timer,
            (Some(url), _)
                if mime.as_deref().is_some_and(is_script)
                    || [".lua", ".ncl", ".class", ".jar"].iter().any(|ending| url.ends_with(ending)) =>
            {
                Kind::Script
            }
            (Some(_), kind) => kind.unwrap_or(Kind::Video),
        };
        let is_same = definitions.len() > 1
            && matches!(definitions[0].value("instance").as_deref(), Some("instSame" | "gradSame"));
        // The original may come later, so an alias is joined to it afterwards.
        let id = self.add(if is_same { Kind::Alias(ElementId::ROOT) } else { kind }, parent, definitions);
        if let Some((url, src)) = url.zip(src) {
            let source = definitions
                .iter()
                .map(|node| &node.tree.source)
                .find(|source| source.id == src.span().file && source.id != self.document.source.id);
            let moved = source
                .and_then(|source| std::path::absolute(crate::base::host::locate(&source.path, &url).first()?).ok());
            self.document[id].medium = Some(self.media.enter(
                &mut self.document.media,
                kind,
                url,
                moved.map(|path| path.to_string_lossy().into_owned()),
            ));
        }
        let is_clock = mime.as_ref().is_some_and(|mime| mime.ends_with("-time"));
        let is_settings = mime.is_some_and(|mime| mime.ends_with("settings"));
        for node in definitions.iter().take(if is_same { 1 } else { definitions.len() }).rev() {
            for child in node.children() {
                match (child.name(), child.value("name"), child.value("value")) {
                    ("area", ..) => self.area(child, id, is_clock),
                    ("property", Some(name), Some(value)) if is_settings || self.asked_properties.contains(&name) => {
                        let variable = if is_settings { name.into() } else { self.variable(definitions, &name) };
                        self.document.variables.push((variable, value.into()));
                    }
                    _ => {}
                }
            }
        }
        if is_settings && !is_same {
            self.document[id].kind = Kind::Command;
        } else if !is_same {
            self.explicit_duration(definitions, id);
            self.focus(definitions, id);
        }
        self.document.close(id);
    }

    fn focus(&mut self, definitions: &[Node<'a>], element: ElementId) {
        let reference = definitions.iter().find_map(|node| node.attribute("descriptor"));
        let descriptor = reference.and_then(|reference| self.index.find(reference, &["descriptor"], &mut Vec::new()));
        let property = |name: &'a str| -> Option<Box<str>> {
            let own = definitions.iter().find_map(|&node| named(node, "property", name)?.value("value"));
            let parameter = || named(descriptor?, "descriptorParam", name)?.value("value");
            own.or_else(parameter).or_else(|| descriptor?.value(name)).map(Into::into)
        };
        if let Some(index) = property("focusIndex") {
            let neighbours = ["moveUp", "moveDown", "moveLeft", "moveRight"].map(property);
            self.document.focusable.push(Focusable { element, index, neighbours });
        }
    }

    /// The name under which a property of this object is kept. Those of the settings are global.
    pub fn variable(&self, definitions: &[Node], property: &str) -> Box<str> {
        let is_same = |node: &&Node| matches!(node.value("instance").as_deref(), Some("instSame" | "gradSame"));
        let owner = definitions.iter().find(|node| !is_same(node)).unwrap_or(&definitions[0]);
        let is_settings = definitions
            .iter()
            .any(|node| node.value("type").is_some_and(|mime| mime.to_lowercase().ends_with("settings")));
        if is_settings {
            property.into()
        } else {
            format!("{}.{property}", owner.value("id").unwrap_or_default()).into()
        }
    }

    /// A property outranks a descriptor's parameter, which outranks the descriptor's attribute.
    fn explicit_duration(&mut self, definitions: &[Node<'a>], id: ElementId) {
        let value_of = |node: Option<Node<'a>>| node?.attribute("value").filter(|value| !value.value().is_empty());
        let own = definitions.iter().find_map(|&node| value_of(named(node, "property", "explicitDur")));
        let reference = definitions.iter().find_map(|node| node.attribute("descriptor"));
        let descriptor = reference
            .filter(|_| own.is_none())
            .and_then(|reference| self.index.find(reference, &["descriptor", "descriptorSwitch"], self.findings));
        let of_descriptor = |descriptor: Node<'a>| {
            value_of(named(descriptor, "descriptorParam", "explicitDur")).or(descriptor.attribute("explicitDur"))
        };
        let attribute = match descriptor {
            Some(switch) if switch.name() == "descriptorSwitch" => {
                return self.switch_descriptors(switch, id, of_descriptor);
            }
            descriptor => own.or_else(|| of_descriptor(descriptor?)),
        };
        self.document[id].duration = attribute.and_then(|attribute| self.duration(attribute));
        if let Some(property) =
            definitions.iter().find_map(|&node| named(node, "property", "explicitDur")).filter(|_| own.is_none())
        {
            self.document[id].timing_mut().blank_duration = Some(property.tag());
        }
    }

    fn duration(&mut self, attribute: Attribute) -> Option<Written<Duration>> {
        if matches!(&*attribute.value(), "indefinite" | "nill" | "null") {
            return None;
        }
        self.time(attribute).map(|Written { value, span }| Written { value: Duration::Time(value), span })
    }

    fn switch_descriptors(
        &mut self,
        switch: Node<'a>,
        id: ElementId,
        of_descriptor: impl Fn(Node<'a>) -> Option<Attribute<'a>>,
    ) {
        let descriptor = |name: Option<Cow<str>>| {
            switch.children_named("descriptor").find(|descriptor| descriptor.value("id") == name)
        };
        for bind in
            switch.children().filter(|child| child.name() == "bindRule").chain(switch.child("defaultDescriptor"))
        {
            let test = bind.attribute("rule").map(|rule| self.rule(rule));
            let duration = descriptor(bind.value("constituent").or(bind.value("descriptor")))
                .and_then(&of_descriptor)
                .and_then(|value| self.duration(value));
            self.document.duration_choices.push(DurationChoice { element: id, test, duration });
        }
    }

    fn bind_rules(&mut self, switch: Node<'a>, id: ElementId) {
        let never = Test::Any(Vec::new());
        let children: Vec<_> = self.document.children(id).collect();
        for &child in &children {
            self.document[child].timing_mut().test = Some(never.clone());
        }
        for (rank, bind) in (0..).zip(switch.children_named("bindRule").chain(switch.child("defaultComponent"))) {
            let Some(child) =
                bind.attribute("constituent").or(bind.attribute("component")).and_then(|name| self.component(id, name))
            else {
                continue;
            };
            let test = bind.attribute("rule").map(|rule| self.rule(rule));
            let timing = self.document[child].timing_mut();
            match (&mut timing.test, test) {
                (Some(Test::Any(tests)), Some(test)) => {
                    timing.priority.class = if tests.is_empty() { rank } else { timing.priority.class };
                    tests.push(test);
                }
                (Some(Test::Any(tests)), None) if tests.is_empty() => timing.test = None,
                _ => {}
            }
            timing.is_default |= bind.name() == "defaultComponent";
        }
    }

    fn rule(&mut self, reference: Attribute) -> Test {
        fn of(node: Node, depth: usize) -> Test {
            let inner =
                || node.children().filter(|_| depth < limits::INDIRECTION).map(|child| of(child, depth + 1)).collect();
            match (node.name(), node.value("operator").as_deref()) {
                ("compositeRule", Some("or")) => Test::Any(inner()),
                ("compositeRule", _) => Test::All(inner()),
                _ => Test::Compare {
                    variable: node.value("var").unwrap_or_default().into(),
                    comparison: comparison(node.value("comparator").as_deref()).unwrap_or(Comparison::Equal),
                    value: node.value("value").unwrap_or_default().into(),
                },
            }
        }
        let unknown =
            Test::Compare { variable: reference.value().into(), comparison: Comparison::Equal, value: "true".into() };
        self.index.find(reference, &["rule", "compositeRule"], self.findings).map_or(unknown, |rule| of(rule, 0))
    }

    fn join_aliases(&mut self) {
        let is_alias = |element: &Element| matches!(element.kind, Kind::Alias(_));
        let mut originals: FxHashMap<Span, ElementId> = FxHashMap::default();
        for id in self.document.ids().filter(|&id| !is_alias(&self.document[id])).rev() {
            originals.insert(self.document[id].tag, id);
        }
        for id in self.document.ids() {
            if is_alias(&self.document[id]) {
                let definitions = self.definitions[id.index()].clone();
                if let Some(&original) = definitions.iter().find_map(|node| originals.get(&node.tag())) {
                    self.document[id].kind = Kind::Alias(original);
                    continue;
                }
                // The original is in an imported body, so the first alias stands for it.
                originals.insert(definitions[definitions.len() - 1].tag(), id);
                let src =
                    self.document.medium(id).map(|medium| Kind::of_medium(None, &medium.src).unwrap_or(Kind::Video));
                self.document[id].kind = src.unwrap_or(Kind::Timer);
                self.explicit_duration(&definitions, id);
            } else if let Some(&original) =
                self.definitions[id.index()].get(1).and_then(|referred| originals.get(&referred.tag()))
            {
                self.document[id].timing_mut().copy_of = Some(original);
            }
        }
    }

    /// Marks what cannot be rewritten for one element alone.
    fn mark_shared(&mut self) {
        let mut uses = FxHashMap::<Span, u32>::default();
        for (element, definitions) in self.document.elements.iter().zip(&self.definitions) {
            let copied = definitions.iter().take(if matches!(element.kind, Kind::Alias(_)) { 1 } else { usize::MAX });
            for node in copied {
                *uses.entry(node.tag()).or_default() += 1;
            }
        }
        let main = self.document.source.id;
        for element in &mut self.document.elements {
            element.is_shared = element.tag.file != main || uses[&element.tag] > 1;
        }
    }
}
