//! How two documents play differently.

mod departure;
mod outcome;
mod pairing;
mod piece;
mod render;
mod turns;

pub use self::outcome::{Comparison, Difference};
pub(crate) use self::piece::{Control, Performance, Piece};
