//! What git knows about the commit that is being made, for `--git`. Paths are from the current folder.

use std::path::PathBuf;
use std::process::Command;

use super::outcome::Failure;

/// A renamed file counts, under its old name. pre-commit tells a hook of neither.
pub(super) fn deleted() -> Result<Vec<PathBuf>, Failure> {
    paths(&["diff", "-z", "--cached", "--name-only", "--relative", "--no-renames", "--diff-filter=D"])
}

pub(super) fn untracked() -> Result<Vec<PathBuf>, Failure> {
    paths(&["ls-files", "-z", "--others", "--exclude-standard"])
}

fn paths(arguments: &[&str]) -> Result<Vec<PathBuf>, Failure> {
    let failure = |reason: &str| Failure::usage(format!("`--git` cannot ask git: {reason}"));
    let output = Command::new("git").args(arguments).output().map_err(|error| failure(&error.to_string()))?;
    if !output.status.success() {
        return Err(failure(String::from_utf8_lossy(&output.stderr).lines().next().unwrap_or_default()));
    }
    Ok(String::from_utf8_lossy(&output.stdout).split_terminator('\0').map(PathBuf::from).collect())
}
