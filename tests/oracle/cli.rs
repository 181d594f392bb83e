//! Runs the binary on a document and reads its answers.

use std::collections::BTreeMap;
use std::io::Write;
use std::process::{Command, Stdio};

use serde_json::Value;

/// Each element's active intervals of positive length, in seconds, by id. One with no end runs to infinity.
pub type Timeline = BTreeMap<String, Vec<(f64, f64)>>;

/// The part of a timeline that lies before a time.
pub fn clipped(timeline: &Timeline, until: f64) -> Timeline {
    let clip = |&(begin, end): &(f64, f64)| (begin < until).then_some((begin, end.min(until)));
    timeline.iter().map(|(id, intervals)| (id.clone(), intervals.iter().filter_map(clip).collect())).collect()
}

pub struct Run {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

pub fn run(command: &str, flags: &[&str], document: &str) -> Run {
    // An empty folder, so that no configuration file or medium is found by accident.
    let folder = tempfile::tempdir().unwrap();
    let mut child = Command::new(env!("CARGO_BIN_EXE_elastime"))
        .args([command, "-"])
        .args(flags)
        .current_dir(&folder)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(document.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
}

fn json_list(command: &str, key: &str, flags: &[&str], document: &str) -> Result<Vec<Value>, String> {
    let run = run(command, &[&["--format", "json"], flags].concat(), document);
    let list = serde_json::from_str::<Value>(&run.stdout).ok().and_then(|json| json[key].as_array().cloned());
    list.ok_or_else(|| format!("`{command}` lists no {key}: {}", run.stderr))
}

pub fn timeline(document: &str) -> Result<Timeline, String> {
    timeline_with(&[], document)
}

pub fn timeline_with(flags: &[&str], document: &str) -> Result<Timeline, String> {
    let mut timeline = Timeline::new();
    for element in json_list("timeline", "elements", flags, document)? {
        let Some(id) = element["id"].as_str() else { continue };
        let intervals = element["intervals"].as_array().unwrap();
        if let Some(anchored) = intervals.iter().find(|interval| !interval["anchor"].is_null()) {
            return Err(format!("{id} has an anchor instead of a time: {anchored}"));
        }
        let seconds = |time: &Value| time.as_f64().unwrap_or(f64::INFINITY);
        let spans = intervals.iter().map(|interval| (seconds(&interval["begin"]), seconds(&interval["end"])));
        timeline.insert(id.to_owned(), spans.filter(|(begin, end)| begin != end).collect());
    }
    Ok(timeline)
}

pub fn expect_timeline(document: &str, expected: &Timeline) -> Result<(), String> {
    expect_same(&timeline(document)?, expected)
}

pub fn expect_same(found: &Timeline, expected: &Timeline) -> Result<(), String> {
    match expected.iter().find(|&(id, intervals)| found.get(id) != Some(intervals)) {
        Some((id, intervals)) => Err(format!("{id}: expected {intervals:?}, found {:?}", found.get(id))),
        None => Ok(()),
    }
}

pub fn finding_codes(document: &str) -> Result<Vec<String>, String> {
    let findings = json_list("check", "diagnostics", &[], document)?;
    Ok(findings.iter().map(|finding| finding["code"].as_str().unwrap().to_owned()).collect())
}

/// Whether the document has a known length, and no error.
pub fn is_sound(document: &str) -> bool {
    let timeline = serde_json::from_str::<Value>(&run("timeline", &["--format", "json"], document).stdout);
    timeline.is_ok_and(|timeline| timeline["duration"].is_number()) && run("check", &[], document).status == Some(0)
}

pub struct Built {
    pub document: String,
    pub objective: f64,
}

/// Fits on a grid of whole seconds. `None` means that the product finds no schedule.
pub fn build(document: &str, flags: &[&str]) -> Result<Option<Built>, String> {
    let report = tempfile::NamedTempFile::new().unwrap();
    let fixed_flags = ["--grid", "1s", "--format", "short", "--report", report.path().to_str().unwrap()];
    let run = run("build", &[&fixed_flags, flags].concat(), document);
    match run.status {
        Some(0) => {
            let report: Value = serde_json::from_slice(&std::fs::read(&report).unwrap()).unwrap();
            match report["objective"].as_f64() {
                Some(objective) if report["status"] == "optimal" && report["lower_bound"] == report["objective"] => {
                    Ok(Some(Built { document: run.stdout, objective }))
                }
                _ => Err(format!("the report proves no optimum: {report}")),
            }
        }
        Some(1) if run.stderr.contains("infeasible") => Ok(None),
        status => Err(format!("`build` exits with {status:?}: {}", run.stderr)),
    }
}
