//! Writing: streams that may close, and files that must never be left half written.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::outcome::Failure;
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
    if path == Path::new("-") {
        return print(bytes);
    }
    Staged::new(path, |file| file.write_all(bytes.as_ref()))?.commit(|_| true)
}

/// New content that is safely on the disk beside its file, and has not replaced it yet.
pub(super) struct Staged {
    path: PathBuf,
    /// The file that it replaces, behind any links. There is none for a device, which has been written to directly.
    pending: Option<(tempfile::NamedTempFile, PathBuf)>,
}

fn behind_links(path: &Path) -> PathBuf {
    let follow = |path: &PathBuf| Some(path.parent()?.join(fs::read_link(path).ok()?));
    std::iter::successors(Some(path.to_owned()), follow).take(40).last().unwrap_or_else(|| path.into())
}

impl Staged {
    pub fn new(path: &Path, write: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>) -> Result<Self, Failure> {
        let fill = |file: &File| {
            let mut writer = BufWriter::new(file);
            write(&mut writer).and_then(|()| writer.flush())
        };
        let stage = || {
            let old = fs::metadata(path).ok();
            if old.as_ref().is_some_and(|old| !old.is_file()) {
                return fill(&File::options().write(true).open(path)?).map(|()| None);
            } else if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
                return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only"));
            }
            let (target, mut builder) = (behind_links(path), tempfile::Builder::new());
            // A new file gets what the umask allows, like any other.
            #[cfg(unix)]
            builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(if old.is_some() {
                0o600
            } else {
                0o666
            }));
            let file = builder
                .prefix(".elastime-")
                .tempfile_in(target.parent().filter(|parent| parent != &Path::new("")).unwrap_or(Path::new(".")))?;
            fill(file.as_file())?;
            if let Some(old) = old {
                // Only a privileged user may keep another's ownership.
                #[cfg(unix)]
                let _ = std::os::unix::fs::fchown(
                    file.as_file(),
                    Some(std::os::unix::fs::MetadataExt::uid(&old)),
                    Some(std::os::unix::fs::MetadataExt::gid(&old)),
                );
                file.as_file().set_permissions(old.permissions())?;
            }
            file.as_file().sync_all()?;
            Ok(Some((file, target)))
        };
        stage().map(|pending| Self { path: path.into(), pending }).map_err(|error| Self::failure(path, &error))
    }

    fn failure(path: &Path, error: &io::Error) -> Failure {
        Failure::usage(format!("cannot write {}: {}", path.display(), reason(error)))
    }

    /// Replaces the file in one step, if `is_as_read` still holds of it.
    pub fn commit(self, is_as_read: impl FnOnce(&Path) -> bool) -> Result<(), Failure> {
        let Some((file, target)) = self.pending else { return Ok(()) };
        if !is_as_read(&target) {
            return Err(Failure::usage(format!(
                "{} has changed since it was read, so it is left as it is",
                self.path.display()
            )));
        }
        file.persist(target).map(drop).map_err(|error| Self::failure(&self.path, &error.error))
    }
}

/// Prints findings, and for people a line that counts them.
pub(super) fn show(report: &Report, format: Format, inputs: usize) -> Result<(), Failure> {
    print(report.render(format, has_colour(&std::io::stdout())))?;
    if format == Format::Pretty {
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
