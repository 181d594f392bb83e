//! Changing the pace of an SVG.

use std::fs;

use elastime::Settings;
use fastrand::Rng;

use super::{codes, compiler, seconds, svg, until};
use crate::support::{Folder, files_under, shared, tool};

fn asking(length: &str) -> Settings {
    let mut settings = Settings::default();
    settings.durations.push((String::new(), length.into()));
    settings
}

fn built(text: &str, length: &str) -> String {
    let built = compiler(text, asking(length)).build("a.svg").unwrap_or_else(|error| panic!("{error}\n{text}"));
    String::from_utf8(built.bytes().into()).unwrap()
}

#[test]
fn every_time_is_scaled_in_its_own_form() {
    let text = "<set id='a' begin='-.25s; a.end + 500ms' dur='.5s' max='00:02'/><set begin='click+1' dur='1s' repeatDur='3s' end='a.begin-1s'/>";
    let slower = "<set id='a' begin='-0.50s; a.end + 1000ms' dur='1.0s' max='00:04'/><set begin='click+2' dur='2s' repeatDur='6s' end='a.begin-2s'/>";
    assert_eq!(built(&svg(text), "200%"), svg(slower));
    assert_eq!(built(&svg(text), "2s"), svg(slower));
    assert_eq!(built(&svg("<set begin='1s' dur='1s'/>"), "3s"), svg("<set begin='1.5s' dur='1.5s'/>"));
}

/// Loops of one period, each cut into other steps, some of which are 1ms.
#[test]
fn equal_periods_stay_equal_and_no_step_falls_to_zero() {
    for seed in 0..100 {
        let mut rng = Rng::with_seed(seed);
        let (period, wanted) = (rng.i64(500..3000), rng.i64(200..4000));
        let mut text = format!("<set dur='{period}ms' repeatCount='indefinite'/>");
        for name in ["a", "b", "c"] {
            let (first, second, pause) = (rng.i64(1..150), rng.choice([1, 97]).unwrap(), rng.i64(0..3) * 33);
            text += &format!(
                "<set id='{name}' begin='0s;{name}3.end+{pause}ms' dur='{first}ms'/><set id='{name}2' begin='{name}.end' dur='{second}ms'/>\
                 <set id='{name}3' begin='{name}2.end' dur='{}ms'/>",
                period - first - second - pause
            );
        }
        let result = built(&svg(&text), &format!("{wanted}ms"));
        assert!(
            result.contains(&format!("dur='{wanted}ms' repeatCount")) && codes(&result).is_empty(),
            "seed {seed}: {result}"
        );
        let timeline = until(&result, 13);
        for track in &timeline.tracks()[2..] {
            let turn = track.intervals[2].begin.nanos() - track.intervals[1].begin.nanos();
            assert_eq!(turn, wanted * 1_000_000, "seed {seed}: {result}");
        }
    }
}

#[test]
fn public_files_keep_their_shape_at_half_the_speed() {
    for path in shared("corpus/svg").map(|folder| files_under(&folder, &["svg"])).unwrap_or_default() {
        let text = fs::read_to_string(&path).unwrap();
        if codes(&text).iter().any(|code| code.severity() == elastime::Severity::Error) {
            continue;
        }
        let (before, after) = (until(&text, 3), until(&built(&text, "200%"), 7));
        for (old, new) in before.tracks().iter().zip(after.tracks()) {
            let [old, new] =
                [old, new].map(|track| track.intervals.iter().filter(|it| it.anchor.is_none()).collect::<Vec<_>>());
            let is_doubled =
                |old: f64, new: f64| (2.0 * old - new).abs() < 0.01 || old.is_infinite() || new.is_infinite();
            let is_kept = old.iter().zip(&new).all(|(old, new)| {
                is_doubled(old.begin.seconds(), new.begin.seconds()) && is_doubled(seconds(old.end), seconds(new.end))
            });
            assert!(is_kept && new.len() >= old.len(), "{path:?}: {old:?} became {new:?}");
        }
    }
}

#[test]
fn what_a_change_of_pace_cannot_keep_is_told() {
    let folder = Folder::new();
    folder.write("css.svg", svg("<style>@keyframes spin {}</style><set dur='1s' repeatCount='indefinite'/>"));
    folder.run("build css.svg --duration 3s").exits(0).says("keeps its old speed");
    folder.run("check css.svg --duration 3s").says("wrong-duration");
    folder.run("build css.svg --duration set=3s").exits(1).says("as a whole");
    folder.run("fix css.svg --duration 3s").says("dur 1s -> 3s");
    folder.write(
        "thirds.svg",
        svg("<set id='a' begin='0s;a.end' dur='1s' repeatCount='3'/><set id='b' begin='0s;b.end' dur='3s'/>"),
    );
    folder.run("build thirds.svg --duration 1s").exits(1).says("nothing is written");
    folder.run("build thirds.svg --duration 1.5s").exits(0);
    folder.write("clock.svg", svg("<set dur='1s' repeatCount='indefinite'/><set dur='3s' repeatCount='indefinite'/>"));
    folder.run("build clock.svg --duration 1s").exits(0).says("drifts against");
}

#[test]
fn chromium_plays_a_built_file_at_the_chosen_times() {
    let (Some(_), folder) = (tool("chromium"), Folder::with_samples()) else { return };
    folder.run("fix samples/typing-dots.svg").exits(0);
    let result = folder.run("build samples/typing-dots.svg --duration 1777ms").exits(0).output;
    let script = "const root = document.querySelector('svg'), all = [...root.querySelectorAll('animate')], begins = all.map(() => new Set());
        root.pauseAnimations();
        for (let step = 0; step < 700; step++) {
          root.setCurrentTime(step / 100);
          all.forEach((one, index) => { try { begins[index].add(Math.round(one.getStartTime() * 1000)); } catch {} });
        }
        document.title = JSON.stringify(begins.map((set) => [...set].filter((begin) => begin < 6000)));";
    folder.write(
        "page.html",
        format!("<!doctype html><title></title><body onload=\"setTimeout(() => {{ {script} }})\">{result}</body>"),
    );
    let options = "--headless --no-sandbox --disable-gpu --disable-background-networking --user-data-dir=profile --virtual-time-budget=2000";
    let dump = folder.shell(&format!("chromium {options} --dump-dom page.html")).exits(0).output;
    let played: Vec<Vec<i64>> =
        serde_json::from_str(dump.split(['<', '>']).find(|part| part.starts_with("[[")).unwrap()).unwrap();
    let timeline = until(&result, 6);
    let begins = |track: &elastime::Track| {
        track.intervals.iter().map(|interval| interval.begin.nanos() / 1_000_000).collect::<Vec<_>>()
    };
    assert_eq!(played, timeline.tracks()[1..].iter().map(begins).collect::<Vec<_>>());
    assert_eq!(played[0], [0, 1777, 3554, 5331]);
}
