//! `timeline` against the simulator, with no viewer.

use crate::composing::Vocabulary;
use crate::score::{Element, Kind};
use crate::seeds::{self, Verdict};
use crate::simulator::{self, HORIZON, Outcome, Unsettled, ticks};
use crate::{cli, shrinking};

#[test]
fn timeline_agrees_with_a_naive_player() {
    seeds::check(200, &["all play", "one never plays", "one plays again", "excl", "syncbase"], |rng| {
        shrinking::check(Element::random(rng), compare)
    });
}

#[test]
fn events_agree_with_a_naive_player() {
    let outcomes = [
        "a parent ends before an event",
        "a parent waits after an event",
        "a syncbase waits for an event",
        "an end event is heard",
        "an end event goes unheard",
        "both lists, always",
        "both lists, whenNotActive",
        "both lists, never",
        "a begin in the past starts part-way in",
        "an end in the past ends it at once",
        "a negative begin raises beginEvent",
        "an interval before zero is the only one",
        "a time reaches into what was deferred",
        "an event reaches into what was paused",
        "endsync on media",
        "a seq stops at a child with no interval",
        "a time from a sibling in an excl",
    ];
    seeds::check(600, &outcomes, |rng| shrinking::check(Element::random_with(Vocabulary::Events, rng), compare));
}

fn compare(root: &Element) -> Verdict {
    let Outcome { timeline: expected, cases: mut seen } = match simulator::play_for(root, &[], ticks(HORIZON)) {
        Ok(outcome) => outcome,
        Err(Unsettled(reason)) => return Ok(vec![reason]),
    };
    if expected["e0"].iter().any(|&(_, end)| end > HORIZON as f64) {
        return compare(&Element { dur: Some(HORIZON / 2), ..root.clone() });
    }
    let document = root.document();
    let mut verdict = cli::expect_timeline(&document, &expected);
    // A time that differs from turn to turn is only followed when loops are unrolled, and `check` has to say so.
    if verdict.is_err() && cli::finding_codes(&document)?.iter().any(|code| code == "not-analysed") {
        let unrolled = cli::timeline_with(&["--until", &format!("{HORIZON}s")], &document);
        verdict = unrolled.and_then(|found| cli::expect_same(&found, &expected));
        seen.push("only when unrolled");
    }
    verdict.map_err(|difference| format!("{difference}\n{document}"))?;

    let elements = root.with_descendants();
    seen.push(if expected.values().any(Vec::is_empty) { "one never plays" } else { "all play" });
    seen.extend(expected.values().any(|intervals| intervals.len() > 1).then_some("one plays again"));
    seen.extend(elements.iter().any(|element| matches!(element.kind, Kind::Excl(_))).then_some("excl"));
    seen.extend(elements.iter().flat_map(|it| &it.begin).any(|it| it.trigger.is_some()).then_some("syncbase"));
    Ok(seen)
}
