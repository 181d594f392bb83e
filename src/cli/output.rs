//! Writing results: to a stream that may close, or to a file.

use std::io::{self, Write};
use std::path::Path;

use super::arguments::Findings;
use super::outcome::Failure;
use super::staged::Staged;
use super::terminal::{has_colour, tell};
use crate::base::host::reason;
use crate::base::{Severity, counted};
use crate::report::{Format, Report};

/// Writes results. A reader that has gone away, as `head` does, is no failure.
pub(super) fn print(bytes: impl AsRef<[u8]>) -> Result<(), Failure> {
    let mut output = io::stdout().lock();
    match output.write_all(bytes.as_ref()).and_then(|()| output.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::usage(format!("cannot write to standard output: {}", reason(&error))))
        }
        _ => Ok(()),
    }
}

/// Writes a file, or with `-` standard output.
pub(super) fn save(path: &Path, bytes: impl AsRef<[u8]>) -> Result<(), Failure> {
    if is_standard_output(path) {
        return print(bytes);
    }
    Staged::new(path, |file| file.write_all(bytes.as_ref()))?.commit(|_| true)
}

/// Prints findings, and for people a line that counts them.
pub(super) fn show(report: &Report, flags: &Findings, inputs: usize) -> Result<(), Failure> {
    print(flags.render(report, has_colour(&std::io::stdout())))?;
    if flags.format == Format::Pretty {
        let levels =
            [Severity::Error, Severity::Warning, Severity::Note].map(|severity| (report.count(severity), severity));
        let counts: Vec<_> = levels
            .iter()
            .filter(|level| level.0 > 0)
            .map(|(count, severity)| counted(*count, &severity.to_string()))
            .collect();
        tell(format!(
            "{} in {}\n",
            if counts.is_empty() { "no findings".into() } else { counts.join(", ") },
            counted(inputs, "input")
        ));
    }
    Ok(())
}

pub(super) fn is_standard_output(path: &Path) -> bool {
    ["-", "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"].iter().any(|name| path == Path::new(name))
}
