//! TeleMídia's Ginga: whether it loads a document, and where it plays one otherwise.

mod elements;
mod loading;
mod playing;
mod references;

pub(super) use self::loading::check_markup;
pub(super) use self::playing::{check, lost_delays};
