use std::sync::atomic::Ordering;

use elastime::tension::{Arc, Cost, Error, Method, Problem, TextbookBounds, UNBOUNDED, solve};
use fastrand::Rng;

use crate::random::{self, assert_conflict, brute_force, options};

fn assert_matches_brute_force(problem: &Problem, cost: Cost, method: Method, seed: u64) {
    let mut options = options(cost, method);
    options.break_ties = seed.is_multiple_of(2);
    match (solve(problem, &options), brute_force(problem, cost)) {
        (Ok(solution), Some(optimum)) => {
            assert!(problem.allows(&solution.dates), "seed {seed}, {cost:?}, {method}");
            assert_eq!((solution.objective, solution.is_optimal), (optimum, true), "seed {seed}, {cost:?}, {method}");
        }
        (Err(Error::Infeasible(conflict)), None) => assert_conflict(problem, &conflict),
        (Err(Error::NoChoiceFits(arcs)), None) => assert!(!arcs.is_empty(), "seed {seed}"),
        (result, optimum) => panic!("seed {seed}, {cost:?}, {method}: {result:?} against {optimum:?}"),
    }
}

#[test]
fn exact_methods_match_brute_force() {
    for seed in 0..400 {
        let problem = random::small(&mut Rng::with_seed(seed));
        for method in [Method::Auto, Method::Mip, Method::MipCycles].into_iter().take(if seed < 50 { 3 } else { 1 }) {
            assert_matches_brute_force(&problem, Cost::Discrete, method, seed);
        }
    }
}

#[test]
fn auto_matches_the_textbook_model_where_a_kernel_remains() {
    for seed in 0..16 {
        let problem = random::graph(&mut Rng::with_seed(seed), 7, 18, [40, 40_000][seed as usize % 2], 0);
        let [auto, mip] =
            [Method::Auto, Method::Mip].map(|method| solve(&problem, &options(Cost::Discrete, method)).unwrap());
        assert!(auto.is_optimal && problem.allows(&auto.dates));
        assert_eq!(auto.objective, mip.objective, "seed {seed}");
    }
}

/// Every pair of nodes is joined, so nothing folds and the proof has it all to do.
#[test]
fn cores_match_brute_force_on_complete_graphs_with_any_weights() {
    for seed in 0..150 {
        let mut rng = Rng::with_seed(seed);
        let (mut problem, heaviest) = (Problem::new(6), [1, 5, 1_000_000_000][seed as usize % 3]);
        for (tail, head) in
            (0..6).flat_map(|head| (0..head).map(move |tail| (tail, head))).cycle().take(rng.usize(15..40))
        {
            let arc = Arc::new(tail, head, rng.i64(-3..=-1), rng.i64(1..=3)).with_ideal(rng.i64(-2..=2));
            let choices = (arc.bounds().0..=arc.bounds().1)
                .filter(|_| rng.u8(..4) > 0)
                .map(|duration| (duration, None))
                .collect::<Vec<_>>();
            let arc = if seed % 2 == 1 && rng.bool() && !choices.is_empty() { arc.with_choices(choices) } else { arc };
            problem.add(arc.with_weight(rng.i64(1..=heaviest)));
        }
        assert_matches_brute_force(&problem, Cost::Discrete, Method::Auto, seed);
    }
}

#[test]
fn a_proof_gives_the_same_dates_on_every_run() {
    let problem = random::graph(&mut Rng::with_seed(3), 16, 70, 500, 0);
    let runs = [(); 4].map(|()| solve(&problem, &options(Cost::Discrete, Method::Auto)).unwrap());
    assert!(runs.iter().all(|run| run.is_optimal && run.dates == runs[0].dates));
}

#[test]
fn no_bound_passes_the_optimum_and_no_heuristic_beats_it() {
    for seed in 0..80 {
        let problem = random::small(&mut Rng::with_seed(seed));
        let Some(optimum) = brute_force(&problem, Cost::Discrete) else { continue };
        let bounds = TextbookBounds::new(&problem, &options(Cost::Discrete, Method::Auto)).unwrap();
        let with_cuts = bounds.with_cycle_cuts.unwrap();
        assert!(bounds.relaxation <= with_cuts + 1e-6 && with_cuts <= optimum as f64 + 1e-6, "seed {seed}");
        for method in [Method::Fixing, Method::Lagrangean] {
            let solution = solve(&problem, &options(Cost::Discrete, method)).unwrap();
            assert!(problem.allows(&solution.dates) && solution.objective >= optimum, "seed {seed}");
            assert!(solution.lower_bound as f64 <= (bounds.relaxation - 1e-9).ceil(), "seed {seed}, {method}");
        }
    }
}

#[test]
fn choices_match_brute_force_under_either_cost() {
    for seed in 0..300 {
        let mut rng = Rng::with_seed(seed);
        let mut problem = random::small(&mut rng);
        for _ in 0..rng.usize(1..4) {
            let nodes = problem.nodes() as u32;
            let choices: Vec<_> = (0..4).map(|_| (rng.i64(-3..=3), rng.bool().then(|| rng.i64(0..5)))).collect();
            problem.add(
                Arc::new(rng.u32(..nodes), rng.u32(..nodes), -3, 3).with_ideal(rng.i64(-2..=2)).with_choices(choices),
            );
        }
        assert_matches_brute_force(&problem, Cost::Linear, Method::Auto, seed);
        assert_matches_brute_force(
            &problem,
            Cost::Discrete,
            if seed % 10 == 0 { Method::Mip } else { Method::Auto },
            seed,
        );
    }
}

#[test]
fn groups_match_brute_force() {
    for seed in 0..400 {
        let mut rng = Rng::with_seed(seed);
        let mut problem = random::small(&mut rng);
        for _ in 0..rng.usize(1..3) {
            let (nodes, head) = (problem.nodes() as u32, rng.u32(..problem.nodes() as u32));
            let slacks: Vec<_> =
                (0..rng.usize(1..4)).map(|_| problem.add(Arc::new(rng.u32(..nodes), head, 0, UNBOUNDED))).collect();
            problem.require_one_tight(slacks);
        }
        for cost in [Cost::Linear, Cost::Quadratic, Cost::Discrete] {
            assert_matches_brute_force(&problem, cost, Method::Auto, seed);
        }
    }
}

#[test]
fn ties_go_to_the_least_relative_change() {
    for seed in 0..200 {
        let mut rng = Rng::with_seed(seed);
        let (mut problem, mut ideals) = (Problem::new(5), Vec::new());
        for _ in 0..rng.usize(4..10) {
            let (tail, ideal) = (rng.u32(..4), rng.i64(1..5));
            problem.add(Arc::new(tail, rng.u32(tail + 1..5), 0, 5).with_ideal(ideal));
            ideals.push(ideal);
        }
        (1..5).for_each(|node| _ = problem.add(Arc::new(0, node, -5, 5)));
        let score = |dates: &[i64]| {
            let change =
                problem.arcs().iter().zip(&ideals).map(|(arc, ideal)| 12 * (arc.tension(dates) - ideal).abs() / ideal);
            (problem.cost(Cost::Discrete, dates), change.sum::<i64>())
        };
        let mut options = options(Cost::Discrete, Method::Auto);
        options.break_ties = true;
        let best = random::schedules(&problem).iter().map(|dates| score(dates)).min();
        assert_eq!(Some(score(&solve(&problem, &options).unwrap().dates)), best, "seed {seed}");
    }
}

#[test]
fn a_cancelled_search_still_gives_a_schedule_and_an_honest_bound() {
    let problem = random::graph(&mut Rng::with_seed(1), 60, 300, 500, 0);
    for method in [Method::Auto, Method::Mip, Method::Fixing, Method::Lagrangean] {
        let options = options(Cost::Discrete, method);
        options.cancel.store(true, Ordering::Relaxed);
        let solution = solve(&problem, &options).unwrap();
        assert!(problem.allows(&solution.dates) && !solution.is_optimal && solution.lower_bound < solution.objective);
    }
}

#[cfg(unix)]
#[test]
fn a_cbc_that_crashes_prints_or_hangs_leaves_a_valid_schedule() {
    let problem = random::graph(&mut Rng::with_seed(2), 12, 40, 500, 0);
    for script in ["kill -ABRT $$", "echo noise; echo 'elastime-answer {' >&2", "exec sleep 600"] {
        let mut options = options(Cost::Discrete, Method::Mip);
        options.time_limit = std::time::Duration::from_millis(300);
        options.cbc = elastime::tension::Cbc::Process {
            program: "sh".into(),
            arguments: vec!["-c".into(), format!("ulimit -c 0; {script}")],
        };
        let solution = solve(&problem, &options).unwrap();
        assert!(problem.allows(&solution.dates) && !solution.is_optimal, "{script}");
    }
}
