//! `--changed`: from the files of a commit to the documents and books that they are part of.

use std::path::{Path, PathBuf};

use super::arguments::{Selection, Shared};
use super::guard::Files;
use super::inclusion::Inclusion;
use super::inputs::{self, Input};
use super::outcome::Failure;
use crate::base::host::Disk;
use crate::dialect::Claim;
use crate::{Compiler, Report, Settings};

impl Selection {
    /// The inputs in a stable order, and the folders that could not be listed.
    pub fn find(&self, shared: &Shared) -> (Vec<Input>, Vec<Failure>) {
        if self.changed { readers(self, &shared.settings()) } else { inputs::find(&self.paths, &self.include, shared) }
    }

    /// Joins the inputs' reports. Whether a rule of a configuration picks anything can only be told from all its documents,
    /// and those are only taken if it has changed itself.
    pub fn join(&self, reports: Vec<Report>) -> Report {
        let mut report: Report = reports.into_iter().collect();
        if self.changed {
            let changed = Files::of(&self.paths);
            report.judge_selectors_only_in(|path| changed.contains(path));
        }
        report
    }
}

/// The inputs under the current folder that read one of the changed files, and the folders that could not be listed.
fn readers(selection: &Selection, settings: &Settings) -> (Vec<Input>, Vec<Failure>) {
    let changed = Files::of(&selection.paths);
    // A search leaves out what git ignores, though such a file can be committed.
    let named =
        selection.paths.iter().filter(|path| matches!(inputs::claim(path), Some(Claim::Document | Claim::Collection)));
    let places: Vec<_> = named.cloned().chain([PathBuf::from(".")]).collect();
    let (mut found, failures) =
        inputs::search(&places, &mut Inclusion::new(&selection.include, settings.config.clone()));
    found.retain(|input| changed.contains(&input.path) || !is_archive(&input.path));
    let compiler = Compiler::new(Disk, settings.clone());
    let is_reader = inputs::each(&found, |input| {
        let reads_one = |report: Report| report.files().iter().any(|file| changed.contains(file));
        changed.contains(&input.path) || compiler.check(&input.path).is_ok_and(reads_one)
    });
    (found.into_iter().zip(is_reader).filter_map(|(input, is_reader)| is_reader.then_some(input)).collect(), failures)
}

/// An archive holds all that it reads, and takes long to open.
fn is_archive(path: &Path) -> bool {
    path.extension()
        .is_some_and(|ending| ["epub", "zip", "daisy"].iter().any(|known| ending.eq_ignore_ascii_case(known)))
}
