//! An input that has been read, played and checked: what every command goes on from.

mod checked;
mod edited;

pub(crate) use self::checked::{Analysis, Feasibility};
pub(crate) use self::edited::Edited;
