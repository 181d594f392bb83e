//! Books behind the interface of dialects.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::contents::{self, Contents};
use super::{mend, overlay, package, rules, voice};
use crate::base::host::{Host, Unreadable};
use crate::base::{Code, Edit, Finding, Source, Span};
use crate::check::Rule;
use crate::dialect::frontend::{Claim, Dialect, Frontend, Input, Notation, extension, unexpected};
use crate::dialect::smil::Smil;
use crate::model::{Document, Move, Rewrite};
use crate::parse::xml::{Node, Tree};
use crate::parse::{Carriers, Loader};
use crate::play::Played;

pub(in crate::dialect) struct Book;

impl Frontend for Book {
    fn claim(&self, path: &Path, _: &dyn Host) -> Option<Claim> {
        let is_navigation = path.file_name().is_some_and(|name| name.eq_ignore_ascii_case("ncc.html"));
        (is_navigation || matches!(&*extension(path), "epub" | "opf")).then_some(Claim::Collection)
    }

    fn entry(&self, path: &Path, loader: &Loader) -> Option<Arc<Source>> {
        package::ENTRY_POINTS.iter().find_map(|entry| loader.read(&path.join(entry)).ok())
    }

    fn recognises(&self, root: Node) -> bool {
        let is_container = root.name() == "container" && package::package_path(root).is_some();
        is_container || root.name() == "package" || is_navigation(root) || overlay::is_overlay(root)
    }

    fn read(
        &self,
        mut tree: Tree,
        mut findings: Vec<Finding>,
        loader: &Loader,
        carriers: Carriers,
    ) -> Result<Input, Unreadable> {
        if let Some(path) = tree.root().filter(|root| root.name() == "container").and_then(package::package_path) {
            tree = Tree::parse(loader.read(&path)?, &mut findings);
        }
        let package = match tree.root() {
            Some(root) if root.name() == "smil" => None,
            Some(root) if root.name() == "package" => Some(package::read_package(root, &mut findings)),
            Some(root) if is_navigation(root) => {
                // Older books have plain HTML here, which is no fault in their timing.
                findings.clear();
                Some(package::read_navigation(root, &mut findings))
            }
            _ => return Ok(Input::unread(unexpected(&tree, "`package`", findings))),
        };
        let chapters = match &package {
            Some(package) => contents::read_chapters(package, loader, carriers),
            None => vec![contents::read_overlay(&tree, std::mem::take(&mut findings), loader, carriers)],
        };
        let (contents, documents) = Contents::gather(package, chapters, &mut findings);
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
        rules::check(self, documents, &loader.sources, findings);
    }

    fn mend(&self, documents: &[Played], wanted: &[Finding], loader: &Loader) -> Vec<Edit> {
        let about_clips = wanted.iter().filter(|finding| matches!(finding.code, Code::ClipEmpty | Code::ClipOverlap));
        let faulty: FxHashSet<Span> = about_clips.map(|finding| finding.span).collect();
        if faulty.is_empty() {
            return Vec::new();
        }
        let voices = voice::clips_by_audio(documents);
        voices.iter().flat_map(|voice| mend::mend_clips(voice, &faulty, &loader.settings.solver)).collect()
    }

    fn index(&self) -> &[Arc<Source>] {
        self.package.as_ref().map_or(&[], |package| std::slice::from_ref(&package.source))
    }
}
