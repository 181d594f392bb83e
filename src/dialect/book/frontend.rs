//! Books behind the interface of dialects.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::contents::Contents;
use super::voice::Narration;
use super::{mend, opening, overlay, package, rules};
use crate::base::host::{Host, Unreadable};
use crate::base::{Code, Edit, Finding, Source, Span};
use crate::check::Rule;
use crate::dialect::frontend::{Claim, Dialect, Frontend, Input, Notation, unexpected};
use crate::dialect::smil::Smil;
use crate::model::{Document, Move, Rewrite};
use crate::parse::xml::{Node, Tree};
use crate::parse::{Carriers, Loader};
use crate::play::Played;

pub(in crate::dialect) struct Book;

impl Frontend for Book {
    fn claim(&self, path: &Path, host: &Arc<dyn Host>) -> Option<Claim> {
        opening::claim(path, host)
    }

    fn entry(&self, path: &Path, loader: &Loader) -> Option<Result<Arc<Source>, Unreadable>> {
        opening::open(path, loader)
    }

    fn recognises(&self, root: Node) -> bool {
        let is_container = root.name() == "container" && opening::package_path(root).is_some();
        is_container || root.name() == "package" || is_navigation(root) || overlay::is_overlay(root)
    }

    fn read(
        &self,
        mut tree: Tree,
        mut findings: Vec<Finding>,
        loader: &Loader,
        carriers: Carriers,
    ) -> Result<Input, Unreadable> {
        if let Some(path) = tree.root().filter(|root| root.name() == "container").and_then(opening::package_path) {
            tree = Tree::parse(loader.read(&path)?, &mut findings);
        }
        let package = match tree.root() {
            Some(root) if overlay::is_daisy(root) && package::lists_chapters(root) => {
                Some(package::read_master(root, &mut findings))
            }
            Some(root) if root.name() == "smil" => None,
            Some(root) if root.name() == "package" => Some(package::read_package(root, &mut findings)),
            Some(root) if is_navigation(root) => {
                // Older books have plain HTML here, which is no fault in their timing. One that is cut off has lost chapters.
                let text = tree.source.text.to_lowercase();
                let is_cut_off = !text.contains("</body") && !text.contains("</html");
                let last_fault = findings.drain(..).rfind(Finding::is_error);
                findings.extend(last_fault.filter(|_| is_cut_off));
                Some(package::read_navigation(root, &mut findings))
            }
            _ => return Ok(Input::unread(unexpected(&tree, "`package`", findings))),
        };
        let (contents, documents) = match package {
            Some(package) => Contents::of_package(package, &tree.source, &mut findings, loader, carriers),
            None => Contents::of_overlay(&tree, &mut findings, loader, carriers),
        };
        Ok(Input { documents, notation: Box::new(contents), findings })
    }

    fn rules(&self) -> &'static [Rule] {
        rules::RULES
    }
}

/// Whether it is the navigation file of a DAISY 2.02 book.
fn is_navigation(root: Node) -> bool {
    root.name().eq_ignore_ascii_case("html")
        && root.tree.source.path.file_stem().is_some_and(|stem| stem.eq_ignore_ascii_case("ncc"))
}

impl Notation for Contents {
    fn dialect(&self) -> Dialect {
        Dialect::Smil
    }

    fn write(&self, document: &Document, moves: &[Move]) -> Vec<Rewrite> {
        Smil.write(document, moves)
    }

    fn check(&self, documents: &[Played], loader: &Loader, findings: &mut Vec<Finding>) {
        rules::check(&Narration::new(self, documents, loader), findings);
    }

    fn mend(&self, documents: &[Played], wanted: &[Finding], loader: &Loader) -> Vec<Edit> {
        let is_about_clip =
            |finding: &&Finding| matches!(finding.code, Code::ClipEmpty | Code::ClipOverlap | Code::BeyondMedia);
        let faulty: FxHashSet<Span> = wanted.iter().filter(is_about_clip).map(|finding| finding.span).collect();
        if faulty.is_empty() { Vec::new() } else { mend::mend(&Narration::new(self, documents, loader), &faulty) }
    }

    fn collection_files(&self) -> &[Arc<Source>] {
        &self.index
    }
}
