//! `fix`: mending findings.
//!
//! It goes in rounds, since one mend can uncover the next: spelling first, then the dialect's own mends, then the `timing`
//! as a whole, the `duration`, and last the totals. Each `round` is written to a `draft` and analysed afresh, and one that
//! does `harm` is taken back. The last finds nothing to do, so a second run changes nothing.

mod draft;
mod duration;
mod harm;
mod next;
mod round;
mod rounds;
mod timing;

pub(crate) use self::draft::DraftFile;
pub(crate) use self::next::alternatives;
pub(crate) use self::round::Mend;
pub(crate) use self::rounds::mend_all;
