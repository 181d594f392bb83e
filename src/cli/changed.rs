//! `--changed`: from the files of a commit to the documents and books that they are part of.

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::arguments::{Selection, Shared};
use super::git;
use super::guard::Files;
use super::inclusion::Inclusion;
use super::inputs::{self, Input};
use super::outcome::Failure;
use crate::base::host::{Content, Disk, Host, absolute};
use crate::dialect::Claim;
use crate::{Compiler, Report, Settings};

impl Selection {
    /// The inputs in a stable order, and the folders that could not be listed.
    pub fn find(&self, shared: &Shared) -> (Vec<Input>, Vec<Failure>) {
        if !self.changed {
            return inputs::find(&self.paths, &self.include, shared);
        }
        readers(self, &shared.settings()).unwrap_or_else(|failure| (Vec::new(), vec![failure]))
    }

    /// Joins the inputs' reports. Whether a rule of a configuration picks anything can only be told from all its documents,
    /// and those are only taken if it has changed itself.
    pub fn join(&self, reports: Vec<Report>) -> Report {
        let mut report: Report = reports.into_iter().collect();
        if self.changed {
            let changed = Changes::of(&self.paths);
            report.judge_selectors_only_in(|path| changed.contains(path));
        }
        report
    }
}

/// The inputs under the current folder that read one of the changed files, and the folders that could not be listed.
fn readers(selection: &Selection, settings: &Settings) -> Result<(Vec<Input>, Vec<Failure>), Failure> {
    let (untracked, deleted) = if selection.git { (git::untracked()?, git::deleted()?) } else { Default::default() };
    let (changed, untracked) =
        (Arc::new(Changes::of(&[&selection.paths[..], &deleted].concat())), Files::of(&untracked));
    // A search leaves out what git ignores, though such a file can be committed.
    let is_input =
        |path: &&PathBuf| path.is_file() && matches!(inputs::claim(path), Some(Claim::Document | Claim::Collection));
    let places: Vec<_> = selection.paths.iter().filter(is_input).cloned().chain([PathBuf::from(".")]).collect();
    let mut inclusion = Inclusion::new(&selection.include, settings.config.clone());
    let (mut found, failures) = inputs::search(&places, &mut inclusion);
    inclusion.tell_of(|path| changed.contains(path));
    found
        .retain(|input| changed.contains(&input.path) || !(is_archive(&input.path) || untracked.contains(&input.path)));
    let is_reader = inputs::each(&found, |input| changed.contains(&input.path) || reads_one(input, &changed, settings));
    let readers = found.into_iter().zip(is_reader).filter_map(|(input, is_reader)| is_reader.then_some(input));
    Ok((readers.collect(), failures))
}

struct Changes {
    files: Files,
    /// Folders, and files that are gone: what can only be told by its absolute path.
    places: Vec<PathBuf>,
}

impl Changes {
    fn of(paths: &[PathBuf]) -> Self {
        let places = paths.iter().filter(|path| !path.is_file()).filter_map(|path| absolute(path)).collect();
        Self { files: Files::of(paths), places }
    }

    fn contains(&self, path: &Path) -> bool {
        self.files.contains(path)
            || absolute(path).is_some_and(|path| self.places.iter().any(|place| path.starts_with(place)))
    }
}

/// The disk, noting whether a changed file is asked for. A report would not name one that is gone.
struct Watch {
    changed: Arc<Changes>,
    has_asked: Arc<AtomicBool>,
}

impl Host for Watch {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Content>> {
        self.has_asked.fetch_or(self.changed.contains(path), Ordering::Relaxed);
        Disk.open(path)
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        Disk.list(folder)
    }
}

fn reads_one(input: &Input, changed: &Arc<Changes>, settings: &Settings) -> bool {
    let has_asked = Arc::<AtomicBool>::default();
    let watch = Watch { changed: changed.clone(), has_asked: has_asked.clone() };
    // Whatever goes wrong here goes wrong again, and is told, if the input is taken.
    let _ = Compiler::new(watch, settings.clone()).check(&input.path);
    has_asked.load(Ordering::Relaxed)
}

/// An archive holds all that it reads, and takes long to open.
fn is_archive(path: &Path) -> bool {
    path.extension()
        .is_some_and(|ending| ["epub", "zip", "daisy"].iter().any(|known| ending.eq_ignore_ascii_case(known)))
}
