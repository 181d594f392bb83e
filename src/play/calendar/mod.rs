//! Playing a tree on the calendar: `wallclock()`, the tests of the clock in `expr`, and the books that a schedule keeps.
//!
//! `staging` makes a document ready, and gives its `almanac`, which says what the calendar holds for each element: its `hours`,
//! by the standard's `timers` or a player's own, and whether its `expr` holds. The showing in `tree/live` asks that as it
//! goes. For a schedule it lists nothing, and enters each play in a `ledger`, which gives the `season`.

mod almanac;
mod hours;
mod ledger;
mod season;
mod staging;
mod timers;

pub(crate) use self::almanac::Almanac;
pub(crate) use self::hours::{Call, Hours, Manners, Opening};
pub(super) use self::ledger::Ledger;
pub(crate) use self::ledger::united;
pub(crate) use self::season::{Content, Lane, Season, Tally};
pub(crate) use self::staging::{ASSUMED_LENGTH, Staged};
pub(crate) use self::timers::{Timer, Timers};
