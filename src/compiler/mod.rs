//! The commands, as a library: each reads through a host, strings the `steps` together, and gives back data.

mod build;
mod compare;
mod error;
mod explicit;
mod facade;
mod fixed;
mod graph;
mod objection;
mod portable;
mod retime;
mod schedule;
mod shown;
pub(crate) mod steps;
mod timeline;
mod widening;

pub use self::build::Built;
pub use self::error::Error;
pub use self::facade::Compiler;
pub use self::fixed::{Fixed, Replacement};
pub use self::graph::GraphFormat;
pub use self::timeline::View;
