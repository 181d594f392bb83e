//! Making a whole animation faster or slower.
//!
//! Every time is scaled by one factor, and then has to be whole milliseconds. Rounding each on its own would give equal
//! `loops` different periods, and they would drift apart. So `rounding` states the first turn as a tension problem, in which
//! a period costs far more to miss than a single value.

mod loops;
mod outcome;
mod rounding;

pub(super) use self::outcome::Pacing;
