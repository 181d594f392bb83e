//! How a run ends.

use super::terminal::{has_colour, tell};
use crate::base::Severity;
use crate::compiler::Error;
use crate::report::{Report, printable};
use crate::tension;

/// The exit status.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Outcome {
    Success,
    /// Errors, no schedule, or warnings under `--strict`.
    Findings,
    /// Wrong usage, or a failure to read or write.
    Trouble,
}

impl Outcome {
    pub fn of(report: &Report, is_strict: bool) -> Self {
        let fails = report.count(Severity::Error) > 0 || (is_strict && report.count(Severity::Warning) > 0);
        if fails { Self::Findings } else { Self::Success }
    }

    /// Tells of failures that do not stop the run.
    pub fn after(failures: Vec<Failure>) -> Self {
        failures.iter().map(Failure::tell).max().unwrap_or(Self::Success)
    }
}

pub(super) enum Failure {
    Rejected(Report),
    Other(Outcome, String),
}

impl Failure {
    pub fn usage(message: impl Into<String>) -> Self {
        Self::Other(Outcome::Trouble, message.into())
    }

    pub fn tell(&self) -> Outcome {
        match self {
            Self::Rejected(report) => tell(report.render_digest(false, has_colour(&std::io::stderr()))),
            Self::Other(_, message) => tell(format!("error: {}\n", printable(message))),
        }
        if let Self::Other(outcome, _) = self { *outcome } else { Outcome::Findings }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::Rejected(report) => Self::Rejected(report),
            Error::Solver(tension::Error::Unsuited { .. }) | Error::Io { .. } | Error::Usage(_) => {
                Self::usage(error.to_string())
            }
            Error::Solver(_) => Self::Other(Outcome::Findings, error.to_string()),
        }
    }
}
