//! Retiming a film's subtitles, beside the usual greedy rule.

use std::fmt::Write;
use std::process::Stdio;

use serde_json::Value;

use crate::instances::random;
use crate::measure::{elastime, heading, median, megabytes, scratch, seconds, show};

const FLAGS: &str = "--max-cps 20 --min-gap 83ms --drift 500ms --linger 1s";

/// In milliseconds.
struct Cue {
    begin: i64,
    end: i64,
    characters: i64,
}

/// Dialogue in runs that abut, spoken at 11 to 25 characters a second, with pauses between the runs.
fn film(count: usize) -> Vec<Cue> {
    let (mut rng, mut at) = (random(), 0);
    let mut cue = |_| {
        let (begin, characters) = (at + if rng.u8(..5) == 0 { rng.i64(100..6000) } else { 0 }, rng.i64(8..76));
        at = begin + characters * 1000 / rng.i64(11..=25);
        Cue { begin, end: at, characters }
    };
    (0..count).map(&mut cue).collect()
}

fn srt(cues: &[Cue]) -> String {
    let stamp =
        |at: i64| format!("{:02}:{:02}:{:02},{:03}", at / 3_600_000, at / 60_000 % 60, at / 1000 % 60, at % 1000);
    let mut text = String::new();
    for (cue, number) in cues.iter().zip(1..) {
        let words: String = "Words to be read, ".chars().cycle().take(cue.characters as usize - 1).collect();
        let _ = writeln!(text, "{number}\n{} --> {}\n{words}.\n", stamp(cue.begin), stamp(cue.end));
    }
    text
}

/// How many stay short if each end grows as far as the next cue and the linger allow.
fn short_after_greedy(cues: &[Cue]) -> usize {
    let is_short = |&(index, cue): &(usize, &Cue)| {
        let end = cues.get(index + 1).map_or(i64::MAX, |next| next.begin - 83).min(cue.end + 1000);
        end - cue.begin < (cue.characters * 50).max(833)
    };
    cues.iter().enumerate().filter(is_short).count()
}

pub fn beside_greedy() {
    heading("Cues | Grid | Short | After greedy ends | After `build` | Time | Memory");
    for (count, grid, flag) in
        [(1500, "1ms", ""), (15_000, "1ms", ""), (1500, "frames", "--fps 23.976"), (15_000, "frames", "--fps 23.976")]
    {
        let cues = film(count);
        let (input, report) = (scratch("film.srt", &srt(&cues)), scratch("film.json", ""));
        let mut command = elastime(&format!("build {FLAGS} {flag}"), &input);
        command.stdout(Stdio::null()).stderr(Stdio::null());
        let time = median((0..11).map(|_| seconds(|| assert!(command.status().unwrap().success()))));
        let memory = megabytes(&command);
        assert!(command.arg("--report").arg(&report).status().unwrap().success());
        let report: Value = serde_json::from_slice(&std::fs::read(report).unwrap()).unwrap();
        let [before, after] = ["unreadable_before", "unreadable_after"].map(|key| &report["subtitles"][key]);
        println!(
            "| {count} | {grid} | {before} | {} | {after} | {} | {memory:.0} MB |",
            short_after_greedy(&cues),
            show(time)
        );
    }
}
