//! The finding that every player gives.

use crate::base::{Code, Finding, Span};
use crate::parse::xml::Node;

/// Gives the root of the file that an element imports.
pub(crate) type Import<'a, 'i> = &'i dyn Fn(Node<'a>) -> Option<Node<'a>>;

pub(super) fn differs(span: Span, message: impl Into<String>) -> Finding {
    Finding::new(Code::PlayerDiffers, span, message)
}
