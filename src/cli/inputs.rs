//! From the paths on the command line to the inputs that they stand for.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use globset::GlobMatcher;
use rayon::prelude::*;

use super::arguments::Shared;
use super::guard::Files;
use super::inclusion::Inclusion;
use super::outcome::Failure;
use super::staged::is_stream;
use crate::base::host::{self, Disk, Host, Memory};
use crate::dialect::Claim;
use crate::{Compiler, Settings, dialect};

/// The name under which standard input is read and reported.
pub(super) const STANDARD_INPUT: &str = "<stdin>";

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Input {
    pub path: PathBuf,
    /// Its path within the folder that was named, or else its file name.
    pub relative: PathBuf,
    pub is_book: bool,
    /// It was found in a folder, not named.
    pub is_found: bool,
}

pub(super) fn claim(path: &Path) -> Option<Claim> {
    dialect::claim(path, &(Arc::new(Disk) as Arc<dyn Host>))
}

/// The inputs in a stable order, and the folders that could not be listed.
pub(super) fn find(paths: &[PathBuf], include: &[GlobMatcher], shared: &Shared) -> (Vec<Input>, Vec<Failure>) {
    let mut inclusion = Inclusion::new(include, shared.settings().config);
    let found = search(paths, &mut inclusion);
    inclusion.tell();
    found
}

pub(super) fn search(paths: &[PathBuf], inclusion: &mut Inclusion) -> (Vec<Input>, Vec<Failure>) {
    let (mut inputs, mut failures, mut seen) = (Vec::new(), Vec::new(), Files::default());
    for named in paths {
        if !named.is_dir() {
            let path = if named == Path::new("-") { STANDARD_INPUT.into() } else { named.clone() };
            inputs.push(Input {
                relative: path.file_name().unwrap_or_default().into(),
                is_book: claim(&path) == Some(Claim::Collection),
                is_found: false,
                path,
            });
            continue;
        }
        for entry in ignore::WalkBuilder::new(named).sort_by_file_path(Path::cmp).build() {
            match entry.map(ignore::DirEntry::into_path) {
                Ok(path) if path.is_file() => {
                    let Some(claim) = claim(&path) else { continue };
                    let relative = PathBuf::from(path.strip_prefix(named).unwrap_or(&path));
                    let path = PathBuf::from(path.strip_prefix(".").unwrap_or(&path));
                    if inclusion.names(&path, &relative) || claim != Claim::OnRequest || inclusion.is_configured(&path)
                    {
                        inputs.push(Input { relative, is_book: claim == Claim::Collection, is_found: true, path });
                    }
                }
                Ok(_) => {}
                Err(error) => failures.push(Failure::usage(format!("cannot list {error}"))),
            }
        }
    }
    // Two names for one file would have `fix` race with itself.
    let is_several = inputs.len() > 1;
    inputs.retain(|input| !is_several || seen.insert(&input.path));
    (inputs, failures)
}

/// The one input that a path stands for. For a folder, that is its book.
pub(super) fn find_one(path: &Path) -> Result<Input, Failure> {
    let (mut inputs, _) = search(&[path.into()], &mut Inclusion::default());
    inputs.retain(|input| input.is_book || !input.is_found);
    match <[_; 1]>::try_from(inputs) {
        Ok([input]) => Ok(input),
        Err(books) => Err(Failure::usage(format!(
            "{} is a folder with {} books in it; name one file",
            path.display(),
            books.len()
        ))),
    }
}

/// A file's bytes, where it may be standard input or a pipe.
pub(super) fn read_stream(path: &Path) -> Result<Vec<u8>, Failure> {
    let is_standard = path == Path::new("-") || path == Path::new(STANDARD_INPUT);
    let bytes = match is_standard {
        true => host::read_limited(std::io::stdin().lock(), 0),
        false => std::fs::File::open(path).and_then(|file| host::read_limited(&file, file.metadata()?.len())),
    };
    bytes.map_err(|source| crate::Error::Io { path: path.into(), source }.into())
}

/// Whether it is standard input or a pipe, which cannot be read again or written back.
pub(super) fn is_read_once(path: &Path) -> bool {
    path == Path::new(STANDARD_INPUT) || is_stream(path)
}

/// A compiler over the disk, and over whichever inputs can be read only once.
pub(super) fn compiler(inputs: &[Input], settings: Settings) -> Result<Compiler, Failure> {
    let mut host = Memory::over(Arc::new(Disk));
    for path in inputs.iter().filter(|input| !input.is_found).map(|input| &input.path) {
        if is_read_once(path) {
            host = host.with(path, read_stream(path)?);
        }
    }
    Ok(Compiler::new(host, settings))
}

/// Works on the items on all cores, and keeps their order.
pub(super) fn each<I: Sync, T: Send>(items: &[I], work: impl Fn(&I) -> T + Sync + Send) -> Vec<T> {
    match items {
        [] | [_] => items.iter().map(work).collect(),
        _ => items.par_iter().map(work).collect(),
    }
}

/// Works on the books, and then on the documents that none of them took in. `files` says what a result has read.
pub(super) fn each_book_then_document<T: Send>(
    inputs: &[Input],
    work: impl Fn(&Input) -> T + Sync,
    files: impl Fn(&T) -> &[PathBuf],
) -> Vec<(&Input, T)> {
    let (books, mut documents): (Vec<_>, Vec<_>) = inputs.iter().partition(|input| input.is_book);
    let mut results = each(&books, |&input| (input, work(input)));
    let covered: BTreeSet<_> =
        results.iter().flat_map(|(_, result)| files(result)).map(|path| host::normalise(path)).collect();
    documents.retain(|input| !covered.contains(&host::normalise(&input.path)));
    results.extend(each(&documents, |&input| (input, work(input))));
    results.sort_by_key(|&(input, _)| std::ptr::from_ref(input));
    results
}
