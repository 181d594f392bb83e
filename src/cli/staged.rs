//! Replacing a file so that it is never left half written, and keeps what the system knows of it.

use std::fs::{self, File, Metadata};
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::outcome::Failure;
use crate::base::host::reason;

/// The system gives up on a longer chain of symbolic links too.
const LINKS: usize = 40;

/// New content that is safely on the disk beside its file, and has not replaced it yet.
pub(super) struct Staged {
    path: PathBuf,
    /// There is none for a device or a pipe, which has been written to directly.
    pending: Option<Pending>,
}

struct Pending {
    content: NamedTempFile,
    /// The file to replace, behind any symbolic links.
    target: PathBuf,
    /// A new file in its place would lose its other names or its group, so the content is copied into it.
    keeps_inode: bool,
}

/// The path, and each that its symbolic links lead to.
fn links(path: &Path) -> impl Iterator<Item = PathBuf> {
    let follow = |path: &PathBuf| Some(path.parent()?.join(fs::read_link(path).ok()?));
    std::iter::successors(Some(path.to_owned()), follow).take(LINKS)
}

/// Whether it names a device, a pipe, or a file that this process was given open, as `/dev/stderr` does.
pub(super) fn is_stream(path: &Path) -> bool {
    let is_descriptor = |link: PathBuf| {
        (link.starts_with("/dev") || link.starts_with("/proc"))
            && link.parent().is_some_and(|folder| folder.ends_with("fd"))
    };
    fs::metadata(path).is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir()) || links(path).any(is_descriptor)
}

impl Staged {
    pub fn new(path: &Path, write: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>) -> Result<Self, Failure> {
        let fill = |file: &File| {
            let mut writer = BufWriter::new(file);
            write(&mut writer).and_then(|()| writer.flush())
        };
        let pending = match is_stream(path) {
            true => File::options().append(true).open(path).and_then(|stream| fill(&stream)).map(|()| None),
            false => Pending::new(path, fill).map(Some),
        };
        pending.map(|pending| Self { path: path.into(), pending }).map_err(|error| failure(path, &error))
    }

    /// Replaces the file, if `is_as_read` still holds of it.
    pub fn commit(self, is_as_read: impl FnOnce(&Path) -> bool) -> Result<(), Failure> {
        let Some(pending) = self.pending else { return Ok(()) };
        if !is_as_read(&pending.target) {
            let path = self.path.display();
            return Err(Failure::usage(format!("{path} has changed since it was read, so it is left as it is")));
        }
        pending.commit().map_err(|error| failure(&self.path, &error))
    }
}

fn failure(path: &Path, error: &io::Error) -> Failure {
    Failure::usage(format!("cannot write {}: {}", path.display(), reason(error)))
}

impl Pending {
    fn new(path: &Path, fill: impl FnOnce(&File) -> io::Result<()>) -> io::Result<Self> {
        let old = fs::metadata(path).ok();
        if old.as_ref().is_some_and(Metadata::is_dir) {
            return Err(io::Error::new(io::ErrorKind::IsADirectory, "it is a folder"));
        } else if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
            return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is read-only"));
        }
        let target = links(path).last().unwrap_or_else(|| path.into());
        let folder = target.parent().filter(|parent| parent != &Path::new("")).unwrap_or(Path::new("."));
        let mut builder = tempfile::Builder::new();
        // A new file gets what the umask allows, like any other.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(if old.is_some() { 0o600 } else { 0o666 }));
        let content = builder.prefix(".elastime-").tempfile_in(folder)?;
        fill(content.as_file())?;
        let keeps_inode = old.as_ref().is_some_and(|old| !can_stand_in(content.as_file(), old));
        if let Some(old) = old {
            content.as_file().set_permissions(old.permissions())?;
        }
        content.as_file().sync_all()?;
        Ok(Self { content, target, keeps_inode })
    }

    fn commit(mut self) -> io::Result<()> {
        if !self.keeps_inode {
            return self.content.persist(self.target).map(drop).map_err(|error| error.error);
        }
        let mut target = File::options().write(true).open(&self.target)?;
        self.content.rewind()?;
        let copied = io::copy(&mut self.content, &mut target).and_then(|size| target.set_len(size));
        copied.and_then(|()| target.sync_all()).or_else(|error| {
            let (_, kept) = self.content.keep()?;
            Err(io::Error::other(format!("{}; its whole new content is in {}", reason(&error), kept.display())))
        })
    }
}

/// Gives a new file the old one's group, and its owner where that is allowed. False if it still cannot take its place.
#[cfg(unix)]
fn can_stand_in(new: &File, old: &Metadata) -> bool {
    use std::os::unix::fs::{MetadataExt, fchown};
    let has_group =
        fchown(new, Some(old.uid()), Some(old.gid())).or_else(|_| fchown(new, None, Some(old.gid()))).is_ok()
            || new.metadata().is_ok_and(|new| new.gid() == old.gid());
    has_group && old.nlink() == 1
}

#[cfg(not(unix))]
fn can_stand_in(_: &File, _: &Metadata) -> bool {
    true
}
