//! Values that are not as asked: a length as it is written, and a new time that is off the grid.

use petgraph::graph::EdgeIndex;

use crate::base::{Code, Finding, Time};
use crate::fit::graph::{self, Role, TemporalGraph};
use crate::model::{Demand, Document, ElementId, Goal, Move};

/// The lengths that are asked for outright, and that the document does not have as it is written.
pub(crate) fn wrong_durations(document: &Document, graph: &TemporalGraph) -> Vec<Finding> {
    let is_share = |span| {
        let mut asking = document.constraints.iter().filter(|constraint| constraint.span == span);
        asking.next().is_some_and(|constraint| matches!(constraint.demand, Demand::Length { goal: Goal::Share(_), .. }))
    };
    let code = if graph::declares_elasticity(document) { Code::FitNote } else { Code::WrongDuration };
    let finding = |(arc, id): (EdgeIndex, ElementId)| {
        let written = graph.written(arc);
        let asked = Some(graph.graph[arc].nearest(written))
            .filter(|&asked| asked != written && !is_share(graph.graph[arc].span))?;
        let (miss, excess) = ((written - asked).abs(), if written < asked { "short" } else { "too long" });
        let message = format!(
            "{} lasts {written} as written, and not {asked}: {miss} {excess}",
            graph.name_total(document, arc, id)
        );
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
