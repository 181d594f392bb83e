//! Commands on the samples of that version, with the exit status and the output that it gave.
//!
//! In `0.1.0/results.txt`, a line `$ COMMAND => STATUS` is followed by the output, unless that was only meant for people.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

/// Keys may have been added. Messages are for people, and the time of a solve is never the same.
fn still_holds(old: &Value, new: &Value) -> bool {
    let is_free = |key: &str| ["message", "help", "solve_seconds"].contains(&key);
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => {
            old.iter().all(|(key, old)| new.get(key).is_some_and(|new| is_free(key) || still_holds(old, new)))
        }
        (Value::Array(old), Value::Array(new)) => {
            old.len() == new.len() && old.iter().zip(new).all(|(old, new)| still_holds(old, new))
        }
        _ => old == new,
    }
}

#[test]
fn the_samples_give_what_they_gave() {
    let released = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/0.1.0");
    let results = format!("\n{}", fs::read_to_string(released.join("results.txt")).unwrap());
    let cases: Vec<_> = results.split("\n$ ").skip(1).map(|case| case.split_once('\n').unwrap_or((case, ""))).collect();
    assert!(cases.len() > 20);
    for (heading, old) in cases {
        let (command, status) = heading.split_once(" => ").unwrap();
        let scratch = tempfile::tempdir().unwrap();
        let arguments = command.split(' ').map(|word| word.replace("SCRATCH", scratch.path().to_str().unwrap()));
        let run = Command::new(env!("CARGO_BIN_EXE_elastime")).args(arguments).current_dir(&released).output().unwrap();
        let new = String::from_utf8(run.stdout).unwrap();
        assert_eq!(run.status.code(), status.parse().ok(), "{command}: {}", String::from_utf8_lossy(&run.stderr));
        match serde_json::from_str(old) {
            Ok(json) => assert!(still_holds(&json, &serde_json::from_str(&new).unwrap()), "{command}:\n{old}\n{new}"),
            Err(_) => assert!(old.is_empty() || old.trim_end() == new.trim_end(), "{command}:\n{old}\n{new}"),
        }
    }
}
