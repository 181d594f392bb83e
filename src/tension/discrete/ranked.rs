//! Several goals in order, on a series-parallel graph.
//!
//! This is aggregation with profiles whose values are vectors, compared rank by rank. All arithmetic is in integers, so the
//! result is exact. A step takes O(pq) for profiles of p and q segments. In a chain whose nodes are tied to one origin, p is
//! at most the width of a node's window and q is at most 3, so the whole is linear in the chain's length.

use super::fold::unfold;
use super::instance::stretches;
use super::no_choice_fits;
use super::price::{RANKS, Ranks};
use super::profile::{Profile, Segment};
use crate::tension::adjacency::Side;
use crate::tension::decomposition::{Decomposition, Step};
use crate::tension::feasibility::Ranges;
use crate::tension::network::{Kinks, LIMIT, Network};
use crate::tension::options::Run;
use crate::tension::{Arc, Cost, Error, Method, Options, Problem};

/// About 800 MB.
const MAX_SEGMENTS_HELD: usize = 10_000_000;
/// The clock is read after so many segments, so a small fold always finishes.
const SEGMENTS_BETWEEN_LOOKS: usize = 500_000;

/// One thing to make least: the cost of one kind, over the arcs of one [class](Arc::in_class).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Goal {
    cost: Cost,
    class: u8,
}

impl Goal {
    /// The cost must be linear or discrete.
    pub const fn new(cost: Cost, class: u8) -> Self {
        Self { cost, class }
    }

    fn price(self, arc: &Arc, duration: i64) -> i128 {
        if arc.class == self.class { arc.cost(self.cost, duration) } else { 0 }
    }
}

/// The best dates for several goals.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Ranked {
    /// One date a node. The first node's is 0.
    pub dates: Vec<i64>,
    /// What the dates cost under each goal.
    pub objectives: Vec<i128>,
}

/// Finds the dates that cost least under the first goal, among those the cheapest under the second, and so on.
///
/// There may be up to four goals. The graph must be series-parallel and have no groups. Of the options, only the method,
/// the time limit and cancellation count.
///
/// ```
/// use elastime::tension::{self, Arc, Cost, Goal, Options, Problem};
///
/// // Two slides would like 6 and 5, and have 9 together. One gets its wish, and then the first is to be short.
/// let mut problem = Problem::new(3);
/// problem.add(Arc::new(0, 1, 0, 9).with_ideal(6));
/// problem.add(Arc::new(1, 2, 0, 9).with_ideal(5));
/// problem.add(Arc::new(0, 2, 9, 9));
/// problem.add(Arc::new(0, 1, 0, 9).with_ideal(0).in_class(1));
///
/// let goals = [Goal::new(Cost::Discrete, 0), Goal::new(Cost::Linear, 1)];
/// let ranked = tension::solve_ranked(&problem, &goals, &Options::default())?;
/// assert_eq!((ranked.dates, ranked.objectives), (vec![0, 4, 9], vec![1, 4]));
/// # Ok::<(), tension::Error>(())
/// ```
pub fn solve_ranked(problem: &Problem, goals: &[Goal], options: &Options) -> Result<Ranked, Error> {
    problem.validate()?;
    let network = Network::linear(problem)?;
    // The origin is folded last, so that the profile of a chain meets one arc at a time.
    let origin: &[u32] = if problem.nodes > 0 { &[0] } else { &[] };
    let shape = Decomposition::keeping(problem.nodes, &network.ends, origin);
    if let Some(reason) = obstacle(problem, goals, options.method, &shape) {
        return Err(Error::Unsuited { method: options.method, reason });
    } else if !goals.iter().all(|&goal| fits(problem, &network, goal)) {
        return Err(Error::Overflow);
    }
    let mut ranges = Ranges::fold(&shape, network.all_bounds()).map_err(Error::Infeasible)?;
    ranges.dates().map_err(Error::Infeasible)?;
    ranges.narrow();

    let of_arc = |arc: usize| profile(&problem.arcs[arc], network.cost(arc), goals);
    let profiles = fold(&shape, &ranges, of_arc, &Run::start(options))?;
    let dates = unfold(&shape, &profiles, &vec![0; shape.kernel.nodes.len()]).filter(|dates| problem.allows(dates));
    let mut dates = dates.ok_or_else(|| no_choice_fits(problem, 0..problem.arcs.len()))?;
    let first = dates.first().copied().unwrap_or(0);
    dates.iter_mut().for_each(|date| *date -= first);
    let objective = |goal: &Goal| problem.arcs.iter().map(|arc| goal.price(arc, arc.tension(&dates))).sum();
    Ok(Ranked { objectives: goals.iter().map(objective).collect(), dates })
}

fn obstacle(problem: &Problem, goals: &[Goal], method: Method, shape: &Decomposition) -> Option<&'static str> {
    Some(match method {
        _ if !matches!(method, Method::Auto | Method::Aggregation) => "cannot rank goals; `aggregation` can",
        _ if goals.len() > RANKS => "ranks at most four goals",
        _ if goals.iter().any(|goal| goal.cost == Cost::Quadratic) => "ranks linear and discrete costs only",
        _ if !problem.groups.is_empty() || !shape.kernel.ends.is_empty() => {
            "ranks goals only on a series-parallel graph with no groups"
        }
        _ => return None,
    })
}

/// Whether no sum of a goal's costs can overflow.
fn fits(problem: &Problem, network: &Network, goal: Goal) -> bool {
    let dearest = |(arc, kinks): (&Arc, Kinks)| {
        let choices = arc.choices().into_iter().flatten().filter_map(|choice| choice.1.map(i128::from));
        [kinks.min(), kinks.max()].map(|bound| goal.price(arc, bound)).into_iter().chain(choices).max().unwrap_or(0)
    };
    problem.arcs.iter().zip(network.costs()).map(dearest).fold(0, i128::saturating_add) < LIMIT.into()
}

fn profile(arc: &Arc, kinks: Kinks, goals: &[Goal]) -> Profile<Ranks> {
    let value =
        |at: i64| Ranks(std::array::from_fn(|rank| goals.get(rank).map_or(0, |goal| goal.price(arc, at) as i64)));
    let mut profile = Profile::default();
    let mut add = |low: i64, high: i64| {
        let first = value(low);
        let slope = if high > low { value(low + 1) - first } else { Ranks::default() };
        profile.push(Segment { low, high, value: first, slope });
    };
    match arc.choices() {
        Some(choices) => choices.iter().for_each(|&(at, _)| add(at, at)),
        None => stretches(arc, kinks).for_each(|(low, high)| add(low, high)),
    }
    profile
}

/// The profiles of the parts that unfolding needs. The halves of a parallel step are let go.
fn fold(
    shape: &Decomposition,
    ranges: &Ranges,
    of_arc: impl Fn(usize) -> Profile<Ranks>,
    run: &Run,
) -> Result<Vec<Profile<Ranks>>, Error> {
    let range = |part: usize| ranges.of(Side::new(part, false));
    let mut profiles = vec![Profile::default(); shape.parts()];
    let (mut held, mut next_look) = (0, SEGMENTS_BETWEEN_LOOKS);
    for (part, step) in shape.numbered() {
        let mut take = |side: Side| match side.index() {
            arc if arc < shape.arcs => of_arc(arc),
            part => std::mem::take(&mut profiles[part]),
        };
        match step {
            Step::Parallel { first, second } => {
                profiles[part] = take(first).seen(first).parallel(&take(second).seen(second));
                profiles[part].clip(range(part), i64::MAX);
            }
            Step::Series { first, second, .. } => {
                let (mut one, mut other) = (take(first), take(second));
                profiles[part] = one.seen(first).series(&other.seen(second), range(part), i64::MAX);
                held += one.0.len() + other.0.len();
                one.0.shrink_to_fit();
                other.0.shrink_to_fit();
                (profiles[first.index()], profiles[second.index()]) = (one, other);
            }
            Step::Pendant { part, .. } => profiles[part.index()] = take(part),
            Step::Loop { .. } => {}
        }
        if held > next_look {
            next_look += SEGMENTS_BETWEEN_LOOKS;
            if held > MAX_SEGMENTS_HELD || run.is_over() {
                return Err(Error::OutOfTime);
            }
        }
    }
    Ok(profiles)
}
