//! A zip file, as a folder at the file's own path.

use std::ffi::OsString;
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::entry::{Entry, Packing};
use super::files::names_in;
use super::{Content, Host, normalise};
use crate::base::{limits, quoted};

pub(crate) struct Archive {
    outer: Arc<dyn Host>,
    path: PathBuf,
    /// By the path that each has here.
    entries: FxHashMap<PathBuf, Listed>,
}

struct Listed {
    index: usize,
    /// Why it cannot be read, if it cannot.
    packing: Result<Packing, String>,
}

fn refusal(message: String) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, message)
}

fn open_zip(host: &dyn Host, path: &Path) -> io::Result<ZipArchive<Box<dyn Content>>> {
    ZipArchive::new(host.open(path)?).map_err(|error| refusal(format!("it is not a sound zip file: {error}")))
}

impl Archive {
    /// Opens the zip file at `path`, unless an entry climbs out of it or it unpacks past the limit.
    pub fn new(outer: Arc<dyn Host>, path: &Path) -> io::Result<Self> {
        let mut zip = open_zip(&*outer, path)?;
        let (mut entries, mut total) = (FxHashMap::default(), 0u64);
        for index in 0..zip.len() {
            let entry = zip.by_index_raw(index)?;
            let name = String::from_utf8_lossy(entry.name_raw()).replace('\\', "/");
            let inner = normalise(Path::new(&name));
            if inner.has_root() || inner.starts_with("..") || name.get(1..2) == Some(":") {
                return Err(refusal(format!("its entry {} climbs out of the book", quoted(&name))));
            }
            total = total.saturating_add(entry.size());
            let is_deflated = entry.compression() == CompressionMethod::Deflated;
            let packing = match entry.data_start() {
                _ if name.ends_with('/') => continue,
                _ if entry.encrypted() => Err("it is encrypted".to_owned()),
                Some(start) if is_deflated || entry.compression() == CompressionMethod::Stored => {
                    let (packed_size, size, checksum) = (entry.compressed_size(), entry.size(), entry.crc32());
                    Ok(Packing { start, packed_size, size, is_deflated, checksum })
                }
                _ => Err("its archive packs it by a method that books do not allow; pack the book again with Deflate"
                    .to_owned()),
            };
            entries.insert(normalise(path).join(inner), Listed { index, packing });
        }
        if total > limits::ARCHIVE_BYTES {
            return Err(refusal(format!("it unpacks to more than the limit of {} GiB", limits::ARCHIVE_BYTES >> 30)));
        }
        Ok(Self { outer, path: path.into(), entries })
    }

    /// Writes the archive again with some entries replaced: `mimetype` first and stored, the others copied as they are.
    pub fn rewrite(&self, replaced: &[(PathBuf, Vec<u8>)], output: impl Write + Seek) -> io::Result<()> {
        let replaced: FxHashMap<_, _> = replaced
            .iter()
            .filter_map(|(path, bytes)| Some((self.entries.get(&normalise(path))?.index, bytes)))
            .collect();
        let (mut zip, mut writer) = (open_zip(&*self.outer, &self.path)?, ZipWriter::new(output));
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
        let path = normalise(path);
        let absence = || match path == normalise(&self.path) {
            true => refusal("no book was found in this archive".into()),
            false => io::ErrorKind::NotFound.into(),
        };
        let packing = self.entries.get(&path).ok_or_else(absence)?.packing.clone();
        let packing = packing.map_err(|reason| io::Error::new(io::ErrorKind::Unsupported, reason))?;
        Ok(Box::new(Entry::new(self.outer.open(&self.path)?, packing)?))
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        Ok(names_in(folder, self.entries.keys()).into_iter().collect())
    }
}
