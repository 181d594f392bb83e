//! What a lowering tells the shape about each element, besides its begin and end.

use crate::fit::graph::Node;
use crate::model::Point;

#[derive(Clone, Default)]
pub(in crate::fit::graph) struct Outline {
    /// The zero of its content.
    pub origin: Option<Node>,
    /// The end of its content's first turn, if it repeats or cuts the content there.
    pub turn_end: Option<Node>,
    /// The first event of its own that cuts its content.
    pub limit: Option<Node>,
    /// Its end is the last of its children's, and so no cut of its own.
    pub has_implicit_end: bool,
    pub content: Content,
    /// The event of another element that first starts it.
    pub starter: Option<Point>,
    /// Its other events: pauses, restarts, and later ends.
    pub later: Vec<Node>,
}

/// How an element's content stands to the timeline around it.
#[derive(Clone, Copy, Default, PartialEq)]
pub(in crate::fit::graph) enum Content {
    #[default]
    Along,
    /// It has to fill the element, and so moves against its end.
    Filling,
    /// It runs at another speed, or is paused.
    OwnClock,
}
