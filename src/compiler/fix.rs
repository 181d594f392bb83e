//! `fix`: mend findings with the fewest changed values.
//!
//! It goes in rounds, since one mend can uncover the next: spelling first, then clips, then the timing as a whole,
//! and last the totals. It ends with a round that finds nothing to do, so a second run changes nothing.

use rustc_hash::FxHashSet;

use super::analysis::Analysis;
use super::job::Job;
use crate::base::{Code, Edit, FileId, Finding, Span};
use crate::report::Change;
use crate::{check, edit, model};

/// The edits of one round.
#[derive(Default)]
pub(crate) struct Mend {
    pub edits: Vec<Edit>,
    pub changes: Vec<Change>,
    /// The values that it moves, if it comes from the temporal graph.
    pub moves: Vec<model::Move>,
    pub is_proven: bool,
}

impl Job<'_> {
    /// The next round of edits; `None` when there is nothing more that can be mended.
    pub fn next_mend(&self, analysis: &Analysis) -> Option<Mend> {
        let own: FxHashSet<FileId> = analysis
            .documents
            .iter()
            .map(|played| &played.document.source)
            .chain(&analysis.package)
            .map(|source| source.id)
            .collect();
        let ready = |is_total: bool| {
            let findings = analysis.findings.iter().filter(|finding| (finding.code == Code::StaleTotal) == is_total);
            self.plain_mend(
                findings
                    .flat_map(|finding| &finding.fix)
                    .filter(|edit| own.contains(&edit.span.file))
                    .cloned()
                    .collect(),
            )
        };
        let timing = || {
            analysis.documents.iter().find_map(|played| {
                self.mend_timing(played, &analysis.findings, &analysis.findings, &FxHashSet::default())
            })
        };
        analysis.is_well_formed().then_some(())?;
        ready(false).or_else(|| self.mend_clips(analysis, &analysis.findings)).or_else(timing).or_else(|| ready(true))
    }

    /// A mend whose edits each replace one value.
    pub fn plain_mend(&self, mut edits: Vec<Edit>) -> Option<Mend> {
        edits.retain(|edit| self.sources.get(edit.span.file).slice(edit.span) != edit.text);
        edits.sort();
        edits.dedup_by_key(|edit| edit.span);
        let change = |edit: &Edit| {
            let source = self.sources.get(edit.span.file);
            let name = source.text[..edit.span.start as usize]
                .trim_end()
                .strip_suffix(['"', '\''])
                .and_then(|before| before.trim_end().strip_suffix('='));
            let name = name.and_then(|name| name.trim_end().rsplit(char::is_whitespace).next()).unwrap_or("total");
            Change {
                id: None,
                src: None,
                file: Some(source.path.as_path().into()),
                line: source.line(edit.span.start),
                attribute: name.to_owned().into(),
                from: Some(source.slice(edit.span).into()),
                to: edit.text.clone(),
            }
        };
        (!edits.is_empty()).then(|| Mend {
            changes: edits.iter().map(change).collect(),
            edits,
            moves: Vec::new(),
            is_proven: true,
        })
    }

    pub fn mend_clips(&self, analysis: &Analysis, findings: &[Finding]) -> Option<Mend> {
        let faulty: FxHashSet<Span> = findings
            .iter()
            .filter(|finding| matches!(finding.code, Code::ClipEmpty | Code::ClipOverlap))
            .map(|finding| finding.span)
            .collect();
        let documents: Vec<_> =
            analysis.documents.iter().map(|played| &played.document).filter(|_| !faulty.is_empty()).collect();
        self.plain_mend(
            check::clips_by_audio(&documents)
                .iter()
                .flat_map(|voice| edit::mend_clips(voice, &faulty, &self.settings.solver))
                .collect(),
        )
    }
}
