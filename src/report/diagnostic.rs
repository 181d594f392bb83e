//! Findings with their places resolved.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::Analysis;
use crate::base::{Code, Finding, Severity, Source, Sources, Span};
use crate::parse::Loader;
use crate::parse::annotate::COMMAND_LINE;
use crate::parse::annotate::SelectorUse;

/// A stretch of a file.
#[derive(Clone)]
pub struct Location {
    pub(crate) source: Arc<Source>,
    pub(crate) span: Span,
}

impl Location {
    /// The file.
    pub fn path(&self) -> &Path {
        &self.source.path
    }

    /// The line and the column at which it starts, from 1. Columns count characters.
    pub fn start(&self) -> (usize, usize) {
        self.source.position(self.span.start)
    }

    /// The line and the column just after it.
    pub fn end(&self) -> (usize, usize) {
        self.source.position(self.span.end)
    }
}

impl fmt::Display for Location {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (line, column) = self.start();
        write!(formatter, "{}:{line}:{column}", super::printable(&self.path().to_string_lossy()))
    }
}

impl fmt::Debug for Location {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

/// Text at a place: a cause of a finding, or what a fix puts there.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Label {
    /// The place.
    pub location: Location,
    /// The text.
    pub text: String,
}

/// One finding. It points at what suffers, and its labels point at the causes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Its kind, which gives its severity.
    pub code: Code,
    /// What is wrong.
    pub message: String,
    /// Where.
    pub location: Location,
    /// The causes.
    pub labels: Vec<Label>,
    /// What to do about it.
    pub help: Option<String>,
    /// Replacements that mend it, if it has one plain mend.
    pub fix: Vec<Label>,
}

impl Diagnostic {
    pub(crate) fn new(sources: &Sources, finding: Finding) -> Self {
        let source = sources.get(finding.span.file);
        let locate = |span: Span| Location {
            source: if span.file == source.id { source.clone() } else { sources.get(span.file) },
            span,
        };
        Self {
            code: finding.code,
            message: finding.message,
            location: locate(finding.span),
            labels: finding.labels.into_iter().map(|(span, text)| Label { location: locate(span), text }).collect(),
            help: finding.help,
            fix: finding.fix.into_iter().map(|edit| Label { location: locate(edit.span), text: edit.text }).collect(),
        }
    }

    fn identity(&self) -> (PathBuf, u32, String) {
        (self.location.path().into(), self.location.span.start, self.message.clone())
    }
}

/// The findings of one or more inputs, each input's in order of file and place.
#[derive(Clone, Debug, Default)]
pub struct Report {
    diagnostics: Vec<Diagnostic>,
    /// Rules and flags, each with whether any document so far had what it selects.
    selectors: BTreeMap<(PathBuf, u32, String), (bool, Diagnostic)>,
    files: Vec<PathBuf>,
}

impl Report {
    pub(crate) fn new(loader: &Loader, findings: Vec<Finding>, selectors: Vec<SelectorUse>) -> Self {
        let locate = |finding| Diagnostic::new(&loader.sources, finding);
        let mut diagnostics: Vec<_> = findings.into_iter().map(locate).collect();
        if diagnostics.windows(2).any(|pair| pair[0].location.span.file != pair[1].location.span.file) {
            // A book's files are read in parallel, so their numbers are in no steady order.
            diagnostics.sort_by(|one, other| one.location.path().cmp(other.location.path()));
        }
        let mut report = Self { diagnostics, selectors: BTreeMap::new(), files: loader.dependencies() };
        let ignored = loader.ignored();
        for SelectorUse { is_used, finding } in selectors.into_iter().filter(|it| !ignored.contains(&it.finding.code)) {
            report.add_selector(is_used, locate(finding));
        }
        report
    }

    /// The report of an input. A collection's findings follow the order of its documents, after those in other files.
    pub(crate) fn of(loader: &Loader, analysis: Analysis) -> Self {
        let mut report = Self::new(loader, analysis.findings, analysis.selectors);
        if !analysis.notation.collection_files().is_empty() {
            let places: FxHashMap<_, _> =
                analysis.documents.iter().map(|played| played.document.source.id).zip(0..).collect();
            report.diagnostics.sort_by_key(|diagnostic| places.get(&diagnostic.location.span.file));
        }
        report
    }

    fn add_selector(&mut self, is_used: bool, diagnostic: Diagnostic) {
        let (is_used_somewhere, _) = self.selectors.entry(diagnostic.identity()).or_insert((false, diagnostic));
        *is_used_somewhere |= is_used;
    }

    /// Leaves out the unused selectors of any other configuration.
    pub(crate) fn judge_selectors_only_in(&mut self, is_judged: impl Fn(&Path) -> bool) {
        self.selectors.retain(|(path, ..), _| path == Path::new(COMMAND_LINE) || is_judged(path));
    }

    /// The findings.
    pub fn diagnostics(&self) -> impl Iterator<Item = &Diagnostic> {
        self.diagnostics
            .iter()
            .chain(self.selectors.values().filter(|(is_used, _)| !is_used).map(|(_, diagnostic)| diagnostic))
    }

    /// The number of findings at this level.
    pub fn count(&self, severity: Severity) -> usize {
        self.diagnostics().filter(|diagnostic| diagnostic.code.severity() == severity).count()
    }

    /// Every file that was read: documents, imports, media and configuration.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }
}

/// Joins the reports of a run. What two inputs find in a shared file is kept once, and a selector is reported only if
/// it matches nothing in any of them.
impl FromIterator<Report> for Report {
    fn from_iter<I: IntoIterator<Item = Report>>(reports: I) -> Self {
        let mut reports = reports.into_iter();
        let (mut joined, mut seen, mut indexed) = (reports.next().unwrap_or_default(), FxHashSet::default(), 0);
        for report in reports {
            seen.extend(joined.diagnostics[indexed..].iter().map(Diagnostic::identity));
            indexed = joined.diagnostics.len();
            joined
                .diagnostics
                .extend(report.diagnostics.into_iter().filter(|diagnostic| !seen.contains(&diagnostic.identity())));
            for (is_used, diagnostic) in report.selectors.into_values() {
                joined.add_selector(is_used, diagnostic);
            }
            joined.files.extend(report.files);
        }
        joined.files.sort();
        joined.files.dedup();
        joined
    }
}
