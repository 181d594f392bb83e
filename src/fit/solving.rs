//! From the optimiser's dates to a schedule that can be written.

use petgraph::graph::EdgeIndex;

use super::graph::{Role, Shape, TemporalGraph};
use super::problem::value_of;
use super::schedule::{Failure, Schedule};
use super::solver::{Dates, Solver};
use super::{graph, mirrors};
use crate::base::{Code, Finding, Time};
use crate::model::Move;
use crate::tension::{Cost, Method};

impl Solver {
    pub fn solve(&self, graph: &mut TemporalGraph) -> Result<Schedule, Failure> {
        let mut dates = self.dates(graph)?;
        if !graph.mirrors.is_empty() {
            dates = mirrors::settle(self, graph, dates)?;
        }
        let bound = dates.units.real(dates.solution.objective - dates.solution.lower_bound);
        let is_optimal = dates.solution.is_optimal;
        if self.options.break_ties && graph.scales.iter().any(|&scale| scale > 1) {
            dates = self.round_repeats(graph, dates)?;
        }
        if self.options.break_ties && self.options.cost == Cost::Discrete {
            dates = self.even_out(graph, dates);
        }
        let Dates { units, solution } = dates;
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
                moves.push(Move { setting, from: preference.written, to, keeps_form: preference.follows });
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

    /// Discrete costs have no reason to move the weightless values evenly. This keeps the others, and does that.
    fn even_out(&self, graph: &TemporalGraph, dates: Dates) -> Dates {
        let is_weightless =
            |arc: &graph::Arc| arc.preference.as_ref().is_some_and(|own| own.follows && own.weight == 0.0);
        if !graph.graph.edge_weights().any(|arc| is_weightless(arc) && matches!(arc.role, Role::Elastic(_))) {
            return dates;
        }
        let mut rest = graph.clone();
        for index in graph.graph.edge_indices() {
            if graph.graph[index].preference.is_some()
                && (!is_weightless(&graph.graph[index]) || graph.scale(index) > 1)
            {
                rest.graph[index].pin(dates.value(graph, index));
            }
        }
        let mut options = self.options.clone();
        (options.cost, options.method) = (Cost::Linear, Method::Auto);
        Self { options, ..*self }.dates(&rest).unwrap_or(dates)
    }

    /// A value that counts several times must be a whole number of steps itself. This rounds those values, on the
    /// grid if the others can make up for it and else to the nanosecond, and solves for the rest.
    fn round_repeats(
        &self,
        graph: &mut TemporalGraph,
        Dates { units, solution: exact }: Dates,
    ) -> Result<Dates, Failure> {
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
            return Ok(Dates { units, solution: exact });
        }
        for spared in [0, 1] {
            let mut carried = 0;
            for (position, (&(index, min, max), &(value, _))) in moved.iter().zip(&values).enumerate() {
                let wanted = value.nanos() + carried;
                let rounded = Time::from_nanos(wanted)
                    .rounded(self.grid)
                    .max(min.unwrap_or(value))
                    .min(max.unwrap_or(Time::LIMIT));
                carried = wanted - rounded.nanos();
                let arc = &mut graph.graph[index];
                (arc.min, arc.max) =
                    if position + spared < moved.len() { (Some(rounded), Some(rounded)) } else { (min, max) };
            }
            let solved = self.dates(graph).ok().filter(|Dates { units, solution }| {
                graph.graph.edge_indices().all(|index| {
                    !matches!(graph.graph[index].role, Role::Elastic(_))
                        || value_of(graph, index, *units, &solution.dates).1
                })
            });
            for &(index, min, max) in &moved {
                (graph.graph[index].min, graph.graph[index].max) = (min, max);
            }
            if let Some(solved) = solved {
                return Ok(solved);
            }
        }
        let Some((&(index, ..), _)) = moved.iter().zip(&values).find(|(_, value)| !value.1) else {
            return Ok(Dates { units, solution: exact });
        };
        let message =
            format!("this counts {} times, and the time that it must fill does not divide by that", graph.scale(index));
        let finding = Finding::new(Code::Infeasible, graph.graph[index].span, message);
        Err(Failure::Unwritable(
            finding.help("let something outside the repeat move too, or allow a range of lengths").into(),
        ))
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
