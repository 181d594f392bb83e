//! Writing an attribute, which all XML dialects do alike.

use crate::base::{Span, Time};
use crate::model::{Document, ElementId, Move, Rewrite};
use crate::parse::syntax::Style;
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

/// The text of a moved value, which replaces `old`.
pub(super) fn time_text(moved: &Move, old: Option<&str>) -> String {
    match old.filter(|_| moved.keeps_form) {
        Some(old) => {
            let sign = if moved.to < Time::ZERO { "-" } else { "" };
            format!("{sign}{}", Style::of(old.trim().trim_start_matches(['+', '-', ' '])).write(moved.to.abs()))
        }
        None => moved.to.to_string(),
    }
}
