//! Why a command gave no result.

use std::io;
use std::path::PathBuf;

use crate::base::host::Unreadable;
use crate::base::{Finding, host};
use crate::parse::Loader;
use crate::report::Report;
use crate::tension;

/// Why a command gave no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The document has errors, or no schedule. The report says which.
    #[error("{}", .0.render(crate::Format::Short, false).trim_end())]
    Rejected(Report),
    /// A file cannot be read.
    #[error("cannot read {}: {}", .path.display(), host::reason(.source))]
    Io {
        /// The file.
        path: PathBuf,
        /// Why not.
        source: io::Error,
    },
    /// The optimiser cannot do what the settings ask.
    #[error(transparent)]
    Solver(tension::Error),
    /// The command does not suit the input.
    #[error("{0}")]
    Usage(String),
}

impl Error {
    pub(super) fn rejection(loader: &Loader, findings: Vec<Finding>) -> Self {
        Self::Rejected(Report::new(loader, findings, Vec::new()))
    }
}

impl From<Unreadable> for Error {
    fn from(Unreadable { path, source }: Unreadable) -> Self {
        Self::Io { path, source }
    }
}
