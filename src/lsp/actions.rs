//! Quick fixes, from the same edits as `fix`.

use std::collections::BTreeMap;

use gen_lsp_types::{Range, TextEdit};
use serde_json::{Value, json};

use super::diagnostics;
use super::workspace::Snapshot;
use crate::analysis::Analysis;
use crate::base::{Edit, Source, counted};
use crate::mend::{DraftFile, Mend};
use crate::model::{Document, Move, Setting};
use crate::{Diagnostic, Error, mend};

pub(super) const QUICK_FIX: &str = "quickfix";
pub(super) const FIX_ALL: &str = "source.fixAll.elastime";

/// So many ways to mend one finding are offered, for so many findings in the range.
const ALTERNATIVES: usize = 4;
const FINDINGS: usize = 8;

fn describe(document: &Document, change: &Move) -> String {
    let is_less = change.to < change.from;
    let name = document.subject_of(change.setting).map_or("the action".into(), |id| document.name(id));
    match change.setting {
        Setting::Length(_) | Setting::Speed(_) => {
            format!("{} {name} to {}", if is_less { "shorten" } else { "lengthen" }, change.to)
        }
        Setting::Offset(..) | Setting::AreaBegin(_) => format!("begin {name} at {}", change.to),
        Setting::RepeatDuration(_) | Setting::Min(_) | Setting::Max(_) => format!("limit {name} to {}", change.to),
        Setting::End(..) | Setting::AreaEnd(_) => format!("end {name} at {}", change.to),
        Setting::Delay(_) => format!("set the delay for {name} to {}", change.to),
    }
}

fn title(document: &Document, mend: &Mend) -> String {
    match (&mend.moves[..], &mend.changes[..]) {
        ([], [only]) => format!("change `{}` to `{}`", only.attribute, only.to),
        ([], changes) if !document.nature.is_playlist => format!("change {} values", changes.len()),
        ([], changes) => format!("move {} clip boundaries", changes.len()),
        ([only], _) => describe(document, only),
        ([first, second], _) => format!("{} and {}", describe(document, first), describe(document, second)),
        ([first, rest @ ..], _) => format!("{}, and change {} more", describe(document, first), rest.len()),
    }
}

pub(super) fn quick_fixes(snapshot: &Snapshot, range: Range) -> Result<Vec<Value>, Error> {
    snapshot.compiler.with_loader(&snapshot.path, |loader| {
        let analysis = Analysis::of(loader, &snapshot.path)?;
        let Some(document) = analysis.documents.first().map(|played| &played.document) else { return Ok(Vec::new()) };
        let source = &document.source;
        // Clients ask for the cursor's place, and users expect the fixes of its line.
        let lines = range.start.line as usize + 1..=range.end.line as usize + 1;
        let is_near = |span: crate::base::Span| span.file == source.id && source.line(span.start) <= *lines.end() && source.line(span.end) >= *lines.start();
        let mut actions = Vec::new();
        for finding in analysis.findings.iter().filter(|finding| is_near(finding.span) || finding.labels.iter().any(|label| is_near(label.0))).take(FINDINGS) {
            let diagnostic = diagnostics::convert(snapshot, &Diagnostic::new(&loader.sources, finding.clone()));
            for (rank, mend) in mend::alternatives(loader, &analysis, finding, ALTERNATIVES).iter().enumerate() {
                let mut changes = BTreeMap::<String, Vec<TextEdit>>::new();
                for (source, edit) in mend.edits.iter().map(|edit| (loader.sources.get(edit.span.file), edit)) {
                    changes.entry(snapshot.uri(&source.path)).or_default().push(snapshot.places(&source).edit(edit));
                }
                actions.push(json!({"title": title(document, mend), "kind": QUICK_FIX, "diagnostics": [diagnostic], "isPreferred": rank == 0, "edit": {"changes": changes}}));
            }
        }
        Ok(actions)
    })
}

/// One edit for each run of changed lines, so that marks and folds elsewhere stay.
fn line_edits(before: &Source, after: &str) -> Vec<Edit> {
    let diff = similar::TextDiff::configure()
        .timeout(std::time::Duration::from_secs(1))
        .diff_lines(before.text.as_str(), after);
    let new_lines: Vec<_> = diff.iter_new_slices().collect();
    let changed = diff.ops().iter().filter(|operation| operation.tag() != similar::DiffTag::Equal);
    let start = |line: usize| before.line_range(line + 1).start;
    changed
        .map(|change| {
            Edit::new(
                before.span(start(change.old_range().start)..start(change.old_range().end)),
                new_lines[change.new_range()].concat(),
            )
        })
        .collect()
}

pub(super) fn fix_all(snapshot: &Snapshot) -> Result<Option<Value>, Error> {
    let fixed = snapshot.compiler.fix(&snapshot.path)?;
    let edits = |DraftFile { original: before, bytes: after }: &DraftFile| {
        let edits = line_edits(before, String::from_utf8_lossy(after).trim_start_matches('\u{feff}'));
        (snapshot.uri(&before.path), edits.iter().map(|edit| snapshot.places(before).edit(edit)).collect::<Vec<_>>())
    };
    let changes: BTreeMap<_, _> =
        fixed.files.iter().filter(|file| file.original.path == snapshot.path).map(edits).collect();
    let title = format!("fix all: change {}", counted(fixed.summary().changes.len(), "value"));
    Ok((!changes.is_empty()).then(|| json!({"title": title, "kind": FIX_ALL, "edit": {"changes": changes}})))
}
