//! The hosts, and reading whole files from one.

use std::collections::{BTreeSet, HashMap};
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Cursor, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::url::normalise;
use crate::base::limits;

/// An open file.
pub trait Content: Read + Seek + Send + Sync {}

impl<T: Read + Seek + Send + Sync> Content for T {}

/// Where files come from. elastime reads nothing except through this, and writes nothing at all.
pub trait Host: Send + Sync {
    /// Opens a file for reading.
    fn open(&self, path: &Path) -> io::Result<Box<dyn Content>>;

    /// The names of the files and folders in a folder.
    ///
    /// With a host that cannot list, a book has to be named by its package file, and names are not compared in case.
    fn list(&self, _folder: &Path) -> io::Result<Vec<OsString>> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

/// A file that a command cannot do without.
pub(crate) struct Unreadable {
    pub path: PathBuf,
    pub source: io::Error,
}

/// Reads a whole file, up to the size limit.
pub(crate) fn read(host: &dyn Host, path: &Path) -> io::Result<Vec<u8>> {
    let mut content = host.open(path)?;
    let size = content.seek(io::SeekFrom::End(0)).and_then(|size| content.rewind().map(|()| size));
    read_limited(content, size.unwrap_or(0))
}

/// Reads to the end of something that claims to have `size` bytes, up to the size limit.
pub(crate) fn read_limited(content: impl Read, size: u64) -> io::Result<Vec<u8>> {
    let too_large = || {
        io::Error::new(
            io::ErrorKind::FileTooLarge,
            format!("it is larger than the limit of {} MiB", limits::FILE_BYTES >> 20),
        )
    };
    let mut bytes =
        Vec::with_capacity(Some(size).filter(|&size| size <= limits::FILE_BYTES).ok_or_else(too_large)? as usize + 1);
    content.take(limits::FILE_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > limits::FILE_BYTES { Err(too_large()) } else { Ok(bytes) }
}

/// Why a file could not be read, for the end of a sentence.
pub(crate) fn reason(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "there is no such file".into(),
        _ => error
            .to_string()
            .split_once(" (os error")
            .map_or_else(|| error.to_string(), |(text, _)| text.to_lowercase()),
    }
}

/// A file's size and time of change, to tell later whether it has been touched. `None` if it does not exist.
pub(crate) type Fingerprint = Option<(u64, std::time::SystemTime)>;

pub(crate) fn fingerprint(path: &Path) -> Fingerprint {
    path.metadata().ok().and_then(|metadata| Some((metadata.len(), metadata.modified().ok()?)))
}

/// The file system.
#[derive(Clone, Copy, Debug, Default)]
pub struct Disk;

impl Host for Disk {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Content>> {
        // A document may name any path, and opening a pipe or a device could wait for ever.
        if !path.metadata()?.is_file() {
            return Err(io::Error::new(io::ErrorKind::InvalidInput, "it is not a regular file"));
        }
        Ok(Box::new(File::open(path)?))
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        Path::new(".").join(folder).read_dir()?.map(|entry| Ok(entry?.file_name())).collect()
    }
}

/// Files held in memory, alone or in front of another host.
#[derive(Clone, Default)]
pub struct Memory {
    files: HashMap<PathBuf, Arc<[u8]>>,
    behind: Option<Arc<dyn Host>>,
}

impl Memory {
    /// A host that turns to `behind` for the files that it does not hold.
    pub fn over(behind: Arc<dyn Host>) -> Self {
        Self { files: HashMap::new(), behind: Some(behind) }
    }

    /// Adds or replaces a file.
    pub fn with(mut self, path: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> Self {
        self.files.insert(normalise(path.as_ref()), bytes.as_ref().into());
        self
    }
}

impl Host for Memory {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Content>> {
        match (self.files.get(&normalise(path)), &self.behind) {
            (Some(bytes), _) => Ok(Box::new(Cursor::new(bytes.clone()))),
            (None, Some(behind)) => behind.open(path),
            (None, None) => Err(io::ErrorKind::NotFound.into()),
        }
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        let own = names_in(folder, self.files.keys());
        match self.behind.as_ref().map(|behind| behind.list(folder)) {
            None => Ok(own.into_iter().collect()),
            Some(Ok(others)) => Ok(others.into_iter().chain(own).collect::<BTreeSet<_>>().into_iter().collect()),
            Some(Err(error)) if error.kind() == io::ErrorKind::NotFound && !own.is_empty() => {
                Ok(own.into_iter().collect())
            }
            Some(Err(error)) => Err(error),
        }
    }
}

/// What `folder` holds, if these are all the files that there are.
pub(super) fn names_in<'a>(folder: &Path, files: impl Iterator<Item = &'a PathBuf>) -> BTreeSet<OsString> {
    let folder = normalise(folder);
    files.filter_map(|file| file.strip_prefix(&folder).ok()?.iter().next()).map(OsString::from).collect()
}

/// Where a seek leads from `position`, in something of this size.
pub(super) fn sought(to: io::SeekFrom, position: u64, size: u64) -> io::Result<u64> {
    let sought = match to {
        io::SeekFrom::Start(offset) => Some(offset),
        io::SeekFrom::End(offset) => size.checked_add_signed(offset),
        io::SeekFrom::Current(offset) => position.checked_add_signed(offset),
    };
    sought.ok_or_else(|| io::ErrorKind::InvalidInput.into())
}
