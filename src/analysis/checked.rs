//! Playing and checking the documents of an input.

use std::path::Path;
use std::sync::Arc;

use rayon::prelude::*;

use crate::base::host::Unreadable;
use crate::base::{Code, Finding, Settings, Source};
use crate::check::Damage;
use crate::dialect::{Input, Notation};
use crate::fit::{self, Failure, Fitter};
use crate::parse::annotate::SelectorUse;
use crate::parse::{Carriers, Loaded, Loader};
use crate::play::Played;
use crate::{check, dialect};

/// With fewer elements, starting a thread costs more than it saves.
const PARALLEL_ELEMENTS: usize = 2000;

pub(crate) struct Analysis {
    /// One document, or a collection's in their order. None if the input cannot be read.
    pub documents: Vec<Played>,
    pub notation: Box<dyn Notation>,
    pub findings: Vec<Finding>,
    pub selectors: Vec<SelectorUse>,
}

/// Whether to find out if the declared constraints have a schedule.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Feasibility {
    Test,
    /// The document has just been fitted.
    Assume,
}

impl Analysis {
    /// Everything that `check` learns about the input at `path`.
    pub fn of(loader: &Loader, path: &Path) -> Result<Self, Unreadable> {
        let input = dialect::read(dialect::open(path, loader)?, loader, Carriers::All)?;
        Ok(Self::new(loader, input, Feasibility::Test))
    }

    pub fn new(loader: &Loader, Input { documents, notation, findings }: Input, feasibility: Feasibility) -> Self {
        let mut analysis = Self { documents: Vec::new(), notation, findings, selectors: Vec::new() };
        let play_and_check = |loaded| Checked::new(loaded, loader.settings, feasibility);
        let checked: Vec<_> = match documents.len() {
            0 | 1 => documents.into_iter().map(play_and_check).collect(),
            _ => documents.into_par_iter().map(play_and_check).collect(),
        };
        for Checked { played, findings, selectors } in checked {
            analysis.documents.push(played);
            analysis.findings.extend(findings);
            analysis.selectors.extend(selectors);
        }
        analysis.notation.check(&analysis.documents, loader, &mut analysis.findings);
        analysis.hold_back_doubtful();
        analysis.add(loader, loader.findings.clone());
        analysis
    }

    /// Adds findings, and tidies them all.
    pub fn add(&mut self, loader: &Loader, findings: Vec<Finding>) {
        self.findings.extend(findings);
        let silenced: Vec<_> = self.documents.iter().flat_map(|played| played.document.silenced.clone()).collect();
        check::tidy(&mut self.findings, &loader.ignored(), &silenced);
    }

    pub fn is_well_formed(&self) -> bool {
        let is_unread = |finding: &Finding| {
            finding.code == Code::XmlSyntax || (finding.code == Code::WrongFormat && self.documents.is_empty())
        };
        !self.findings.iter().any(is_unread)
    }

    /// The files that the input is made of, and that a mend may therefore change. Imports are not among them.
    pub fn own_files(&self) -> impl Iterator<Item = &Arc<Source>> {
        self.documents.iter().map(|played| &played.document.source).chain(self.notation.collection_files())
    }

    fn hold_back_doubtful(&mut self) {
        let damage = Damage::new(&self.findings, self.documents.iter().any(|played| played.document.has_links()));
        if !damage.is_none() {
            self.findings.retain(|finding| !damage.silences(dialect::rule(finding.code), finding));
        }
    }
}

/// One document of an analysis.
struct Checked {
    played: Played,
    findings: Vec<Finding>,
    selectors: Vec<SelectorUse>,
}

impl Checked {
    fn new(
        Loaded { document, scenario, mut findings, selectors }: Loaded,
        settings: &Settings,
        feasibility: Feasibility,
    ) -> Self {
        let played = Played::new(document, scenario);
        let is_readable = !findings.iter().any(Finding::is_error);
        let is_probed = feasibility == Feasibility::Test && is_readable && fit::is_needed(&played.document);
        let (by_rules, by_probe) = (|| check::check(&played, settings), || is_probed.then(|| probe(&played, settings)));
        let (by_rules, by_probe) = match is_probed && played.document.elements.len() >= PARALLEL_ELEMENTS {
            true => rayon::join(by_rules, by_probe),
            false => (by_rules(), by_probe()),
        };
        findings.extend(by_rules.into_iter().chain(by_probe.into_iter().flatten()));
        Self { played, findings, selectors }
    }
}

/// What comes of asking whether the document has a schedule.
fn probe(played: &Played, settings: &Settings) -> Vec<Finding> {
    let fit = Fitter::of(played, settings).probe();
    let findings = match fit.schedule {
        Ok(_) => fit::wrong_durations(played, &fit.graph).into_iter().collect(),
        Err(Failure::Findings(errors)) => errors,
        Err(Failure::Unsolved(_) | Failure::Unwritable(_)) => Vec::new(),
    };
    [findings, fit.graph.findings, fit.graph.unfollowed].concat()
}
