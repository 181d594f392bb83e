//! SMIL 1.0 to 3.0: nested time containers.
//!
//! `read` walks the body, `attributes` reads each element's own timing, and `references` resolves what names other
//! elements. `write` and `explicit` turn chosen times back into attributes.

mod attributes;
mod condition;
mod explicit;
mod frontend;
mod names;
mod pool;
mod read;
mod reader;
mod references;
mod write;

pub(super) use self::frontend::Smil;
pub(super) use self::read::read;
