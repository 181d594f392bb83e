//! The interface that every dialect has.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use super::retiming::{Retiming, RetimingGraph};
use crate::base::host::{Host, Unreadable};
use crate::base::{Code, Edit, Finding, Settings, Source, Span, quoted};
use crate::check::Rule;
use crate::model::{Document, ElementId, Move, Rewrite, Scenario};
use crate::parse::xml::{Attribute, Node, Tree};
use crate::parse::{Carriers, Loaded, Loader};
use crate::play::Played;
use crate::tension;

/// The language of a document.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Dialect {
    /// SMIL 1.0 to 3.0, media overlays and DAISY included.
    Smil,
    /// NCL 3.0.
    Ncl,
    /// TTML subtitles: IMSC, EBU-TT-D and DFXP too.
    Ttml,
    /// WebVTT subtitles.
    WebVtt,
    /// SubRip subtitles.
    Srt,
    /// Animation in SVG.
    Svg,
}

/// How a dialect finds and reads its inputs.
pub(crate) trait Frontend: Sync {
    /// What a file in a searched folder is to this dialect, by its name and perhaps its first bytes.
    fn claim(&self, path: &Path, host: &Arc<dyn Host>) -> Option<Claim>;

    /// The one of its formats that a file's name stands for, if it has several.
    fn named_by(&self, _path: &Path) -> Option<Dialect> {
        None
    }

    /// The file to start from, when the input at `path` is a folder or an archive.
    fn entry(&self, _path: &Path, _loader: &Loader) -> Option<Result<Arc<Source>, Unreadable>> {
        None
    }

    /// Reads a file that is not XML, if it is of this dialect.
    fn read_text(&self, _source: &Arc<Source>, _loader: &Loader, _carriers: Carriers) -> Option<Input> {
        None
    }

    fn recognises(&self, root: Node) -> bool;

    /// Reads a tree that it recognises, and the files that this leads to. `findings` are those of parsing the tree.
    fn read(
        &self,
        tree: Tree,
        findings: Vec<Finding>,
        loader: &Loader,
        carriers: Carriers,
    ) -> Result<Input, Unreadable>;

    /// The rules that only this dialect has.
    fn rules(&self) -> &'static [Rule] {
        &[]
    }

    /// For editors: the start tag of what an attribute names, where that takes more than an id in this file to tell.
    fn referent(&self, _node: Node, _attribute: Attribute, _loader: &Loader) -> Option<Span> {
        None
    }

    /// For editors: the values that an attribute may take, if it is a reference of this dialect's own.
    fn completions(&self, _tree: &Tree, _attribute: &str, _loader: &Loader) -> Option<Vec<String>> {
        None
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Claim {
    /// It is a document, but a folder is only searched for it if the user asks.
    OnRequest,
    Document,
    /// It gathers documents, which are then no inputs of their own.
    Collection,
}

/// What tells a medium or a shape from the others, until a tool rewrites it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Mark(u64);

impl Mark {
    pub fn of(traits: impl Hash) -> Self {
        Self(BuildHasherDefault::<DefaultHasher>::new().hash_one(traits))
    }
}

/// The marks of what a document holds beside its elements.
#[derive(Clone, Default)]
pub(crate) struct Scenery {
    pub marks: Vec<Mark>,
    /// For each external, what it happens to.
    pub sources: Vec<Option<Mark>>,
}

/// What an element does, in words that no tool would change.
#[derive(Clone, Default)]
pub(crate) struct Likeness {
    pub subject: String,
    /// More of it, which a tool may well spell otherwise.
    pub detail: String,
    /// Of its medium, or of what it animates.
    pub mark: Option<Mark>,
    /// When it reaches each of its values, as shares of a turn. Empty if they are evenly spaced.
    pub key_times: Vec<f64>,
    /// It keeps time, but is broken so that nothing is seen.
    pub is_void: bool,
}

/// One input, read into the model.
pub(crate) struct Input {
    /// One document, or a collection's in their order. None if nothing could be read.
    pub documents: Vec<Loaded>,
    pub notation: Box<dyn Notation>,
    /// The findings that belong to none of the documents.
    pub findings: Vec<Finding>,
}

/// What a dialect keeps of an input that it has read, to write values back and to judge it by its own rules.
pub(crate) trait Notation: Send + Sync {
    fn dialect(&self) -> Dialect;

    /// The moves must be in order of their settings.
    fn write(&self, document: &Document, moves: &[Move]) -> Vec<Rewrite>;

    /// Spells out what the document leaves implicit, wherever that is the same in all these scenarios.
    fn spell_out(&self, _document: &Document, _scenarios: &[Scenario]) -> Vec<Rewrite> {
        Vec::new()
    }

    /// Adds the findings of the dialect's own rules to those that the input has.
    fn check(&self, _documents: &[Played], _loader: &Loader, _findings: &mut Vec<Finding>) {}

    /// The edits of the dialect's own mends, for those of the `wanted` findings that have no plain fix.
    fn mend(&self, _documents: &[Played], _wanted: &[Finding], _loader: &Loader) -> Vec<Edit> {
        Vec::new()
    }

    /// What a list of changes calls the text at a place, if that is not an attribute.
    fn name_of(&self, _source: &Source, _span: Span) -> Option<&'static str> {
        None
    }

    /// For a document that is no playlist: the times that the dialect's rules ask for.
    fn retime(&self, _played: &Played, _settings: &Settings) -> Option<Result<Retiming, tension::Error>> {
        None
    }

    /// What is to be said of the `result` of retiming, at places in the document as it was `played`.
    fn review(&self, _played: &Played, _result: &Played) -> Vec<Finding> {
        Vec::new()
    }

    /// The graph that [`retime`](Self::retime) solves.
    fn retiming_graph(&self, _played: &Played, _settings: &Settings) -> Option<Result<RetimingGraph, tension::Error>> {
        None
    }

    /// What an element does, for finding it in another version of the document, where its `src` or its title does not say.
    fn likeness(&self, _id: ElementId) -> Option<Likeness> {
        None
    }

    /// What is in the document, and is no element of the model.
    fn scenery(&self) -> Scenery {
        Scenery::default()
    }

    /// The files that gather the documents. Only a collection has any.
    fn collection_files(&self) -> &[Arc<Source>] {
        &[]
    }
}

impl Input {
    pub fn of(document: Loaded, notation: impl Notation + 'static) -> Self {
        Self { documents: vec![document], notation: Box::new(notation), findings: Vec::new() }
    }

    /// An input of which nothing could be read, for these reasons.
    pub fn unread(findings: Vec<Finding>) -> Self {
        Self { documents: Vec::new(), notation: Box::new(Unread), findings }
    }
}

struct Unread;

impl Notation for Unread {
    fn dialect(&self) -> Dialect {
        Dialect::Smil
    }

    fn write(&self, _: &Document, _: &[Move]) -> Vec<Rewrite> {
        Vec::new()
    }
}

/// So many bytes are looked at to tell a file from another with the same extension.
const OPENING: u64 = 4096;

/// Whether the first bytes of a file have one of these marks in them; `None` if it cannot be read.
pub(super) fn opens_with(path: &Path, host: &dyn Host, marks: &[&str]) -> Option<bool> {
    let mut opening = Vec::new();
    host.open(path).and_then(|file| file.take(OPENING).read_to_end(&mut opening)).ok()?;
    // Without its zeros, UTF-16 reads as ASCII.
    opening.retain(|&byte| byte != 0);
    Some(marks.iter().any(|mark| memchr::memmem::find(&opening, mark.as_bytes()).is_some()))
}

/// A path's extension, in lower case.
pub(super) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The one finding for a file that is not what was `expected`: a fault before its root, or else the root itself.
pub(super) fn unexpected(tree: &Tree, expected: &str, mut findings: Vec<Finding>) -> Vec<Finding> {
    let Some(root) = tree.root() else { return findings };
    findings.retain(Finding::is_error);
    findings.truncate(1);
    findings.retain(|first| first.span.start <= root.tag().start);
    if findings.is_empty() {
        let message = format!("expected {expected} as the root element, found {}", quoted(root.name()));
        findings.push(Finding::new(Code::XmlSyntax, root.tag(), message));
    }
    findings
}
