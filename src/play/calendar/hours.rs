//! What the wall clock tells an element, and the ways in which players differ on a running clock.

use crate::base::{Epoch, Time};
use crate::model::{Document, ElementId};

/// The begins and ends that the wall clock gives one element. All times are the document's.
pub(crate) trait Hours {
    /// What is next for it, when its parent comes to it `now`.
    fn on_reaching(&self, epoch: &Epoch, now: Time) -> Option<Call>;

    /// What is next for it after this opening.
    fn after(&self, epoch: &Epoch, opening: Opening) -> Option<Call>;

    /// When it has to end, if something else begins it `now`. That is now if all its ends are past.
    fn closing(&self, _epoch: &Epoch, _now: Time) -> Option<Time> {
        None
    }

    /// Until when it gets the same answer as `now`; `None` is for ever.
    fn next_change(&self, epoch: &Epoch, now: Time) -> Option<Time>;
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Call {
    /// Its parent waits for this.
    Open(Opening),
    /// Its parent need not wait. If that is still playing then, the question is put again.
    AskAt(Time),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Opening {
    pub at: Time,
    /// When it was due to begin, if it may only play for what is left of its length since then.
    pub since: Option<Time>,
    pub closing: Option<Time>,
}

/// How a player goes by the calendar.
pub(crate) struct Manners {
    pub hours: fn(&Document, ElementId) -> Option<Box<dyn Hours>>,
    /// A child of a `seq` may have hours. It is passed over outside them.
    pub has_hours_in_sequences: bool,
    /// A container is tried again and again until it may play, and is asked between the turns of its loops if it still may.
    pub polls: bool,
    /// Of the peers that wait in an `excl`, the last to come is the first to play.
    pub serves_last_first: bool,
    /// It starts the body again when that ends.
    pub restarts_body: bool,
    /// The order in which it plays the children of a `seq`, if that is not the written one.
    pub order: fn(&Document, ElementId) -> Option<Vec<ElementId>>,
}
