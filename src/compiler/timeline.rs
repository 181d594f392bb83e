//! `timeline`: when everything plays, as written or as fitted.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::error::Error;
use super::schedule::calendar_remarks;
use super::shown::Shown;
use super::steps::{self, Fitted};
use crate::analysis::Analysis;
use crate::base::{Code, Finding};
use crate::fit::graph::{self, Purpose};
use crate::parse::Loader;
use crate::play::Played;
use crate::report::{Part, Report, Summary, Timeline};
use crate::{fit, play};

/// Which timing a timeline shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum View {
    /// As the document is written.
    Written,
    /// After fitting.
    Resolved,
    /// After fitting if it can be fitted, beside the written timing and the elastic ranges.
    Both,
}

pub(super) fn timeline(loader: &Loader, path: &Path, view: View) -> Result<Timeline, Error> {
    let analysis = Analysis::of(loader, path)?;
    if !analysis.is_well_formed() {
        return Err(Error::rejection(loader, analysis.findings));
    }
    let is_watched = loader.settings.until.is_some() || !loader.settings.events.is_empty();
    if is_watched && !analysis.notation.collection_files().is_empty() {
        let path = path.display();
        return Err(Error::Usage(format!(
            "{path} is a book, which plays straight through; `--event` and `--until` take one of its files"
        )));
    }
    let fitted = fitted(loader, path, &analysis, view)?;
    let result = fitted.as_ref().map(|fitted| Shown::of(loader, &fitted.analysis.documents[0]));
    let written: Vec<_> = analysis.documents.iter().map(|played| Shown::of(loader, played)).collect();
    let ranges = |Played { document, playback, .. }: &Played| {
        graph::lower(document, playback, Purpose::Fit(fit::first_way(document)), loader.settings.grid).ranges()
    };
    let part = |(played, written)| {
        let (played, written): (&Played, &Shown) = (played, written);
        Part {
            document: &played.document,
            playback: &result.as_ref().unwrap_or(written).playback,
            viewing: written.viewing.as_ref(),
            written: (result.is_some() && view == View::Both).then_some(&written.playback),
            ranges: if view == View::Both && played.document.nature.is_playlist {
                ranges(played)
            } else {
                FxHashMap::default()
            },
            turns: {
                let shown = fitted.as_ref().map_or(played, |fitted| &fitted.analysis.documents[0]);
                play::turn_ranges(&shown.document, &shown.scenario)
            },
        }
    };
    let parts: Vec<_> = analysis.documents.iter().zip(&written).map(part).collect();
    let (findings, summary) = match &fitted {
        Some(fitted) => (&fitted.analysis.findings, fitted.summary.clone()),
        None => (&analysis.findings, Summary::UNCHANGED),
    };
    let is_misread =
        |finding: &&Finding| matches!(finding.code, Code::InvalidTime | Code::InvalidAnnotation | Code::WrongFormat);
    let mut remarks: Vec<_> = findings.iter().filter(is_misread).cloned().collect();
    if let Some((shown, played)) = result.as_ref().or(written.first()).zip(analysis.documents.first()) {
        remarks.extend(shown.unknown_lengths(
            &played.document,
            findings.iter().filter(|finding| finding.code == Code::UnknownDuration),
        ));
        remarks.extend(shown.remarks(&played.document));
    }
    remarks
        .extend(analysis.documents.first().into_iter().flat_map(|played| calendar_remarks(loader, played, findings)));
    let errors = Report::new(loader, remarks, Vec::new());
    Ok(Timeline::new(path, &*analysis.notation, &parts, findings, errors, summary))
}

/// The document after fitting, if the view shows that and there is something to fit.
fn fitted(loader: &Loader, path: &Path, analysis: &Analysis, view: View) -> Result<Option<Fitted>, Error> {
    let is_wanted = view != View::Written
        && analysis.notation.collection_files().is_empty()
        && analysis.documents.iter().any(|played| steps::may_move(&played.document));
    if !is_wanted {
        return Ok(None);
    }
    // From the same source, so that the findings of the result lie on the rows of the timeline.
    match steps::parse_source(loader, path, analysis.documents[0].document.source.clone())
        .and_then(|parsed| steps::fit_and_rewrite(loader, parsed, &|_, _, _, _| ()))
    {
        Err(Error::Rejected(_)) if view == View::Both => Ok(None),
        other => other.map(Some),
    }
}
