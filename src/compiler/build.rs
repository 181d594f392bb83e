//! `build`: fit, rewrite, and hold the result to the law.

use std::path::Path;
use std::sync::Arc;

use super::Error;
use super::analysis::{Analysis, Played};
use super::job::{Job, Loaded};
use crate::base::{Code, Edit, Finding, Source};
use crate::check;
use crate::edit::{self, Provenance};
use crate::fit::{self, Failure, Schedule};
use crate::model::{Dialect, Document, Rewrite};
use crate::play::{self, Playback, Unroll};
use crate::report::{Change, Report, Status, Summary};

/// How often `--explicit` tries again with less spelled out.
const EXPLICIT_ROUNDS: usize = 8;

/// A fitted document.
pub struct Built {
    bytes: Vec<u8>,
    summary: Summary,
    report: Report,
}

impl Built {
    /// The document, in its own encoding and with every byte outside the edits as it was.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// What moved, and at what cost.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// The warnings and notes on the fitted document, at their places in the input.
    pub fn report(&self) -> &Report {
        &self.report
    }
}

/// A document after fitting, read and played again.
pub(crate) struct Fitted {
    pub analysis: Analysis,
    pub summary: Summary,
}

pub(crate) fn changes(document: &Document, rewrites: &mut [Rewrite]) -> Vec<Change> {
    rewrites.sort_by_key(|rewrite| rewrite.tag);
    let change = |rewrite: &mut Rewrite| Change {
        id: rewrite.element.and_then(|id| document[id].id.as_deref()).map(str::to_owned),
        src: rewrite.element.and_then(|id| document.medium(id)).map(|medium| medium.src.to_string()),
        file: document.is_narration.then(|| document.source.path.as_path().into()),
        line: document.line(rewrite.tag),
        attribute: rewrite.attribute.into(),
        from: rewrite.from.map(|span| document.text(span).to_owned()),
        to: std::mem::take(&mut rewrite.to),
    };
    rewrites.iter_mut().map(change).collect()
}

impl Job<'_> {
    /// Reads the one document that `build` and `graph` take.
    pub fn load_sound(&self, path: &Path) -> Result<Loaded, Error> {
        let (tree, findings) = self.open(path)?;
        if tree.root().is_some_and(|root| matches!(root.name(), "package" | "html")) && findings.is_empty() {
            return Err(Error::Usage(format!(
                "{} is a book, which has nothing to fit; use `check`, `fix` or `timeline`",
                path.display()
            )));
        }
        let mut loaded = self.load_tree(tree, findings, true).map_err(|findings| self.rejection(findings))?;
        loaded.findings.extend(self.findings.iter().cloned());
        self.tidy(&mut loaded.findings, &loaded.document.silenced);
        if loaded.findings.iter().any(|finding| finding.code == Code::XmlSyntax) {
            loaded.findings.retain(|finding| finding.code == Code::XmlSyntax);
        }
        // A flag that names an element which is not there asks for what cannot be done.
        let unmet =
            loaded.selectors.extract_if(.., |selector_use| !selector_use.is_used && selector_use.finding.is_error());
        loaded.findings.extend(unmet.map(|selector_use| selector_use.finding).collect::<Vec<_>>());
        if loaded.findings.iter().any(Finding::is_error) { Err(self.rejection(loaded.findings)) } else { Ok(loaded) }
    }

    pub fn rejection(&self, findings: Vec<Finding>) -> Error {
        Error::Rejected(self.report(findings, Vec::new()))
    }

    pub fn build(&self, path: &Path) -> Result<Built, Error> {
        let mut loaded = self.load_sound(path)?;
        let selectors = std::mem::take(&mut loaded.selectors);
        let Fitted { analysis: Analysis { mut documents, findings, .. }, mut summary } = self.fit(loaded)?;
        let Some(played) = documents.pop().filter(|_| !findings.iter().any(Finding::is_error)) else {
            return Err(self.rejection(findings));
        };
        let source =
            if self.settings.explicit { self.make_explicit(played, &mut summary)? } else { played.document.source };
        Ok(Built { bytes: source.apply([]), summary, report: self.report(findings, selectors) })
    }

    /// The schedule that the rules of fitting choose, and the notes that they give.
    pub fn schedule(&self, document: &Document, playback: &Playback) -> Result<(Schedule, Vec<Finding>), Error> {
        let fit = fit::fit(document, playback, self.settings, false);
        let unmet = fit.graph.unfollowed.into_iter().map(|finding| Finding { code: Code::Infeasible, ..finding });
        match (fit.schedule, unmet.collect::<Vec<_>>()) {
            (Err(Failure::Unsuited(error)), _) => Err(Error::Solver(error)),
            (Err(Failure::Findings(findings)), unmet) => Err(self.rejection([unmet, findings].concat())),
            (Ok(schedule), unmet) if unmet.is_empty() => Ok((schedule, fit.graph.findings)),
            (Ok(_), unmet) => Err(self.rejection(unmet)),
        }
    }

    /// Fits a sound document. The findings are those of the result, traced back to the input.
    pub fn fit(&self, loaded: Loaded) -> Result<Fitted, Error> {
        let document = &loaded.document;
        let (mut schedule, notes) = match fit::is_needed(document) {
            true => self.schedule(document, &play::play(document, &loaded.scenario, Unroll::FirstCycle))?,
            false => (Schedule::unchanged(), Vec::new()),
        };
        let mut rewrites = edit::rewrites(document, &std::mem::take(&mut schedule.moves));
        let status = if schedule.is_optimal { Status::Optimal } else { Status::Feasible };
        let summary = Summary {
            status,
            objective: schedule.objective,
            lower_bound: schedule.lower_bound,
            changes: changes(document, &mut rewrites),
        };
        let mut edits: Vec<_> =
            rewrites.into_iter().flat_map(|rewrite| rewrite.edits).chain(edit::strip(document)).collect();
        edits.sort_by_key(|edit| edit.span);

        let writes_delay =
            document.dialect == Dialect::Ncl && summary.changes.iter().any(|change| change.attribute == "delay");
        let (original, silenced) = (document.source.clone(), document.silenced.clone());
        let result = if edits.is_empty() {
            loaded
        } else {
            let count = document.elements.len();
            drop(loaded);
            self.reload(&original, count, &edits)?
        };
        let provenance = Provenance::new(original.id, result.document.source.id, &edits);
        // Playing the result is where memory peaks.
        drop(edits);
        let mut analysis = self.analyse_document(result, false);
        for Played { document, scenario, playback } in analysis.documents.iter().filter(|_| writes_delay) {
            analysis.findings.extend(check::delays_that_ginga_loses(document, scenario, playback));
        }
        self.conclude(&mut analysis);
        if let Some((played, id)) =
            analysis.documents.first().and_then(|played| Some((played, schedule.breach(&played.playback)?)))
        {
            let span = played
                .document
                .elements
                .get(id.index())
                .map_or(original.span(0..0), |element| provenance.trace(element.tag));
            return Err(
                self.unlawful(span, "the change would reorder events, and this would not play as it was fitted")
            );
        }
        for finding in &mut analysis.findings {
            finding.span = provenance.trace(finding.span);
            finding.labels.iter_mut().for_each(|label| label.0 = provenance.trace(label.0));
            finding.fix.iter_mut().for_each(|edit| edit.span = provenance.trace(edit.span));
        }
        analysis.findings.extend(notes);
        self.tidy(&mut analysis.findings, &silenced);
        Ok(Fitted { analysis, summary })
    }

    /// Reads the document again after these edits. It must have as many elements, and still be well-formed.
    fn reload(&self, source: &Source, count: usize, edits: &[Edit]) -> Result<Loaded, Error> {
        let is_sound = |loaded: &Loaded| {
            loaded.document.elements.len() == count
                && loaded.findings.iter().all(|finding| finding.code != Code::XmlSyntax)
        };
        let reloaded = self.load(self.sources.add(&source.path, source.apply(edits)), false).ok().filter(is_sound);
        reloaded.ok_or_else(|| self.unlawful(source.span(0..0), "the edited text would not read as the same document"))
    }

    fn unlawful(&self, span: crate::base::Span, reason: &str) -> Error {
        let finding = Finding::new(Code::Infeasible, span, format!("nothing is written: {reason}"));
        self.rejection(vec![finding.help("narrow the bounds of what moves near it, or mark that `fixed`")])
    }

    fn make_explicit(
        &self,
        Played { document, scenario, playback }: Played,
        summary: &mut Summary,
    ) -> Result<Arc<Source>, Error> {
        let (mut scenarios, mut playbacks): (Vec<_>, Vec<_>) = check::other_scenarios(&document, &scenario).unzip();
        scenarios.push(scenario);
        playbacks.push(playback);
        let mut rewrites = edit::explicit(&document, &scenarios);
        for _ in 0..EXPLICIT_ROUNDS {
            let mut edits: Vec<_> = rewrites.iter().flat_map(|rewrite| rewrite.edits.iter().cloned()).collect();
            edits.sort_by_key(|edit| edit.span);
            let result = self.reload(&document.source, document.elements.len(), &edits)?.document;
            let mut differs = vec![false; result.elements.len()];
            for (scenario, before) in scenarios.iter().zip(&playbacks) {
                let after = play::play(&result, scenario, Unroll::FirstCycle);
                for id in result.ids().filter(|&id| !result[id].kind.is_container()) {
                    differs[id.index()] |= after[id].intervals != before[id].intervals;
                }
            }
            if !differs.contains(&true) {
                summary.changes.extend(changes(&document, &mut rewrites));
                return Ok(result.source);
            }
            // A written length shuts out a child that begins just as it ends, so that length stays implicit.
            let holds_difference = document.holds(|id| differs[id.index()]);
            rewrites.retain(|rewrite| rewrite.element.is_none_or(|id| !holds_difference[id.index()]));
        }
        Err(self.unlawful(document.source.span(0..0), "with its times spelled out, the document would play otherwise"))
    }
}
