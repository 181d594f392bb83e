//! Playing: an exact evaluator of the standards. A document and its media lengths go in, and intervals come out.
//!
//! It shares no logic with the optimiser, so replaying a fitted document is a real check on it.

mod causal;
mod playback;
mod tree;

pub(crate) use self::causal::{Cause, Quirk, Record, RecordId, Separation, Trace};
pub(crate) use self::playback::{
    Anchor, Cutter, Fate, Fault, Interval, Limit, Plan, Playback, Presence, Silence, Stamp,
};
pub(crate) use self::tree::{Resolved, resolve};
use crate::model::{Dialect, Document, Scenario};

/// How much of a repeat to list.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unroll {
    /// Enough to check and to fit.
    FirstCycle,
    /// Every cycle of a repeat that ends, up to the limit on intervals.
    Finite,
}

pub(crate) fn play(document: &Document, scenario: &Scenario, unroll: Unroll) -> Playback {
    match document.dialect {
        Dialect::Smil => tree::play(document, scenario, unroll),
        Dialect::Ncl => causal::play(document, scenario, None),
    }
}

/// Plays a document of links with one of Ginga's departures from the standard.
pub(crate) fn play_with_quirk(document: &Document, scenario: &Scenario, quirk: Quirk) -> Playback {
    causal::play(document, scenario, Some(quirk))
}
