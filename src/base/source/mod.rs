//! Files as text, places in them, and changes to them.

mod encoding;
mod span;
mod text;

pub(crate) use self::span::{Edit, FileId, Span};
pub(crate) use self::text::{Source, Sources};
