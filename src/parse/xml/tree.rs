//! The tree, and its elements and attributes.

use std::borrow::Cow;
use std::sync::Arc;

use super::entities::Entities;
use crate::base::{Source, Span};

/// The namespace of elastime's annotations.
pub(crate) const ANNOTATIONS: &str = "urn:elastime:1";

/// Offsets into the text.
#[derive(Clone, Copy, Default)]
pub(super) struct Bytes(pub u32, pub u32);

pub(super) struct ElementData {
    /// From `<` to `>` of the start tag.
    pub(super) tag: Bytes,
    pub(super) name_end: u32,
    /// Where the end tag starts, and where the element ends.
    pub(super) close: Bytes,
    pub(super) namespace: u32,
    pub(super) first_attribute: u32,
    /// The index after its last descendant.
    pub(super) after: u32,
}

#[derive(Clone, Copy)]
pub(super) struct AttributeData {
    pub(super) name: Bytes,
    pub(super) value: Bytes,
    pub(super) namespace: u32,
    /// The length of the prefix and its colon.
    pub(super) prefix: u16,
    /// It holds a reference or a line break, so its text is not its value.
    pub(super) is_escaped: bool,
}

pub(crate) struct Tree {
    pub source: Arc<Source>,
    pub(super) elements: Vec<ElementData>,
    pub(super) attributes: Vec<AttributeData>,
    /// The first is the empty name, for no namespace.
    pub(super) namespaces: Vec<String>,
    /// Each comment's text, with the index of the next element.
    pub(super) comments: Vec<(Bytes, u32)>,
    pub(super) entities: Entities,
}

impl Tree {
    pub fn root(&self) -> Option<Node<'_>> {
        self.node(0)
    }

    pub(super) fn node(&self, index: u32) -> Option<Node<'_>> {
        ((index as usize) < self.elements.len()).then_some(Node { tree: self, index })
    }

    /// Every element, in document order.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = Node<'_>> {
        (0..self.elements.len() as u32).map(|index| Node { tree: self, index })
    }

    /// Each comment's text, with the element that follows it.
    pub fn comments(&self) -> impl Iterator<Item = (&str, Option<Node<'_>>)> {
        self.comments.iter().map(|&(text, next)| (self.text(text), self.node(next)))
    }

    pub fn uses(&self, namespace: &str) -> bool {
        self.namespaces.iter().any(|known| known == namespace)
    }

    pub fn namespaces(&self) -> impl Iterator<Item = &str> {
        self.namespaces.iter().map(String::as_str)
    }

    fn text(&self, bytes: Bytes) -> &str {
        &self.source.text[bytes.0 as usize..bytes.1 as usize]
    }

    /// Adds the text of a stretch that has no tags in it. Comments and processing instructions are no text.
    fn add_text<'a>(&'a self, bytes: Bytes, parts: &mut Vec<Part<'a>>) {
        let mut rest = self.text(bytes);
        while !rest.is_empty() {
            let (text, markup) = rest.split_at(rest.find('<').unwrap_or(rest.len()));
            parts.extend((!text.is_empty()).then(|| Part::Text(self.entities.expand(text))));
            let enclosed = |open: &str, close: &str| markup.strip_prefix(open)?.split_once(close);
            let literal = enclosed("<![CDATA[", "]]>");
            parts.extend(literal.map(|(text, _)| Part::Text(text.into())));
            rest =
                literal.or_else(|| enclosed("<!--", "-->")).or_else(|| enclosed("<", ">")).map_or("", |(_, rest)| rest);
        }
    }

    fn span(&self, bytes: Bytes) -> Span {
        Span { file: self.source.id, start: bytes.0, end: bytes.1 }
    }
}

/// A piece of an element's content.
pub(crate) enum Part<'a> {
    Text(Cow<'a, str>),
    Element(Node<'a>),
}

/// An element. A reference to an entity that holds markup is one too, named `&` and so on.
#[derive(Clone, Copy)]
pub(crate) struct Node<'a> {
    pub tree: &'a Tree,
    index: u32,
}

impl<'a> Node<'a> {
    fn data(self) -> &'a ElementData {
        &self.tree.elements[self.index as usize]
    }

    pub fn is_entity(self) -> bool {
        self.tree.source.text.as_bytes()[self.data().tag.0 as usize] == b'&'
    }

    pub fn qualified_name(self) -> &'a str {
        self.tree.text(Bytes(self.data().tag.0 + u32::from(!self.is_entity()), self.data().name_end))
    }

    /// The name without its prefix.
    pub fn name(self) -> &'a str {
        let name = self.qualified_name();
        name.bytes().position(|byte| byte == b':').map_or(name, |colon| &name[colon + 1..])
    }

    pub fn namespace(self) -> &'a str {
        &self.tree.namespaces[self.data().namespace as usize]
    }

    /// The start tag.
    pub fn tag(self) -> Span {
        self.tree.span(self.data().tag)
    }

    /// The whole element.
    pub fn span(self) -> Span {
        self.tree.span(Bytes(self.data().tag.0, self.data().close.1))
    }

    /// What lies between the tags, without the space around it.
    pub fn content(self) -> (Cow<'a, str>, Span) {
        let data = self.data();
        let text = self.tree.text(Bytes(data.tag.1, data.close.0.max(data.tag.1))).trim();
        (self.tree.entities.expand(text), self.tree.source.span_of(text))
    }

    pub fn children(self) -> impl Iterator<Item = Self> + Clone {
        let within = move |index: u32| (index < self.data().after).then_some(Self { index, ..self });
        std::iter::successors(within(self.index + 1), move |child| within(child.data().after))
    }

    /// Its child elements and the text around them, in order.
    pub fn parts(self) -> Vec<Part<'a>> {
        let (mut parts, mut from) = (Vec::new(), self.data().tag.1);
        for child in self.children() {
            self.tree.add_text(Bytes(from, child.data().tag.0.max(from)), &mut parts);
            parts.push(Part::Element(child));
            from = child.data().close.1;
        }
        self.tree.add_text(Bytes(from, self.data().close.0.max(from)), &mut parts);
        parts
    }

    pub fn children_named(self, name: &'a str) -> impl Iterator<Item = Self> + Clone {
        self.children().filter(move |child| child.name() == name && child.namespace() != ANNOTATIONS)
    }

    pub fn child(self, name: &'a str) -> Option<Self> {
        self.children_named(name).next()
    }

    pub fn descendants(self) -> impl Iterator<Item = Self> {
        (self.index + 1..self.data().after).map(move |index| Self { index, ..self })
    }

    pub fn attributes(self) -> impl DoubleEndedIterator<Item = Attribute<'a>> {
        let next = self.tree.elements.get(self.index as usize + 1);
        let end = next.map_or(self.tree.attributes.len(), |next| next.first_attribute as usize);
        self.tree.attributes[self.data().first_attribute as usize..end]
            .iter()
            .map(move |data| Attribute { tree: self.tree, data })
    }

    /// The attribute written with exactly this name.
    pub fn attribute(self, name: &str) -> Option<Attribute<'a>> {
        self.attributes().find(|attribute| attribute.qualified_name() == name)
    }

    pub fn value(self, name: &str) -> Option<Cow<'a, str>> {
        self.attribute(name).map(Attribute::value)
    }

    pub fn id(self) -> Option<Cow<'a, str>> {
        self.value("id").or_else(|| self.value("xml:id"))
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Attribute<'a> {
    tree: &'a Tree,
    data: &'a AttributeData,
}

impl<'a> Attribute<'a> {
    pub fn qualified_name(self) -> &'a str {
        self.tree.text(self.data.name)
    }

    /// The name without its prefix.
    pub fn name(self) -> &'a str {
        &self.qualified_name()[self.data.prefix.into()..]
    }

    pub fn namespace(self) -> &'a str {
        &self.tree.namespaces[self.data.namespace as usize]
    }

    pub fn is_namespace_declaration(self) -> bool {
        self.qualified_name().strip_prefix("xmlns").is_some_and(|rest| rest.is_empty() || rest.starts_with(':'))
    }

    /// The value, with references expanded and without the space around it.
    pub fn value(self) -> Cow<'a, str> {
        let text = self.tree.text(self.data.value).trim_ascii();
        if self.data.is_escaped { self.tree.entities.expand(text).trim_ascii().to_owned().into() } else { text.into() }
    }

    /// The text of the value as it is written, with the space around it.
    pub fn raw(self) -> &'a str {
        self.tree.text(self.data.value)
    }

    /// The text of the value, without the space around it.
    pub fn span(self) -> Span {
        self.tree.source.span_of(self.tree.text(self.data.value).trim_ascii())
    }

    /// From the name to the closing quote.
    pub fn whole(self) -> Span {
        self.tree.span(Bytes(self.data.name.0, self.data.value.1 + 1))
    }
}
