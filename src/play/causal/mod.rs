//! The evaluator of links: objects sleep, occur and pause, and links fire on their transitions.
//!
//! It is a discrete-event simulation. Starting a medium sets timers for its areas and its end. When a timer comes due,
//! the transition fires the links that wait for it, and their actions go on the agenda of that instant. Every moment is
//! recorded with its cause, so that fitting can tell which written values add up to it:
//!
//! ```text
//! port: start a          0s   a begins
//! a: explicitDur 4s      4s   a ends      after the length of a
//! onEnd a: start b,      5s   b begins    after the delay of the bind
//!   with a delay of 1s
//! b: explicitDur 2s      7s   b ends      after the length of b; the body has nothing left, and ends
//! ```
//!
//! The main branch assumes that the viewer does nothing, and that a medium of unknown length outlasts every known time.
//! Each interaction, script event and undecided guard then gets a branch of its own, from a snapshot of the state in
//! which it first became possible.

mod links;
mod machine;
mod media;
mod objects;
mod presences;
mod state;
mod viewer;
mod wiring;

pub(super) use self::machine::{play, watch};
