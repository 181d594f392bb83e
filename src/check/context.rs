//! What the rules are given.

use crate::model::{Document, ElementId, Kind};
use crate::play::{Playback, Silence};

/// One way that a document plays.
pub(super) struct Context<'a> {
    pub document: &'a Document,
    pub playback: &'a Playback,
}

impl Context<'_> {
    /// Whether it is a medium that should be seen or heard, and is not.
    pub fn is_missed(&self, id: ElementId) -> bool {
        let element = &self.document[id];
        let is_content = (element.kind.is_medium() && (element.medium.is_some() || !self.document.has_links()))
            || element.kind == Kind::Text
            || (self.document.has_links() && element.kind == Kind::Timer);
        is_content && self.playback[id].silence().is_some_and(|silence| silence != Silence::Skipped)
    }
}
