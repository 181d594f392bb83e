//! What `fix` does to cues, on examples and on damaged files.

use elastime::{Error, GraphFormat, Settings, TimelineFormat, View};
use fastrand::Rng;

use super::{Times, compiler, findings, fixed, generous, srt, times_in};
use crate::fuzz::seeds;

fn mended(cues: &[(i64, i64, usize)], settings: &Settings) -> Vec<Times> {
    times_in(&String::from_utf8(fixed("a.srt", srt(cues), settings)).unwrap())
}

#[test]
fn fix_makes_only_whole_cures() {
    let plain = Settings::default();
    assert_eq!(
        mended(&[(0, 1000, 30), (1500, 2500, 30), (2900, 4000, 5)], &plain),
        [(0, 1500), (1500, 2500), (2900, 4000)]
    );
    assert_eq!(
        mended(&[(0, 2200, 5), (2000, 4400, 5), (4000, 6000, 5)], &plain),
        [(0, 2000), (2000, 4150), (4150, 6000)]
    );
    assert_eq!(mended(&[(0, 2200, 44), (2000, 5000, 5)], &plain), [(0, 2200), (2200, 5000)], "the second can spare it");
    assert_eq!(mended(&[(0, 3000, 5), (2000, 5000, 5)], &plain), [(0, 3000), (2000, 5000)], "past the drift");
    assert_eq!(mended(&[(0, 1000, 5), (4000, 2000, 5), (5000, 6000, 5)], &plain)[1], (2000, 4000));
    assert_eq!(mended(&[(58_000, 59_000, 5), (60_000, 2000, 5)], &plain)[1], (60_000, 2000), "a swap would be a guess");
}

#[test]
fn fix_keeps_the_limits_and_has_nothing_left_to_do() {
    let mut changed = 0;
    for seed in seeds() {
        let (mut rng, mut at) = (Rng::with_seed(seed), 1000);
        let mut cue = |_| {
            let (begin, length) = (at, rng.i64(100..3000));
            at += (length + rng.i64(-900..900)).max(1);
            (begin, begin + length, rng.usize(1..50))
        };
        let cues: Vec<_> = (0..8).map(&mut cue).collect();
        let (text, mut settings) = (srt(&cues), generous());
        settings.fps = (seed % 2 == 0).then_some((25, 1));
        let once = fixed("a.srt", &text, &settings);
        assert_eq!(fixed("a.srt", &once, &settings), once, "seed {seed}");
        for (old, new) in cues.iter().zip(times_in(str::from_utf8(&once).unwrap())) {
            assert!(
                (0..=500).contains(&(new.0 - old.0)) && (-500..=1000).contains(&(new.1 - old.1)) && new.0 < new.1,
                "seed {seed}: {old:?} became {new:?} in {cues:?}"
            );
        }
        let (before, after) = (findings("a.srt", &text, &settings), findings("a.srt", &once, &settings));
        let overlaps = |findings: &[String]| findings.iter().filter(|it| it.ends_with("overlap")).count();
        assert!(overlaps(&after) <= overlaps(&before), "seed {seed}");
        assert!(after.iter().all(|it| !it.ends_with("short") || before.contains(it)), "seed {seed}: {cues:?}");
        changed += usize::from(once != text.as_bytes());
    }
    assert!(changed > seeds().count() / 2, "{changed}");
}

const SAMPLES: [(&str, &str); 3] = [
    ("a.srt", include_str!("../../../samples/night-ferry.srt")),
    (
        "a.vtt",
        "WEBVTT\nLanguage: ja\n\nNOTE a\n\nid\n00:01.000 --> 00:01.400 line:0\n<v A>はい <00:01.200>&amp;\n\n00:01.300 --> 00:09.100\nLong\n\n00:09.100 --> 00:09.500\nShort one\n",
    ),
    (
        "a.ttml",
        r#"<tt xmlns:ttp="p" ttp:frameRate="30" ttp:frameRateMultiplier="1000 1001" ttp:timeBase="smpte" ttp:dropMode="dropNTSC" ttp:tickRate="90000"><body>
<div begin="1s" end="00:02:00:02"><p begin="00:00:58:20" dur="12f">One<br/>two</p><p begin="59.3s" end="5400000t"><span begin="0.2s">Three</span></p></div>
<div timeContainer="seq"><p dur="500ms">Four</p><p begin="2f" end="0.1m">Five</p></div><div><p><span begin="20s" end="20.5s">Six</span></p></div></body></tt>"#,
    ),
];
const SCRAPS: [&str; 20] = [
    "-->",
    "\n",
    "\n\n",
    "\r",
    ":",
    ",",
    ".",
    "0",
    "59",
    "99999",
    "<",
    ">",
    "{\\",
    "&",
    "é",
    "→",
    "：",
    " ",
    "f",
    "\" dur=\"1s",
];

/// `ELASTIME_FUZZ` picks other seeds.
#[test]
fn damaged_files_get_a_result_or_a_reason() {
    for seed in seeds() {
        let mut rng = Rng::with_seed(seed);
        let (name, text) = rng.choice(SAMPLES).unwrap();
        let mut characters: Vec<char> = text.chars().collect();
        for _ in 0..rng.usize(1..5) {
            let at = rng.usize(..characters.len());
            match characters[at].is_ascii_digit() && rng.u8(..4) > 0 {
                true => characters[at] = rng.digit(10),
                false => drop(
                    characters
                        .splice(at..characters.len().min(at + rng.usize(..3)), rng.choice(SCRAPS).unwrap().chars()),
                ),
            }
        }
        let (text, settings) = (String::from_iter(characters), generous());
        println!("seed {seed}");
        let compiler = compiler(name, &text, &settings);
        compiler.check(name).unwrap().render(elastime::Format::Pretty, false);
        let _ = (
            compiler.graph(name, GraphFormat::Dot),
            compiler.timeline(name, View::Both).map(|it| it.render(TimelineFormat::Html)),
        );
        match compiler.build(name) {
            Ok(built) => assert_eq!(built.report().count(elastime::Severity::Error), 0),
            Err(error) => assert!(
                matches!(error, Error::Rejected(_)) && !error.to_string().contains("nothing is written"),
                "{error}\n{text}"
            ),
        }
        let once = fixed(name, &text, &settings);
        assert_eq!(fixed(name, &once, &settings), once, "{text}");
    }
}
