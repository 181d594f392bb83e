//! What `fix` gives back.

use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::base::host::Archive;
use crate::mend::DraftFile;
use crate::report::{self, Report, Summary};

/// A document or a book after mending. Nothing has been written yet.
pub struct Fixed {
    pub(super) input: PathBuf,

    pub(crate) files: Vec<DraftFile>,
    pub(super) archive: Option<Arc<Archive>>,
    pub(super) summary: Summary,
    pub(super) report: Report,
}

/// A file to replace.
pub struct Replacement<'a> {
    fixed: &'a Fixed,
    /// `None` for the archive.
    file: Option<&'a DraftFile>,
}

impl Fixed {
    /// The files that changed. For an `.epub`, that is the archive.
    pub fn replacements(&self) -> Vec<Replacement<'_>> {
        let files =
            self.files.iter().map(|file| Replacement { fixed: self, file: self.archive.is_none().then_some(file) });
        files.take(if self.archive.is_some() { 1 } else { usize::MAX }).collect()
    }

    /// The changes as a unified diff, in the files' own bytes.
    pub fn diff(&self) -> Vec<u8> {
        self.files.iter().flat_map(|file| report::diff(&file.original, &file.bytes)).collect()
    }

    /// Why `patch` cannot apply the diff, if that is so.
    pub(crate) fn obstacle_to_patch(&self) -> Option<&'static str> {
        match self.archive {
            Some(_) if !self.files.is_empty() => Some("its files lie in an archive"),
            _ => self.files.iter().find_map(|file| report::obstacle_to_patch(&file.original)),
        }
    }

    /// The values that changed.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// The findings that remain, at their places in the mended text.
    pub fn report(&self) -> &Report {
        &self.report
    }
}

impl Replacement<'_> {
    /// Where it belongs.
    pub fn path(&self) -> &Path {
        self.file.map_or(&self.fixed.input, |file| &file.original.path)
    }

    /// The bytes that were read, to see whether the file has changed since. An archive's are not kept.
    pub fn original(&self) -> Option<Vec<u8>> {
        self.file.map(|file| file.original.apply([]))
    }

    /// Writes the new content.
    pub fn write(&self, mut output: impl Write + Seek) -> io::Result<()> {
        match (self.file, &self.fixed.archive) {
            (Some(file), _) => output.write_all(&file.bytes),
            (None, archive) => {
                let entries: Vec<_> =
                    self.fixed.files.iter().map(|file| (file.original.path.clone(), file.bytes.clone())).collect();
                archive.as_ref().map_or(Ok(()), |archive| archive.rewrite(&entries, output))
            }
        }
    }
}
