//! The whole of `tension`, as a program of that time uses it.

use std::sync::atomic::AtomicBool;
use std::time::Duration;

use elastime::tension::{
    Arc, Bound, Cbc, Conflict, Cost, Error, Incremental, LengthCurve, Method, Options, ParseError, Problem, Progress,
    Solution, TextbookBounds, UNBOUNDED, certificate, solve,
};

/// Slides of 4, 6 and 10, of which the last is the cheapest to stretch.
fn slides() -> Problem {
    let mut problem = Problem::new(4);
    problem.reserve(4);
    problem.add(Arc::new(0, 1, 2, 6).with_ideal(4).with_rates(2, 2).with_weight(1));
    problem.add(Arc::new(1, 2, 3, 9).with_ideal_range(6, 6).with_rates(3, 3).with_reference(6, 6));
    problem.add(Arc::new(2, 3, 5, 15).with_ideal(10).off_grid());
    problem
}

fn lasting(length: i64) -> Problem {
    let mut problem = slides();
    assert_eq!(problem.add(Arc::new(0, 3, length, length)), 3);
    problem
}

fn options(cost: Cost, method: Method) -> Options {
    let mut options = Options::default();
    (options.cost, options.method, options.time_limit) = (cost, method, Duration::from_secs(60));
    (options.break_ties, options.grid, options.cbc) = (true, 1, Cbc::Thread);
    options.cancel = std::sync::Arc::new(AtomicBool::new(false));
    options.on_progress =
        Some(std::sync::Arc::new(|Progress { objective, lower_bound, .. }| assert!(lower_bound <= objective)));
    options.clone()
}

#[test]
fn every_method() {
    use Method::*;
    let linear = [
        Auto,
        Aggregation,
        Reconstruction,
        NetworkSimplex,
        OutOfKilter,
        CostScaling,
        CocycleCanceling,
        LpNodes,
        LpCycles,
    ];
    let all = linear.map(|method| (Cost::Linear, method, 4)).into_iter();
    for (cost, method, optimum) in
        all.chain([Auto, Mip, MipCycles, Fixing, Lagrangean].map(|method| (Cost::Discrete, method, 1)))
    {
        let Solution { dates, objective, lower_bound, .. } = solve(&lasting(24), &options(cost, method)).unwrap();
        assert_eq!((&dates[..], objective), (&[0, 4, 10, 24][..], optimum), "{method}");
        assert!(lower_bound <= objective && lasting(24).allows(&dates) && lasting(24).cost(cost, &dates) == objective);
    }
    let solution = solve(&lasting(24), &options(Cost::Quadratic, Method::default())).unwrap();
    assert!(solution.is_optimal && solution.objective == 9 && solution.method != Mip);
}

#[test]
fn curves_choices_and_groups() {
    let mut problem = Problem::new(3);
    problem.add(Arc::new(0, 1, 0, 9).with_curve([(4, -1), (9, 2)]));
    problem.add(Arc::new(0, 2, 0, 9).with_ideal(7).with_choices([(3, None), (8, Some(0))]));
    let slack = problem.add(Arc::new(1, 2, 0, UNBOUNDED));
    problem.require_one_tight([slack]);
    let dates = solve(&problem, &Options::default()).unwrap().dates;
    let first: &Arc = &problem.arcs()[0];
    assert_eq!((problem.nodes(), first.tail(), first.head(), first.bounds()), (3, 0, 1, (0, 9)));
    assert!(first.tension(&dates) == 3 && first.allows(3) && first.cost(Cost::default(), 3) == 1);
    assert_ne!(problem.clone(), Problem::default());
}

#[test]
fn solving_again_pricing_every_length_and_proving() {
    let mut incremental = Incremental::new(&slides()).unwrap();
    let total = incremental.add(Arc::new(0, 3, 24, 24)).unwrap();
    assert_eq!(incremental.solve().map(|dates| dates[3] - dates[0]), Ok(24));
    incremental.change(total, Arc::new(0, 3, 22, 22)).and_then(|()| incremental.solve().map(drop)).unwrap();
    assert_eq!(incremental.objective(), 2);
    incremental.remove(total).unwrap();

    let curve = LengthCurve::new(&slides(), 0, 3).unwrap();
    assert!(curve.points().contains(&(20, 0)) && curve.cost(24) == Some(4) && curve.dates(99).is_none());
    assert_eq!(certificate(&lasting(24), Cost::Linear, &[0, 4, 10, 24]).map(|flows| flows.len()), Some(4));
    let TextbookBounds { relaxation, with_cycle_cuts, .. } =
        TextbookBounds::new(&lasting(24), &Options::default()).unwrap();
    assert!((relaxation - 0.8).abs() < 1e-6 && with_cycle_cuts.is_some_and(|bound| bound <= 1.0 + 1e-6));
}

#[test]
fn text_and_errors() {
    let text = "p tension 2 1\na 1 2 1 2 3 4 5\n";
    assert_eq!(text.parse::<Problem>().unwrap().to_text().unwrap(), text);
    let ParseError { line, span, message, .. } = "p tension 2 1\na x".parse::<Problem>().unwrap_err();
    assert!(line == 2 && !span.is_empty() && !message.is_empty());

    let mut options = Options::default();
    options.cbc = Cbc::Process { program: "unused".into(), arguments: Vec::<String>::new() };
    let shortfall = match solve(&lasting(33), &options).unwrap_err() {
        Error::Infeasible(Conflict { cycle, shortfall, tightened, .. }) => {
            assert!(tightened.is_empty() && cycle.iter().any(|&Bound { arc, is_max, .. }| arc == 0 && is_max));
            shortfall
        }
        Error::NoChoiceFits(arcs) => panic!("{arcs:?}"),
        Error::InvalidArc { arc: index, reason: _ } | Error::InvalidGroup { group: index } => panic!("{index}"),
        Error::Unsuited { method, reason } => panic!("{method} {reason}"),
        error @ (Error::OutOfTime | Error::Overflow | Error::Cbc) => panic!("{error}"),
        error => panic!("{error:?}"),
    };
    assert_eq!(shortfall, 3);
}
