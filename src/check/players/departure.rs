//! The finding that every player gives.

use crate::base::{Code, Finding, Span, Time};
use crate::model::{Document, ElementId};
use crate::parse::xml::Node;

/// Gives the root of the file that an element imports.
pub(crate) type Import<'a, 'i> = &'i dyn Fn(Node<'a>) -> Option<Node<'a>>;

pub(super) fn differs(span: Span, message: impl Into<String>) -> Finding {
    Finding::new(Code::PlayerDiffers, span, message)
}

pub(super) fn ignored<'a>(
    player: &'a str,
    attributes: impl IntoIterator<Item = (&'a str, Option<Span>)>,
) -> impl Iterator<Item = Finding> {
    attributes.into_iter().filter_map(move |(name, span)| Some(differs(span?, format!("{player} ignores `{name}`"))))
}

pub(super) fn clip_begin(document: &Document, id: ElementId) -> Option<Span> {
    document[id].clip().begin.filter(|begin| begin.value > Time::ZERO).map(|begin| begin.span)
}
