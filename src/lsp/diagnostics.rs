//! The findings of `check`, in the protocol's form.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::workspace::Snapshot;
use crate::{Diagnostic, Location};

/// What checking one document gave.
#[derive(Default)]
pub(super) struct Checked {
    /// By the URI of the file that they are in, which may be an import or the configuration.
    pub diagnostics: BTreeMap<String, Vec<Value>>,
    /// The files that it read.
    pub files: Vec<PathBuf>,
}

pub(super) fn convert(snapshot: &Snapshot, diagnostic: &Diagnostic) -> Value {
    let range = |location: &Location| snapshot.encoding.range(&location.source, location.span);
    let in_files = diagnostic
        .labels
        .iter()
        .filter(|label| label.location.path() != Path::new(crate::parse::annotate::COMMAND_LINE));
    let related = in_files.map(|label| json!({"location": {"uri": snapshot.uri(label.location.path()), "range": range(&label.location)}, "message": label.text}));
    json!({
        "range": range(&diagnostic.location),
        "severity": 3 - diagnostic.code.severity() as u8,
        "code": diagnostic.code,
        "source": "elastime",
        "message": diagnostic.message,
        "relatedInformation": related.collect::<Vec<_>>(),
    })
}

pub(super) fn check(snapshot: &Snapshot) -> Checked {
    let mut checked = Checked::default();
    let own = checked.diagnostics.entry(snapshot.uri(&snapshot.path)).or_default();
    match snapshot.compiler.check(&snapshot.path) {
        Ok(report) => {
            for diagnostic in report
                .diagnostics()
                .filter(|diagnostic| diagnostic.location.path() != Path::new(crate::parse::annotate::COMMAND_LINE))
            {
                checked
                    .diagnostics
                    .entry(snapshot.uri(diagnostic.location.path()))
                    .or_default()
                    .push(convert(snapshot, diagnostic));
            }
            checked.files = report.files().into();
        }
        Err(error) => {
            let start = json!({"line": 0, "character": 0});
            own.push(json!({"range": {"start": start, "end": start}, "severity": 1, "source": "elastime", "message": error.to_string()}));
        }
    }
    checked
}
