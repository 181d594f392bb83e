//! An EPUB's zip container, as a folder at the file's own path.

use std::io::{self, Cursor, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::{Content, Host, normalise, read_limited};
use crate::base::{limits, quoted};

pub(crate) struct Archive {
    zip: Mutex<ZipArchive<Box<dyn Content>>>,
    /// Each entry's index, by the path that it has here.
    entries: FxHashMap<PathBuf, usize>,
}

fn refusal(message: String) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, message)
}

impl Archive {
    /// Opens the zip file at `path`, unless an entry climbs out of it or it unpacks past the limit.
    pub fn new(host: &dyn Host, path: &Path) -> io::Result<Self> {
        let mut zip = ZipArchive::new(host.open(path)?)
            .map_err(|error| refusal(format!("it is not a sound zip file: {error}")))?;
        let (mut entries, mut total) = (FxHashMap::default(), 0u64);
        for index in 0..zip.len() {
            let entry = zip.by_index_raw(index)?;
            let name = String::from_utf8_lossy(entry.name_raw()).replace('\\', "/");
            let inner = normalise(Path::new(&name));
            if inner.has_root() || inner.starts_with("..") || name.get(1..2) == Some(":") {
                return Err(refusal(format!("its entry {} climbs out of the book", quoted(&name))));
            }
            total = total.saturating_add(entry.size());
            entries.insert(normalise(path).join(inner), index);
        }
        if total > limits::ARCHIVE_BYTES {
            return Err(refusal(format!("it unpacks to more than the limit of {} GiB", limits::ARCHIVE_BYTES >> 30)));
        }
        Ok(Self { zip: Mutex::new(zip), entries })
    }

    fn zip(&self) -> MutexGuard<'_, ZipArchive<Box<dyn Content>>> {
        self.zip.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Writes the archive again with some entries replaced: `mimetype` first and stored, the others copied as they are.
    pub fn rewrite(&self, replaced: &[(PathBuf, Vec<u8>)], output: impl Write + Seek) -> io::Result<()> {
        let replaced: FxHashMap<_, _> =
            replaced.iter().filter_map(|(path, bytes)| Some((*self.entries.get(&normalise(path))?, bytes))).collect();
        let (mut zip, mut writer) = (self.zip(), ZipWriter::new(output));
        writer.set_raw_comment(zip.comment().into())?;
        let mimetype = zip.index_for_name("mimetype");
        if let Some(index) = mimetype {
            let entry = zip.by_index(index)?;
            let options = SimpleFileOptions::default().last_modified_time(entry.last_modified().unwrap_or_default());
            writer.start_file("mimetype", options.compression_method(CompressionMethod::Stored))?;
            io::copy(&mut entry.take(limits::FILE_BYTES), &mut writer)?;
        }
        for index in (0..zip.len()).filter(|&index| Some(index) != mimetype) {
            let entry = zip.by_index_raw(index)?;
            match replaced.get(&index) {
                Some(bytes) => {
                    writer.start_file(String::from_utf8_lossy(entry.name_raw()), entry.options())?;
                    writer.write_all(bytes)?;
                }
                None => writer.raw_copy_file(entry)?,
            }
        }
        writer.finish()?.flush()
    }
}

impl Host for Archive {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Content>> {
        let &index = self.entries.get(&normalise(path)).ok_or(io::ErrorKind::NotFound)?;
        let mut zip = self.zip();
        let entry = zip.by_index(index)?;
        let size = entry.size();
        Ok(Box::new(Cursor::new(read_limited(entry, size)?)))
    }
}
