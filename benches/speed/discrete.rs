//! Discrete costs, and the largest instances.

use std::process::Command;

use elastime::tension::{Options, TextbookBounds};
use serde_json::Value;

use crate::instances::Instance::{Document, QuasiSp, Random};
use crate::measure::{elastime, heading, megabytes, numbers, peer, show, solve};

/// What each solver gets.
fn peer_seconds() -> String {
    std::env::var("ELASTIME_PEER_SECONDS").unwrap_or("20".into())
}

/// The optimum with its time, or else the bound and the best objective.
fn outcome(bound: f64, best: f64, seconds: f64) -> String {
    if bound.round() == best { format!("**{best}** in {}", show(seconds)) } else { format!("{bound:.0} / {best}") }
}

fn outcome_of(answer: &Value) -> String {
    let [bound, best, seconds] = ["lower_bound", "objective", "solve_seconds"].map(|key| answer[key].as_f64().unwrap());
    outcome(bound, best, seconds)
}

pub fn beside_published_methods() {
    heading("Instance | Relaxation | With cuts | `fixing` | `lagrangean` | `mip` | `auto`");
    for instance in [QuasiSp(20, 160, 4), QuasiSp(100, 400, 4), Random(20, 160), Random(50, 200), Document(1000, 0)] {
        let file = instance.file();
        let run =
            |method: &str| solve(&format!("--cost discrete --method {method} --time-limit {}", peer_seconds()), &file);
        let bounds = TextbookBounds::new(&instance.problem(), &Options::default()).unwrap();
        let cuts = bounds.with_cycle_cuts.map_or("not in time".into(), |bound| format!("{bound:.1}"));
        let heuristics = ["fixing", "lagrangean"].map(|method| run(method)["objective"].to_string()).join(" | ");
        let [textbook, auto] = ["mip", "auto"].map(run);
        assert!(
            textbook["lower_bound"].as_i64() <= auto["objective"].as_i64(),
            "{instance}: a bound passes a schedule"
        );
        println!(
            "| {instance} | {:.1} | {cuts} | {heuristics} | {} | {} |",
            bounds.relaxation,
            outcome_of(&textbook),
            outcome_of(&auto)
        );
    }
}

/// The instances on which a general solver does best.
pub fn beside_cp_sat() {
    heading("Instance | elastime | CP-SAT");
    let unstructured =
        [(20, 80), (20, 160), (50, 200), (50, 400), (100, 400), (100, 800)].map(|(nodes, arcs)| Random(nodes, arcs));
    for instance in unstructured.into_iter().chain([QuasiSp(100, 800, 4), Document(1000, 1), Document(1000, 4)]) {
        let file = instance.file();
        let ours = solve(&format!("--cost discrete --time-limit {}", peer_seconds()), &file);
        let theirs = numbers(Command::new("python3").arg(peer("cp_sat.py")).arg(peer_seconds()), &file);
        if let Some(&[bound, best, _]) = theirs.as_deref() {
            let [own_bound, own_best] = ["lower_bound", "objective"].map(|key| ours[key].as_f64().unwrap());
            assert!(bound <= own_best && (best.is_nan() || own_bound <= best), "{instance}: a bound passes a schedule");
        }
        let theirs = theirs.map_or("not run".into(), |printed| outcome(printed[0], printed[1], printed[2]));
        println!("| {instance} | {} | {theirs} |", outcome_of(&ours));
    }
}

pub fn large_instances() {
    heading("Instance | Cost | Bound / objective | Time | Memory");
    for (instance, cost) in [(Document(1_000_000, 0), "linear"), (Document(100_000, 1), "discrete")] {
        let (file, flags) = (instance.file(), format!("--cost {cost}"));
        let (answer, memory) = (solve(&flags, &file), megabytes(&elastime(&format!("solve {flags}"), &file)));
        let result = if answer["status"] == "optimal" { "optimal".into() } else { outcome_of(&answer) };
        println!(
            "| {instance} | {cost} | {result} | {} | {memory:.0} MB |",
            show(answer["solve_seconds"].as_f64().unwrap())
        );
    }
}
