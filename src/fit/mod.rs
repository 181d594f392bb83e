//! Fitting: the cheapest schedule of a temporal graph, or the reason why it has none.

mod choices;
mod conflict;
pub(crate) mod graph;
mod problem;

use petgraph::graph::EdgeIndex;

use self::graph::{Purpose, Role, Shape, TemporalGraph};
use self::problem::Units;
use crate::base::{Code, Finding, Settings, Time};
use crate::model::{Document, ElementId, Move};
use crate::play::{Anchor, Playback};
use crate::tension::{self, Cost, Error, Method, Problem};

/// Why there is no schedule.
pub(crate) enum Failure {
    /// Errors in the document.
    Findings(Vec<Finding>),
    /// The method that was asked for cannot do it.
    Unsuited(Error),
}

/// A date for every event of a graph.
pub(crate) struct Schedule {
    /// In the order of their settings.
    pub moves: Vec<Move>,
    pub objective: f64,
    pub lower_bound: f64,
    pub is_optimal: bool,
    /// How many wishes of a mend it grants.
    pub granted: usize,
    /// For each element's begin and end: its frame, and its date there.
    points: Vec<[Option<(u32, Time)>; 2]>,
    scales: Vec<i64>,
}

impl Schedule {
    /// The schedule of a document in which nothing moves.
    pub fn unchanged() -> Self {
        Self {
            moves: Vec::new(),
            objective: 0.0,
            lower_bound: 0.0,
            is_optimal: true,
            granted: 0,
            points: Vec::new(),
            scales: Vec::new(),
        }
    }

    /// The first element that `timeline` does not play as scheduled: within a frame, one shift must map every date.
    pub fn breach(&self, playback: &Playback) -> Option<ElementId> {
        let mut shifts: Vec<Option<(Anchor, Time)>> = vec![None; self.scales.len()];
        (0..).map(ElementId).zip(&self.points).find_map(|(id, points)| {
            let plan = playback.presences.get(id.index()).and_then(|presence| presence.plan);
            let stamps = [plan.map(|plan| plan.begin), plan.and_then(|plan| plan.end)];
            let mut dated = points.iter().zip(stamps).filter_map(|(point, stamp)| Some(((*point)?, stamp)));
            let holds = dated.all(|((frame, date), stamp)| {
                let shift = stamp.map(|stamp| (stamp.anchor, stamp.offset.times(self.scales[frame as usize]) - date));
                shift.is_some_and(|shift| *shifts[frame as usize].get_or_insert(shift) == shift)
            });
            (!holds).then_some(id)
        })
    }
}

/// A document's graph under the rules of fitting, with its schedule or its failure.
pub(crate) struct Fit {
    pub graph: TemporalGraph,
    pub schedule: Result<Schedule, Failure>,
}

pub(crate) fn is_needed(document: &Document) -> bool {
    graph::asks_for_fit(document) || graph::declares_elasticity(document)
}

/// Fits a document. With `only_feasibility`, any schedule will do.
pub(crate) fn fit(document: &Document, playback: &Playback, settings: &Settings, only_feasibility: bool) -> Fit {
    let attempt = |takes_fillers| {
        let mut graph = graph::lower(document, playback, Purpose::Fit { takes_fillers }, settings.grid);
        let errors: Vec<_> = graph.findings.extract_if(.., |finding| finding.is_error()).collect();
        let solver = Solver::new(document, settings, settings.cost.unwrap_or_default());
        let solver = if only_feasibility { solver.for_feasibility() } else { solver };
        let schedule = if errors.is_empty() { solver.solve(&mut graph) } else { Err(Failure::Findings(errors)) };
        Fit { graph, schedule }
    };
    // Slides under a music bed fill their slot themselves if they can.
    match attempt(false) {
        first if first.schedule.is_err() && first.graph.has_spare_filler => attempt(true),
        first => first,
    }
}

/// The fewest changes that grant the most wishes, or the cheapest that grant the same under another cost.
pub(crate) fn mend(document: &Document, mut graph: TemporalGraph, settings: &Settings) -> Result<Schedule, Failure> {
    let cost = settings.cost.unwrap_or(Cost::Discrete);
    let mut solver = Solver::new(document, settings, Cost::Discrete);
    if cost == Cost::Discrete {
        return solver.solve(&mut graph);
    }
    solver.options.method = Method::Auto;
    let ((units, solution), mut granted) = (solver.dates(&graph)?, 0);
    for index in graph.graph.edge_indices() {
        let (value, arc) = (value_of(&graph, index, units, &solution.dates).0, &mut graph.graph[index]);
        if let Some(wish) = arc
            .preference
            .take_if(|_| arc.role == Role::Wish)
            .filter(|wish| (wish.ideal.0..=wish.ideal.1).contains(&value))
        {
            (arc.min, arc.max) = (Some(wish.ideal.0), arc.max.map(|_| wish.ideal.1));
            granted += 1;
        }
    }
    Ok(Schedule { granted, ..Solver::new(document, settings, cost).solve(&mut graph)? })
}

/// The graph as `.tension` text, and the time that its unit stands for.
pub(crate) fn export(graph: &TemporalGraph, settings: &Settings) -> Result<(String, Time), Error> {
    let units = Units::new(graph, Cost::Linear, settings.grid);
    let mut problem = units.problem(graph);
    let mut options = settings.solver.clone();
    (options.cost, options.method) = (Cost::Linear, Method::Auto);
    // The format has no groups, so each is settled as the optimum settles it.
    if let Some(solution) = (!graph.groups.is_empty()).then(|| tension::solve(&problem, &options).ok()).flatten() {
        for group in &graph.groups {
            let tight =
                group.iter().map(|arc| &problem.arcs()[arc.index()]).find(|arc| arc.tension(&solution.dates) == 0);
            if let Some(tie) = tight.map(|arc| tension::Arc::new(arc.tail(), arc.head(), 0, 0)) {
                problem.add(tie);
            }
        }
    }
    Ok((problem.to_text()?, units.time(1)))
}

/// The least and the greatest length that an element can take with every constraint met; `None` if it has no greatest.
pub(crate) fn feasible_lengths(
    graph: &TemporalGraph,
    id: ElementId,
    settings: &Settings,
) -> Option<(Time, Option<Time>)> {
    /// A length that can reach this can reach any.
    const FAR: Time = Time::from_millis(1000 * 3600 * 24 * 7);
    let [begin, end] = graph.points[id.index()];
    let (begin, end) = begin.zip(end).filter(|&(begin, end)| graph.graph[begin].frame == graph.graph[end].frame)?;
    let (units, scale) =
        (Units::new(graph, Cost::Linear, settings.grid), graph.scales[graph.graph[begin].frame as usize]);
    let bounds =
        units.varied_problem(graph, |_, arc| tension::Arc::new(arc.tail(), arc.head(), arc.bounds().0, arc.bounds().1));
    let far = units.ticks(FAR, scale);
    let mut options = settings.solver.clone();
    (options.cost, options.method) = (Cost::Linear, Method::Auto);
    let nearest = |ideal: i64| {
        let (mut problem, probe) = (
            bounds.clone(),
            tension::Arc::new(begin.index() as u32, end.index() as u32, 0, tension::UNBOUNDED).with_ideal(ideal),
        );
        problem.add(probe.clone());
        Some(probe.tension(&tension::solve(&problem, &options).ok()?.dates))
    };
    Some((
        units.time(nearest(0)? / scale),
        Some(nearest(far)?).filter(|&longest| longest < far).map(|longest| units.time(longest / scale)),
    ))
}

/// An arc's value under `dates`, and whether that is a whole number of nanoseconds.
fn value_of(graph: &TemporalGraph, index: EdgeIndex, units: Units, dates: &[i64]) -> (Time, bool) {
    let (edge, scale) = (&graph.graph.raw_edges()[index.index()], graph.scale(index));
    let scaled = units.time(dates[edge.target().index()] - dates[edge.source().index()]).nanos();
    if scale == 1 { (Time::from_nanos(scaled), true) } else { (Time::from_nanos(scaled / scale), scaled % scale == 0) }
}

/// The options for a solve that only answers a question: linear, silent, and with no ties to break.
fn probing(options: &tension::Options) -> tension::Options {
    let mut options = options.clone();
    (options.cost, options.method, options.break_ties, options.on_progress) = (Cost::Linear, Method::Auto, false, None);
    options
}

struct Solver<'a> {
    document: &'a Document,
    options: tension::Options,
    grid: Time,
}

impl<'a> Solver<'a> {
    fn new(document: &'a Document, settings: &Settings, cost: Cost) -> Self {
        let mut options = settings.solver.clone();
        (options.cost, options.break_ties) = (cost, true);
        Self { document, options, grid: settings.grid.max(Time::from_nanos(1)) }
    }

    fn for_feasibility(self) -> Self {
        Self { options: probing(&self.options), ..self }
    }

    fn run(&self, problem: &Problem, units: Units) -> Result<tension::Solution, Error> {
        let mut options = self.options.clone();
        options.grid = if options.break_ties { units.ticks(self.grid, 1) } else { 1 };
        tension::solve(problem, &options)
    }

    fn dates(&self, graph: &TemporalGraph) -> Result<(Units, tension::Solution), Failure> {
        let units = Units::new(graph, self.options.cost, self.grid);
        let root = self.document[ElementId::ROOT].tag;
        self.run(&units.problem(graph), units).map(|solution| (units, solution)).map_err(|error| match error {
            Error::Infeasible(conflict) => {
                Failure::Findings(vec![conflict::explain(self.document, graph, conflict, self.grid, &self.options)])
            }
            Error::NoChoiceFits(arcs) => {
                Failure::Findings(vec![choices::explain(self.document, graph, &arcs, self.grid, &self.options)])
            }
            Error::Overflow => {
                let finding =
                    Finding::new(Code::Infeasible, root, "the times or costs are too large to be fitted exactly");
                Failure::Findings(vec![
                    finding.help("use fewer decimals in times and costs, or give open bounds a value"),
                ])
            }
            other => Failure::Unsuited(other),
        })
    }

    fn solve(&self, graph: &mut TemporalGraph) -> Result<Schedule, Failure> {
        let (mut units, mut solution) = self.dates(graph)?;
        let (bound, is_optimal) = (units.real(solution.objective - solution.lower_bound), solution.is_optimal);
        if self.options.break_ties && graph.scales.iter().any(|&scale| scale > 1) {
            (units, solution) = self.round_repeats(graph, units, solution)?;
        }
        let (mut moves, mut objective, mut granted) = (Vec::new(), 0.0, 0);
        for index in graph.graph.edge_indices() {
            let (arc, to) = (&graph.graph[index], value_of(graph, index, units, &solution.dates).0);
            let Some(preference) = &arc.preference else { continue };
            if arc.role == Role::Wish {
                granted += usize::from((preference.ideal.0..=preference.ideal.1).contains(&to));
                continue;
            }
            objective += price(preference, self.options.cost, to);
            if let (Role::Elastic(setting), true) = (arc.role, to != preference.written) {
                moves.push(Move { setting, from: preference.written, to });
            }
        }
        moves.sort_by_key(|moved| moved.setting);
        let tidy = |cost: f64| format!("{cost:.9e}").parse().unwrap_or(cost);
        let date = |node: graph::Node| (graph.graph[node].frame, units.time(solution.dates[node.index()]));
        let points = graph.points.iter().map(|points| points.map(|node| node.map(date))).collect();
        let lower_bound = if is_optimal { objective } else { (objective - bound).max(0.0) };
        Ok(Schedule {
            moves,
            objective: tidy(objective),
            lower_bound: tidy(lower_bound),
            is_optimal,
            granted,
            points,
            scales: graph.scales.clone(),
        })
    }

    /// A value that counts several times must be a whole number of steps itself. This rounds those values, on the
    /// grid if the others can make up for it and else to the nanosecond, and solves for the rest.
    fn round_repeats(
        &self,
        graph: &mut TemporalGraph,
        units: Units,
        exact: tension::Solution,
    ) -> Result<(Units, tension::Solution), Failure> {
        let is_moved = |&index: &EdgeIndex| {
            let arc = &graph.graph[index];
            let value = value_of(graph, index, units, &exact.dates);
            graph.scale(index) > 1
                && matches!(arc.role, Role::Elastic(_))
                && arc.preference.as_ref().is_some_and(|preference| value != (preference.written, true))
        };
        let moved: Vec<_> = graph
            .graph
            .edge_indices()
            .filter(is_moved)
            .map(|index| (index, graph.graph[index].min, graph.graph[index].max))
            .collect();
        let values: Vec<_> = moved.iter().map(|&(index, ..)| value_of(graph, index, units, &exact.dates)).collect();
        if values.iter().all(|&(value, is_whole)| is_whole && value.nanos() % self.grid.nanos() == 0) {
            return Ok((units, exact));
        }
        for spared in [0, 1] {
            let mut carried = 0;
            for (position, (&(index, min, max), &(value, _))) in moved.iter().zip(&values).enumerate() {
                let (wanted, step) = (value.nanos() + carried, self.grid.nanos());
                let rounded = Time::from_nanos((wanted + step / 2).div_euclid(step) * step)
                    .max(min.unwrap_or(value))
                    .min(max.unwrap_or(Time::LIMIT));
                carried = wanted - rounded.nanos();
                let arc = &mut graph.graph[index];
                (arc.min, arc.max) =
                    if position + spared < moved.len() { (Some(rounded), Some(rounded)) } else { (min, max) };
            }
            let solved = self.dates(graph).ok().filter(|(units, solution)| {
                graph.graph.edge_indices().all(|index| {
                    !matches!(graph.graph[index].role, Role::Elastic(_))
                        || value_of(graph, index, *units, &solution.dates).1
                })
            });
            moved.iter().for_each(|&(index, min, max)| (graph.graph[index].min, graph.graph[index].max) = (min, max));
            if let Some(solved) = solved {
                return Ok(solved);
            }
        }
        let Some((&(index, ..), _)) = moved.iter().zip(&values).find(|(_, value)| !value.1) else {
            return Ok((units, exact));
        };
        let message =
            format!("this counts {} times, and the time that it must fill does not divide by that", graph.scale(index));
        let finding = Finding::new(Code::Infeasible, graph.graph[index].span, message);
        Err(Failure::Findings(vec![
            finding.help("let something outside the repeat move too, or allow a range of lengths"),
        ]))
    }
}

/// What a value costs, in the units that authors write.
fn price(preference: &graph::Preference, cost: Cost, value: Time) -> f64 {
    let listed = preference.choices.iter().flatten().find(|choice| choice.0 == value).and_then(|choice| choice.1);
    let change = (value - value.clamp(preference.ideal.0, preference.ideal.1)).seconds();
    listed.unwrap_or_else(|| match &preference.shape {
        _ if cost == Cost::Discrete => {
            if change == 0.0 {
                0.0
            } else {
                preference.weight
            }
        }
        Shape::Rates(shrink, stretch) => {
            (if change < 0.0 { shrink } else { stretch }) * change.abs().powi(1 + i32::from(cost == Cost::Quadratic))
        }
        Shape::Curve(points) => {
            let at = points.partition_point(|point| point.0 < value).clamp(1, points.len() - 1);
            let (from, to) = (points[at - 1], points[at]);
            from.1 + (to.1 - from.1) * (value - from.0).seconds() / (to.0 - from.0).seconds()
        }
    })
}
