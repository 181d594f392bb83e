//! A length that is out of reach: what can be reached, and the nearest that one could ask for.

use petgraph::graph::EdgeIndex;
use rustc_hash::FxHashSet;

use super::offer::Offer;
use super::part::Part;
use super::trial::Trial;
use crate::base::{Ratio, Span, Time};
use crate::fit::graph::TemporalGraph;
use crate::fit::queries::distances;
use crate::fit::schedule::Failure;
use crate::fit::solver::Solver;
use crate::model::{Demand, ElementId, Goal};
use crate::tension::{Conflict, Error};

/// The lengths that the arc of a `--duration` can take.
#[derive(Clone, Copy)]
pub(super) struct Reach {
    pub arc: EdgeIndex,
    subject: ElementId,
    least: Time,
    greatest: Option<Time>,
    /// Of what is asked for, the length nearest to that.
    asked: Time,
}

/// The graph without what the flag at `span` asks for.
fn lifted(graph: &TemporalGraph, span: Span) -> TemporalGraph {
    let mut lifted = TemporalGraph { ceiling: None, ..graph.clone() };
    for (arc, _) in graph.totals().filter(|&(arc, _)| graph.graph[arc].span == span) {
        (lifted.graph[arc].min, lifted.graph[arc].max) = (Some(Time::ZERO), None);
    }
    lifted
}

impl Reach {
    /// The reach of a `--duration`, first of those in the conflict, if all else could hold and what it asks for lies outside of that.
    pub fn missed(trial: Trial, conflict: &Conflict) -> Option<Self> {
        let graph = trial.graph;
        let mut totals: Vec<_> = graph.totals().collect();
        let in_conflict: FxHashSet<_> = conflict.cycle.iter().map(|bound| bound.arc).collect();
        totals.sort_by_key(|(arc, _)| !in_conflict.contains(&arc.index()));

        let reach = |(arc, subject): (EdgeIndex, ElementId)| {
            let lifted = lifted(graph, graph.graph[arc].span);
            Self::of(trial, &lifted, arc, subject)
        };
        totals.into_iter().take(4).filter_map(reach).find(|reach| reach.miss() > Time::ZERO)
    }

    fn of(trial: Trial, lifted: &TemporalGraph, arc: EdgeIndex, subject: ElementId) -> Option<Self> {
        let (from, to) = lifted.graph.edge_endpoints(arc)?;
        let (least, greatest) = distances(lifted, from, to, trial.settings)?;
        Some(Self { arc, subject, least, greatest, asked: trial.graph.graph[arc].nearest(least) })
    }

    fn nearest(&self) -> Time {
        self.asked.max(self.least).min(self.greatest.unwrap_or(Time::SATURATED))
    }

    pub fn miss(&self) -> Time {
        (self.asked - self.nearest()).abs()
    }

    pub fn is_short(&self) -> bool {
        self.nearest() < self.asked
    }

    pub fn is_nothing(&self) -> bool {
        self.greatest == Some(Time::ZERO)
    }

    /// The conflict just past the nearest length, which is the one that ends the range.
    pub fn binding(&self, Trial { graph, settings, .. }: Trial) -> Option<Conflict> {
        let (mut graph, step) = (lifted(graph, graph.graph[self.arc].span), self.miss().min(Time::MILLISECOND));
        // The labels are about written values, so none may be left out.
        graph.is_implied.clear();
        // Whichever time is last at the nearest length is the one that ends the range.
        graph.graph[self.arc].pin(self.nearest());
        let mut tightened = Vec::new();
        if !graph.groups.is_empty()
            && let Ok(dates) = Solver::for_feasibility(settings, &graph).dates(&graph)
        {
            let groups = std::mem::take(&mut graph.groups);
            tightened.extend(
                groups
                    .into_iter()
                    .filter_map(|group| group.into_iter().find(|&arc| dates.value(&graph, arc) == Time::ZERO)),
            );
        }
        for &arc in &tightened {
            graph.graph[arc].pin(Time::ZERO);
        }
        graph.graph[self.arc].pin(if self.is_short() { self.nearest() + step } else { self.nearest() - step });
        match Solver::for_feasibility(settings, &graph).dates(&graph) {
            Err(Failure::Unsolved(Error::Infeasible(conflict))) => Some(conflict),
            _ => None,
        }
    }

    /// `parts` are those of the conflict that ends the range.
    pub fn describe(&self, Trial { document, graph, .. }: Trial, parts: &[Part]) -> String {
        let values: Vec<_> = parts.iter().filter(|part| part.is_value() && part.index != self.arc.index()).collect();
        let cause = match values[..] {
            [only] if only.is_length() && only.bound == self.least => {
                only.element(document).filter(|&id| id != self.subject)
            }
            _ => None,
        };
        let cause = cause.map_or(String::new(), |id| format!(", as {} does", document.name(id)));
        let range = match (self.least, self.greatest) {
            (least, Some(greatest)) if least == greatest && least == graph.written(self.arc) => {
                format!("lasts {least}{cause}")
            }
            (least, Some(greatest)) if least == greatest => format!("has to last {least} for what else is asked"),
            (least, Some(greatest)) => format!("can last from {least} to {greatest}"),
            (least, None) => format!("can last {least} or more"),
        };
        let arc = &graph.graph[self.arc];
        let extent = match () {
            _ if arc.min == arc.max => "",
            _ if self.is_short() => "at least ",
            _ => "at most ",
        };
        format!(
            "{} {range}, but the duration asked for is {extent}{}: {} {}",
            graph.name_total(document, self.arc, self.subject),
            self.asked,
            self.miss(),
            if self.is_short() { "short" } else { "too long" }
        )
    }

    /// The flag that asks for the nearest length which all that it is about can have, if that has a schedule.
    pub fn offer(&self, trial: Trial) -> Option<Offer> {
        let (graph, span) = (trial.graph, trial.graph.graph[self.arc].span);
        let Demand::Length { goal, selector, .. } =
            &trial.document.constraints.iter().find(|other| other.span == span)?.demand
        else {
            return None;
        };
        let arcs: Vec<_> = graph.totals().filter(|&(arc, _)| graph.graph[arc].span == span).collect();
        let lifted = lifted(graph, span);
        let others = arcs.iter().take(16).filter_map(|&(arc, subject)| {
            if arc == self.arc { Some(*self) } else { Self::of(trial, &lifted, arc, subject) }
        });
        let mut missed: Vec<_> = others.filter(|reach| reach.miss() > Time::ZERO && !reach.is_nothing()).collect();
        missed.sort_by_key(|reach| std::cmp::Reverse(reach.miss()));
        let works = |goal: &Goal| {
            trial.succeeds(|mended| {
                arcs.iter().for_each(|&(arc, _)| mended.graph[arc].pin(goal.bounds(graph.written(arc)).0))
            })
        };
        let goal = missed.iter().flat_map(|reach| reach.goals_like(*goal, graph.written(reach.arc))).find(works)?;
        Some(Offer { selector: selector.clone(), goal })
    }

    /// Ways to ask for the nearest length. A share stays one, since it has bounds of its own.
    fn goals_like(&self, goal: Goal, written: Time) -> Vec<Goal> {
        let nearest = self.nearest();
        if !matches!(goal, Goal::Share(_)) || written == Time::ZERO {
            return vec![Goal::Between(nearest, nearest)];
        }
        let share = |steps: u64| {
            let exact = nearest.seconds() / written.seconds() * steps as f64;
            Goal::Share(Ratio::new(if self.is_short() { exact.floor() } else { exact.ceil() } as u64, steps))
        };
        [100, 10_000].map(share).into()
    }
}
