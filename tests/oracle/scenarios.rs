//! `timeline --event` and `--until` against the simulator.

use fastrand::Rng;

use crate::composing::Vocabulary;
use crate::score::{Element, FOREVER, Trigger};
use crate::seeds::{self, Verdict, one_in, pick};
use crate::simulator::{self, HORIZON, Tick, Unsettled, Viewer, seconds, ticks};
use crate::{cli, shrinking};

#[test]
fn a_scenario_agrees_with_a_naive_player() {
    let outcomes = [
        "the viewer is heard",
        "the viewer is heard in a repeat",
        "the viewer is heard after a restart",
        "a click is heard",
        "a parent ends before an event",
        "a parent waits after an event",
        "a syncbase waits for an event",
        "an end event is heard",
        "both lists, always",
        "both lists, whenNotActive",
        "both lists, never",
        "a begin in the past starts part-way in",
        "an event reaches into what was paused",
    ];
    seeds::check(500, &outcomes, |rng| {
        let root = Element::random_with(Vocabulary::Viewer, rng);
        let viewer = random_viewer(rng, &root);
        shrinking::check(root, |root| compare(root, &viewer, ticks(HORIZON)))
    });
}

#[test]
fn a_key_that_nothing_hears_changes_nothing() {
    seeds::check(200, &["agrees", "goes on"], |rng| {
        let vocabulary = pick(rng, &[Vocabulary::Schedule, Vocabulary::Events, Vocabulary::Viewer]);
        let viewer = [(rng.i64(1..=ticks(20)), Trigger::Key('z'))];
        shrinking::check(Element::random_with(vocabulary, rng), |root| compare(root, &viewer, ticks(HORIZON)))
    });
}

#[test]
fn until_unrolls_an_endless_loop() {
    seeds::check(150, &["goes on", "one plays many times"], |rng| {
        let vocabulary = pick(rng, &[Vocabulary::Schedule, Vocabulary::Events]);
        let root = Element { repeat_halves: Some(FOREVER), ..Element::random_with(vocabulary, rng) };
        let root = Element { dur: one_in(rng, 3).then(|| rng.i64(3..=12)), ..root };
        let until = rng.i64(ticks(10)..=ticks(HORIZON));
        shrinking::check(root, |root| compare(root, &[], until))
    });
}

/// A few keys, and clicks on images that play at the time and that something listens to.
fn random_viewer(rng: &mut Rng, root: &Element) -> Vec<(Tick, Trigger)> {
    let mut viewer = Vec::new();
    let mut now = 0;
    for _ in 0..rng.usize(1..=5) {
        now += rng.i64(1..=ticks(5));
        // Written times are whole seconds, so an event between them is less likely to race with one.
        now += Tick::from(now % ticks(1) == 0 && !one_in(rng, 4));
        let clicks = simulator::playing_at(root, &viewer, now).into_iter().map(Trigger::Click);
        let clicks = clicks.filter(|&click| root.content_names(click));
        let choices: Vec<_> = clicks.chain([Trigger::Key('a'), Trigger::Key('b')]).collect();
        viewer.push((now, pick(rng, &choices)));
    }
    viewer
}

fn compare(root: &Element, viewer: &Viewer, until: Tick) -> Verdict {
    let outcome = match simulator::play_for(root, viewer, until) {
        Ok(outcome) => outcome,
        Err(Unsettled(reason)) => return Ok(vec![reason]),
    };
    let events = viewer.iter().flat_map(|&(at, trigger)| ["--event".to_owned(), format!("{}s={trigger}", seconds(at))]);
    let flags: Vec<_> = events.chain(["--until".to_owned(), format!("{}s", seconds(until))]).collect();
    let document = root.document();
    let expected = cli::clipped(&outcome.timeline, seconds(until));
    cli::timeline_with(&flags.iter().map(String::as_str).collect::<Vec<_>>(), &document)
        .and_then(|found| cli::expect_same(&cli::clipped(&found, seconds(until)), &expected))
        .map_err(|difference| format!("{difference}\n{}\n{document}", flags.join(" ")))?;

    let mut seen = outcome.cases;
    seen.push("agrees");
    seen.extend(outcome.timeline["e0"].iter().any(|&(_, end)| end > seconds(until)).then_some("goes on"));
    seen.extend(expected.values().any(|intervals| intervals.len() > 3).then_some("one plays many times"));
    Ok(seen)
}
