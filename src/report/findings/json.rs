use std::borrow::Cow;

use serde::Serialize;

use crate::base::{Code, Severity};
use crate::report::{Diagnostic, JSON_VERSION, Location, Report, to_json};

#[derive(Serialize)]
struct Place<'a> {
    file: Cow<'a, str>,
    line: usize,
    column: usize,
    end_line: usize,
    end_column: usize,
}

impl<'a> From<&'a Location> for Place<'a> {
    fn from(location: &'a Location) -> Self {
        let ((line, column), (end_line, end_column)) = (location.start(), location.end());
        Self { file: location.path().to_string_lossy(), line, column, end_line, end_column }
    }
}

#[derive(Serialize)]
struct Label<'a> {
    #[serde(flatten)]
    place: Place<'a>,
    message: &'a str,
}

#[derive(Serialize)]
struct Entry<'a> {
    #[serde(flatten)]
    place: Place<'a>,
    code: Code,
    severity: Severity,
    message: &'a str,
    labels: Vec<Label<'a>>,
    help: Option<&'a str>,
}

#[derive(Serialize)]
struct Json<'a> {
    version: u32,
    diagnostics: Vec<Entry<'a>>,
}

fn entry(diagnostic: &Diagnostic) -> Entry<'_> {
    Entry {
        place: (&diagnostic.location).into(),
        code: diagnostic.code,
        severity: diagnostic.code.severity(),
        message: &diagnostic.message,
        labels: diagnostic
            .labels
            .iter()
            .map(|label| Label { place: (&label.location).into(), message: &label.text })
            .collect(),
        help: diagnostic.help.as_deref(),
    }
}

pub(super) fn render(report: &Report) -> String {
    to_json(&Json { version: JSON_VERSION, diagnostics: report.diagnostics().map(entry).collect() })
}
