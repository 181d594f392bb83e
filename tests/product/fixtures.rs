//! The documents in `tests/fixtures`. A new case is a new file.
//!
//! A comment that starts with `=` makes claims about its own line, separated by `;`:
//!
//! - `flags -duration 60s`: flags for every command, with one hyphen, as a comment cannot hold two.
//! - `finds cut`, or `finds cut: some words` of the message. No other finding may be raised, except that a document
//!   which is built to a length does not have it yet.
//! - `plays 0..4, 6..indefinite`, `plays click+0..2` or `plays never`.
//! - `builds dur=4.8s` and `fixes dur=6s`. No other value may change.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::laws;
use crate::support::{Folder, files_under, on_disk, project};

/// The claims with this verb, each with its line.
fn claims<'a>(text: &'a str, verb: &str) -> Vec<(u64, &'a str)> {
    let comments = text.lines().zip(1..).filter_map(|(text, line)| Some((line, text.split_once("<!--=")?.1)));
    let all =
        comments.flat_map(|(line, rest)| rest.trim_end_matches("-->").split("; ").map(move |claim| (line, claim)));
    all.filter_map(|(line, claim)| Some((line, claim.trim().strip_prefix(verb)?.trim()))).collect()
}

fn bare(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

fn entries<'a>(json: &'a Value, key: &str) -> impl Iterator<Item = (u64, &'a Value)> + use<'a> {
    json[key].as_array().into_iter().flatten().map(|entry| (entry["line"].as_u64().unwrap(), entry))
}

fn disagreements(path: &Path) -> Vec<String> {
    let (text, folder) = (fs::read_to_string(path).unwrap(), Folder::new());
    folder.write("document", &text);
    let flags: String =
        claims(&text, "flags").iter().map(|claim| format!(" {}", claim.1).replace(" -", " --")).collect();
    let mut faults = Vec::new();
    let mut compare = |verb: &str, mut found: Vec<(u64, String)>, is_complete: bool| {
        for (line, claim) in claims(&text, verb) {
            let (exact, words) = claim.split_once(": ").unwrap_or((claim, ""));
            let is_match = |found: &str| found.split(": ").next() == Some(exact) && found.contains(words);
            match found.iter().position(|found| found.0 == line && is_match(&found.1)) {
                Some(index) => drop(found.remove(index)),
                None => faults.push(format!("line {line}: expected `{verb} {claim}`")),
            }
        }
        let is_claimed = |line| is_complete || claims(&text, verb).iter().any(|claim| claim.0 == line);
        faults.extend(
            found
                .iter()
                .filter(|found| is_claimed(found.0))
                .map(|(line, found)| format!("line {line}: found `{verb} {found}`")),
        );
    };

    let report = folder.run(&format!("check document --format json {flags}")).json();
    let finding =
        |(line, found): (u64, &Value)| (line, format!("{}: {}", bare(&found["code"]), bare(&found["message"])));
    let mut found: Vec<_> = entries(&report, "diagnostics").map(finding).collect();
    if !claims(&text, "finds").iter().any(|claim| claim.1.contains("as written")) && !claims(&text, "builds").is_empty()
    {
        found.retain(|found| !found.1.contains("as written, and not"));
    }
    compare("finds", found, true);

    if !claims(&text, "plays").is_empty() {
        let flags = flags.split(" --player").next().unwrap();
        let timeline = folder.run(&format!("timeline document --format json {flags}")).json();
        let interval = |interval: &Value| {
            let anchor = interval["anchor"].as_str().map(|anchor| format!("{anchor}+")).unwrap_or_default();
            format!("{anchor}{}..{}", interval["begin"], bare(&interval["end"]))
        };
        let track = |(line, track): (u64, &Value)| {
            let intervals: Vec<_> = track["intervals"].as_array().unwrap().iter().map(interval).collect();
            (line, if intervals.is_empty() { "never".into() } else { intervals.join(", ") })
        };
        compare("plays", entries(&timeline, "elements").map(track).collect(), false);
    }

    for (verb, command) in [("builds", "build"), ("fixes", "fix")] {
        // Flags that ask for a fit are about `build`, as are annotations unless the file says what `fix` does.
        if verb == "fixes" && claims(&text, verb).is_empty() && !claims(&text, "builds").is_empty() {
            continue;
        }
        let run = folder.run(&format!("{command} document --report {verb}.json {flags}"));
        assert!(run.status < 2, "{path:?}: {run:?}");
        let summary = fs::read(folder.path(format!("{verb}.json")))
            .map_or(Value::Null, |json| serde_json::from_slice(&json).unwrap());
        let change =
            |(line, change): (u64, &Value)| (line, format!("{}={}", bare(&change["attribute"]), bare(&change["to"])));
        compare(verb, entries(&summary, "changes").map(change).collect(), true);
    }
    faults
}

#[test]
fn fixtures_do_what_they_say() {
    let paths = files_under(&project("tests/fixtures"), &["smil", "ncl"]);
    let faults = paths
        .iter()
        .flat_map(|path| disagreements(path).into_iter().map(move |fault| format!("{}: {fault}", path.display())));
    let faults: Vec<_> = faults.collect();
    assert!(faults.is_empty() && !paths.is_empty(), "\n{}", faults.join("\n"));
}

#[test]
fn fixtures_and_samples_obey_the_laws() {
    for path in ["tests/fixtures", "samples"].iter().flat_map(|folder| files_under(&project(folder), &["smil", "ncl"]))
    {
        laws::all_hold(&on_disk(), &path);
    }
}
