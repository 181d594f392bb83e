//! The state of reading one NCL document, and the look-ups that all its parts need.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

use super::library::Index;
use super::markup::Markup;
use crate::base::{Finding, Span};
use crate::model::{Comparison, Document, ElementId, MediaTable, Target};
use crate::parse::xml::Node;

pub(super) const OBJECTS: [&str; 4] = ["media", "context", "switch", "body"];

pub(super) struct Reader<'a> {
    pub document: Document,
    pub markup: Markup,
    pub findings: &'a mut Vec<Finding>,
    pub index: Index<'a>,
    /// For each element, its own node and then those that it refers to.
    pub definitions: Vec<smallvec::SmallVec<[Node<'a>; 1]>>,
    /// Each container's children and each medium's areas, by id.
    pub scopes: FxHashMap<(ElementId, Cow<'a, str>), (ElementId, Option<ElementId>)>,
    /// The names by which a bind or a rule may ask for a property of a medium. No other property need be kept.
    pub asked_properties: FxHashSet<Cow<'a, str>>,
    /// Some object is a copy of another, or the same one again.
    pub has_references: bool,
    pub media: MediaTable<'a>,
    /// The objects being read, to catch one that refers to its own container.
    pub open: Vec<Span>,
}

/// What a component and an interface come down to.
#[derive(Clone, Default)]
pub(super) struct Endpoint {
    pub target: Target,
    /// Set if the interface is a property.
    pub variable: Option<Box<str>>,
    /// How many ports of contexts it was reached through.
    pub ports: u8,
}

pub(super) fn comparison(text: Option<&str>) -> Option<Comparison> {
    Some(match text? {
        "eq" => Comparison::Equal,
        "ne" => Comparison::Unequal,
        "lt" => Comparison::Less,
        "lte" | "le" => Comparison::AtMost,
        "gt" => Comparison::Greater,
        "gte" | "ge" => Comparison::AtLeast,
        _ => return None,
    })
}

/// The last of a node's children of this name that has the given `name` attribute.
pub(super) fn named<'a>(node: Node<'a>, child: &'a str, name: &str) -> Option<Node<'a>> {
    node.children_named(child).filter(|child| child.value("name").as_deref() == Some(name)).last()
}
