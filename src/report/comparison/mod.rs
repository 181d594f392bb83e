//! How two documents play differently.

mod outcome;
mod pairing;
mod piece;
mod render;

pub use self::outcome::{Comparison, Difference};
pub(crate) use self::piece::{Performance, Piece};
