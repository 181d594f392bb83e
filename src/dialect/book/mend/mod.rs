//! Mending a narration's clips, without losing a second that was played.
//!
//! A round does one thing to each passage: it puts plain slips right, or else splits small overlaps, or else gives `empty`
//! clips a length. The totals that counted the old clips follow in the same round.

mod empty;
mod round;

pub(super) use self::round::mend;
