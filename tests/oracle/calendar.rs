//! `schedule` against a player that steps through the calendar one second at a time.

mod clock;
mod condition;
mod dayparts;
mod log;
mod player;
mod playlist;
mod programming;
mod run;
mod stage;
mod timetable;

use serde_json::{Value, json};

use crate::cli;
use crate::seeds::{self, Verdict};
use clock::{Clock, Second};
use log::Log;
use playlist::{Element, Kind};

/// A pool's averages are rounded in the report.
const TOLERANCE: f64 = 0.01;

#[test]
fn schedule_agrees_with_a_naive_player() {
    let outcomes = [
        "the clocks change",
        "a window is open on arrival",
        "a begin starts it again",
        "one is paused",
        "one is deferred",
        "one is stopped",
        "a window closes while it waits",
        "a fallback is due",
        "an expr is false",
        "a loop rests",
        "a pool picks",
        "a blank is meant",
        "a blank is not meant",
    ];
    seeds::check(40, &outcomes, |rng| {
        let clock = Clock::random(rng);
        let root = programming::random_screen(rng, &clock);
        compare(&root, &clock, rng.i64(0..clock.length))
    });
}

fn compare(root: &Element, clock: &Clock, at: Second) -> Verdict {
    let (from, days, moment) = (clock.first_day.to_string(), clock.days.to_string(), clock.local(at).to_string());
    let flags = ["--format", "json", "--tz", clock.zone_name, "--from", &from, "--days", &days, "--at", &moment];
    let document = root.document();
    // A local time that the clocks show twice names the first of the two.
    let log = player::play(root, clock, clock.second_of(clock.local(at)));

    let run = cli::run("schedule", &flags, &document);
    let verdict = serde_json::from_str(&run.stdout).map_err(|_| run.stderr).and_then(|report| {
        compare_zones(&report, &log, clock)?;
        compare_elements(&report, &log, root)
    });
    verdict.map_err(|difference| format!("{difference}\nschedule {}\n{document}", flags.join(" ")))?;

    let mut outcomes = Vec::from_iter(log.cases);
    outcomes.extend(clock.changes().then_some("the clocks change"));
    Ok(outcomes)
}

fn compare_zones(report: &Value, log: &Log, clock: &Clock) -> Result<(), String> {
    for zone in &log.zones {
        let region = zone.region;
        let reported = entry(&report["zones"], "region", region)?;

        let expected = zone.blanks.iter().map(|it| json!([clock.moment(it.begin), clock.moment(it.end), it.is_meant]));
        let found = list(&reported["blank"]).iter().map(|it| json!([it["begin"], it["end"], it["meant"] == true]));
        expect_same(expected.collect(), found.collect()).map_err(|it| format!("blanks of {region}: {it}"))?;

        let expected = zone.showing.iter().map(|it| json!([it.medium.name(), clock.moment(it.since)]));
        let found = list(&reported["showing"]).iter().map(|it| json!([it["id"], it["since"]]));
        let (mut expected, mut found) = (Vec::from_iter(expected), Vec::from_iter(found));
        expected.sort_by_key(Value::to_string);
        found.sort_by_key(Value::to_string);
        expect_same(expected, found).map_err(|it| format!("showing in {region}: {it}"))?;
    }
    Ok(())
}

fn compare_elements(report: &Value, log: &Log, element: &Element) -> Result<(), String> {
    match element.kind {
        Kind::Still(_) | Kind::BlankScreen(_) => {
            let tally = log.tallies[element.id];
            expect_figures(report, element, tally.plays.into(), tally.seconds.into())
        }
        Kind::Pool(_) => compare_pool(report, log, &element.children),
        _ => element.children.iter().try_for_each(|child| compare_elements(report, log, child)),
    }
}

/// Each member gets an even share of the plays, at the mean length of its own.
fn compare_pool(report: &Value, log: &Log, members: &[Element]) -> Result<(), String> {
    let picks: u32 = members.iter().map(|member| log.tallies[member.id].plays).sum();
    let share = f64::from(picks) / members.len() as f64;
    members.iter().try_for_each(|member| {
        let tally = log.tallies[member.id];
        let mean_length = match tally.plays {
            0 => member.dur.unwrap() as f64,
            plays => f64::from(tally.seconds) / f64::from(plays),
        };
        expect_figures(report, member, share, share * mean_length)
    })
}

fn expect_figures(report: &Value, medium: &Element, plays: f64, seconds: f64) -> Result<(), String> {
    let reported = entry(&report["elements"], "id", &medium.name())?;
    let is_close = |key, expected: f64| reported[key].as_f64().is_some_and(|it| (it - expected).abs() < TOLERANCE);
    if is_close("plays", plays) && is_close("seconds", seconds) {
        return Ok(());
    }
    Err(format!("expected {plays} plays and {seconds} seconds, found {reported}"))
}

fn expect_same(expected: Vec<Value>, found: Vec<Value>) -> Result<(), String> {
    let describe = |item: Option<&Value>| item.map_or("nothing".to_owned(), Value::to_string);
    match (0..expected.len().max(found.len())).find(|&index| expected.get(index) != found.get(index)) {
        Some(index) => Err(format!("expected {}, found {}", describe(expected.get(index)), describe(found.get(index)))),
        None => Ok(()),
    }
}

fn entry<'a>(entries: &'a Value, key: &str, name: &str) -> Result<&'a Value, String> {
    list(entries).iter().find(|entry| entry[key] == name).ok_or_else(|| format!("{name} is not listed"))
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}
