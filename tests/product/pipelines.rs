//! As a build step.

use std::fs;

use crate::support::{Folder, project, smil};

#[test]
fn exit_status() {
    let folder = Folder::with_samples();
    folder.run("check samples/overfull-slot.smil").exits(0);
    folder.run("check samples/overfull-slot.smil --strict").exits(1);
    folder.run("check samples/overfull-slot.smil --strict --ignore cut").exits(0);
    folder.run("check missing.smil").exits(2).says("missing.smil");
    folder.run("build samples/narrated-slides.smil --duration soon").exits(2).says("soon");
    folder.run("build samples/tv").exits(2).says("--out-dir");
    folder.run("build samples/no-schedule.smil -o out.smil").exits(1).says("3s too long");
    assert!(!folder.path("out.smil").exists());
}

#[test]
#[cfg_attr(not(unix), ignore = "needs bash")]
fn standard_input_and_a_patch_give_the_same_as_a_file() {
    let folder = Folder::with_samples();
    let built = folder.run("build samples/lobby-loop.smil").exits(0).output;
    assert_eq!(folder.shell("elastime build - < samples/lobby-loop.smil").exits(0).output, built);
    let mended = folder.shell("elastime fix - < samples/overfull-slot.smil").exits(0).says("23s").output;
    folder.shell("elastime fix --diff samples/overfull-slot.smil | patch -p1").exits(0);
    assert_eq!(folder.read("samples/overfull-slot.smil"), mended);
}

#[test]
fn a_folder_keeps_its_shape_and_its_order() {
    let folder = Folder::new();
    let names: Vec<_> = (0..40).map(|index| format!("{}/{index:02}.smil", index / 10)).collect();
    names.iter().for_each(|name| {
        _ = folder.write(format!("in/{name}"), smil("<img src='a' dur='0s'/><img src='b' dur='1s'/>"))
    });
    let report = folder.run("check in --format short").exits(0).output.replace(std::path::MAIN_SEPARATOR, "/");
    assert!(report.lines().map(|line| &line[3..12]).eq(&names), "{report}");
    folder.run("build in --out-dir out --duration 2s").exits(0);
    assert!(names.iter().all(|name| folder.read(&format!("out/{name}")).contains("2s")));
}

#[test]
#[cfg_attr(not(unix), ignore = "needs bash")]
fn colour_follows_the_environment() {
    let folder = Folder::with_samples();
    for (variables, has_colour) in [("", false), ("CLICOLOR_FORCE=1", true), ("CLICOLOR_FORCE=1 NO_COLOR=1", false)] {
        let run = folder.shell(&format!("unset NO_COLOR; {variables} elastime check samples/overfull-slot.smil"));
        assert_eq!(run.output.contains('\x1b'), has_colour, "{variables}");
    }
}

#[test]
fn text_from_a_document_stays_text() {
    let folder = Folder::new();
    folder.write("a,b.smil", smil("<img src='&#10;::error::&#155;31m%0A\"'/><img src='b' dur='1s'/>"));
    for format in ["short", "github"] {
        let output = folder.run(&format!("check a,b.smil --format {format}")).output;
        assert!(output.lines().count() == 1 && !output.contains('\u{9b}'), "{output}");
    }
    folder.run("check a,b.smil --format github").says("file=a%2Cb.smil").says("%250A");
    for command in ["check", "timeline", "graph"] {
        assert!(!folder.run(&format!("{command} a,b.smil")).output.contains('\u{9b}'), "{command}");
    }
}

#[test]
fn sarif_has_rules_places_and_fixes() {
    let folder = Folder::new();
    folder.write("my slides.smil", smil("\n<img src='é' dur='2,5s'/>"));
    let log = folder.run("check . --format sarif").exits(1).json();
    let (run, result) = (&log["runs"][0], &log["runs"][0]["results"][0]);
    assert_eq!(run["tool"]["driver"]["rules"][result["ruleIndex"].as_u64().unwrap() as usize]["id"], "invalid-time");
    let place = &result["locations"][0]["physicalLocation"];
    assert_eq!(place["artifactLocation"]["uri"], "my%20slides.smil");
    assert_eq!([&place["region"]["startLine"], &place["region"]["startColumn"]], [2, 19]);
    assert!(result["partialFingerprints"]["primaryLocationLineHash"].as_str().unwrap().ends_with(":1"));
    // What GitHub's code scanning requires of a rule, within its limits.
    for rule in run["tool"]["driver"]["rules"].as_array().unwrap() {
        let [short, full, help] =
            ["shortDescription", "fullDescription", "help"].map(|key| rule[key]["text"].as_str().unwrap().len());
        assert!(short > 0 && short <= full && full <= 1024 && help > full, "{rule}");
    }
    assert_eq!(result["fixes"][0]["artifactChanges"][0]["replacements"][0]["insertedContent"]["text"], "2.5s");
}

#[test]
#[cfg_attr(not(unix), ignore = "needs bash")]
fn completions_load_in_the_shell() {
    Folder::new().shell("source <(elastime completions bash) && complete -p elastime").exits(0);
}

#[test]
#[cfg_attr(not(unix), ignore = "needs bash")]
fn an_exported_graph_has_the_documents_optimum() {
    let folder = Folder::with_samples();
    let run = folder.shell(
        "elastime graph samples/narrated-slides.smil --format tension | elastime solve - --cost discrete --format json",
    );
    assert_eq!(run.exits(0).json()["objective"], 1);
}

#[test]
fn build_warns_of_a_delay_that_ginga_would_lose() {
    let (folder, text) = (Folder::new(), fs::read_to_string(project("tests/fixtures/ncl/loop.ncl")).unwrap());
    let paused = text.replacen("<link ", "<link xmlns:el='urn:elastime:1' el:delay='0s..4s' ", 1);
    folder.write("a.ncl", paused).run("build a.ncl --duration 9s").exits(0).says("\"3s\"").says("player-differs");
}

#[test]
fn a_long_report_shows_the_first_of_each_kind_and_ends_with_counts() {
    let folder = Folder::new();
    folder.write("a.smil", smil(&"<img src='a' dur='1,5s'/>\n".repeat(30)));
    folder.write("b.smil", smil("<img src='a'/><img src='b' dur='1s'/>"));
    let digest =
        folder.run("check .").exits(1).says("27 more findings not shown").says("30  error[invalid-time]").output;
    assert!(
        digest.matches("is not a clock value").count() == 3 && digest.ends_with("1  b.smil  1 zero-duration\n"),
        "{digest}"
    );
    for flags in ["--all", "--format short", "--format json"] {
        assert_eq!(
            folder.run(&format!("check . {flags}")).output.matches("is not a clock value").count(),
            30,
            "{flags}"
        );
    }
}
