//! WebVTT and SRT, as they are really saved.

mod arrow;
mod format;
mod markup;
mod read;
mod stamp;
mod write;

pub(super) use self::format::{misnamed, named_by, recognise};
pub(super) use self::read::read;
pub(super) use self::write::name_of;
