//! The state of reading one SMIL document.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::base::Finding;
use crate::check::players::Habits;
use crate::model::{Document, ElementId, MediaTable};
use crate::parse::xml::{Attribute, Node};

pub(super) struct Reader<'a> {
    pub document: Document,
    pub findings: &'a mut Vec<Finding>,
    pub references: References<'a>,
    pub root: Node<'a>,
    pub habits: &'a Habits,
    pub regions: FxHashMap<Cow<'a, str>, u32>,
    pub media: MediaTable<'a>,
}

/// The attributes that wait until all elements are known.
#[derive(Default)]
pub(super) struct References<'a> {
    pub deferred: Vec<(ElementId, Attribute<'a>)>,

    pub shared_externals: FxHashMap<String, u32>,
    pub suggestions: usize,
    /// The findings on an `expr` that never holds. Their messages lack the element's name.
    pub never_true: Vec<(ElementId, Finding)>,
}

impl<'a> References<'a> {
    pub fn defer(&mut self, id: ElementId, attribute: Attribute<'a>) {
        if attribute.name() != "href" || attribute.value().starts_with('#') {
            self.deferred.push((id, attribute));
        }
    }
}
