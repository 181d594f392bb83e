//! Step 1, parse: the tools with which a dialect reads text into the model.

pub(crate) mod annotate;
pub(crate) mod syntax;
pub(crate) mod xml;
