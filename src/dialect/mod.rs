//! The languages that elastime reads and writes. Each is one folder behind the interface in `frontend`.
//!
//! Only `table` knows which there are. The rest of the crate sees the model, and an input's [`Notation`].

mod book;
mod frontend;
mod misspelling;
mod ncl;
mod retiming;
mod rewrite;
mod smil;
mod subtitles;
mod svg;
mod table;

pub use self::frontend::Dialect;
pub(crate) use self::frontend::{Claim, Input, Likeness, Mark, Notation, Scenery};
pub use self::retiming::{Readability, UnreadableCue};
pub(crate) use self::retiming::{Retiming, RetimingGraph};
pub(crate) use self::table::{claim, frontend_of, named_by, open, read, rule};
