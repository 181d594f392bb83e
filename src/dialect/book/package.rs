//! A book's package or navigation file: which SMIL files the book has, in reading order, and what totals it declares.

use std::path::PathBuf;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::host::locate;
use crate::base::{Code, Edit, Finding, Span, Time, quoted};
use crate::model::Written;
use crate::parse::xml::{Attribute, Node};
use crate::parse::{syntax, xml};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Format {
    Epub,
    Daisy,
}

impl Format {
    /// How far a total may be off for the format's own validator: epubcheck, or those of the DAISY Pipeline.
    pub fn tolerance(self) -> Time {
        match self {
            Self::Epub => Time::SECOND,
            Self::Daisy => Time::from_millis(500),
        }
    }
}

/// One SMIL file of a book.
pub(super) struct Entry {
    /// The paths that its URL may mean, and where that is written.
    pub paths: Vec<PathBuf>,
    pub span: Span,
    pub total: Option<Declared>,
}

/// A total that the package gives, or has to.
#[derive(Clone)]
pub(super) enum Declared {
    Written(Written<Time>),
    Missing(Vacancy),
}

/// Where an EPUB lacks a `media:duration`.
#[derive(Clone)]
pub(super) struct Vacancy {
    /// The start tag of what it would be about.
    pub subject: Span,
    /// The edit that adds it, with nothing yet for its value.
    pub insertion: Edit,
}

pub(super) struct Package {
    pub format: Format,
    pub entries: Vec<Entry>,
    pub total: Option<Declared>,
}

impl Declared {
    pub fn time(&self) -> Option<Time> {
        if let Self::Written(written) = self { Some(written.value) } else { None }
    }
}

impl Entry {
    fn new(href: Attribute, holder: Node, total: Option<Declared>) -> Self {
        Self { paths: locate(&holder.tree.source.path, &href.value()), span: href.span(), total }
    }
}

pub(super) fn total(text: &str, span: Span, findings: &mut Vec<Finding>) -> Option<Written<Time>> {
    match syntax::clock(text) {
        Ok(value) => Some(Written { value, span }),
        Err(fault) => {
            findings.push(Finding::invalid(Code::InvalidTime, span, fault));
            None
        }
    }
}

/// The total in DAISY's `<meta name="…:totalTime" content="…">`, or in one of another name.
fn daisy_total(root: Node, name: &str, findings: &mut Vec<Finding>) -> Option<Declared> {
    let is_total = |meta: &Node| {
        let own = meta.value("name").unwrap_or_default().to_lowercase().replace('-', "");
        meta.name().eq_ignore_ascii_case("meta") && own.rsplit_once(':').is_some_and(|(_, own)| own == name)
    };
    let content = root.descendants().find(is_total)?.attribute("content")?;
    total(&content.value(), content.span(), findings).map(Declared::Written)
}

/// An EPUB's `media:duration`s, by the id that each refines. The whole book's has the empty one.
struct Durations<'a> {
    /// `None` for one that cannot be read.
    written: FxHashMap<String, Option<Written<Time>>>,
    /// Where the missing ones belong, if the format requires them.
    metadata: Option<Node<'a>>,
}

impl<'a> Durations<'a> {
    fn read(root: Node<'a>, findings: &mut Vec<Finding>) -> Self {
        let is_duration =
            |node: &Node| node.name() == "meta" && node.value("property").as_deref() == Some("media:duration");
        let mut written = FxHashMap::default();
        for meta in root.descendants().filter(is_duration) {
            let ((text, span), refines) = (meta.content(), meta.value("refines").unwrap_or_default());
            let id = refines.rsplit('#').next().unwrap_or_default().to_owned();
            written.entry(id).or_insert(total(&text, span, findings));
        }
        Self { written, metadata: root.child("metadata").filter(|_| is_epub_3(root)) }
    }

    fn of(&self, id: &str, subject: Span) -> Option<Declared> {
        if let Some(written) = self.written.get(id) {
            return written.map(Declared::Written);
        }
        let metadata = self.metadata?;
        let name = metadata.qualified_name().replace("metadata", "meta");
        let refines = if id.is_empty() { String::new() } else { format!(" refines=\"#{}\"", xml::escape(id)) };
        let markup = format!("<{name} property=\"media:duration\"{refines}></{name}>");
        let insertion = xml::add_children(&metadata.tree.source, metadata.tag(), metadata.span(), &[markup]);
        Some(Declared::Missing(Vacancy { subject, insertion }))
    }
}

fn is_epub_3(root: Node) -> bool {
    root.value("version").is_some_and(|version| version.starts_with('3'))
}

/// Reads the package file of an EPUB or a DAISY 3 book.
pub(super) fn read_package(root: Node, findings: &mut Vec<Finding>) -> Package {
    let durations = Durations::read(root, findings);
    let entry =
        |item: Node| Some(Entry::new(item.attribute("href")?, root, durations.of(&item.value("id")?, item.tag())));
    let entries: Vec<_> = overlay_items(root, findings).into_iter().filter_map(entry).collect();
    if !is_epub_3(root) && durations.written.is_empty() {
        return Package { format: Format::Daisy, entries, total: daisy_total(root, "totaltime", findings) };
    }
    let total = durations.of("", root.child("metadata").unwrap_or(root).tag()).filter(|_| !entries.is_empty());
    Package { format: Format::Epub, entries, total }
}

/// The manifest's SMIL files, in the order of the spine. Those that the spine does not reach come last.
fn overlay_items<'a>(root: Node<'a>, findings: &mut Vec<Finding>) -> Vec<Node<'a>> {
    let named = |name: &'static str| root.descendants().filter(move |node| node.name() == name);
    let items: FxHashMap<_, _> = named("item").filter_map(|item| Some((item.value("id")?, item))).collect();
    let mut in_order = Vec::new();
    for &item in named("itemref").filter_map(|reference| items.get(&reference.value("idref")?)) {
        match item.attribute("media-overlay").map(|reference| (reference, items.get(&reference.value()))) {
            None => in_order.push(item),
            Some((_, Some(&overlay))) => in_order.push(overlay),
            Some((reference, None)) => {
                let message = format!("the manifest has no overlay with the id {}", quoted(&reference.value()));
                findings.push(Finding::new(Code::MissingMedia, reference.span(), message));
            }
        }
    }
    let is_smil = |item: &Node| item.value("media-type").is_some_and(|mime| mime.starts_with("application/smil"));
    let mut seen = FxHashSet::default();
    in_order.into_iter().chain(named("item")).filter(is_smil).filter(|item| seen.insert(item.tag())).collect()
}

/// The file that a URL names, in lower case, if that is a SMIL file.
fn smil_file(url: Attribute) -> Option<String> {
    let file = url.value().split('#').next()?.to_lowercase();
    (file.ends_with(".smil") || file.ends_with(".smi")).then_some(file)
}

/// Each SMIL file that these URLs name, once.
fn entries<'a>(root: Node, urls: impl Iterator<Item = Attribute<'a>>) -> Vec<Entry> {
    let mut seen = FxHashSet::default();
    urls.filter(|&url| smil_file(url).is_some_and(|file| seen.insert(file)))
        .map(|url| Entry::new(url, root, None))
        .collect()
}

/// Reads the navigation file of a DAISY 2.02 book, whose links give the reading order.
pub(super) fn read_navigation(root: Node, findings: &mut Vec<Finding>) -> Package {
    let links = root.descendants().filter(|node| node.name().eq_ignore_ascii_case("a"));
    let entries = entries(root, links.filter_map(|link| link.attribute("href")));
    if entries.is_empty() {
        findings.push(Finding::new(
            Code::MissingMedia,
            root.tag(),
            "no link here leads to a SMIL file, so the book has no chapter",
        ));
    }
    Package { format: Format::Daisy, entries, total: daisy_total(root, "totaltime", findings) }
}

/// Whether a SMIL body only lists other SMIL files, as DAISY's `master.smil` does.
pub(super) fn lists_chapters(root: Node) -> bool {
    let is_chapter = |node: Node| node.name() == "ref" && node.attribute("src").and_then(smil_file).is_some();
    root.child("body").is_some_and(|body| body.children().next().is_some() && body.children().all(is_chapter))
}

pub(super) fn read_master(root: Node, findings: &mut Vec<Finding>) -> Package {
    let references = root.descendants().filter(|node| node.name() == "ref").filter_map(|node| node.attribute("src"));
    Package {
        format: Format::Daisy,
        entries: entries(root, references),
        total: daisy_total(root, "timeinthissmil", findings),
    }
}
