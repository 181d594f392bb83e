//! What the demands about lengths turn out to be about, once the document is lowered.

use rustc_hash::FxHashMap;

use super::Node;
use crate::base::Span;
use crate::model::ElementId;

/// One cycle of an endless loop, or of what would be one.
#[derive(Clone, Copy)]
pub(super) struct Cycle {
    pub element: ElementId,
    pub from: Node,
    pub to: Node,
    /// Something in it can move.
    pub gives: bool,
}

/// A container whose children are to end together.
pub(super) struct Synced {
    pub container: ElementId,
    pub span: Span,
    /// The children that have a length. If there are fewer than two, it is about their loops.
    pub members: Vec<ElementId>,
}

/// The outermost loops within each element whose cycles are asked about.
pub(super) type Loops = FxHashMap<ElementId, Vec<Cycle>>;
