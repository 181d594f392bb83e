//! `--player` against the results of the players' own functions.

use std::fs;

use elastime::{Extent, Player, Settings};
use jiff::civil::DateTime;
use jiff::tz::TimeZone;

use super::playlist;
use crate::support::{Folder, shared, smil, timeline};

const ZONE: &str = "Europe/Berlin";
const DAY: i64 = 86_400;

/// Checks every row of a table, and fails with all that disagree.
fn compare<const COLUMNS: usize>(table: &str, check: impl Fn([&str; COLUMNS]) -> Result<(), String>) {
    let Some(path) = shared(&format!("expected/{table}.tsv")) else { return };
    let text = fs::read_to_string(path).unwrap();
    let fault = |line: &str| {
        let row = line.split('\t').collect::<Vec<_>>().try_into().unwrap();
        check(row).err().map(|fault| format!("{line}: {fault}"))
    };
    let faults: Vec<_> = text.lines().skip(1).filter_map(fault).collect();
    assert!(text.lines().count() > 30 && faults.is_empty(), "{} rows disagree:\n{}", faults.len(), faults.join("\n"));
}

fn same<T: PartialEq + std::fmt::Debug>(found: T, expected: T) -> Result<(), String> {
    if found == expected { Ok(()) } else { Err(format!("expected {expected:?}, found {found:?}")) }
}

/// From one local time to another; `None` for a dash.
fn seconds_between(from: &str, to: &str) -> Option<i64> {
    let instant = |text: &str| {
        let shown = text.parse::<DateTime>().ok()?;
        Some(TimeZone::get(ZONE).unwrap().to_timestamp(shown).unwrap().as_second())
    };
    Some(instant(to)? - instant(from)?)
}

/// The intervals of `a` in seconds, in a `par` that the player loads `now` and is watched for `seconds`.
fn intervals(player: Player, content: &str, now: &str, seconds: i64) -> Vec<(i64, Option<i64>)> {
    let mut settings = Settings::default();
    settings.player = Some(player);
    settings.start = Some(now.parse().unwrap());
    settings.zone = Some(ZONE.parse().unwrap());
    settings.until = Some(format!("{seconds}s").parse().unwrap());
    settings.variables = vec![("smil-playerName".into(), "Lobby".into())];
    let timeline = timeline(&smil(&format!("<par>{content}</par>")), settings);
    let whole = |time: elastime::Time| time.seconds() as i64;
    let intervals = timeline.track("a").unwrap().intervals.iter().filter(|interval| interval.anchor.is_none());
    intervals.map(|it| (whole(it.begin), if let Extent::At(end) = it.end { Some(whole(end)) } else { None })).collect()
}

#[test]
fn garlics_timers_come_when_its_own_do() {
    compare("garlic-wallclock", |[value, now, previous, next]| {
        let played = |seconds: i64, watched| {
            let still = format!("<img id='a' src='a.png' begin='wallclock({value})' dur='{seconds}s'/>");
            intervals(Player::Garlic, &still, now, watched)
        };
        let next = seconds_between(now, next);
        let begins = played(1, next.map_or(400 * DAY, |next| next + 1)).into_iter().map(|interval| interval.0);
        same(begins.into_iter().find(|&begin| begin > 0), next)?;
        // A still that began at the previous time, and lasts a second longer than that is ago, has that second left.
        let longest = 4000 * DAY;
        match seconds_between(previous, now).filter(|&ago| ago < longest) {
            // Its own timer misses a time that comes in the very second of loading. That is not imitated, since a schedule
            // is loaded at midnight sharp and no player is.
            Some(ago) if value.ends_with("/PT1H") && ago == 3600 => same(played(1, 1).first(), Some(&(0, Some(1)))),
            Some(ago) => same(played(ago.max(0) + 1, 1).first(), Some(&(0, Some(1)))),
            None => same(played(longest, 1).first(), None),
        }
    });
}

#[test]
fn signageos_opens_the_windows_that_its_own_code_does() {
    compare("signageos-wallclock", |[begin, end, now, result, starts, ends]| {
        let end = if end == "-" { String::new() } else { format!("end='{end}'") };
        let window = format!("<par begin='{begin}' {end}><img id='a' src='a.png' dur='indefinite'/></par>");
        let first = |watched| intervals(Player::SignageOs, &window, now, watched).first().copied();
        match (result, seconds_between(now, starts), seconds_between(now, ends)) {
            // In the very second of a begin with a zone, it misses the window. That is reported, and not imitated.
            _ if (begin, now) == ("wallclock(2026-03-03T09:00:00Z)", "2026-03-03T10:00:00") => {
                let folder = Folder::new();
                let run = folder
                    .write("a.smil", smil(&format!("<par>{window}</par>")))
                    .run("check a.smil --player signageos --format short");
                same(run.output.contains("may miss the window"), true)
            }
            // It waits for a begin that comes after the end.
            ("wait", Some(starts), Some(ends)) if ends <= starts => same(first(starts), None),
            ("play" | "wait", Some(starts), ends) => same(first(starts + 1), Some((starts, ends))),
            _ => same(first(1), None),
        }
    });
}

#[test]
fn each_player_judges_an_expr_as_its_own_code_does() {
    compare("signage-expr", |[expr, now, garlic, signageos]| {
        let still = format!("<seq><img id='a' src='a.png' dur='1s' expr=\"{}\"/></seq>", expr.replace('<', "&lt;"));
        let plays = [Player::Garlic, Player::SignageOs].map(|player| !intervals(player, &still, now, 1).is_empty());
        same(plays, [garlic == "true", signageos == "true"])
    });
}

#[test]
fn fix_writes_what_the_player_reads_rightly() {
    for (player, written, portable) in [
        ("garlic", "dur='1500ms'", "dur='1.5s'"),
        ("garlic", "dur='5s' repeat='3'", "dur='5s' repeatCount='3'"),
        ("garlic", "dur='5s' expr='weekday()=2'", "dur='5s' expr='adapi-weekday()=2'"),
        ("signageos", "dur='1min'", "dur='60s'"),
        ("signageos", "dur='5s' expr='weekday()!=0'", "dur='5s' expr='[weekday()&lt;0 or weekday()>0]'"),
    ] {
        let (folder, document) =
            (Folder::new(), |attributes| format!("<smil><body><img src='a.png' {attributes}/></body></smil>"));
        folder.write("a.smil", document(written));
        folder.run(&format!("check --strict a.smil --player {player}")).exits(1).says("player-differs");
        assert_eq!(folder.run(&format!("build a.smil --player {player}")).exits(0).output, document(portable));
        folder.run(&format!("fix a.smil --player {player}")).exits(0);
        assert_eq!(folder.read("a.smil"), document(portable));
        folder.run(&format!("check --strict a.smil --player {player}")).exits(0);
    }
}

#[test]
fn a_fit_that_the_player_would_spoil_is_refused() {
    let folder = Folder::new();
    folder.write("a.smil", smil(&playlist(&[("a", 10), ("b", 10)])));
    folder.run("build a.smil --duration 21.35s --player signageos --format short").exits(1).says("steps of 0.1s");
    folder.run("build a.smil --duration 21.3s --player signageos").exits(0);
}

#[test]
fn signageos_is_told_that_it_misses_a_last_day() {
    let window = "begin='wallclock(R/2026-12-01T09:00:00/P1D)' end='wallclock(R/2026-12-23T17:00:00/P1D)'";
    let folder = Folder::new();
    folder.write("a.smil", smil(&format!("<par><par {window}>{}</par></par>", playlist(&[("a", 10)]))));
    folder.run("check a.smil --player signageos --format short").says("only stops after the date of its `end` if");
}
