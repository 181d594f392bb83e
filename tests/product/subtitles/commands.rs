//! Subtitles on the command line.

use super::srt;
use crate::grammar::assert_valid;
use crate::support::{Folder, smil};

#[test]
fn a_folder_is_searched_for_subtitles_only_on_request() {
    let (folder, short) = (Folder::new(), srt(&[(0, 100, 5)]));
    folder
        .write("en/a.srt", &short)
        .write("b.srt", &short)
        .write("c.xml", "<tt ><body/></tt>")
        .write("d.xml", "<other/>");
    folder.run("fix .").exits(0).says("passed over 3 files, such as b.srt; `--include '*.srt'`");
    assert_eq!(folder.read("b.srt"), short);
    folder.run("check . --include en/*.srt --include *.vtt").says("1 warning in 1 input").says("`*.vtt` matches no");
    folder.write("elastime.toml", "include = ['*.srt', '*.xml']\n[subtitles]\nhouse = 'ted'\n");
    assert!(!folder.run("fix .").exits(0).says("no findings in 3 inputs").errors.contains("passed over"));
    assert_eq!(folder.read("en/a.srt"), srt(&[(0, 1000, 5)]));
}

#[test]
fn flags_outrank_the_configuration() {
    let folder = Folder::new();
    let config = "[subtitles]\nmax-cps = 10\nmin-length = 1\nmax-length = '6s'\nmin-gap = '80ms'\ndrift = '0s..500ms'\nlinger = '2s'\n";
    assert_valid("config", &toml::from_str(config).unwrap());
    folder.write("a.srt", srt(&[(1000, 2000, 20)])).write("elastime.toml", config);
    folder.run("build a.srt").exits(0).says("00:00:01,000 --> 00:00:03,000");
    folder.run("build a.srt --max-cps 16").exits(0).says("00:00:01,000 --> 00:00:02,250");
    folder.run("build a.srt --house ted").exits(0).says("nothing moved");
    folder.run("build a.srt --keep #1").exits(0).says("nothing moved").says("marked to be kept");
    folder
        .write("elastime.toml", "[subtitles]\nmax-csp = 10\n")
        .run("build a.srt")
        .exits(1)
        .says("did you mean `max-cps`");
}

#[test]
fn no_flag_is_ignored_in_silence() {
    let folder = Folder::new();
    folder.write("a.srt", srt(&[(1000, 2000, 20)])).write("a.smil", smil("<img src='a.png' dur='1s'/>"));
    folder.run("check a.smil --drift 1s").exits(0).says("`--drift` is for subtitles");
    folder.run("check a.smil a.srt --drift 1s").exits(0).says("no findings");
    folder.run("build a.srt --duration 125%").exits(1).says("follow their film");
    folder
        .run("build a.srt --flex cue=10% --explicit")
        .exits(0)
        .says("`--explicit` changes nothing")
        .says("this changes nothing");
    folder.run("build a.srt --drift 250").exits(2).says("`250ms`");
    folder.run("build a.srt -o a.vtt").exits(2).says("does not convert");
    folder.run("build a.srt --min-length 3s --max-length 2s").exits(1).says("is over the greatest");
    folder.run("build a.srt --cost quadratic").exits(2).says("`--cost linear` or `--cost discrete`");
    folder.run("build a.srt --fps 60 --drift 90h").exits(2).says("narrow `--drift`");
}

#[test]
fn build_gives_an_account_and_says_what_to_cut() {
    let folder = Folder::new();
    folder.write("a.srt", srt(&[(1000, 2000, 25), (2000, 3000, 80), (3000, 4000, 20)]));
    let run = folder.run("build a.srt -o b.srt --report report.json").exits(0);
    run.says("too short to read: 2 of 3 cues before, 1 after; worst drift 0.25s").says("line 6: cut 55 characters");
    let report: serde_json::Value = serde_json::from_str(&folder.read("report.json")).unwrap();
    assert_valid("report", &report);
    assert_eq!((&report["status"], &report["subtitles"]["unreadable"][0]["cut"]), (&"optimal".into(), &55.into()));
    folder.run("build a.srt -o c.srt --strict --report report.json").exits(1).says("nothing is written");
    assert!(!folder.path("c.srt").exists() && folder.read("report.json").contains(r#""cut":55"#));
    folder
        .write("cut.srt", folder.read("b.srt").replace(&"x".repeat(80), &"x".repeat(25)))
        .run("check --strict cut.srt")
        .exits(0);
}

#[test]
#[cfg_attr(not(unix), ignore = "needs bash")]
fn timelines_and_graphs_show_cues() {
    let folder = Folder::with_samples();
    let timeline = folder.run("timeline samples/night-ferry.srt --format json --resolved").json();
    assert_valid("timeline", &timeline);
    let cue = &timeline["elements"][5];
    assert_eq!(
        (&timeline["dialect"], &cue["tag"], &cue["intervals"][0]["end"]),
        (&"srt".into(), &"cue".into(), &11.9.into())
    );
    folder.run("timeline samples/night-ferry.srt --until 4s").says("cue Is this the night ferry?").says("plays later");
    folder.run("graph samples/night-ferry.srt").says("line 14 begins: When it lifts.");
    folder
        .shell("elastime graph samples/night-ferry.srt --format tension | elastime solve -")
        .exits(0)
        .says("aggregation");
}

#[test]
fn the_language_and_the_frame_rate_can_be_given() {
    let (folder, text) = (Folder::new(), srt(&[(1000, 2000, 19)]));
    folder
        .write("a.srt", &text)
        .write("a.fr.srt", &text)
        .write("elastime.toml", "[subtitles]\nhouse = 'netflix'\nfps = 25\n");
    folder.run("check --strict a.srt").exits(0);
    folder.run("check --strict a.srt --set systemLanguage=fr").exits(1);
    folder.run("build a.fr.srt --drift 0s").says("00:00:02,120");
}

#[test]
fn the_page_has_each_finding_on_its_cue() {
    let page = Folder::with_samples().run("timeline samples/night-ferry.srt --format html").output;
    let data = page.split_once(r#"{"extent""#).unwrap().1;
    let flagged: Vec<_> = data.split(r#"{"tag""#).filter(|row| row.contains("cue-too-short")).collect();
    assert!(flagged.len() == 1 && flagged[0].contains("night-ferry.srt:22"), "{flagged:?}");
}

#[test]
fn a_long_file_is_retimed_in_frames() {
    let stamp = |at: u32| format!("{:02}:{:02}:{:02},000", at / 3600, at / 60 % 60, at % 60);
    let cue = |index: u32| {
        format!("{}\n{} --> {}\nThirty characters, or nearly\n\n", index + 1, stamp(5 * index), stamp(5 * index + 1))
    };
    let folder = Folder::new();
    folder.write("a.srt", (0..15_000).map(cue).collect::<String>());
    let flags = "--max-cps 20 --min-gap 83ms --drift 500ms --linger 1s --fps 23.976";
    folder.run(&format!("build a.srt -o b.srt {flags}")).exits(0);
    folder.run(&format!("check b.srt --strict {flags}")).exits(0);
}
