//! How the model points: at an element, and at the text of a value.

use crate::base::Span;

/// An element's index. Elements are in document order, so a subtree is a range.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ElementId(pub u32);

impl ElementId {
    pub const ROOT: Self = Self(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A value with the place where it is written.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Written<T> {
    pub value: T,
    pub span: Span,
}
