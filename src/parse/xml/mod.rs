//! XML as a flat tree with exact spans. Parsing never stops at the first fault.

mod edit;
mod entities;
mod parser;
mod prolog;
mod tree;

pub(crate) use self::edit::{add_attributes, add_children, escape, escape_value, remove, unescape, value_in_tag};
pub(crate) use self::parser::MISLABELLED;
pub(crate) use self::tree::{ANNOTATIONS, Attribute, Node, Part, Tree};
