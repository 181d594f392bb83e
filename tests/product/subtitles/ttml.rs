//! TTML's timing, read and written.

use elastime::Settings;
use fastrand::Rng;

use super::{built, findings, fixed, generous, millis, played};

const SECOND: i64 = 1_000_000_000;
const NTSC: &str = r#"ttp:frameRate="30" ttp:frameRateMultiplier="1000 1001""#;

fn ttml(parameters: &str, body: &str) -> String {
    format!(
        r#"<tt xmlns="http://www.w3.org/ns/ttml" xmlns:ttp="http://www.w3.org/ns/ttml#parameter" {parameters}><body>{body}</body></tt>"#
    )
}

fn found(body: &str) -> Vec<String> {
    findings("a.ttml", ttml("", body), &Settings::default())
}

#[track_caller]
fn assert_builds(parameters: &str, body: &str, changes: &[(&str, &str)]) {
    let (text, mut settings) = (ttml(parameters, body), Settings::default());
    settings.subtitles.drift = Some((millis(0), millis(500)));
    assert_eq!(
        built("a.ttml", &text, &settings),
        changes.iter().fold(text.clone(), |text, (from, to)| text.replace(from, to))
    );
}

/// These are worked out from the specification, where ttconv or imscJS go wrong.
#[test]
fn values_are_read_as_the_specification_says() {
    let smpte = |drop: &str| format!(r#"{NTSC} ttp:timeBase="smpte" ttp:dropMode="{drop}""#);
    for (parameters, time, nanos) in [
        (r#"ttp:frameRate="25""#, "50t", 2 * SECOND),
        ("", "50t", 50 * SECOND),
        (r#"ttp:frameRate="25" ttp:subFrameRate="4""#, "00:00:01:05.1", 1_210_000_000),
        ("", "00:00:60", 59 * SECOND),
        ("", "1.5m", 90 * SECOND),
        (NTSC, "00:00:01:01", SECOND + 33_366_666),
        (&smpte("nonDrop"), "01:00:00:00", 3_603_600_000_000),
        (&smpte("dropNTSC"), "01:00:00:00", 3_599_996_400_000),
        (&smpte("dropPAL"), "00:02:00:04", 120_120_000_000),
    ] {
        assert_eq!(
            played("a.ttml", ttml(parameters, &format!(r#"<p begin="{time}">x</p>"#))),
            [(nanos, i64::MAX)],
            "{time}"
        );
    }
    let nested = ttml("", r#"<div begin="10s"><p begin="1s" end="3s">x</p></div>"#);
    assert_eq!(played("a.ttml", nested), [(11 * SECOND, 13 * SECOND)]);
}

#[test]
fn faults_are_reported_at_their_place() {
    assert_eq!(found("<div timeContainer='seq'><p>x</p>\n<p dur='2s'>y</p></div>"), ["2 never-plays"]);
    assert_eq!(found("<p begin='1s'>x</p>\n<p begin='3s' end='5s'>y</p>"), ["1 cue-too-long"]);
    assert_eq!(
        found("<p begin='0s' end='00:00:02:31'>x</p>\n<p begin='5s' end='4s'>y</p>"),
        ["1 invalid-time", "2 conflicting-end"]
    );
    assert_eq!(found("<p begin='0s' end='60f'>x</p>"), ["1 loose-cue"]);
    let misspelt = ttml("", "<p start='1s' end='00:00:03,000'>x</p><p begin='00:04.0' dur='2'>y</p>");
    let mended = ttml("", "<p begin='1s' end='00:00:03.000'>x</p><p begin='00:00:04.0' dur='2s'>y</p>");
    assert_eq!(fixed("a.ttml", misspelt, &Settings::default()), mended.as_bytes());
}

#[test]
fn each_time_is_written_in_its_own_form() {
    let paragraph = |begin: &str, end: &str| format!("<p begin='{begin}' {end}>twenty characters ok</p>");
    assert_builds("", &paragraph("00:00:01.00", "end='00:00:01.50'"), &[("01.50", "02.00")]);
    assert_builds("", &paragraph("1s", "dur='500ms'"), &[("500ms", "1000ms")]);
    assert_builds("ttp:tickRate='10000000'", &paragraph("10000001t", "end='15000007t'"), &[("15000007t", "20000007t")]);
    assert_builds(NTSC, &paragraph("30f", "end='45f'"), &[("45f", "60f")]);
    assert_builds(NTSC, &paragraph("00:00:01:10", "end='00:00:01:20'"), &[("01:20", "02:10")]);
    let dropping = format!("{NTSC} ttp:timeBase='smpte' ttp:dropMode='dropNTSC'");
    assert_builds(&dropping, &paragraph("00:00:59:00", "end='00:00:59:20'"), &[("00:59:20", "01:00:02")]);
    // Frame 61 is at 2035.37ms. Rounded up, it would show a frame late.
    assert_builds(NTSC, &paragraph("1.010s", "end='1.500s'"), &[("1.500s", "2.035s")]);
}

#[test]
fn what_shares_its_times_is_counted_and_moved_together() {
    let pair = "<p begin='0s' end='0.9s' region='a'>ten letter</p><p begin='0s' end='0.9s' region='b'>ten letter</p>";
    assert_builds("", pair, &[("0.9s", "1.0s")]);
    assert_builds("", &pair.replace("region", "xml:lang"), &[]);
    assert_builds("", "<div begin='0s' end='0.9s'><p>ten letter</p><p>ten letter</p></div>", &[("0.9s", "1.0s")]);
    assert_builds("", &format!("<p>{}</p>", pair.replace("<p", "<span").replace("/p>", "/span>")), &[("0.9s", "1.0s")]);
    assert_eq!(found("<p><span begin='0s' end='3s'>One</span> <span begin='2.9s' end='3s'>two</span></p>"), [""; 0]);
}

#[test]
fn containers_and_timed_spans_limit_a_cue() {
    let hungry = "<p begin='0s' end='1s'>thirty characters of this text</p>";
    let karaoke = format!("{hungry}<p begin='1s' end='3s'><span begin='0s' end='1.8s'>La</span></p>");
    let mut settings = generous();
    (settings.subtitles.linger, settings.subtitles.min_gap) = (Some(millis(500)), None);
    let result = played("a.ttml", built("a.ttml", &ttml("", &format!("<div end='3s'>{karaoke}</div>")), &settings));
    assert_eq!(result, [(0, 1_200_000_000), (1_200_000_000, 3 * SECOND)]);
    let ended = "<p begin='1s' end='3s'><span end='0.5s'>Some text to be read</span></p>";
    assert_eq!(found(ended), ["1 cue-too-short"]);
    assert_builds("", &ended.replace("3s", "1.5s"), &[]);
    let sequence = "<div timeContainer='seq'><p dur='0.5s'>twenty characters ok</p><p dur='3s'>x</p><p begin='1s' end='4s'>y</p></div>";
    assert_builds("", sequence, &[("0.5s", "1.0s"), ("dur='3s'", "dur='2.5s'")]);
    assert_builds("xmlns:el='urn:elastime:1'", &hungry.replace("<p", "<p el:fixed='true'"), &[]);
}

/// Cues in frames, with any mix of `end` and `dur`, side by side or in a sequence.
#[test]
fn random_documents_land_on_their_frames() {
    for seed in 0..150 {
        let mut rng = Rng::with_seed(seed);
        let (is_sequence, form, mut at) = (rng.bool(), rng.u8(..3), 0);
        let spell = |frames: i64| match form {
            0 => format!("{frames}f"),
            1 => format!("00:{:02}:{:02}:{:02}", frames / 1800, frames / 30 % 60, frames % 30),
            _ => format!("{}t", frames * 3003),
        };
        let mut body = String::new();
        for _ in 0..6 {
            let (gap, length) = (rng.i64(0..8), rng.i64(10..80));
            let begin = gap + if is_sequence { 0 } else { at };
            let ends = [format!("end='{}'", spell(begin + length)), format!("dur='{}'", spell(length))];
            let end = if rng.u8(..4) == 0 { ends.join(" ") } else { ends[rng.usize(..2)].clone() };
            body += &format!("<p begin='{}' {end}>{}</p>", spell(begin), "x".repeat(rng.usize(5..50)));
            at += gap + length;
        }
        let body = format!(
            "<div begin='{}' timeContainer='{}'>{body}</div>",
            spell(7),
            if is_sequence { "seq" } else { "par" }
        );
        let text = ttml(&format!("{NTSC} ttp:timeBase='smpte' ttp:tickRate='90000'"), &body);
        let result = built("a.ttml", &text, &generous());
        let shape = |text: &str| text.replace(char::is_numeric, "");
        assert!(result != text && shape(&result) == shape(&text), "seed {seed}: {result}");
        let (before, after) = (played("a.ttml", &text), played("a.ttml", &result));
        for (old, new) in before.iter().zip(&after) {
            let is_on_frame = |nanos: i64| (nanos * 3 + 2) % 100_100_000 <= 2;
            assert!(
                is_on_frame(new.0) && is_on_frame(new.1) && (new.0 - old.0).abs() <= SECOND / 2,
                "seed {seed}: {new:?}"
            );
        }
        assert!(after.len() == 6 && after.windows(2).all(|pair| pair[1].0 - pair[0].1 >= 83_000_000), "seed {seed}");
    }
}
