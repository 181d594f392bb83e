//! Proofs where one unit matters beside values of 10^12, as nanoseconds do beside hours.

use elastime::tension::{Arc, Cost, Method, Problem, solve};
use fastrand::Rng;

use crate::random::options;

/// An arc with the range that costs it nothing, and what leaving that costs.
struct Plain {
    ends: (usize, usize),
    bounds: (i64, i64),
    ideal: i64,
    weight: i64,
}

/// A few times `scale`, give or take a few units: sums of such values tie in their leading digits.
fn value(rng: &mut Rng, scale: i64) -> i64 {
    (rng.i64(0..4) * scale + rng.i64(-3..=3)).max(0)
}

fn arcs(rng: &mut Rng, nodes: usize, count: usize, heaviest: i64) -> Vec<Plain> {
    let scale = 10i64.pow(rng.u32(0..=12));
    let hidden: Vec<_> = (0..nodes).map(|_| value(rng, scale)).collect();
    let arc = |_| {
        let tail = rng.usize(..nodes);
        let head = (tail + rng.usize(1..nodes)) % nodes;
        let tension = hidden[head] - hidden[tail];
        let scale = if rng.u8(..3) == 0 { 1 } else { scale };
        let bounds = (tension - value(rng, scale), tension + value(rng, scale));
        let ideal = (tension + value(rng, scale) - value(rng, scale)).clamp(bounds.0, bounds.1);
        Plain { ends: (tail, head), bounds, ideal, weight: rng.i64(1..=heaviest) }
    };
    (0..count).map(arc).collect()
}

/// Tightens the longest allowed distances by a range for one arc. False if that contradicts them.
fn confine(longest: &mut [Vec<i128>], (tail, head): (usize, usize), (min, max): (i64, i64)) -> bool {
    [(tail, head, i128::from(max)), (head, tail, -i128::from(min))].into_iter().all(|(from, to, most)| {
        let onward = longest[to].clone();
        for row in longest.iter_mut() {
            let first = row[from] + most;
            row.iter_mut().zip(&onward).for_each(|(known, rest)| *known = (*known).min(first + rest));
        }
        onward[from] + most >= 0
    })
}

/// The least weight of arcs to let go, by trying to hold each.
fn brute_force(longest: &[Vec<i128>], arcs: &[Plain], spent: i128, best: &mut i128) {
    match arcs.split_first() {
        _ if spent >= *best => {}
        None => *best = spent,
        Some((arc, rest)) => {
            let mut held = longest.to_vec();
            if confine(&mut held, arc.ends, (arc.ideal, arc.ideal)) {
                brute_force(&held, rest, spent, best);
            }
            brute_force(longest, rest, spent + i128::from(arc.weight), best);
        }
    }
}

/// The problem and its optimum.
fn instance(seed: u64, heaviest: i64) -> (Problem, i128) {
    let mut rng = Rng::with_seed(seed);
    let nodes = rng.usize(3..8);
    let count = rng.usize(nodes..=2 * nodes + 2);
    let arcs = arcs(&mut rng, nodes, count, heaviest);
    let far = |from, to| if from == to { 0 } else { 1 << 100 };
    let mut longest: Vec<Vec<i128>> = (0..nodes).map(|from| (0..nodes).map(|to| far(from, to)).collect()).collect();
    let (mut problem, mut best) = (Problem::new(nodes), i128::MAX);
    for &Plain { ends, bounds, ideal, weight } in &arcs {
        assert!(confine(&mut longest, ends, bounds));
        problem.add(Arc::new(ends.0 as u32, ends.1 as u32, bounds.0, bounds.1).with_ideal(ideal).with_weight(weight));
    }
    brute_force(&longest, &arcs, 0, &mut best);
    (problem, best)
}

#[test]
fn optima_are_proven_whatever_the_size_of_the_durations() {
    for seed in 0..2000 {
        let (problem, optimum) = instance(seed, 1 + seed as i64 % 3);
        for method in [Method::Auto, [Method::Mip, Method::MipCycles][seed as usize % 2]] {
            let solution = solve(&problem, &options(Cost::Discrete, method)).unwrap();
            assert!(problem.allows(&solution.dates), "seed {seed}, {method}");
            assert_eq!((solution.objective, solution.is_optimal), (optimum, true), "seed {seed}, {method}");
        }
    }
}

#[test]
fn no_bound_passes_the_optimum_whatever_the_size_of_the_weights() {
    for seed in 0..300 {
        let (problem, optimum) = instance(seed, 10i64.pow(seed as u32 % 13));
        for method in [Method::Auto, Method::Mip] {
            let solution = solve(&problem, &options(Cost::Discrete, method)).unwrap();
            assert!(solution.lower_bound <= optimum && solution.objective == optimum, "seed {seed}, {method}");
        }
    }
}

#[test]
fn a_kernel_in_nanoseconds_gets_its_true_optimum() {
    let problem: Problem = include_str!("../fixtures/tension/nine-magnitudes.tension").parse().unwrap();
    for method in [Method::Auto, Method::Mip, Method::MipCycles] {
        let solution = solve(&problem, &options(Cost::Discrete, method)).unwrap();
        assert_eq!((solution.objective, solution.is_optimal), (16, true), "{method}");
    }
}
