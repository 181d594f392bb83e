//! TTML, with its profiles IMSC, EBU-TT-D and DFXP.
//!
//! The `clock` of a document says what its time `expression`s come to. `read` resolves every element's interval, and notes
//! which elements hold the times of a cue. `write` gives those new times.

mod clock;
mod expression;
mod inner;
mod read;
mod text;
mod timing;
mod write;

pub(super) use self::read::read;
