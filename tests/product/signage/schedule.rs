//! `schedule`, and `check` and `timeline` with a clock. The figures are worked out in the comments.

use serde_json::{Value, json};

use super::{daily, playlist};
use crate::grammar::assert_valid;
use crate::support::{Folder, Run, files_under, shared, smil};

fn run(command: &str, body: &str) -> Run {
    Folder::new().write("a.smil", smil(body)).run(&format!("{command} a.smil --tz Europe/Berlin"))
}

fn schedule(flags: &str, body: &str) -> Value {
    let schedule = run(&format!("schedule --format json {flags}"), body).exits(0).json();
    assert_valid("schedule", &schedule);
    schedule
}

/// The plays and the seconds of an element.
fn tally(schedule: &Value, id: &str) -> [f64; 2] {
    let element = schedule["elements"].as_array().unwrap().iter().find(|element| element["id"] == id).unwrap();
    ["plays", "seconds"].map(|key| element[key].as_f64().unwrap())
}

#[test]
fn a_daypart_gives_its_plays_and_its_blanks() {
    let body = format!("<par>{}</par>", daily("day", "09:00", "18:00", &playlist(&[("menu", 20), ("ad", 10)])));
    let week = schedule("--from 2026-03-02", &body);
    // Nine hours of a 30s loop on seven days.
    assert_eq!(tally(&week, "ad"), [7560.0, 75_600.0]);
    let blanks = week["zones"][0]["blank"].as_array().unwrap();
    assert_eq!(blanks.len(), 8);
    assert_eq!(blanks[1], json!({"begin": "2026-03-02T18:00:00+01:00", "end": "2026-03-03T09:00:00+01:00"}));
}

#[test]
fn a_night_is_shorter_or_longer_when_the_clocks_change() {
    let body = format!("<par>{}</par>", daily("night", "01:00", "05:00", &playlist(&[("ad", 60)])));
    for (day, minutes, to) in [
        ("03-28", 240.0, "03-29T00:00:00+01"),
        ("03-29", 180.0, "03-30T00:00:00+02"),
        ("10-25", 300.0, "10-26T00:00:00+01"),
    ] {
        let schedule = schedule(&format!("--from 2026-{day} --days 1"), &body);
        assert_eq!(tally(&schedule, "ad"), [minutes, minutes * 60.0]);
        assert_eq!(schedule["to"], format!("2026-{to}:00"));
    }
}

#[test]
fn a_higher_class_takes_its_hours_from_a_lower_one() {
    let (news, ads) = (daily("news", "12:00", "13:00", &playlist(&[("bulletin", 60)])), playlist(&[("ad", 10)]));
    let body = format!("<excl><priorityClass>{news}</priorityClass><priorityClass>{ads}</priorityClass></excl>");
    let day = schedule("--at 2026-03-03T12:30:30 --days 1", &body);
    assert_eq!([tally(&day, "bulletin"), tally(&day, "ad")], [[60.0, 3600.0], [23.0 * 360.0, 23.0 * 3600.0]]);
    assert_eq!(day["zones"][0]["blank"], json!([]));
    assert_eq!(day["zones"][0]["showing"][0]["since"], "2026-03-03T12:30:00+01:00");
    // garlic-player never starts a child that has no `begin`.
    assert_eq!(tally(&schedule("--from 2026-03-03 --days 1 --player garlic", &body), "ad"), [0.0, 0.0]);
}

#[test]
fn the_items_of_a_pool_get_their_average() {
    let stills =
        ["a", "b", "c", "d", "e", "f", "g"].map(|id| format!("<img id='{id}' src='{id}.png' dur='10s'/>")).concat();
    let day = schedule(
        "--from 2026-03-02 --days 1",
        &format!("<seq repeatCount='indefinite'><seq playMode='one'>{stills}</seq></seq>"),
    );
    for id in ["a", "g"] {
        assert!((tally(&day, id)[0] - 8640.0 / 7.0).abs() < 1e-5, "{day}");
    }
}

#[test]
fn the_cafe_is_blank_before_lunch_on_weekdays_and_as_meant_at_night() {
    let command = "schedule samples/cafe-week.smil --from 2026-03-02 --tz Europe/Berlin --format json";
    let week = Folder::with_samples().run(command).exits(0).json();
    let blanks = week["zones"][0]["blank"].as_array().unwrap();
    let unmeant =
        blanks.iter().filter(|blank| blank["meant"].is_null()).map(|blank| &blank["begin"].as_str().unwrap()[8..16]);
    assert_eq!(unmeant.collect::<Vec<_>>(), ["02T11:00", "03T11:00", "04T11:00", "05T11:00", "06T11:00"]);
    assert_eq!(blanks.len(), 5 + 8);
}

#[test]
fn what_is_assumed_is_said() {
    let body =
        "<seq repeatCount='indefinite'><video id='v' src='v.mp4'/><img src='a' dur='30s' expr='weather()=1'/></seq>";
    let guess = run("schedule --from 2026-03-02 --days 1 --format json", body).exits(0);
    let day = guess.says("is taken to last 30s").says("only the player can decide").json();
    assert_eq!((tally(&day, "v")[0], &day["zones"][0]["estimated"]), (1440.0, &json!(true)));
    assert_eq!(tally(&schedule("--from 2026-03-02 --days 1 --media-duration v.mp4=90s", body), "v")[0], 720.0);
}

#[test]
fn with_a_clock_check_finds_what_is_over_and_what_is_hidden() {
    let sale = "<par id='sale' begin='wallclock(2026-01-10)' end='wallclock(2026-01-20)'><img src='s' dur='indefinite'/></par>";
    let (day, noon) = (
        daily("day", "08:00", "20:00", &playlist(&[("a", 10)])),
        daily("noon", "12:00", "13:00", &playlist(&[("b", 10)])),
    );
    let body = format!("<excl><priorityClass>{sale}{day}</priorityClass><priorityClass>{noon}</priorityClass></excl>");
    Folder::new().write("a.smil", smil(&body)).run("check --strict a.smil").exits(0);
    let in_march = run("check --format short --start 2026-03-02T00:00", &body);
    in_march.says("`sale` has expired").says("`noon` is always hidden by `day`");
    assert!(!run("check --start 2026-01-01T00:00", &body).output.contains("expired"));
}

#[test]
fn with_a_clock_check_tells_of_a_skipped_begin_and_of_a_far_date() {
    let still = "<img src='a' dur='indefinite'/>";
    let body = format!(
        "<par>{}<par id='typo' begin='wallclock(2062-01-01)'>{still}</par></par>",
        daily("night", "02:30", "03:15", still)
    );
    let checked = run("check --format short --start 2026-03-02T00:00", &body);
    checked.says("plays from 2026-03-29 03:30 until 2026-03-30 03:15").says("`typo` only comes after the year");
    run("schedule --from 2026-10-24 --days 2", &body).says("02:30–03:15 (1h 45min)");
}

#[test]
fn a_timeline_takes_an_undecided_expr_to_hold_and_says_so() {
    let body = "<seq repeatCount='indefinite'><img id='a' src='a' dur='10s' expr='weather()=1'/></seq>";
    let timeline = run("timeline --format json --start 2026-03-02T08:00 --until 1min", body)
        .says("only the player can decide")
        .json();
    assert_eq!(timeline["elements"][2]["intervals"].as_array().unwrap().len(), 6);
}

#[test]
fn a_refusal_gives_the_range_in_which_every_pick_fits() {
    let stills = [10, 15, 20].map(|seconds| format!("<img src='a' dur='{seconds}s'/>")).concat();
    let pool = format!("<seq><metadata><meta name='adapi:pickNumber' content='2'/></metadata>{stills}</seq>");
    let folder = Folder::new();
    folder.write("a.smil", smil(&format!("<seq repeatCount='indefinite'><img src='logo' dur='10s'/>{pool}</seq>")));
    // All three have to be equal, at from half the longest to double the shortest.
    for too_long in ["70s", "200s"] {
        folder.run(&format!("build a.smil --format short --duration {too_long}")).exits(1).says("from 25s to 60s");
    }
    folder.run("build a.smil --duration 60s").exits(0);
}

#[test]
fn with_a_clock_a_timeline_has_no_anchors() {
    let body = format!("<par>{}</par>", daily("day", "09:00", "18:00", "<img src='a' dur='indefinite'/>"));
    let timeline = run("timeline --format json --start 2026-03-02T17:00 --until 20h", &body).exits(0).json();
    let day = timeline["elements"].as_array().unwrap().iter().find(|element| element["id"] == "day").unwrap();
    let times = day["intervals"].as_array().unwrap().iter().map(|it| json!([it["anchor"], it["begin"], it["end"]]));
    assert_eq!(times.collect::<Vec<_>>(), [json!([null, 0, 3600]), json!([null, 16 * 3600, 25 * 3600])]);
}

#[test]
fn wrong_flags_are_refused() {
    let body = playlist(&[("a", 10)]);
    run("schedule --days 3661", &body).exits(2).says("3660");
    run("schedule --set #absent=false", &body).exits(0).says("no element of this name");
    run("schedule --from 2026-02-30", &body).exits(2).says("2026-02-30");
    run("schedule --from 2026-03-02 --at 2026-03-01T10:00", &body).exits(2).says("`--at`");
    Folder::new().write("a.smil", smil(&body)).run("schedule a.smil --tz Europe/Atlantis").exits(2).says("Atlantis");
    Folder::with_samples().run("schedule samples/tv/forecast.ncl").exits(2).says("no SMIL playlist");
}

#[test]
fn a_zone_that_flickers_for_years_reaches_a_limit() {
    let body = "<seq repeatCount='indefinite'><img src='a' begin='1s' dur='1s'/></seq>";
    run("schedule --from 2026-03-02 --days 3660", body).exits(0).says("where it reaches a limit");
}

/// No zone is shown for less than the time in which it is not blank.
#[test]
fn public_playlists_account_for_their_whole_day() {
    let Some(corpus) = shared("corpus") else { return };
    let is_dated =
        |path: &std::path::PathBuf| std::fs::read_to_string(path).is_ok_and(|text| text.contains("wallclock("));
    let playlists: Vec<_> = files_under(&corpus, &["smil"]).into_iter().filter(is_dated).collect();
    assert!(playlists.len() >= 10);
    for (path, player) in
        playlists.iter().flat_map(|path| ["", "--player garlic", "--player signageos"].map(|player| (path, player)))
    {
        let run = Folder::new()
            .run(&format!("schedule {} --from 2026-03-02 --days 1 --tz UTC --format json {player}", path.display()));
        if run.status == 1 && run.errors.contains("xml-syntax") {
            continue;
        }
        let day = run.exits(0).json();
        let second =
            |at: &Value| at.as_str().unwrap().parse::<jiff::Timestamp>().unwrap().as_millisecond() as f64 / 1e3;
        for zone in day["zones"].as_array().unwrap() {
            let blank: f64 =
                zone["blank"].as_array().unwrap().iter().map(|it| second(&it["end"]) - second(&it["begin"])).sum();
            let own = day["elements"].as_array().unwrap().iter().filter(|element| element["region"] == zone["region"]);
            let shown: f64 = own.map(|element| element["seconds"].as_f64().unwrap()).sum();
            // The averages of a pool may miss the total by a turn.
            assert!(blank + shown > 86_400.0 - 60.0, "{path:?} {player}: {blank} + {shown} in {}", zone["region"]);
        }
    }
}
