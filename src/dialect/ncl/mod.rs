//! NCL 3.0: objects that causal links start and stop.
//!
//! `library` loads a document with its imports. `body` reads the objects, and `links` and `connector` the links between
//! them. `markup` keeps where values stand in the text, so that `write` can put new ones there in forms that Ginga plays.

mod area;
mod body;
mod connector;
mod depth;
mod editor;
mod frontend;
mod library;
mod links;
mod markup;
mod names;
mod reader;
mod write;

pub(super) use self::frontend::Ncl;
