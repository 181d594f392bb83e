//! The languages that elastime reads and writes. Each is one folder behind the interface in `frontend`.
//!
//! Only `table` knows which there are. The rest of the crate sees the model, and an input's [`Notation`].

mod book;
mod frontend;
mod misspelling;
mod ncl;
mod rewrite;
mod smil;
mod table;

pub use self::frontend::Dialect;
pub(crate) use self::frontend::{Claim, Input, Notation};
pub(crate) use self::table::{claim, frontend_of, open, read, rule};
