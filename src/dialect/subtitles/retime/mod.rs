//! The best times for all captions together.
//!
//! Each time is tied to the origin by its drift, and each end to one later begin, so the graph is series-parallel. It is
//! solved twice. The first solve removes overlaps, opens gaps and trims long cues, where the limits allow. The second keeps
//! those mends, and leaves the fewest captions too short to read.

mod chain;
mod outcome;
mod steps;

pub(super) use self::outcome::{graph, retime};
