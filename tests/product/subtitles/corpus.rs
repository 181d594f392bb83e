//! Public subtitles, and other programs' readings of them.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;

use elastime::{Compiler, Disk, Error, Extent, Settings, View};
use regex::bytes::Regex;

use super::{built, generous, millis, played, times_in};
use crate::support::{Folder, Run, project, shared, tool};

/// The files of these kinds.
fn corpus(kinds: &[&str]) -> Vec<PathBuf> {
    let Some(folder) = shared("corpus/subtitles") else { return Vec::new() };
    let table = fs::read_to_string(folder.join("FILES.tsv")).unwrap();
    let rows = table.lines().map(|row| row.split('\t').collect::<Vec<_>>());
    rows.filter(|row| kinds.contains(&row[1])).map(|row| folder.join(row[0])).collect()
}

#[test]
fn paragraphs_play_as_ttconv_and_imscjs_say() {
    let Some((table, folder)) = shared("expected/ttml-timing.tsv").zip(shared("corpus/subtitles")) else { return };
    let (table, mut timelines) = (fs::read_to_string(table).unwrap(), BTreeMap::new());
    let compiler = Compiler::new(Disk, Settings::default());
    let seconds = |text: &str| {
        let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
        numerator.parse().map_or(f64::MAX, |numerator: f64| numerator / denominator.parse::<f64>().unwrap())
    };
    for row in table.lines().skip(1) {
        let [file, index, begin, end, note] = row.split('\t').collect::<Vec<_>>()[..] else { panic!("{row}") };
        let timeline =
            timelines.entry(file).or_insert_with(|| compiler.timeline(folder.join(file), View::Written).unwrap());
        let paragraph = timeline.tracks().iter().filter(|track| track.tag == "p").nth(index.parse().unwrap()).unwrap();
        match &paragraph.intervals[..] {
            [] => assert_eq!(note, "never active", "{row}"),
            [only] => {
                let found = if let Extent::At(end) = only.end { end.seconds() } else { f64::MAX };
                let error = (only.begin.seconds() - seconds(begin)).abs().max((found - seconds(end)).abs());
                assert!(error < 2e-9, "{row}: {only:?}");
            }
            several => panic!("{row}: {several:?}"),
        }
    }
    assert!(timelines.len() > 100);
}

#[test]
fn with_no_room_to_move_every_file_keeps_its_bytes() {
    let mut settings = Settings::default();
    (settings.subtitles.drift, settings.subtitles.linger) = (Some((millis(0), millis(0))), Some(millis(0)));
    let compiler = Compiler::new(Disk, settings);
    for path in corpus(&["test", "human", "asr", "odd"]) {
        match compiler.build(&path) {
            Ok(built) => assert!(built.bytes() == fs::read(&path).unwrap(), "{path:?}"),
            Err(Error::Rejected(_)) => assert!(corpus(&["odd"]).contains(&path), "{path:?}"),
            Err(other) => panic!("{path:?}: {other}"),
        }
    }
}

#[test]
fn real_files_become_readable_within_the_limits() {
    let (paths, compiler) = (corpus(&["human", "asr"]), Compiler::new(Disk, generous()));
    let stamps = Regex::new(r"(?-u)[0-9]+:[0-9:.,]+").unwrap();
    let (mut before, mut after) = (0, 0);
    for path in &paths {
        let (name, bytes, built) = (path.to_str().unwrap(), fs::read(path).unwrap(), compiler.build(path).unwrap());
        assert!(stamps.replace_all(&bytes, b"") == stamps.replace_all(built.bytes(), b""), "{path:?}: text changed");
        for (old, new) in played(name, &bytes).into_iter().zip(played(name, built.bytes())) {
            let is_within =
                (new.0 - old.0).abs() <= 500_000_000 && (-500_000_000..=1_000_000_000).contains(&(new.1 - old.1));
            assert!(is_within, "{path:?}: {old:?} became {new:?}");
        }
        let readability = built.summary().readability.as_ref().unwrap();
        (before, after) = (before + readability.unreadable_before, after + readability.unreadable.len());
    }
    // A separate reader counts 6311 before, but rounds frames to milliseconds, which passes two cues.
    assert!(paths.is_empty() || (before == 6313 && after <= 2250), "{before} short cues became {after}");
}

#[test]
fn other_readers_find_the_times_that_were_chosen() {
    if tool("ffmpeg").zip(tool("tt")).is_none() {
        return;
    }
    let (folder, sample) = (Folder::new(), fs::read_to_string(project("samples/night-ferry.srt")).unwrap());
    let convert = |from: &str, to: &str| {
        Run::of(tool("tt").unwrap().args(["convert", "-i", from, "-o", to]).current_dir(folder.path("")), b"").exits(0);
        folder.read(to)
    };
    let source = built("a.srt", &sample, &Settings::default());
    folder.write("source.srt", &source);
    for (name, text) in [
        ("a.vtt", convert("source.srt", "source.vtt")),
        ("a.ttml", convert("source.srt", "source.ttml")),
        ("a.srt", source),
    ] {
        let result = built(name, &text, &generous());
        let chosen: Vec<_> =
            played(name, &result).iter().map(|(begin, end)| (begin / 1_000_000, end / 1_000_000)).collect();
        assert!(result != text && chosen.len() == 7, "{result}");
        folder.write(name, result);
        assert_eq!(times_in(&convert(name, "read.srt")), chosen, "ttconv, {name}");
        if name != "a.ttml" {
            assert_eq!(
                times_in(&folder.shell(&format!("ffmpeg -v error -i {name} -f srt -")).exits(0).output),
                chosen,
                "ffmpeg, {name}"
            );
        }
    }
}
