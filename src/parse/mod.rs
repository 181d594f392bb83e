//! Step 1, parse: the tools with which a dialect reads text into the model.

pub(crate) mod annotate;
mod loader;
mod measure;
pub(crate) mod syntax;
pub(crate) mod xml;

pub(crate) use self::loader::{Carriers, Loaded, Loader, Setup, config_for};
