//! The state of reading one drawing.

use rustc_hash::{FxHashMap, FxHashSet};

use super::ids::Ids;
use crate::base::{Finding, Span, Time};
use crate::dialect::frontend::Mark;
use crate::model::{Base, Document, ElementId, Setting, Trigger, Written};
use crate::parse::xml::Node;

/// A written time that a change of pace scales.
#[derive(Clone, Copy)]
pub(super) struct Paced {
    pub element: ElementId,
    pub attribute: &'static str,
    /// `None` if the model does not have it, since only Firefox reads it.
    pub setting: Option<Setting>,
    /// The span is that of the time without its sign.
    pub time: Written<Time>,
}

/// An animation, with what is around it.
#[derive(Clone, Copy)]
pub(super) struct Animation<'a> {
    pub node: Node<'a>,
    /// What it animates; `None` if its `href` leads nowhere.
    pub target: Option<Node<'a>>,
    /// The start tag of the innermost thing around it that only some viewers get.
    pub condition: Option<Span>,
}

pub(super) struct Reader<'a> {
    pub document: Document,
    pub animations: Vec<Animation<'a>>,
    pub ids: Ids<'a>,
    pub paced: Vec<Paced>,
    pub shared_externals: FxHashMap<String, u32>,
    pub unnamed: FxHashMap<Span, usize>,
    /// Each id that not every browser reads, with the index of its first finding.
    pub unsafe_ids: FxHashMap<String, usize>,
    /// By their start tags: the marks of shapes, and the shapes that are never drawn.
    pub marks: FxHashMap<Span, Mark>,
    pub undrawn: FxHashSet<Span>,
    /// For each external, the mark of the shape that it happens to.
    pub sources: Vec<Option<Mark>>,
    pub findings: &'a mut Vec<Finding>,
}

impl Reader<'_> {
    pub fn never_begin(&mut self, id: ElementId, span: Span) {
        self.document[id].timing_mut().begin =
            vec![Written { value: Trigger { base: Base::Missing, offset: Time::ZERO }, span }];
    }

    /// The element of the model that an animation becomes.
    pub fn timed(&self, node: Node) -> Option<ElementId> {
        let index = self.animations.binary_search_by_key(&node.tag(), |animation| animation.node.tag()).ok()?;
        Some(ElementId(index as u32 + 1))
    }
}
