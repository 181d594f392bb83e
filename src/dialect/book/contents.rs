//! Reading a book's chapters, and what is kept of them besides their documents.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::overlay::{self, Total};
use super::package::{Entry, Package};
use crate::base::{Code, Finding, Source, Time, host, quoted};
use crate::dialect::frontend::unexpected;
use crate::model::Written;
use crate::parse::xml::Tree;
use crate::parse::{Carriers, Loaded, Loader};

pub(super) struct Contents {
    /// `None` for an overlay on its own.
    pub package: Option<Package>,
    /// In reading order.
    pub chapters: Vec<Chapter>,
}

#[derive(Default)]
pub(super) struct Chapter {
    /// Its index among the input's documents; `None` if it could not be read.
    pub document: Option<usize>,
    pub is_well_formed: bool,
    /// The length that the package gives it.
    pub declared: Option<Written<Time>>,
    pub totals: Vec<Total>,
}

/// A chapter as it comes from its file.
pub(super) struct Read {
    loaded: Loaded,
    totals: Vec<Total>,
}

/// Reads an overlay whose parsing gave `findings`.
pub(super) fn read_overlay(
    tree: &Tree,
    mut findings: Vec<Finding>,
    loader: &Loader,
    carriers: Carriers,
) -> Result<Read, Vec<Finding>> {
    let Some(root) = tree.root().filter(|root| root.name() == "smil") else {
        return Err(unexpected(tree, "`smil`", findings));
    };
    let (document, totals) = overlay::read(root, &mut findings);
    Ok(Read { loaded: loader.complete(tree, document, carriers, findings), totals })
}

/// Reads the chapters of a package, on all cores.
pub(super) fn read_chapters(package: &Package, loader: &Loader, carriers: Carriers) -> Vec<Result<Read, Vec<Finding>>> {
    let done = AtomicUsize::new(0);
    let read = |entry: &Entry| {
        let chapter = open(entry, loader).map_err(|finding| vec![*finding]).and_then(|source| {
            let mut findings = Vec::new();
            let tree = Tree::parse(source, &mut findings);
            read_overlay(&tree, findings, loader, carriers)
        });
        if let Some(report) = &loader.settings.on_book_progress {
            report(done.fetch_add(1, Ordering::Relaxed) + 1, package.entries.len());
        }
        chapter
    };
    package.entries.par_iter().map(read).collect()
}

fn open(entry: &Entry, loader: &Loader) -> Result<Arc<Source>, Box<Finding>> {
    let mut reason = "it is not a local file".to_owned();
    for path in &entry.paths {
        match loader.read(path) {
            Ok(source) => return Ok(source),
            Err(error) if error.source.kind() == io::ErrorKind::NotFound => reason = host::reason(&error.source),
            Err(error) => {
                let message = format!("this file cannot be read: {}", host::reason(&error.source));
                return Err(Finding::new(Code::XmlSyntax, entry.span, message).into());
            }
        }
    }
    let name = loader.sources.get(entry.span.file).slice(entry.span).split('#').next().map(quoted).unwrap_or_default();
    Err(Finding::new(Code::UnknownReference, entry.span, format!("{name} cannot be read: {reason}")).into())
}

impl Contents {
    /// Sorts what was read into the contents and the documents. Chapters that were not read add to `findings`.
    pub fn gather(
        package: Option<Package>,
        results: Vec<Result<Read, Vec<Finding>>>,
        findings: &mut Vec<Finding>,
    ) -> (Self, Vec<Loaded>) {
        let (mut chapters, mut documents, mut absent) = (Vec::new(), Vec::new(), Vec::new());
        for (index, result) in results.into_iter().enumerate() {
            let declared = package.as_ref().and_then(|package| package.entries[index].total);
            match result {
                Ok(Read { loaded, totals }) => {
                    let is_well_formed = loaded.findings.iter().all(|finding| finding.code != Code::XmlSyntax);
                    chapters.push(Chapter { document: Some(documents.len()), is_well_formed, declared, totals });
                    documents.push(loaded);
                }
                Err(mut faults) => {
                    chapters.push(Chapter::default());
                    absent.extend(faults.extract_if(.., |fault| fault.code == Code::UnknownReference));
                    findings.extend(faults);
                }
            }
        }
        findings.extend(absent.into_iter().reduce(|first: Finding, next| first.label(next.span, "nor can this")));
        (Self { package, chapters }, documents)
    }
}
