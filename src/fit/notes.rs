//! What a fit did that its author may not expect: shape given up, values off the grid, and flags that moved nothing.

use std::collections::BTreeMap;

use petgraph::graph::EdgeIndex;

use super::graph::{self, Elastic, Role, TemporalGraph, Tie, Way};
use super::schedule::Schedule;
use crate::base::{Code, Finding, Span, Time, pasteable};
use crate::model::{Annotation, Demand, Document, ElementId, Goal, Kind, Move, Point, Scenario};

pub(super) fn of(
    document: &Document,
    scenario: &Scenario,
    grid: Time,
    graph: &TemporalGraph,
    schedule: &Schedule,
    way: Way,
    released: &[Tie],
) -> Vec<Finding> {
    let mut notes: Vec<_> = released.iter().filter_map(|tie| given_up(document, graph, schedule, tie)).collect();
    if way.elastic == Elastic::Stills && !graph::declares_prices(document) && !schedule.moves.is_empty() {
        let message = "the shape cannot be kept here, so only the durations of stills have moved";
        notes.push(Finding::new(Code::FitNote, document[ElementId::ROOT].tag, message));
    }
    if way.grants_conditions {
        notes.extend(granted_conditions(document, scenario, graph, schedule));
    }
    notes.extend(off_grid(document, graph, &schedule.moves, grid));
    notes.extend(idle_flags(document, graph, &schedule.moves));
    notes
}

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

/// Names the nearest event with which a released event no longer keeps its order.
fn given_up(document: &Document, graph: &TemporalGraph, schedule: &Schedule, tie: &Tie) -> Option<Finding> {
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

/// Says of each `expr` within what was asked about that it was taken to hold, and how long that lasts when it does not.
fn granted_conditions(
    document: &Document,
    scenario: &Scenario,
    graph: &TemporalGraph,
    schedule: &Schedule,
) -> Vec<Finding> {
    let length = |id| {
        Some(
            schedule.date(Point { element: id, is_end: true })?
                - schedule.date(Point { element: id, is_end: false })?,
        )
    };
    let note = |id: ElementId| {
        let span = document[id].timing().condition.filter(|_| scenario.condition(document, id).is_none())?;
        graph.points[id.index()][0]?;
        let (name, parent) = (document.name(id), document[id].parent);
        let asked = graph.totals().find(|&(_, whole)| whole != id && document.contains(whole, id));
        let is_in_turn = |whole| {
            document
                .ancestors(id)
                .take_while(|&above| document.contains(whole, above))
                .all(|above| document[above].kind == Kind::Seq)
        };
        let lengths = asked
            .filter(|&(_, whole)| is_in_turn(whole) && document[parent].written_length().is_none())
            .zip(length(id));
        let turns = lengths.map_or(String::new(), |((arc, _), own)| {
            let whole = graph.graph[arc].nearest(graph.written(arc));
            format!(": that lasts {whole}, and one without it {}", whole - own)
        });
        let finding =
            Finding::new(Code::FitNote, span, format!("the turn in which {name} plays is the one fitted{turns}"));
        Some(match document.short_name(id) {
            Some(name) => {
                finding.help(format!("to fit the other, add {}", pasteable(&format!("--set '#{name}=false'"))))
            }
            None => finding,
        })
    };
    document.ids().filter_map(note).collect()
}

fn off_grid(document: &Document, graph: &TemporalGraph, moves: &[Move], grid: Time) -> Option<Finding> {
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

fn idle_flags(document: &Document, graph: &TemporalGraph, moves: &[Move]) -> Vec<Finding> {
    let mut flags = BTreeMap::<Span, (&Annotation, Vec<ElementId>)>::new();
    for id in document.ids() {
        for annotation in document[id].annotations.iter().filter(|annotation| document.is_flag(annotation.span)) {
            flags.entry(annotation.span).or_insert((&annotation.value, Vec::new())).1.push(id);
        }
    }
    if flags.is_empty() {
        return Vec::new();
    }
    let holds_any = |subjects: &mut dyn Iterator<Item = ElementId>| {
        let mut is_subject = vec![false; document.elements.len()];
        subjects.for_each(|id| is_subject[id.index()] = true);
        document.holds(|id| is_subject[id.index()])
    };
    let subjects = |follows: bool| moves.iter().filter(move |moved| moved.keeps_form || !follows);
    let [has_moved, has_followed] = [false, true]
        .map(|follows| holds_any(&mut subjects(follows).filter_map(|moved| document.subject_of(moved.setting))));
    let may_move = holds_any(&mut graph.graph.edge_weights().filter_map(|arc| match arc.role {
        Role::Elastic(setting) => document.subject_of(setting),
        _ => None,
    }));
    let has_demand = graph.graph.edge_weights().any(|arc| arc.role.is_demand());
    let note = |(span, (annotation, elements)): (Span, (&Annotation, Vec<ElementId>))| {
        let any = |marks: &[bool]| elements.iter().any(|id| marks[id.index()]);
        let is_explained = graph.findings.iter().any(|finding| finding.places().any(|place| place == span));
        let reason = match annotation {
            _ if is_explained => return None,
            Annotation::SyncEnd if !any(&has_moved) => "its children end together already",
            Annotation::Flex(amount) if amount.is_zero() || any(&has_moved) => return None,
            Annotation::Flex(_) if !any(&may_move) => "nothing that it names plays with a duration that can change",
            Annotation::Flex(_) | Annotation::Ripple(true) if !has_demand => {
                "nothing asks for another length, as `--duration` or `--sync` would"
            }
            Annotation::Flex(_) => "what is asked for holds without that",
            Annotation::Ripple(true) if !any(&has_followed) => "no offset, end or delay in it has anything to follow",
            _ => return None,
        };
        Some(Finding::new(Code::FitNote, span, format!("this moves nothing in {}: {reason}", document.file_name())))
    };
    flags.into_iter().filter_map(note).collect()
}
