//! The temporal graph as a problem in integers.

use petgraph::graph::EdgeIndex;

use crate::base::{Time, gcd};
use crate::fit::graph::{Arc, Preference, Role, Shape, TemporalGraph};
use crate::tension::{self, Cost, Method, Problem, UNBOUNDED};

/// Rates become integers at this many steps to the unit. It is exact for three decimals, and for the small
/// denominators that curves and repeat counts bring.
const RATE_STEPS: f64 = 720_720_000.0;
/// Costs are kept below this, so that their sums cannot overflow.
const MAX_COST: f64 = (1u64 << 36) as f64;

/// How times and costs map to integers.
#[derive(Clone, Copy)]
pub(super) struct Units {
    /// The greatest time that divides every time in the graph, in nanoseconds.
    pub time: i64,
    cost: Cost,
    /// What a true cost is multiplied by.
    factor: f64,
    /// The weight of a wish: more than all changes together.
    wish: i64,
}

impl Units {
    pub fn new(graph: &TemporalGraph, cost: Cost, grid: Time) -> Self {
        let mut time = grid.nanos().max(1);
        let mut include = |other: Time| {
            if other != Time::SATURATED && other.nanos() % time != 0 {
                time = gcd(time as u128, other.nanos().unsigned_abs().into()) as i64;
            }
        };
        for arc in graph.graph.edge_weights() {
            arc.min.into_iter().chain(arc.max).for_each(&mut include);
            if let Some(preference) = &arc.preference {
                [preference.ideal.0, preference.ideal.1, preference.written.max(Time::ZERO)]
                    .into_iter()
                    .for_each(&mut include);
                for choice in preference.choices.iter().flatten() {
                    include(choice.0);
                }
                if let Shape::Curve(points) = &preference.shape {
                    for point in points {
                        include(point.0);
                    }
                }
            }
        }
        // Rounding to a unit just below the grid, and then to the grid, could miss the nearest step.
        if time < grid.nanos() {
            time = gcd(time as u128, Time::MILLISECOND.nanos() as u128) as i64;
        }
        let mut units = Self { time, cost, factor: RATE_STEPS, wish: 0 };
        let (mut divisor, mut dearest, mut total, mut last) = (0, 0.0f64, 0.0, -1.0);
        for index in graph.graph.edge_indices() {
            for price in
                graph.graph[index].preference.iter().flat_map(|preference| units.prices(preference, graph.scale(index)))
            {
                total += price;
                if std::mem::replace(&mut last, price) != price {
                    (divisor, dearest) =
                        (gcd(divisor, (price.abs() * RATE_STEPS).round() as u128), dearest.max(price.abs()));
                }
            }
        }
        units.factor = (RATE_STEPS / divisor.max(1) as f64).min(MAX_COST / dearest.max(f64::MIN_POSITIVE));
        units.wish = (total * units.factor) as i64 + 1;
        units
    }

    /// What one unit of time, or its square, is in seconds.
    fn second(self) -> f64 {
        let second = Time::from_nanos(self.time).seconds();
        [second, second * second, 1.0][self.cost as usize]
    }

    fn rate(self, per_second: f64, scale: i64) -> f64 {
        per_second / (scale as f64).powi(1 + i32::from(self.cost == Cost::Quadratic))
    }

    fn slope(self, points: &[(Time, f64)], scale: i64) -> f64 {
        (points[1].1 - points[0].1) / (points[1].0 - points[0].0).seconds() * Time::from_nanos(self.time).seconds()
            / self.second()
            / scale as f64
    }

    /// Every cost that a preference needs as an integer.
    fn prices(self, preference: &Preference, scale: i64) -> smallvec::SmallVec<[f64; 2]> {
        let mut prices: smallvec::SmallVec<_> = match &preference.shape {
            _ if self.cost == Cost::Discrete => smallvec::smallvec![preference.weight],
            Shape::Rates(shrink, stretch) => [*shrink, *stretch].map(|rate| self.rate(rate, scale)).into(),
            Shape::Curve(points) => points.windows(2).map(|pair| self.slope(pair, scale)).collect(),
        };
        prices.extend(preference.choices.iter().flatten().filter_map(|choice| Some(choice.1? / self.second())));
        prices
    }

    fn integer(self, price: f64) -> i64 {
        (price * self.factor).round() as i64
    }

    /// The integer for a true cost, rounded down.
    pub fn integer_cost(self, cost: f64) -> i128 {
        (cost * self.factor / self.second()) as i128
    }

    /// The true size of an integer cost.
    pub fn real(self, cost: i128) -> f64 {
        cost as f64 / self.factor * self.second()
    }

    pub fn ticks(self, time: Time, scale: i64) -> i64 {
        if time == Time::SATURATED { UNBOUNDED } else { (time.nanos() / self.time).saturating_mul(scale) }
    }

    pub fn time(self, ticks: i64) -> Time {
        Time::saturating(i128::from(ticks) * i128::from(self.time))
    }

    pub fn arc(self, graph: &TemporalGraph, index: EdgeIndex) -> tension::Arc {
        let (edge, scale) = (&graph.graph.raw_edges()[index.index()], graph.scale(index));
        let (Arc { role, min, max, preference, .. }, ticks) = (&edge.weight, |time: Time| self.ticks(time, scale));
        let ceiling = graph.ceiling.filter(|_| preference.is_some());
        let arc = tension::Arc::new(
            edge.source().index() as u32,
            edge.target().index() as u32,
            min.or(ceiling.map(|ceiling| -ceiling)).map_or(-UNBOUNDED, ticks),
            max.or(ceiling).map_or(UNBOUNDED, ticks),
        );
        let Some(Preference { written, ideal, size, shape, weight, choices, .. }) = preference.as_deref() else {
            return arc;
        };
        let arc = match shape {
            Shape::Curve(points) if self.cost != Cost::Discrete => {
                let mut steepest = i64::MIN;
                arc.with_curve(points.windows(2).map(|pair| {
                    steepest = steepest.max(self.integer(self.slope(pair, scale)));
                    (ticks(pair[1].0), steepest)
                }))
            }
            Shape::Rates(shrink, stretch) if self.cost != Cost::Discrete => arc
                .with_ideal_range(ticks(ideal.0), ticks(ideal.1))
                .with_rates(self.integer(self.rate(*shrink, scale)), self.integer(self.rate(*stretch, scale))),
            _ => arc.with_ideal_range(ticks(ideal.0), ticks(ideal.1)).with_weight(if *role == Role::Wish {
                self.wish
            } else {
                self.integer(*weight)
            }),
        };
        let arc = arc.with_reference(ticks((*written).clamp(ideal.0, ideal.1)), ticks(*size).saturating_mul(scale));
        // Where values are left out, the stretches that they add up take their place on the grid.
        let is_snapped =
            matches!(role, Role::Elastic(_)) || (matches!(role, Role::Stretch(_)) && !graph.is_implied.is_empty());
        let arc = if is_snapped && scale == 1 { arc } else { arc.off_grid() };
        match choices {
            Some(choices) => arc.with_choices(
                choices.iter().map(|&(time, cost)| (ticks(time), cost.map(|cost| self.integer(cost / self.second())))),
            ),
            None => arc,
        }
    }

    pub fn problem(self, graph: &TemporalGraph) -> Problem {
        self.varied_problem(graph, |_, arc| arc)
    }

    /// The problem with each arc as `vary` makes it.
    pub fn varied_problem(
        self,
        graph: &TemporalGraph,
        vary: impl Fn(EdgeIndex, tension::Arc) -> tension::Arc,
    ) -> Problem {
        let mut problem = Problem::new(graph.graph.node_count());
        problem.reserve(graph.graph.edge_count());
        for index in graph.graph.edge_indices() {
            problem.add(vary(index, self.arc(graph, index)));
        }
        for group in &graph.groups {
            problem.require_one_tight(group.iter().map(|arc| arc.index()));
        }
        problem
    }
}

/// An arc's value under `dates`, and whether that is a whole number of nanoseconds.
pub(super) fn value_of(graph: &TemporalGraph, index: EdgeIndex, units: Units, dates: &[i64]) -> (Time, bool) {
    let (edge, scale) = (&graph.graph.raw_edges()[index.index()], graph.scale(index));
    let scaled = units.time(dates[edge.target().index()] - dates[edge.source().index()]).nanos();
    if scale == 1 { (Time::from_nanos(scaled), true) } else { (Time::from_nanos(scaled / scale), scaled % scale == 0) }
}

/// The options for a solve that only answers a question: linear, silent, and with no ties to break.
pub(super) fn probing(options: &tension::Options) -> tension::Options {
    let mut options = options.clone();
    (options.cost, options.method, options.break_ties, options.on_progress) = (Cost::Linear, Method::Auto, false, None);
    options
}
