//! The findings of `check`, in the protocol's form.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::workspace::Snapshot;
use crate::parse::annotate::COMMAND_LINE;
use crate::parse::xml::MISLABELLED;
use crate::{Code, Diagnostic, Location};

/// What checking one document gave.
#[derive(Default)]
pub(super) struct Checked {
    /// By the URI of the file that they are in, which may be an import or the configuration.
    pub diagnostics: BTreeMap<String, Vec<Value>>,
    /// The files that it asked for, whether they were there or not.
    pub asked: HashSet<PathBuf>,
}

pub(super) fn convert(snapshot: &Snapshot, diagnostic: &Diagnostic) -> Value {
    let range = |location: &Location| snapshot.places(&location.source).range(location.span);
    let in_files = diagnostic.labels.iter().filter(|label| label.location.path() != Path::new(COMMAND_LINE));
    let related = in_files.map(|label| json!({"location": {"uri": snapshot.uri(label.location.path()), "range": range(&label.location)}, "message": label.text}));
    json!({
        "range": range(&diagnostic.location),
        "severity": 3 - diagnostic.code.severity() as u8,
        "code": diagnostic.code,
        "source": "elastime",
        "message": diagnostic.help.as_ref().map_or(diagnostic.message.clone(), |help| format!("{}\nhelp: {help}", diagnostic.message)),
        "relatedInformation": related.collect::<Vec<_>>(),
    })
}

/// An editor hands over its text decoded, so that says nothing of the encoding of its file.
fn is_shown(snapshot: &Snapshot, Diagnostic { location, code, message, .. }: &Diagnostic) -> bool {
    let is_about_encoding = *code == Code::LooseXml && message.starts_with(MISLABELLED);
    location.path() != Path::new(COMMAND_LINE) && !(is_about_encoding && snapshot.is_open(location.path()))
}

pub(super) fn check(snapshot: &Snapshot) -> Checked {
    let mut checked = Checked::default();
    let own = checked.diagnostics.entry(snapshot.uri(&snapshot.path)).or_default();
    match snapshot.compiler.check(&snapshot.path) {
        Ok(mut report) => {
            // What picks nothing here may be for another document.
            report.judge_selectors_only_in(|_| false);
            for diagnostic in report.diagnostics().filter(|diagnostic| is_shown(snapshot, diagnostic)) {
                checked
                    .diagnostics
                    .entry(snapshot.uri(diagnostic.location.path()))
                    .or_default()
                    .push(convert(snapshot, diagnostic));
            }
        }
        Err(error) => {
            let start = json!({"line": 0, "character": 0});
            own.push(json!({"range": {"start": start, "end": start}, "severity": 1, "source": "elastime", "message": error.to_string()}));
        }
    }
    Checked { asked: snapshot.asked(), ..checked }
}
