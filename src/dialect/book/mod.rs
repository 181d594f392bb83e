//! Narrated books: EPUB media overlays, DAISY 2.02 and DAISY 3.
//!
//! A `package` lists the chapters in reading order, and each chapter is an `overlay`: SMIL whose clips read a text aloud.
//! An overlay on its own is a book of one chapter. `voice` gathers the clips by recording, and the `ledger` sets the declared
//! totals beside what the clips come to. The `rules` and the `mend` go on from those two.

mod contents;
mod frontend;
mod ledger;
mod mend;
mod opening;
mod overlay;
mod package;
mod rules;
mod slips;
mod totals;
mod unplayed;
mod voice;

pub(super) use self::frontend::Book;
