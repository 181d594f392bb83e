//! `timeline` and `graph`: a document's timing, to look at.

use std::path::Path;

use super::analysis::Played;
use super::job::Job;
use super::{Error, GraphFormat, View};
use crate::base::{Code, Finding};
use crate::fit;
use crate::fit::graph::{self, Purpose};
use crate::play::{self, Unroll};
use crate::report::{self, Part, Summary, Timeline};

impl Job<'_> {
    pub fn timeline(&self, path: &Path, view: View) -> Result<Timeline, Error> {
        let mut analysis = self.analyse(path)?;
        if !analysis.is_well_formed() {
            return Err(self.rejection(analysis.findings));
        }
        let is_fitted = view != View::Written
            && analysis.package.is_none()
            && analysis.documents.iter().any(|played| fit::is_needed(&played.document));
        let fitted = match is_fitted.then(|| self.load_sound(path).and_then(|loaded| self.fit(loaded))).transpose() {
            Err(Error::Rejected(_)) if view == View::Both => None,
            other => other?,
        };
        let unrolled = |played: &Played| play::play(&played.document, &played.scenario, Unroll::Finite);
        let result = fitted.as_ref().and_then(|fitted| fitted.analysis.documents.first()).map(unrolled);
        let written: Vec<_> = analysis.documents.iter().map(unrolled).collect();
        let parts = analysis.documents.iter().zip(&written).map(|(Played { document, playback, .. }, written)| Part {
            document,
            playback: result.as_ref().unwrap_or(written),
            written: (result.is_some() && view == View::Both).then_some(written),
            ranges: if view == View::Both {
                graph::lower(document, playback, Purpose::Fit { takes_fillers: false }, self.settings.grid).ranges()
            } else {
                Default::default()
            },
        });
        let parts: Vec<_> = parts.collect();
        let mut summary = Summary::UNCHANGED;
        if let Some(fitted) = fitted {
            (analysis.findings, summary) = (fitted.analysis.findings, fitted.summary);
        }
        let is_misread = |finding: &Finding| matches!(finding.code, Code::InvalidTime | Code::InvalidAnnotation);
        let errors =
            self.report(analysis.findings.iter().filter(|finding| is_misread(finding)).cloned().collect(), Vec::new());
        Ok(Timeline::new(path, &parts, &analysis.findings, errors, summary))
    }

    pub fn graph(&self, path: &Path, format: GraphFormat) -> Result<String, Error> {
        let loaded = self.load_sound(path)?;
        let playback = play::play(&loaded.document, &loaded.scenario, Unroll::FirstCycle);
        let graph = fit::fit(&loaded.document, &playback, self.settings, true).graph;
        match format {
            GraphFormat::Dot => Ok(report::dot(&loaded.document, &graph)),
            GraphFormat::Tension => {
                let (text, unit) = fit::export(&graph, self.settings).map_err(Error::Solver)?;
                Ok(format!("c durations are in units of {unit}\n{text}"))
            }
        }
    }
}
