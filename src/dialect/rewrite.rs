//! Writing an attribute, which all XML dialects do alike.

use crate::base::Span;
use crate::model::{Document, ElementId, Rewrite};
use crate::parse::xml;

/// Gives an attribute of the element a value: in place of the `old` text, or as a new attribute.
pub(super) fn set_attribute(
    document: &Document,
    id: ElementId,
    attribute: &'static str,
    old: Option<Span>,
    to: String,
) -> Rewrite {
    let tag = document[id].tag;
    match old {
        Some(old) => Rewrite::replacing(Some(id), tag, attribute, old, to),
        None => Rewrite {
            element: Some(id),
            tag,
            attribute,
            from: None,
            edits: smallvec::smallvec![xml::add_attributes(&document.source, tag, &[(attribute, &to)])],
            to,
        },
    }
}
