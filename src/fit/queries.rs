//! Questions about a temporal graph, other than its best schedule.

use super::graph::{Node, TemporalGraph};
use super::problem::Units;
use crate::base::{Settings, Time};
use crate::model::ElementId;
use crate::tension::{self, Cost, Error, Method};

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
    let [begin, end] = graph.points[id.index()];
    let (begin, end) = begin.zip(end).filter(|&(begin, end)| graph.graph[begin].frame == graph.graph[end].frame)?;
    distances(graph, begin, end, settings)
}

/// The same for the distance between two nodes of one frame.
pub(super) fn distances(
    graph: &TemporalGraph,
    begin: Node,
    end: Node,
    settings: &Settings,
) -> Option<(Time, Option<Time>)> {
    /// A length that can grow by this much can reach any.
    const FAR: Time = Time::from_hours(24 * 7);
    let (units, scale) =
        (Units::new(graph, Cost::Linear, settings.grid), graph.scales[graph.graph[begin].frame as usize]);
    let bounds =
        units.varied_problem(graph, |_, arc| tension::Arc::new(arc.tail(), arc.head(), arc.bounds().0, arc.bounds().1));
    let written = graph.graph[end].written - graph.graph[begin].written;
    let far = units.ticks(FAR, scale) + units.ticks(written.times(4), 1);
    let mut options = settings.solver.clone();
    (options.cost, options.method) = (Cost::Linear, Method::Auto);
    let nearest = |ideal: i64| {
        let (mut problem, probe) = (
            bounds.clone(),
            tension::Arc::new(begin.index() as u32, end.index() as u32, 0, tension::UNBOUNDED).with_ideal(ideal),
        );
        problem.add(probe.clone());
        let solution = tension::solve(&problem, &options).ok().filter(|solution| solution.is_optimal)?;
        Some(probe.tension(&solution.dates))
    };
    Some((
        units.time(nearest(0)? / scale),
        Some(nearest(far)?).filter(|&longest| longest < far).map(|longest| units.time(longest / scale)),
    ))
}
