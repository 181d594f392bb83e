//! Everything that `check` learns about an input, which `fix`, `timeline` and the editor go on from.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::Error;
use super::job::{Job, Loaded};
use crate::base::{Code, Finding, Severity, Source, Span, Time, host, quoted};
use crate::book::{self, Overlay, Package};
use crate::check;
use crate::fit::{self, Failure};
use crate::model::{Coverage, Document, ElementId, Scenario, Written};
use crate::parse::annotate::SelectorUse;
use crate::parse::xml::Tree;
use crate::play::{self, Playback, Unroll};

/// A document with how it plays as written.
pub(crate) struct Played {
    pub document: Document,
    pub scenario: Scenario,
    pub playback: Playback,
}

#[derive(Default)]
pub(crate) struct Analysis {
    /// One document, or a book's in reading order. None if the input cannot be read.
    pub documents: Vec<Played>,
    /// A book's package or navigation file.
    pub package: Option<Arc<Source>>,
    pub findings: Vec<Finding>,
    pub selectors: Vec<SelectorUse>,
}

impl Analysis {
    pub fn is_well_formed(&self) -> bool {
        self.findings.iter().all(|finding| finding.code != Code::XmlSyntax)
    }

    fn failed(findings: Vec<Finding>) -> Self {
        Self { findings, ..Self::default() }
    }
}

impl Job<'_> {
    /// Reads the file that an input stands for: a folder or an archive leads to its book's package.
    pub fn open(&self, path: &Path) -> Result<(Tree, Vec<Finding>), Error> {
        let entry = |error| book::ENTRY_POINTS.iter().find_map(|entry| self.read(&path.join(entry)).ok()).ok_or(error);
        let mut findings = Vec::new();
        let mut tree = Tree::parse(self.read(path).or_else(entry)?, &mut findings);
        if let Some(package) = tree.root().filter(|root| root.name() == "container").and_then(book::package_path) {
            tree = Tree::parse(self.read(&package)?, &mut findings);
        }
        Ok((tree, findings))
    }

    pub fn analyse(&self, path: &Path) -> Result<Analysis, Error> {
        let (tree, mut findings) = self.open(path)?;
        let is_navigation = tree.source.path.file_stem().is_some_and(|stem| stem.eq_ignore_ascii_case("ncc"));
        let package = match tree.root() {
            Some(root) if root.name() == "package" => Some(book::read_package(root, &mut findings)),
            Some(root) if is_navigation && root.name().eq_ignore_ascii_case("html") => {
                // Older books have plain HTML here, which is no fault in their timing.
                findings.clear();
                Some(book::read_navigation(root, &mut findings))
            }
            _ => None,
        };
        let mut analysis = match package {
            Some(package) => self.analyse_book(tree.source, &package, findings),
            None => self
                .load_tree(tree, findings, true)
                .map_or_else(Analysis::failed, |loaded| self.analyse_document(loaded, true)),
        };
        self.conclude(&mut analysis);
        Ok(analysis)
    }

    /// Plays and checks one document. A narration's clips are left to [`conclude`](Self::conclude).
    pub fn analyse_document(
        &self,
        Loaded { document, scenario, mut findings, selectors }: Loaded,
        tries_fit: bool,
    ) -> Analysis {
        let playback = play::play(&document, &scenario, Unroll::FirstCycle);
        let is_readable = !findings.iter().any(Finding::is_error);
        findings.extend(check::check(&document, &scenario, &playback, self.settings.player));
        if tries_fit && is_readable && fit::is_needed(&document) {
            let fit = fit::fit(&document, &playback, self.settings, true);
            findings.extend(fit.graph.findings.into_iter().chain(fit.graph.unfollowed));
            if let Err(Failure::Findings(errors)) = fit.schedule {
                findings.extend(errors);
            }
        }
        for total in &document.totals {
            if let Coverage::Element(id) = total.covers {
                let what = if id == ElementId::ROOT { "this file's length" } else { "this sequence's length" };
                let actual = check::length_of(&document, &playback, id);
                findings.extend(actual.and_then(|actual| {
                    check::check_total(total.time, document.text(total.time.span), actual, what, &[], false)
                }));
            }
        }
        Analysis { documents: vec![Played { document, scenario, playback }], package: None, findings, selectors }
    }

    /// Adds what spans an input's documents, and tidies the findings.
    pub fn conclude(&self, analysis: &mut Analysis) {
        let documents: Vec<_> = analysis.documents.iter().map(|played| &played.document).collect();
        check::check_narration(&documents, &mut analysis.findings);
        let faults: Vec<Span> = analysis
            .findings
            .iter()
            .filter(|finding| finding.code == Code::XmlSyntax)
            .map(|finding| finding.span)
            .collect();
        let has_links = analysis.documents.iter().any(|played| played.playback.trace.is_some());
        // In a file that is not well-formed, only the findings that matter and lie clear of the faults are likely true.
        let is_doubtful = |finding: &Finding, fault: &Span| {
            fault.file == finding.span.file
                && (finding.code.severity() == Severity::Note
                    || finding.code == Code::UnknownReference
                    || (has_links && matches!(finding.code, Code::NeverPlays | Code::TimingCycle))
                    || (finding.span.start <= fault.end && fault.start <= finding.span.end))
        };
        analysis.findings.retain(|finding| {
            finding.code == Code::XmlSyntax || !faults.iter().any(|fault| is_doubtful(finding, fault))
        });
        drop_consequences(&mut analysis.findings);
        analysis.findings.extend(self.findings.iter().cloned());
        let silenced: Vec<_> = documents.iter().flat_map(|document| document.silenced.iter().cloned()).collect();
        self.tidy(&mut analysis.findings, &silenced);
    }

    fn analyse_overlay(&self, overlay: &Overlay) -> Analysis {
        let mut reason = "it is not a local file".to_owned();
        for path in &overlay.paths {
            match host::read(self.host, path).map(|bytes| self.load(self.sources.add(path, bytes), true)) {
                Ok(Ok(mut loaded)) => {
                    loaded.document.is_narration = true;
                    return self.analyse_document(loaded, true);
                }
                Ok(Err(findings)) => return Analysis::failed(findings),
                Err(error) if error.kind() == std::io::ErrorKind::NotFound => reason = host::reason(&error),
                Err(error) => {
                    return Analysis::failed(vec![Finding::new(
                        Code::XmlSyntax,
                        overlay.span,
                        format!("this file cannot be read: {}", host::reason(&error)),
                    )]);
                }
            }
        }
        let name =
            self.sources.get(overlay.span.file).slice(overlay.span).split('#').next().map(quoted).unwrap_or_default();
        Analysis::failed(vec![Finding::new(
            Code::UnknownReference,
            overlay.span,
            format!("{name} cannot be read: {reason}"),
        )])
    }

    fn analyse_book(&self, source: Arc<Source>, package: &Package, findings: Vec<Finding>) -> Analysis {
        let done = AtomicUsize::new(0);
        let analyse = |overlay: &Overlay| {
            let analysis = self.analyse_overlay(overlay);
            self.settings
                .on_book_progress
                .iter()
                .for_each(|report| report(done.fetch_add(1, Ordering::Relaxed) + 1, package.overlays.len()));
            analysis
        };
        let parts: Vec<_> = package.overlays.par_iter().map(analyse).collect();
        let mut book = Analysis { package: Some(source.clone()), ..Analysis::failed(findings) };
        let compare = |declared: Written<Time>, actual: Option<Time>, what: &str, parts: &[Time]| {
            check::check_total(
                declared,
                self.sources.get(declared.span.file).slice(declared.span),
                actual?,
                what,
                parts,
                package.wants_exact_totals,
            )
        };
        let (mut lengths, mut elapsed, mut missing) = (Vec::new(), Some(Time::ZERO), Vec::new());
        for (overlay, part) in package.overlays.iter().zip(parts) {
            let played = part.documents.first().filter(|_| part.is_well_formed());
            let length =
                played.and_then(|played| check::length_of(&played.document, &played.playback, ElementId::ROOT));
            book.findings.extend(overlay.total.and_then(|total| compare(total, length, "this overlay's length", &[])));
            for total in played
                .iter()
                .flat_map(|played| &played.document.totals)
                .filter(|total| total.covers == Coverage::EarlierFiles)
            {
                book.findings.extend(compare(
                    total.time,
                    elapsed.filter(|&elapsed| elapsed > Time::ZERO),
                    "the time before this file",
                    &lengths,
                ));
            }
            // Speech that the reading system makes lasts as long as the book says.
            let is_unvoiced = played.is_some_and(|played| played.playback.end() == Some(play::Stamp::START));
            let length =
                length.or(overlay.total.map_or(Some(Time::ZERO), |total| Some(total.value)).filter(|_| is_unvoiced));
            elapsed = elapsed.zip(length).map(|(elapsed, length)| elapsed + length);
            lengths.extend(length);
            book.documents.extend(part.documents);
            let is_missing = |finding: &Finding| finding.code == Code::UnknownReference && finding.span == overlay.span;
            let (absent, others): (Vec<_>, Vec<_>) = part.findings.into_iter().partition(is_missing);
            missing.extend(absent);
            book.findings.extend(others);
            book.selectors.extend(part.selectors);
        }
        book.findings.extend(missing.into_iter().reduce(|first: Finding, next| first.label(next.span, "nor can this")));
        book.findings.extend(package.total.and_then(|total| {
            compare(total, elapsed.filter(|&elapsed| elapsed > Time::ZERO), "the book's length", &lengths)
        }));
        book
    }
}

/// An element with a time that cannot be read plays oddly for that reason alone.
fn drop_consequences(findings: &mut Vec<Finding>) {
    let unread: BTreeSet<_> =
        findings.iter().filter(|finding| finding.code == Code::InvalidTime).map(|finding| finding.span).collect();
    let holds_unread =
        |tag: Span| unread.range(tag..).next().is_some_and(|value| value.file == tag.file && value.end <= tag.end);
    findings.retain(|finding| {
        !matches!(finding.code, Code::ZeroDuration | Code::NeverPlays | Code::Cut | Code::MediaCut | Code::Gap)
            || !(holds_unread(finding.span) || finding.labels.iter().any(|label| holds_unread(label.0)))
    });
}
