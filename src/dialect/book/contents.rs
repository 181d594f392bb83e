//! Reading a book's files, and what is kept of them besides their documents.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::opening;
use super::overlay::{self, Marks};
use super::package::{self, Entry, Format, Package};
use crate::base::{Code, Finding, Source, host};
use crate::dialect::frontend::unexpected;
use crate::parse::xml::Tree;
use crate::parse::{Carriers, Loaded, Loader};

#[derive(Default)]
pub(super) struct Contents {
    /// `None` for an overlay on its own.
    pub package: Option<Package>,
    /// The `master.smil` beside a navigation file.
    pub master: Option<Package>,
    /// The files of those two.
    pub index: Vec<Arc<Source>>,
    /// In reading order: one for each entry of the package.
    pub chapters: Vec<Chapter>,
    pub encrypted: FxHashSet<PathBuf>,
}

#[derive(Default)]
pub(super) struct Chapter {
    /// Its index among the input's documents; `None` if it could not be read.
    pub document: Option<usize>,
    pub is_well_formed: bool,
    pub marks: Marks,
}

/// A chapter as it comes from its file, or why it does not. That a file is absent is left to the rules.
type Read = Result<(Loaded, Marks), Vec<Finding>>;

impl Contents {
    /// Reads an overlay on its own, whose parsing gave `findings`.
    pub fn of_overlay(
        tree: &Tree,
        findings: &mut Vec<Finding>,
        loader: &Loader,
        carriers: Carriers,
    ) -> (Self, Vec<Loaded>) {
        let mut contents = Self::default();
        let read = contents.read_overlay(tree, std::mem::take(findings), loader, carriers);
        let documents = contents.gather(vec![read], findings);
        (contents, documents)
    }

    /// Reads the chapters of the package that is in `source`, on all cores.
    pub fn of_package(
        package: Package,
        source: &Arc<Source>,
        findings: &mut Vec<Finding>,
        loader: &Loader,
        carriers: Carriers,
    ) -> (Self, Vec<Loaded>) {
        let mut contents = Self { index: vec![source.clone()], ..Self::default() };
        match package.format {
            Format::Epub => contents.encrypted = opening::encrypted_files(&source.path, loader),
            Format::Daisy => contents.read_master(&source.path, findings, loader),
        }
        contents.package = Some(package);
        let (entries, done) = (contents.entries(), AtomicUsize::new(0));
        let read = |entry: &Entry| {
            let read = contents.read_entry(entry, loader, carriers);
            if let Some(report) = &loader.settings.on_book_progress {
                report(done.fetch_add(1, Ordering::Relaxed) + 1, entries.len());
            }
            read
        };
        let results = entries.par_iter().map(read).collect();
        let documents = contents.gather(results, findings);
        (contents, documents)
    }

    pub fn format(&self) -> Format {
        self.package.as_ref().map_or(Format::Daisy, |package| package.format)
    }

    pub fn entries(&self) -> &[Entry] {
        self.package.as_ref().map_or(&[], |package| &package.entries)
    }

    /// A chapter that only one of the navigation file and `master.smil` lists.
    pub fn listed_once(&self) -> Option<&Entry> {
        let lists = [self.entries(), &self.master.as_ref()?.entries];
        let paths = lists.map(|list| list.iter().map(|entry| entry.paths.first()).collect::<FxHashSet<_>>());
        lists.into_iter().flatten().find(|entry| !paths.iter().all(|listed| listed.contains(&entry.paths.first())))
    }

    fn read_master(&mut self, package: &Path, findings: &mut Vec<Finding>, loader: &Loader) {
        let beside = opening::files_in(&package.with_file_name(""), loader.host);
        let master = beside
            .iter()
            .find(|path| opening::is_named(path, opening::MASTER) && !opening::is_named(package, opening::MASTER));
        let Some(source) = master.and_then(|path| loader.read(path).ok()) else { return };
        let tree = Tree::parse(source.clone(), findings);
        self.master = tree.root().map(|root| package::read_master(root, findings));
        self.index.push(source);
    }

    fn read_entry(&self, entry: &Entry, loader: &Loader, carriers: Carriers) -> Read {
        let unreadable = |reason: &str| {
            vec![Finding::new(Code::XmlSyntax, entry.span, format!("this file cannot be read: {reason}"))]
        };
        for path in &entry.paths {
            match loader.read(path) {
                _ if self.encrypted.contains(path) => return Err(unreadable("it is encrypted")),
                Ok(source) if source.text.is_empty() => break,
                Ok(source) => {
                    let mut findings = Vec::new();
                    let tree = Tree::parse(source, &mut findings);
                    return self.read_overlay(&tree, findings, loader, carriers);
                }
                Err(error) if error.source.kind() == io::ErrorKind::NotFound => {}
                Err(error) => return Err(unreadable(&host::reason(&error.source))),
            }
        }
        Err(Vec::new())
    }

    fn read_overlay(&self, tree: &Tree, mut findings: Vec<Finding>, loader: &Loader, carriers: Carriers) -> Read {
        let Some(root) = tree.root().filter(|root| root.name() == "smil") else {
            return Err(unexpected(tree, "`smil`", findings));
        };
        let (document, marks) = overlay::read(root, self.package.as_ref().map(|package| package.format), &mut findings);
        Ok((loader.complete(Some(tree), document, carriers, findings), marks))
    }

    /// Keeps a chapter for each result, and gives the documents of those that were read.
    fn gather(&mut self, results: Vec<Read>, findings: &mut Vec<Finding>) -> Vec<Loaded> {
        let mut documents = Vec::new();
        for result in results {
            match result {
                Ok((loaded, marks)) => {
                    let is_well_formed = loaded.findings.iter().all(|finding| finding.code != Code::XmlSyntax);
                    self.chapters.push(Chapter { document: Some(documents.len()), is_well_formed, marks });
                    documents.push(loaded);
                }
                Err(faults) => {
                    self.chapters.push(Chapter::default());
                    findings.extend(faults);
                }
            }
        }
        documents
    }
}
