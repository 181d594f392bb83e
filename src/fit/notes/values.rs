//! Values that are not as asked: a length as it is written, and a new time that is off the grid.

use petgraph::graph::EdgeIndex;

use crate::base::{Code, Finding, Time};
use crate::fit::graph::{self, Role, TemporalGraph};
use crate::model::{Demand, Document, ElementId, Goal, Move};
use crate::play::{self, Played};

/// The lengths that are asked for outright, and that the document does not have as it is written.
pub(crate) fn wrong_durations(Played { document, scenario, .. }: &Played, graph: &TemporalGraph) -> Vec<Finding> {
    let goal = |span| match document.constraints.iter().find(|constraint| constraint.span == span)?.demand {
        Demand::Length { goal, .. } => Some(goal),
        _ => None,
    };
    let code = if graph::declares_elasticity(document) { Code::FitNote } else { Code::WrongDuration };
    let ranges = play::turn_ranges(document, scenario);
    let finding = |(arc, id): (EdgeIndex, ElementId)| {
        let (written, name) = (graph.written(arc), graph.name_total(document, arc, id));
        let asked = graph.graph[arc].nearest(written);
        let is_uneven = ranges.contains_key(&id) && uneven_pools(graph).any(|pool| document.contains(id, pool));
        let message = match (goal(graph.graph[arc].span)?, ranges.get(&id)) {
            (Goal::Share(_), _) => return None,
            _ if asked == written && !is_uneven => return None,
            (goal, Some((shortest, longest))) => {
                format!("{name} lasts {shortest} to {longest} as written, and not {goal}")
            }
            (_, None) => {
                let (miss, excess) = ((written - asked).abs(), if written < asked { "short" } else { "too long" });
                format!("{name} lasts {written} as written, and not {asked}: {miss} {excess}")
            }
        };
        Some(Finding::new(code, document[id].tag, message).help("`build` and `fix` can give it that length"))
    };
    graph.totals().filter_map(finding).collect()
}

pub(super) fn off_grid(document: &Document, graph: &TemporalGraph, moves: &[Move], grid: Time) -> Option<Finding> {
    let mut strays = moves.iter().filter(|moved| moved.to.rounded(grid) != moved.to).filter_map(|moved| {
        let arc = graph.graph.edge_weights().find(|arc| arc.role == Role::Elastic(moved.setting))?;
        // The author's own choices need not be on it.
        arc.preference.as_ref()?.choices.is_none().then_some((moved, arc.span))
    });
    let (first, span) = strays.next()?;
    let name = document.subject_of(first.setting).map_or("this".into(), |id| document.name(id));
    let message = format!("{} for {name} is off the grid of {grid}, since no value on it fits exactly", first.to);
    let finding = Finding::new(Code::FitNote, span, message);
    let finding =
        strays.take(8).fold(finding, |finding, (moved, span)| finding.label(span, format!("so is {}", moved.to)));
    Some(finding.help("allow a range of lengths, or use a finer grid"))
}

/// The pools whose children differ too much in length, as they are written, for every pick to fit.
fn uneven_pools(graph: &TemporalGraph) -> impl Iterator<Item = ElementId> {
    graph.graph.edge_indices().filter_map(|arc| match graph.graph[arc].role {
        Role::Pick(pool) if graph.graph[arc].nearest(graph.written(arc)) != graph.written(arc) => Some(pool),
        _ => None,
    })
}

pub(super) fn evened_pools(document: &Document, graph: &TemporalGraph) -> impl Iterator<Item = Finding> {
    uneven_pools(graph).map(|pool| {
        let message = format!("the children of {} are evened out, so that whatever it picks fits", document.name(pool));
        Finding::new(Code::FitNote, document[pool].tag, message).help("a wider range of lengths would keep them apart")
    })
}
