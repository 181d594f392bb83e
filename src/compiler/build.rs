//! `build`: the four steps, one after another.

use std::path::Path;

use super::error::Error;
use super::steps::{self, Fitted};
use super::{explicit, widening};
use crate::base::Finding;
use crate::parse::Loader;
use crate::report::{Report, Summary};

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

pub(super) fn build(loader: &Loader, path: &Path) -> Result<Built, Error> {
    let mut parsed = steps::parse(loader, path)?;
    let selectors = std::mem::take(&mut parsed.loaded.selectors);
    let Fitted { mut analysis, mut summary } =
        steps::fit_and_rewrite(loader, parsed, &|help, document, graph, offer| {
            widening::advise(loader, path, help, document, graph, offer)
        })?;
    if analysis.findings.iter().any(Finding::is_error) {
        return Err(Error::rejection(loader, analysis.findings));
    }
    let played = analysis.documents.swap_remove(0);
    let source = match loader.settings.explicit {
        true => explicit::spell_out(loader, played, &*analysis.notation, &mut summary)?,
        false => played.document.source,
    };
    Ok(Built { bytes: source.apply([]), summary, report: Report::new(loader, analysis.findings, selectors) })
}
