//! A book's package or navigation file: which SMIL files the book has, in reading order, and what totals it declares.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::host::locate;
use crate::base::{Code, Finding, Source, Span, Time};
use crate::model::Written;
use crate::parse::syntax;
use crate::parse::xml::{Attribute, Node};

/// Where an unpacked book keeps the file that leads to the rest.
pub(super) const ENTRY_POINTS: [&str; 4] = ["META-INF/container.xml", "ncc.html", "NCC.HTML", "NCC.html"];

/// One SMIL file of a book.
pub(super) struct Entry {
    /// The paths that its URL may mean, and where that is written.
    pub paths: Vec<PathBuf>,
    pub span: Span,
    pub total: Option<Written<Time>>,
}

pub(super) struct Package {
    pub source: Arc<Source>,
    pub entries: Vec<Entry>,
    pub total: Option<Written<Time>>,
    /// EPUB checks the whole against its parts, so there a mended total must not be rounded.
    pub wants_exact_totals: bool,
}

/// The package file that an EPUB's `container.xml` names, relative to the book's folder.
pub(super) fn package_path(root: Node) -> Option<PathBuf> {
    let path = root.descendants().find(|node| node.name() == "rootfile")?.value("full-path")?;
    locate(&root.tree.source.path.parent()?.with_file_name("mimetype"), &path).into_iter().next()
}

fn overlay(href: Attribute, document: &Path, total: Option<Written<Time>>) -> Entry {
    Entry { paths: locate(document, &href.value()), span: href.span(), total }
}

pub(super) fn total(text: &str, span: Span, findings: &mut Vec<Finding>) -> Option<Written<Time>> {
    syntax::clock(text)
        .map(|value| Written { value, span })
        .map_err(|fault| findings.push(Finding::invalid(Code::InvalidTime, span, fault)))
        .ok()
}

/// The total in DAISY's `<meta name="…:totalTime" content="…">`.
fn daisy_total(root: Node, findings: &mut Vec<Finding>) -> Option<Written<Time>> {
    let is_total = |meta: &Node| {
        meta.name().eq_ignore_ascii_case("meta")
            && meta.value("name").is_some_and(|name| name.to_lowercase().ends_with(":totaltime"))
    };
    let content = root.descendants().find(is_total)?.attribute("content")?;
    total(&content.value(), content.span(), findings)
}

/// Reads the package file of an EPUB or a DAISY 3 book.
pub(super) fn read_package(root: Node, findings: &mut Vec<Finding>) -> Package {
    let named = |name: &'static str| root.descendants().filter(move |node| node.name() == name);
    let mut totals = FxHashMap::default();
    for meta in named("meta").filter(|meta| meta.value("property").as_deref() == Some("media:duration")) {
        let ((text, span), refines) = (meta.content(), meta.value("refines").unwrap_or_default());
        totals.entry(refines.rsplit('#').next().unwrap_or_default().to_owned()).or_insert(total(&text, span, findings));
    }
    let items: FxHashMap<_, _> = named("item").filter_map(|item| Some((item.value("id")?, item))).collect();
    let spine = named("itemref").filter_map(|reference| items.get(&reference.value("idref")?).copied());
    let in_order =
        spine.filter_map(|item| item.value("media-overlay").map_or(Some(item), |overlay| items.get(&overlay).copied()));
    let is_smil = |item: &Node| item.value("media-type").is_some_and(|mime| mime.starts_with("application/smil"));
    let mut seen = FxHashSet::default();
    // Overlays that the spine does not reach still count towards the whole.
    let entries =
        in_order.chain(named("item")).filter(is_smil).filter(|item| seen.insert(item.tag())).filter_map(|item| {
            Some(overlay(
                item.attribute("href")?,
                &root.tree.source.path,
                totals.get(&*item.value("id")?).copied().flatten(),
            ))
        });
    let entries = entries.collect();
    Package {
        source: root.tree.source.clone(),
        entries,
        total: totals.get("").copied().flatten().or_else(|| daisy_total(root, findings)),
        wants_exact_totals: !totals.is_empty(),
    }
}

/// Reads the navigation file of a DAISY 2.02 book, whose links give the reading order.
pub(super) fn read_navigation(root: Node, findings: &mut Vec<Finding>) -> Package {
    let mut seen = FxHashSet::default();
    let links = root
        .descendants()
        .filter(|node| node.name().eq_ignore_ascii_case("a"))
        .filter_map(|link| link.attribute("href"));
    let is_new_smil = |href: &Attribute| {
        let file = href.value().split('#').next().unwrap_or_default().to_lowercase();
        (file.ends_with(".smil") || file.ends_with(".smi")) && seen.insert(file)
    };
    let entries = links.filter(is_new_smil).map(|href| overlay(href, &root.tree.source.path, None)).collect();
    Package { source: root.tree.source.clone(), entries, total: daisy_total(root, findings), wants_exact_totals: false }
}
