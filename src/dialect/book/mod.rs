//! Narrated books: EPUB media overlays, DAISY 2.02 and DAISY 3.
//!
//! A `package` lists the chapters in reading order, and each chapter is an `overlay`: SMIL whose clips read a text aloud.
//! An overlay on its own is a book of one chapter. `voice` gathers the clips by recording, for the `rules` and the `mend`.

mod contents;
mod frontend;
mod mend;
mod overlay;
mod package;
mod rules;
mod voice;

pub(super) use self::frontend::Book;
