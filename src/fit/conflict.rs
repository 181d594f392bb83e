//! A cycle of bounds, in an author's words: what conflicts, by how much, and the smallest mend.

use petgraph::graph::EdgeIndex;

use super::problem::{Units, probing};
use crate::base::{Code, Finding, Time};
use crate::fit::graph::{Arc, Role, TemporalGraph};
use crate::model::{Demand, Document, ElementId, Setting};
use crate::tension::{self, Conflict, Cost, Error, UNBOUNDED};

/// A mend is tried on the graph, and grown if it only uncovers a worse conflict through the same value; this often.
const REFINEMENTS: usize = 8;

/// One bound of the cycle.
#[derive(Clone, Copy)]
struct Part<'a> {
    index: usize,
    arc: &'a Arc,
    is_max: bool,
    bound: Time,
    scale: i64,
}

impl Part<'_> {
    fn element(&self, document: &Document) -> Option<ElementId> {
        match self.arc.role {
            Role::Elastic(setting) => document.subject_of(setting),
            Role::Length(id) | Role::Bounds(id) | Role::Fill(id) | Role::Sync(id) | Role::Total(id) => Some(id),
            Role::Offset(id) | Role::Slack(id) => id,
            Role::Stretch(id) | Role::Derived(id) => Some(id),
            Role::Constraint | Role::Order | Role::Wish | Role::Tie => None,
        }
    }

    /// It stands for a time that someone wrote.
    fn is_value(&self) -> bool {
        match self.arc.role {
            Role::Elastic(_) | Role::Length(_) | Role::Offset(_) | Role::Bounds(_) | Role::Total(_) => true,
            Role::Constraint => self.bound != Time::ZERO,
            _ => false,
        }
    }

    fn is_rigid(&self) -> bool {
        self.arc.min == self.arc.max
    }

    fn is_length(&self) -> bool {
        matches!(
            self.arc.role,
            Role::Elastic(Setting::Length(_) | Setting::Speed(_)) | Role::Length(_) | Role::Bounds(_) | Role::Total(_)
        )
    }

    /// The bound that would end the conflict on its own, if that is a sound value.
    fn mended(&self, document: &Document, shortfall: Time) -> Option<Time> {
        let change = Time::from_nanos((shortfall.nanos() + self.scale - 1) / self.scale);
        let bound = if self.is_max { self.bound + change } else { self.bound - change };
        // Only a constraint's own bound may turn negative.
        let outlasts_content = self.is_length()
            && !document.nature.stretches_recordings
            && self.element(document).is_some_and(|id| {
                document[id].kind.is_continuous() && document.natural_length(id).is_some_and(|length| bound > length)
            });
        let may_be_negative = self.arc.role == Role::Constraint
            && document.constraints.iter().all(|constraint| {
                constraint.span != self.arc.span || !matches!(constraint.demand, Demand::Relation { .. })
            });
        (self.is_value()
            && !outlasts_content
            && (bound > Time::ZERO || (bound == Time::ZERO && !self.is_length()) || may_be_negative))
            .then_some(bound)
    }

    fn label(&self, is_tightened: bool) -> Option<String> {
        let extent = if self.is_rigid() {
            ""
        } else if self.is_max {
            "at most "
        } else {
            "at least "
        };
        let times = if self.scale > 1 { format!(", {} times", self.scale) } else { String::new() };
        Some(match self.arc.role {
            Role::Slack(Some(_)) if is_tightened => "ends with one of the times in it, and this is the nearest".into(),
            Role::Slack(_) | Role::Wish | Role::Stretch(_) | Role::Derived(_) | Role::Tie => return None,
            Role::Order if self.is_rigid() => return None,
            Role::Order => "events here must stay in their order".into(),
            Role::Fill(_) if self.is_max => "its content must last until it ends".into(),
            Role::Fill(_) => "its content must be over when it ends".into(),
            Role::Sync(_) => "its children must end together".into(),
            Role::Constraint if self.bound == Time::ZERO => "this must hold".into(),
            Role::Constraint => format!("asks for {extent}{}", self.bound),
            Role::Total(_) => format!("the whole must last {extent}{}", self.bound),
            _ if self.is_length() => format!("lasts {extent}{}{times}", self.bound),
            _ => format!("an offset of {extent}{}{times}", self.bound),
        })
    }

    fn advice(&self, document: &Document, bound: Time) -> String {
        let name = self.element(document).map_or("it".into(), |id| document.name(id));
        match self.arc.role {
            Role::Total(_) => format!("ask for `--duration {bound}`"),
            Role::Constraint => format!("let the constraint allow {bound}"),
            _ if !self.is_length() => format!("let the offset of {name} be {bound}"),
            _ if self.is_rigid() => format!("make {name} last {bound}"),
            _ if self.is_max => format!("let {name} stretch to {bound}"),
            _ => format!("let {name} shrink to {bound}"),
        }
    }
}

fn parts<'a>(graph: &'a TemporalGraph, conflict: &Conflict) -> Vec<Part<'a>> {
    let part = |bound: &tension::Bound| {
        let (index, arc) = (EdgeIndex::new(bound.arc), &graph.graph[EdgeIndex::new(bound.arc)]);
        Part {
            index: bound.arc,
            arc,
            is_max: bound.is_max,
            bound: if bound.is_max { arc.max } else { arc.min }.unwrap_or_default(),
            scale: graph.scale(index),
        }
    };
    conflict.cycle.iter().map(part).collect()
}

/// On one side of the cycle, the bound that has to change least in proportion.
fn best_mend<'a>(document: &Document, parts: &[Part<'a>], is_max: bool, shortfall: Time) -> Option<Part<'a>> {
    parts
        .iter()
        .filter(|part| part.is_max == is_max && part.mended(document, shortfall).is_some())
        .max_by_key(|part| (!part.is_rigid(), part.bound.abs()))
        .copied()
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
        ([only], &[id]) if !only.is_length() => format!("the offset of {} is {amount}", document.name(id)),
        (_, &[id]) if side.iter().all(|part| part.arc.role != Role::Constraint) => {
            format!("{} lasts {amount}", document.name(id))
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

pub(super) fn explain(
    document: &Document,
    graph: &TemporalGraph,
    conflict: Conflict,
    grid: Time,
    options: &tension::Options,
) -> Finding {
    let (conflict, shortfall) = worst(graph, conflict, grid, options);
    let parts = parts(graph, &conflict);
    let weight = |is_max: bool| {
        parts
            .iter()
            .filter(|part| part.is_max == is_max && part.is_value())
            .map(|part| 1 + usize::from(!part.is_rigid()) + usize::from(!matches!(part.arc.role, Role::Total(_))))
            .sum::<usize>()
    };
    let is_short = weight(true) >= weight(false);
    let miss = Time::from_nanos(shortfall.nanos() / parts.iter().map(|part| part.scale).min().unwrap_or(1));
    let message = match (describe(document, &parts, is_short), describe(document, &parts, !is_short)) {
        (Some(first), Some(second)) => {
            format!("{first}, but {second}: {miss} {}", if is_short { "short" } else { "too long" })
        }
        (Some(only), None) | (None, Some(only)) => {
            format!("{only}, but there is no room for that: it misses by {miss}")
        }
        (None, None) => format!("these constraints contradict each other by {miss}"),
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
    finding.labels = parts
        .iter()
        .filter_map(|part| Some((part.arc.span, part.label(conflict.tightened.contains(&part.index))?)))
        .collect();
    finding.labels.sort();
    finding.labels.dedup_by(|next, kept| {
        let is_same = next.0 == kept.0;
        if is_same && next.1 != kept.1 {
            kept.1 = format!("{}, and {}", next.1, kept.1);
        }
        is_same
    });
    let mends = [is_short, !is_short].into_iter().filter_map(|side| best_mend(document, &parts, side, shortfall));
    let advice: Vec<_> =
        mends.filter_map(|part| Some(part.advice(document, part.mended(document, shortfall)?))).collect();
    finding.help(match advice.is_empty() {
        true if parts.iter().filter(|part| part.is_value()).all(|part| matches!(part.arc.role, Role::Total(_))) => {
            "what it asks about takes no time, and nothing in it may move: give its content a duration".into()
        }
        true => format!("no one value can take it up: widen the bounds by {miss} in all, or drop a constraint"),
        false => format!("the smallest mend is {miss}: {}", advice.join(", or ")),
    })
}
