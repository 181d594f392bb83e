//! How a player reads the parts of a SMIL document on which players disagree.

use crate::model::Priority;

pub(crate) struct Habits {
    pub reads_play_mode: bool,
    pub picking: Picking,
    pub unbegun: Unbegun,
    /// The attribute of a `priorityClass` that says how its own children treat each other.
    pub peers: &'static str,
    pub reads_higher: bool,
    /// Of a `priorityClass` that says nothing.
    pub priority: Priority,
}

/// Which `metadata` in a `seq` makes a pool of it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Picking {
    None,
    /// One that has the `adapi:pick…` entries.
    AsDescribed,
    /// Any at all, if it comes first. It picks one child unless it has `adapi:pickNumber`.
    AnyMetadata,
}

/// What becomes of a child of an `excl` that has no `begin`.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Unbegun {
    Waits,
    IsFallback,
    /// A fallback in a document that is plainly for signage, and otherwise it waits.
    AsTheDocumentSuggests,
}

impl Habits {
    /// With no player named, whatever a document asks for is taken as meant.
    pub const STANDARD: Self = Self {
        reads_play_mode: true,
        picking: Picking::AsDescribed,
        unbegun: Unbegun::AsTheDocumentSuggests,
        peers: "peers",
        reads_higher: true,
        priority: Priority::DEFAULT,
    };
}
