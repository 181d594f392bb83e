//! `fix`: mending findings.
//!
//! It goes in rounds, since one mend can uncover the next: spelling first, then the dialect's own mends, then the `timing`
//! as a whole, and last the totals. Each `round` is written to a `draft` and analysed afresh. The last finds nothing to
//! do, so a second run changes nothing.

mod draft;
mod next;
mod round;
mod timing;

pub(crate) use self::draft::{Draft, DraftFile};
pub(crate) use self::next::{alternatives, next};
pub(crate) use self::round::Mend;
