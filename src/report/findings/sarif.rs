use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::fingerprint;
use crate::base::Code;
use crate::base::host::uri_of_path;
use crate::report::{Diagnostic, Location, Report, to_json};

/// GitHub shows no more than these of one result, and refuses a log with ten times as many.
const RELATED_PLACES: usize = 100;

fn artifact(location: &Location) -> Value {
    json!({"uri": uri_of_path(location.path())})
}

fn region(location: &Location) -> Value {
    let (start, end) = (location.start(), location.end());
    json!({"startLine": start.0, "startColumn": start.1, "endLine": end.0, "endColumn": end.1})
}

fn physical(location: &Location) -> Value {
    json!({"artifactLocation": artifact(location), "region": region(location)})
}

/// In SARIF, brackets make a link and braces a placeholder.
fn message(text: &str) -> Value {
    json!({"text": text.replace('[', "\\[").replace(']', "\\]").replace('{', "{{").replace('}', "}}")})
}

fn result(diagnostic: &Diagnostic, fingerprint: &str) -> Value {
    let related = (1..=RELATED_PLACES).zip(&diagnostic.labels).map(
        |(id, label)| json!({"id": id, "physicalLocation": physical(&label.location), "message": message(&label.text)}),
    );
    let mut result = json!({
        "ruleId": diagnostic.code,
        "ruleIndex": diagnostic.code.place(),
        "level": diagnostic.code.severity(),
        "message": message(&diagnostic.message),
        "locations": [{"physicalLocation": physical(&diagnostic.location)}],
        "partialFingerprints": {"primaryLocationLineHash": fingerprint},
        "relatedLocations": related.collect::<Vec<_>>(),
    });
    if let Some(first) = diagnostic.fix.first() {
        let replacements: Vec<_> = diagnostic
            .fix
            .iter()
            .map(|edit| json!({"deletedRegion": region(&edit.location), "insertedContent": {"text": edit.text}}))
            .collect();
        let changes = json!([{"artifactLocation": artifact(&first.location), "replacements": replacements}]);
        result["fixes"] = json!([{"description": message(diagnostic.help.as_deref().unwrap_or("mend it")), "artifactChanges": changes}]);
    }
    result
}

pub(super) fn render(report: &Report) -> String {
    let rule = |code: &Code| {
        let help = json!({"text": code.explanation(), "markdown": code.explanation()});
        json!({
            "id": code,
            "name": format!("{code:?}"),
            "shortDescription": {"text": code.summary()},
            "fullDescription": {"text": code.description()},
            "help": help,
            "defaultConfiguration": {"level": code.severity()},
        })
    };
    let driver = json!({"name": "elastime", "version": env!("CARGO_PKG_VERSION"), "rules": Code::ALL.iter().map(rule).collect::<Vec<_>>()});
    let mut run = json!({"tool": {"driver": driver}, "columnKind": "unicodeCodePoints"});
    let mut fingerprints = FxHashMap::default();
    let results = report.diagnostics().map(|diagnostic| {
        let Location { source, .. } = &diagnostic.location;
        let lines = fingerprints.entry(Arc::as_ptr(source)).or_insert_with(|| fingerprint::of_lines(&source.text));
        result(diagnostic, &lines[diagnostic.location.start().0 - 1])
    });
    run["results"] = results.collect();
    let mut log = json!({"$schema": "https://json.schemastore.org/sarif-2.1.0.json", "version": "2.1.0"});
    log["runs"] = Value::Array(vec![run]);
    to_json(&log)
}
