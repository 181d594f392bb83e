//! Past a limit, a clear refusal; within them, no overflow of the stack. All under a cap on memory and processor time.

use std::fs::{self, File};

use elastime::Settings;

use crate::support::{Folder, Run, project, smil, timeline};

fn capped(folder: &Folder, command: &str) -> Run {
    folder.shell(&format!("ulimit -d 2000000 -t 120; elastime {command}"))
}

fn check(document: &str) -> Run {
    capped(Folder::new().write("a", document), "check --format short a")
}

/// The limit as the manual states it, which the refusal has to name too.
fn stated(limit: &str) -> &str {
    assert!(fs::read_to_string(project("docs/limits.md")).unwrap().contains(limit), "the manual does not say {limit}");
    limit
}

#[test]
fn file_size() {
    let folder = Folder::new();
    File::create(folder.path("a.smil")).unwrap().set_len((256 << 20) + 1).unwrap();
    capped(&folder, "check a.smil").exits(2).says(stated("256 MiB"));
    capped(&folder, "check - < /dev/zero").exits(2).says("256 MiB");
}

#[test]
fn nesting() {
    let nested = |depth: usize| {
        smil(&format!("{}<img src='a' dur='1s'/>{}", "<seq><par>".repeat(depth / 2), "</par></seq>".repeat(depth / 2)))
    };
    check(&nested(50_000)).exits(1).says(stated("50000"));
    let folder = Folder::new();
    folder.write("a", nested(49_990));
    capped(&folder, "build a --duration 2s --explicit").exits(0).says("dur='2s'");
    capped(&folder, "timeline a --format html").exits(0);
}

#[test]
fn long_chains_of_syncbases() {
    let link = |index: usize| format!("<img id='i{index}' src='a' dur='1s' begin='i{}.end'/>", index + 1);
    let chain: String = (0..20_000).map(link).collect();
    let folder = Folder::new();
    folder.write("a", smil(&format!("<par>{chain}<img id='i20000' src='a' dur='1s'/></par>")));
    assert_eq!(capped(&folder, "timeline a --format json").exits(0).json()["duration"], 20_001);
}

#[test]
fn entity_expansion() {
    let doubling: String = (0..30).map(|level| format!("<!ENTITY e{} '&e{level};&e{level};'>", level + 1)).collect();
    let using = |entities: &str, name: &str| {
        format!("<!DOCTYPE smil [{entities}]>{}", smil(&format!("<img src='&{name};' dur='1s'/>")))
    };
    check(&using(&format!("<!ENTITY e0 '{}'>{doubling}", "x".repeat(100)), "e30")).exits(1).says(stated("16 MiB"));
    check(&using("<!ENTITY e '&e;'>", "e")).exits(1).says("xml-syntax");
}

#[test]
fn import_depth() {
    let folder = Folder::new();
    for level in 0..40 {
        let import = format!("<importBase alias='c' documentURI='{}.ncl'/>", level + 1);
        folder
            .write(format!("{level}.ncl"), format!("<ncl><head><connectorBase>{import}</connectorBase></head></ncl>"));
    }
    capped(&folder, "check --format short 0.ncl").exits(1).says(stated("32"));
    folder.run("check 20.ncl --ignore unknown-reference --strict").exits(0);
}

#[test]
fn size_of_an_import() {
    let folder = Folder::new();
    File::create(folder.path("big.ncl")).unwrap().set_len((256 << 20) + 1).unwrap();
    folder.write(
        "a.ncl",
        "<ncl><head><connectorBase><importBase alias='c' documentURI='big.ncl'/></connectorBase></head></ncl>",
    );
    capped(&folder, "check a.ncl").exits(1).says("256 MiB");
}

#[test]
fn depth_of_conditions_actions_and_rules() {
    for name in ["compoundCondition", "compoundAction", "compositeRule"] {
        let nested = |depth| {
            format!(
                "<ncl><head>{}{}</head></ncl>",
                format!("<{name}>").repeat(depth),
                format!("</{name}>").repeat(depth)
            )
        };
        check(&nested(32)).exits(0);
        check(&nested(33)).exits(1).says("limit of 32");
    }
}

#[test]
fn faults_in_one_file() {
    check(&smil(&"<img a='1' a='2'/>".repeat(150))).exits(1).says("limit of 100 faults");
}

#[test]
fn times_and_repeats() {
    check(&smil("<img src='a' dur='100001h'/>")).exits(1).says(stated("100000h"));
    check(&smil("<img src='a' dur='99999h' repeatCount='99999999999'/>")).exits(0).says(stated("100 years"));
    let folder = Folder::new();
    folder
        .write("a", smil("<seq repeatCount='1000000000'><seq repeatCount='100'><img src='a' dur='1ms'/></seq></seq>"));
    let timeline = capped(&folder, "timeline a --format json").exits(0).json();
    assert_eq!(timeline["duration"], 100_000_000);
    assert!(timeline["elements"][3]["intervals"].as_array().unwrap().len() <= stated("1000").parse().unwrap());
}

#[test]
fn a_chain_of_syncbases_in_an_excl_is_followed_to_its_end() {
    // Written last to first, and with one interruption that holds up all the rest.
    let link = |index: usize| format!(r#"<img id="n{index}" src="a.png" begin="n{}.end" dur="2s"/>"#, index - 1);
    let chain: String = (1..4000).rev().map(link).collect();
    let body = format!(
        r#"<excl><priorityClass><img src="news.png" begin="3s" dur="50s"/></priorityClass>
           <priorityClass>{chain}<img id="n0" src="a.png" begin="0s" dur="2s"/></priorityClass></excl>"#
    );
    let timeline = timeline(&smil(&body), Settings::default());
    assert_eq!(timeline.duration().to_string(), "8050s");
    assert_eq!(timeline.track("n3999").unwrap().intervals[0].begin.to_string(), "8048s");
}
