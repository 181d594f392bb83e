//! A conflict that only the lists of choices make: how near they come.

use petgraph::graph::EdgeIndex;

use crate::base::{Code, Finding, Time};
use crate::fit::graph::TemporalGraph;
use crate::fit::problem::{Units, probing};
use crate::model::{Document, ElementId};
use crate::tension::{self, Arc, Cost, UNBOUNDED};

/// The demands that the nearest combination misses, each with the time that it is over, or if negative under.
fn misses(graph: &TemporalGraph, grid: Time, options: &tension::Options) -> Option<Vec<(EdgeIndex, Time)>> {
    let (units, options) = (Units::new(graph, Cost::Linear, grid), probing(options));
    let problem = units.varied_problem(graph, |index, arc| {
        let (own, (min, max)) = (&graph.graph[index], arc.bounds());
        let within = |min, max| Arc::new(arc.tail(), arc.head(), min, max);
        match own.preference.as_ref().and_then(|preference| preference.choices.as_ref()) {
            _ if own.role.is_demand() => within(-UNBOUNDED, UNBOUNDED).with_ideal_range(min, max),
            Some(choices) => within(min, max)
                .with_choices(choices.iter().map(|choice| (units.ticks(choice.0, graph.scale(index)), Some(0)))),
            None => within(min, max),
        }
    });
    let dates = tension::solve(&problem, &options).ok()?.dates;
    let miss = |index| {
        let arc = units.arc(graph, index);
        let (tension, (min, max)) = (arc.tension(&dates), arc.bounds());
        Some((index, units.time((tension - tension.clamp(min, max)) / graph.scale(index))))
            .filter(|miss| miss.1 != Time::ZERO)
    };
    Some(graph.graph.edge_indices().filter_map(miss).collect())
}

pub(super) fn explain(
    document: &Document,
    graph: &TemporalGraph,
    arcs: &[usize],
    grid: Time,
    options: &tension::Options,
) -> Finding {
    let spans: Vec<_> = arcs.iter().map(|&arc| graph.graph[EdgeIndex::new(arc)].span).collect();
    let misses = misses(graph, grid, options).unwrap_or_default();
    let total: Time = misses.iter().map(|miss| miss.1.abs()).sum();
    let nearest = if misses.is_empty() { String::new() } else { format!(": the nearest misses by {total}") };
    let place = spans.first().copied().unwrap_or(document[ElementId::ROOT].tag);
    let mut finding =
        Finding::new(Code::Infeasible, place, format!("no combination of the choices meets the constraints{nearest}"));
    finding.labels.extend(spans.into_iter().map(|span| (span, "takes only its listed durations".into())));
    finding.labels.extend(
        misses.iter().map(|&(index, miss)| (graph.graph[index].span, format!("this is missed by {}", miss.abs()))),
    );
    finding.help(match misses.is_empty() {
        true => "add a choice, or let a neighbour flex to take up the difference".into(),
        false => format!(
            "the smallest mend is {total}: change what is missed by that much, add a choice, or let a neighbour flex"
        ),
    })
}
