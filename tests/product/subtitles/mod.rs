//! TTML, WebVTT and SRT.

mod commands;
mod corpus;
mod mending;
mod optimum;
mod text;
mod ttml;

use std::io::Cursor;

use elastime::{Compiler, Extent, Memory, Settings, Time, View};

/// A begin and an end in milliseconds.
type Times = (i64, i64);

fn millis(count: i64) -> Time {
    Time::from_nanos(count * 1_000_000)
}

/// Cues with these times and so many characters.
fn srt(cues: &[(i64, i64, usize)]) -> String {
    let stamp =
        |at: i64| format!("{:02}:{:02}:{:02},{:03}", at / 3_600_000, at / 60_000 % 60, at / 1000 % 60, at % 1000);
    let block = |(&(begin, end, characters), number): (&(i64, i64, usize), usize)| {
        format!("{number}\n{} --> {}\n{}\n\n", stamp(begin), stamp(end), "x".repeat(characters))
    };
    cues.iter().zip(1..).map(block).collect()
}

/// The times in SRT or WebVTT, read without elastime.
fn times_in(text: &str) -> Vec<Times> {
    let time = |stamp: &str| {
        let (dial, decimals) = stamp.split_whitespace().next().unwrap().split_once([',', '.']).unwrap();
        let seconds = dial.split(':').fold(0, |sum, part| sum * 60 + part.parse::<i64>().unwrap());
        seconds * 1000 + format!("{decimals:0<3}").parse::<i64>().unwrap()
    };
    text.lines().filter_map(|line| line.split_once("-->")).map(|(begin, end)| (time(begin), time(end))).collect()
}

fn compiler(name: &str, bytes: impl AsRef<[u8]>, settings: &Settings) -> Compiler {
    Compiler::new(Memory::default().with(name, bytes.as_ref()), settings.clone())
}

fn built(name: &str, text: &str, settings: &Settings) -> String {
    let built = compiler(name, text, settings).build(name).unwrap_or_else(|error| panic!("{error}\n{text}"));
    String::from_utf8(built.bytes().into()).unwrap()
}

fn fixed(name: &str, bytes: impl AsRef<[u8]>, settings: &Settings) -> Vec<u8> {
    let mut result = Cursor::new(Vec::new());
    match compiler(name, &bytes, settings).fix(name).unwrap().replacements().first() {
        Some(replacement) => replacement.write(&mut result).map(|()| result.into_inner()).unwrap(),
        None => bytes.as_ref().into(),
    }
}

/// Each finding as its line and code.
fn findings(name: &str, bytes: impl AsRef<[u8]>, settings: &Settings) -> Vec<String> {
    let report = compiler(name, bytes, settings).check(name).unwrap();
    report.diagnostics().map(|finding| format!("{} {}", finding.location.start().0, finding.code)).collect()
}

/// The times of each cue or paragraph that plays, in nanoseconds.
fn played(name: &str, bytes: impl AsRef<[u8]>) -> Vec<(i64, i64)> {
    let timeline = compiler(name, bytes, &Settings::default()).timeline(name, View::Written).unwrap();
    let cues = timeline.tracks().iter().filter(|track| matches!(&*track.tag, "p" | "cue"));
    let nanos = |end| if let Extent::At(end) = end { end.nanos() } else { i64::MAX };
    cues.flat_map(|track| &track.intervals).map(|interval| (interval.begin.nanos(), nanos(interval.end))).collect()
}

/// The flags `--max-cps 20 --min-gap 83ms --drift 500ms --linger 1s`.
fn generous() -> Settings {
    let mut settings = Settings::default();
    let rules = &mut settings.subtitles;
    (rules.max_cps, rules.min_gap) = (Some(20.0), Some(millis(83)));
    (rules.drift, rules.linger) = (Some((millis(500), millis(500))), Some(millis(1000)));
    settings
}
