//! One showing of a tree, on a running clock: for a viewer's events, and for loops that are unrolled.
//!
//! The evaluator beside this one gives every turn of a container the same content, which is what checking and fitting need.
//! A click at 47s falls into one turn, so here each element is begun, paused and ended in order of time, as a player does.
//!
//! Players know some times ahead, as with `begin="a.end-2s"`. A showing takes those from the showing before it, and is run
//! again until they stay the same. Most documents have none, and are run once.

mod acts;
mod cast;
mod clock;
mod dates;
mod exclusion;
mod hearing;
mod lineup;
mod plans;
mod rehearsal;
mod scheduling;
mod showing;
mod skipping;
mod turns;
mod view;
mod viewer;
mod warped;
mod wires;

pub(crate) use self::scheduling::season;
pub(in crate::play) use self::showing::show;
