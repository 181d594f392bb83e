//! Goals in order, against trying every date.

use elastime::tension::{self, Arc, Cost, Error, Goal, Method, Problem};
use fastrand::Rng;

use crate::random::{arc, options, schedules};

/// A forest whose nodes are all tied to the origin, which is series-parallel, with the class of each arc.
fn fan(rng: &mut Rng) -> (Problem, Vec<u8>) {
    let nodes = rng.u32(2..=5);
    let hidden: Vec<_> = (0..nodes).map(|node| if node == 0 { 0 } else { rng.i64(-3..=3) }).collect();
    let (mut problem, mut classes) = (Problem::new(nodes as usize), Vec::new());
    for node in 1..nodes {
        let window = Arc::new(0, node, -5, 5);
        let choices: Vec<_> = (-5..=5).filter(|_| rng.u8(..3) > 0).chain([0]).map(|date| (date, None)).collect();
        let mut arcs = vec![if rng.u8(..4) == 0 { window.with_choices(choices) } else { window }];
        let parent = rng.u32(..node);
        for other in [0, parent, parent] {
            let (tail, head) = if rng.bool() { (other, node) } else { (node, other) };
            let error = i64::from(rng.u8(..20) == 0) * 4;
            arcs.push(arc(rng, (tail, head), hidden[head as usize] - hidden[tail as usize] + error, 6));
        }
        for arc in arcs {
            classes.push(rng.u8(..3));
            problem.add(arc.in_class(classes[classes.len() - 1]));
        }
    }
    (problem, classes)
}

#[test]
fn ranked_goals_equal_brute_force() {
    let mut solved = 0;
    for seed in 0..1500 {
        let mut rng = Rng::with_seed(seed);
        let (problem, classes) = fan(&mut rng);
        let kinds: Vec<_> = (0..rng.usize(1..=4))
            .map(|_| (if rng.bool() { Cost::Linear } else { Cost::Discrete }, rng.u8(..3)))
            .collect();
        let costs = |dates: &Vec<i64>| -> Vec<i128> {
            let cost = |&(kind, class): &(Cost, u8)| {
                let arcs = problem.arcs().iter().zip(&classes).filter(|(_, own)| **own == class);
                arcs.map(|(arc, _)| arc.cost(kind, arc.tension(dates))).sum()
            };
            kinds.iter().map(cost).collect()
        };
        let goals: Vec<_> = kinds.iter().map(|&(kind, class)| Goal::new(kind, class)).collect();
        let best = schedules(&problem).iter().map(costs).min();
        match tension::solve_ranked(&problem, &goals, &options(Cost::Linear, Method::Auto)) {
            Ok(ranked) => {
                assert!(problem.allows(&ranked.dates), "seed {seed}");
                assert_eq!(ranked.objectives, costs(&ranked.dates), "seed {seed}");
                assert_eq!(Some(ranked.objectives), best, "seed {seed}");
                solved += 1;
            }
            Err(Error::Infeasible(_) | Error::NoChoiceFits(_)) => assert_eq!(best, None, "seed {seed}"),
            Err(other) => panic!("seed {seed}: {other}"),
        }
    }
    assert!(solved > 1000, "{solved}");
}

#[test]
fn what_cannot_be_ranked_is_refused() {
    let mut complete = Problem::new(4);
    for (tail, head) in [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)] {
        complete.add(Arc::new(tail, head, 0, 9).with_ideal(1));
    }
    let (linear, pair) = (Goal::new(Cost::Linear, 0), Problem::new(2));
    for (problem, goals, method) in [
        (&complete, vec![linear], Method::Auto),
        (&pair, vec![linear; 5], Method::Auto),
        (&pair, vec![Goal::new(Cost::Quadratic, 0)], Method::Auto),
        (&pair, vec![linear], Method::Mip),
    ] {
        let result = tension::solve_ranked(problem, &goals, &options(Cost::Linear, method));
        assert!(matches!(result, Err(Error::Unsuited { .. })), "{result:?}");
    }
}
