//! A cycle of bounds, in an author's words: what conflicts, by how much, and the smallest mend.

use petgraph::graph::EdgeIndex;

use super::offer::Offer;
use super::part::{Part, parts};
use super::reach::Reach;
use super::trial::Trial;
use crate::base::{Code, Finding, Time};
use crate::fit::graph::{Role, TemporalGraph};
use crate::fit::problem::{Units, probing};
use crate::model::{Document, ElementId};
use crate::tension::{self, Conflict, Cost, Error, UNBOUNDED};

/// So many of the values on each side of a conflict are tried as its mend.
const TRIED_MENDS: usize = 4;
/// A mend is tried on the graph, and grown if it only uncovers a worse conflict through the same value; this often.
const REFINEMENTS: usize = 8;

/// On one side of the cycle, the bound that has to change least in proportion, of those that leave no conflict then.
fn best_mend(trial: Trial, parts: &[Part], is_max: bool, shortfall: Time) -> Option<String> {
    let side = parts.iter().filter(|part| part.is_max == is_max);
    let mut mends: Vec<_> = side.filter_map(|part| Some((part, part.mended(trial.document, shortfall)?))).collect();
    mends.sort_by_key(|(part, _)| (!part.is_rigid(), part.bound.abs()));
    let works = |&(part, bound): &(&Part, Time)| {
        trial.succeeds(|graph| match &mut graph.graph[EdgeIndex::new(part.index)] {
            arc if part.is_rigid() => arc.pin(bound),
            arc if part.is_max => arc.max = Some(bound),
            arc => arc.min = Some(bound),
        })
    };
    let (part, bound) = mends.into_iter().rev().take(TRIED_MENDS).find(works)?;
    Some(part.advice(trial.document, bound))
}

/// The worst conflict that runs through the same slot or demand as this one.
fn worst(graph: &TemporalGraph, mut conflict: Conflict, grid: Time, options: &tension::Options) -> (Conflict, Time) {
    let (units, options) = (Units::new(graph, Cost::Linear, grid), probing(options));
    let all = parts(graph, &conflict);
    let values = |is_max: bool| all.iter().filter(move |part| part.is_value() && part.is_max == is_max);
    let lone =
        [false, true].into_iter().filter(|&side| values(side).count() == 1).filter_map(|side| values(side).next());
    let mut eased = 0;
    for pivot in lone.max_by_key(|part| part.is_rigid()).into_iter().cycle().take(REFINEMENTS) {
        let by = eased + conflict.shortfall;
        let problem = units.varied_problem(graph, |index, arc| {
            if index.index() != pivot.index {
                return arc;
            }
            let (min, max) = arc.bounds();
            let (min, max) = if pivot.is_max {
                (min, max.saturating_add(by))
            } else {
                (min.saturating_sub(by).max(-UNBOUNDED), max)
            };
            tension::Arc::new(arc.tail(), arc.head(), min, max)
        });
        match tension::solve(&problem, &options) {
            Err(Error::Infeasible(next))
                if next.cycle.iter().any(|bound| bound.arc == pivot.index && bound.is_max == pivot.is_max) =>
            {
                eased += std::mem::replace(&mut conflict, next).shortfall;
            }
            _ => break,
        }
    }
    let shortfall = units.time(eased + conflict.shortfall);
    (conflict, shortfall)
}

/// One side of the cycle as the subject and verb of a sentence.
fn describe(document: &Document, parts: &[Part], is_max: bool) -> Option<String> {
    let (side, other): (Vec<&Part>, Vec<&Part>) =
        parts.iter().filter(|part| part.is_value()).partition(|part| part.is_max == is_max);
    let total: Time = side.iter().map(|part| part.bound.times(part.scale)).sum();
    let total = Time::from_nanos(total.nanos() / parts.iter().map(|part| part.scale).min()?);
    let amount = match (side.iter().all(|part| part.is_rigid()), is_max) {
        (true, _) => total.to_string(),
        (false, true) => format!("at most {total}"),
        (false, false) => format!("at least {total}"),
    };
    let mut elements: Vec<_> = side.iter().filter_map(|part| part.element(document)).collect();
    elements.sort_unstable();
    elements.dedup();
    let holder = elements.first().zip(elements.last()).map(|(&first, &last)| document.common_ancestor(first, last));
    let holds_other = |holder: ElementId| {
        other.iter().filter_map(|part| part.element(document)).any(|id| id != holder && document.contains(holder, id))
    };
    Some(match (&side[..], &elements[..]) {
        ([], _) => return None,
        ([only], &[id])
            if matches!(only.arc.role, Role::Total(_))
                && other.iter().any(|part| matches!(part.arc.role, Role::Total(_))) =>
        {
            format!("{} is asked to last {amount}", document.name(id))
        }
        ([only], _) if matches!(only.arc.role, Role::Total(_)) => format!("the duration asked for is {amount}"),
        (_, &[id])
            if side.len() == 1
                && side[0].is_length()
                && !other.is_empty()
                && other.iter().all(|part| {
                    part.element(document).is_some_and(|inner| inner != id && document.contains(id, inner))
                }) =>
        {
            format!("its slot is {amount}")
        }
        (_, []) => format!("the constraint asks for {amount}"),
        ([only], &[id]) if !only.is_length() => {
            format!("the {} of {} is {amount}", only.noun(document), document.name(id))
        }
        (_, &[id]) if side.iter().all(|part| part.is_length()) => format!("{} lasts {amount}", document.name(id)),
        (_, &[id]) if side.iter().all(|part| part.arc.role != Role::Constraint) => {
            let noun = side.iter().find(|part| !part.is_length()).map_or("offset", |part| part.noun(document));
            format!("{} and its {noun} come to {amount}", document.name(id))
        }
        _ if side.iter().all(|part| part.is_length()) && holder.is_some_and(|holder| !holds_other(holder)) => {
            format!("the content of {} lasts {amount}", document.name(holder?))
        }
        _ if side.iter().any(|part| matches!(part.arc.role, Role::Total(_))) => {
            format!("the duration asked for, with the times that add to it, comes to {amount}")
        }
        _ => format!("{} and what follows it come to {amount}", document.name(elements[0])),
    })
}

/// What the two sides of a cycle come to, and which of them is the subject: the one that is too short, or the other.
fn compare(document: &Document, parts: &[Part], miss: Time) -> (String, bool) {
    let weight = |is_max: bool| {
        parts
            .iter()
            .filter(|part| part.is_max == is_max && part.is_value())
            .map(|part| 1 + usize::from(!part.is_rigid()) + usize::from(!matches!(part.arc.role, Role::Total(_))))
            .sum::<usize>()
    };
    let is_short = weight(true) >= weight(false);
    let message = match (describe(document, parts, is_short), describe(document, parts, !is_short)) {
        (Some(first), Some(second)) => {
            format!("{first}, but {second}: {miss} {}", if is_short { "short" } else { "too long" })
        }
        (Some(only), None) | (None, Some(only)) => {
            format!("{only}, but there is no room for that: it misses by {miss}")
        }
        (None, None) => format!("these constraints contradict each other by {miss}"),
    };
    (message, is_short)
}

pub(super) fn explain(trial: Trial, conflict: Conflict) -> (Finding, Option<Offer>) {
    let Trial { document, graph, settings } = trial;
    let reach = Reach::missed(trial, &conflict);
    let (conflict, shortfall) = match &reach {
        Some(reach) => (reach.binding(trial).unwrap_or(conflict), reach.miss().times(graph.scale(reach.arc))),
        None => worst(graph, conflict, settings.grid, &settings.solver),
    };
    let parts = parts(graph, &conflict);
    let miss = Time::from_nanos(shortfall.nanos() / parts.iter().map(|part| part.scale).min().unwrap_or(1));
    let (message, is_short) = match &reach {
        Some(reach) => (reach.describe(trial, &parts), reach.is_short()),
        None => compare(document, &parts, miss),
    };
    let place = |part: &Part| {
        part.element(document)
            .map(|id| document[id].tag)
            .or(Some(part.arc.span).filter(|span| span.file == document.source.id))
    };
    let span = parts
        .iter()
        .filter(|part| part.arc.role.is_demand())
        .chain(&parts)
        .find_map(place)
        .unwrap_or(document[ElementId::ROOT].tag);
    let mut finding = Finding::new(Code::Infeasible, span, message);
    // A range has said what the flag asks for.
    let is_said = |part: &&Part| reach.as_ref().is_some_and(|reach| reach.arc.index() == part.index);
    finding.labels = parts
        .iter()
        .filter(|part| !is_said(part))
        .filter_map(|part| Some((part.arc.span, part.label(document, conflict.tightened.contains(&part.index))?)))
        .collect();
    finding.labels.sort();
    finding.labels.dedup_by(|next, kept| {
        let is_same = next.0 == kept.0;
        if is_same && next.1 != kept.1 {
            kept.1 = format!("{}, and {}", next.1, kept.1);
        }
        is_same
    });
    let mends = [is_short, !is_short].into_iter().filter_map(|side| best_mend(trial, &parts, side, shortfall));
    let offer = reach.and_then(|reach| reach.offer(trial));
    let advice: Vec<_> = mends.chain(offer.as_ref().map(Offer::advice)).collect();
    let finding = finding.help(match advice.is_empty() {
        true if reach.is_some_and(|reach| reach.is_nothing()) => {
            "what it asks about takes no time, and nothing in it may move: give its content a duration".into()
        }
        true => format!("no one value can take it up: it needs {miss} or more from several, or a constraint less"),
        false => format!("the smallest mend is {miss}: {}", advice.join(", or ")),
    });
    (finding, offer)
}
