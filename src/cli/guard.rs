//! Refusing to write a result over a file that the user cannot have meant to lose.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::outcome::Failure;
use super::output::is_standard_output;
use super::staged::is_stream;
use crate::base::host;
use crate::base::host::{Disk, Host};
use crate::dialect;
use crate::model::Kind;
use crate::parse::annotate::CONFIG_FILE;

/// Files by what they are, whatever name or link leads to them.
#[derive(Default)]
pub(super) struct Files(FxHashSet<Identity>);

#[cfg(unix)]
type Identity = (u64, u64);
#[cfg(not(unix))]
type Identity = std::path::PathBuf;

#[cfg(unix)]
fn identity(path: &Path) -> Option<Identity> {
    use std::os::unix::fs::MetadataExt;
    path.metadata().ok().map(|metadata| (metadata.dev(), metadata.ino()))
}

#[cfg(not(unix))]
fn identity(path: &Path) -> Option<Identity> {
    path.canonicalize().ok()
}

impl Files {
    pub fn of<'a>(paths: impl IntoIterator<Item = &'a PathBuf>) -> Self {
        Self(paths.into_iter().filter_map(|path| identity(path)).collect())
    }

    /// False if it was there already.
    pub fn insert(&mut self, path: &Path) -> bool {
        identity(path).is_none_or(|identity| self.0.insert(identity))
    }

    pub fn contains(&self, path: &Path) -> bool {
        identity(path).is_some_and(|identity| self.0.contains(&identity))
    }

    /// Whether writing to `path` would replace one of them.
    pub fn would_lose(&self, path: &Path) -> bool {
        is_file_name(path) && self.contains(path)
    }
}

/// A timeline may be drawn as SVG, over the one from before.
fn is_drawing(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "svg")
}

/// Whether there is a picture or a recording at `path`.
pub(super) fn is_medium(path: &Path) -> bool {
    let kind = Kind::of_medium(None, &path.to_string_lossy());
    path.is_file() && !is_drawing(path) && matches!(kind, Some(Kind::Image | Kind::Audio | Kind::Video))
}

fn is_part_of_book(path: &Path) -> bool {
    let is_text =
        path.extension().is_some_and(|extension| ["xhtml", "ncx", "css"].iter().any(|text| extension == *text));
    path.is_file() && (is_text || path.parent().is_some_and(|folder| folder.ends_with("META-INF")))
}

fn is_file_name(path: &Path) -> bool {
    !is_standard_output(path) && !is_stream(path)
}

/// Checks the files that flags name for side results, such as a report. None may be a document, one of the `sources`
/// that the run reads, or the place of another result.
pub(super) fn check_side_results(
    results: &[(&str, &Option<PathBuf>)],
    sources: &Files,
    documents: &[PathBuf],
) -> Result<(), Failure> {
    let mut taken: Vec<_> = documents.iter().map(|path| host::absolute(path)).collect();
    for (flag, path) in results {
        let Some(path) = path.as_deref().filter(|path| is_file_name(path)) else { continue };
        let is_document = path.is_file()
            && !is_drawing(path)
            && (dialect::claim(path, &(Arc::new(Disk) as Arc<dyn Host>)).is_some() || path.ends_with(CONFIG_FILE));
        let loss = match () {
            _ if sources.would_lose(path) => "which this run reads",
            _ if is_document => "which is a document",
            _ if is_medium(path) || is_part_of_book(path) => "which is a medium or a part of a book",
            _ if taken.contains(&host::absolute(path)) => "which gets another result of this run",
            _ => {
                taken.push(host::absolute(path));
                continue;
            }
        };
        return Err(Failure::usage(format!("`{flag}` would replace {}, {loss}; name another file", path.display())));
    }
    Ok(())
}

/// Checks the one side result of a command that has no other.
pub(super) fn check_report<'a>(
    report: &Option<PathBuf>,
    sources: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<(), Failure> {
    match report {
        Some(_) => check_side_results(&[("--report", report)], &Files::of(sources), &[]),
        None => Ok(()),
    }
}
