//! What was given up of the shape.

use crate::base::{Code, Finding, Time};
use crate::fit::graph::{TemporalGraph, Tie};
use crate::fit::schedule::Schedule;
use crate::model::{Document, Point};

/// Names the nearest event with which a released event no longer keeps its order.
pub(super) fn given_up(document: &Document, graph: &TemporalGraph, schedule: &Schedule, tie: &Tie) -> Option<Finding> {
    let is_seen = |point: &Point| document[point.element].kind.is_medium();
    let point = tie.point.filter(|point| is_seen(point) || tie.chain.is_some())?;
    let (tag, name) = (document[point.element].tag, document.name(point.element));
    let verb = |point: Point| if point.is_end { "ends" } else { "begins" };
    if tie.chain.is_none() {
        let outcome = if point.is_end { "is no longer cut off, and ends first" } else { "now gets to play" };
        return Some(Finding::new(Code::FitNote, tag, format!("the shape cannot be kept: {name} {outcome}")));
    }
    let written = |point| graph.point(point).map(|node| graph.graph[node].written);
    let changed = |other: Point| {
        let (before, after) = (written(point)? - written(other)?, schedule.date(point)? - schedule.date(other)?);
        (before.nanos().signum() != after.nanos().signum()).then_some((before, after, other))
    };
    let others = graph.ties.iter().filter(|other| other.chain == tie.chain).filter_map(|other| other.point);
    // A container's end is seen too, where it falls out of step with a medium: as a pause.
    let others = others
        .filter(|other| (is_seen(other) || other.is_end) && (is_seen(&point) || (point.is_end && is_seen(other))));
    let (before, after, other) = others
        .filter_map(changed)
        .min_by_key(|&(before, _, other)| (!is_seen(&other), before.abs(), other.is_end != point.is_end))?;
    let lag = |lag: Time| match lag.nanos().signum() {
        0 => "at the same time".to_owned(),
        1 => format!("{lag} after"),
        _ => format!("{} before", -lag),
    };
    let message = format!(
        "the shape cannot be kept: {name} now {} {}{} {} {}, and not {}",
        verb(point),
        lag(after),
        if after == Time::ZERO { " as" } else { "" },
        document.name(other.element),
        verb(other),
        lag(before)
    );
    Some(Finding::new(Code::FitNote, tag, message))
}
