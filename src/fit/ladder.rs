//! The ways to fit a document, tried from the one that keeps most to the one that keeps least.

use std::cell::OnceCell;

use super::graph::{self, Elastic, Hold, Purpose, TemporalGraph, Way};
use super::refusal::Offer;
use super::schedule::{Failure, Schedule};
use super::solver::Solver;
use super::{implied, notes, refusal, release};
use crate::base::Settings;
use crate::model::{Document, ElementId, Goal, Kind, Scenario};
use crate::play::{self, Playback, Played, Unroll};
use crate::tension::Cost;

/// A document's graph under the rules of fitting, with its schedule or its failure.
pub(crate) struct Fit {
    pub way: Way,
    pub graph: TemporalGraph,
    pub schedule: Result<Schedule, Failure>,
    /// The length that the failure offers instead.
    pub offer: Option<Offer>,
}

impl Fit {
    fn is_met(&self) -> bool {
        self.schedule.is_ok() && self.graph.unfollowed.is_empty()
    }
}

/// A document to fit, and how it plays as written.
#[derive(Clone, Copy)]
pub(crate) struct Fitter<'a> {
    pub document: &'a Document,
    pub scenario: &'a Scenario,
    pub playback: &'a Playback,
    pub settings: &'a Settings,
}

impl<'a> Fitter<'a> {
    pub fn of(Played { document, scenario, playback }: &'a Played, settings: &'a Settings) -> Self {
        Self { document, scenario, playback, settings }
    }

    /// The cheapest fit by any way but the `barred` ones, whose schedules did not play as fitted. `None` if none is left.
    pub fn fit(self, cost: Cost, barred: &[Way]) -> Option<Fit> {
        let mut ways = ways(self.document, cost);
        ways.retain(|way| !barred.contains(way));
        (!ways.is_empty()).then(|| self.climb(&ways, Some(cost)))
    }

    /// Finds out whether there is a fit.
    pub fn probe(self) -> Fit {
        self.climb(&ways(self.document, Cost::Linear), None)
    }

    /// The first way that meets every demand. If none does, the failure of the one that says most.
    fn climb(self, ways: &[Way], cost: Option<Cost>) -> Fit {
        let granted = OnceCell::new();
        let attempt = |way: Way| match way.grants_conditions {
            true => Fitter { playback: granted.get_or_init(|| play_granted(self.document, self.scenario)), ..self }
                .attempt(way, cost),
            false => self.attempt(way, cost),
        };
        let mut kept = attempt(ways[0]);
        let mut has_spare_filler = kept.graph.has_spare_filler;
        for &way in &ways[1..] {
            let is_in_vain = (way.takes_fillers && !has_spare_filler)
                || (way.grants_conditions && !kept.way.grants_conditions && kept.graph.unfollowed.is_empty());
            if kept.is_met()
                || matches!(&kept.schedule, Err(Failure::Unsolved(error)) if !refusal::is_about_document(error))
            {
                break;
            } else if is_in_vain {
                continue;
            }
            let fit = attempt(way);
            has_spare_filler |= fit.graph.has_spare_filler;
            let is_last_resort =
                kept.way.is_thorough && !way.is_thorough && way.grants_conditions == kept.way.grants_conditions;
            let follows_as_much = fit.graph.unfollowed.is_empty() || !kept.graph.unfollowed.is_empty();
            if fit.is_met() || (follows_as_much && !is_last_resort) {
                kept = fit;
            }
        }
        let Err(failure) = kept.schedule else { return kept };
        let (failure, offer) = refusal::explain(self.document, self.settings, &kept.graph, failure);
        Fit { schedule: Err(failure), offer, ..kept }
    }

    /// With no cost, any schedule will do.
    fn attempt(self, way: Way, cost: Option<Cost>) -> Fit {
        let Self { document, playback, settings, .. } = self;
        let mut graph = graph::lower(document, playback, Purpose::Fit(way), settings.grid);
        let errors: Vec<_> = graph.findings.extract_if(.., |finding| finding.is_error()).collect();
        let schedule = match cost.filter(|_| graph.unfollowed.is_empty()) {
            _ if !errors.is_empty() => Err(Failure::Findings(errors)),
            Some(cost) => self.best(way, cost, &mut graph),
            None => {
                release::all(&mut graph);
                if graph.ties.is_empty() {
                    implied::mark(&mut graph, &[]);
                }
                Solver::for_feasibility(settings, &graph).solve(&mut graph)
            }
        };
        Fit { way, graph, schedule, offer: None }
    }

    fn best(self, way: Way, cost: Cost, graph: &mut TemporalGraph) -> Result<Schedule, Failure> {
        let released = release::fewest(self.settings, graph)?;
        implied::mark(graph, &released.ties);
        let schedule = Solver::new(self.settings, cost).solve(graph)?;
        let notes = notes::of(self.document, self.scenario, self.settings.grid, graph, &schedule, way, &released.ties);
        graph.findings.extend(notes);
        if graph.is_narrowed && !schedule.moves.is_empty() {
            return Ok(Schedule { is_optimal: false, lower_bound: 0.0, ..schedule });
        }
        Ok(Schedule { is_optimal: schedule.is_optimal && released.is_proven, ..schedule })
    }
}

pub(crate) fn is_needed(document: &Document) -> bool {
    document.nature.is_playlist
        && (graph::asks_for_fit(document) || graph::declares_elasticity(document) || graph::declares_ripple(document))
}

/// The way whose bounds are those that the author knows of.
pub(crate) fn first_way(document: &Document) -> Way {
    ways(document, Cost::Linear)[0]
}

fn play_granted(document: &Document, scenario: &Scenario) -> Playback {
    play::play(document, &scenario.granting_conditions(), Unroll::FirstCycle)
}

/// The first element that the rewritten document, which plays so, does not play as this way scheduled it.
pub(crate) fn breach(schedule: &Schedule, way: Way, result: &Played) -> Option<ElementId> {
    match way.grants_conditions {
        true => schedule.breach(&play_granted(&result.document, &result.scenario)),
        false => schedule.breach(&result.playback),
    }
}

fn ways(document: &Document, cost: Cost) -> Vec<Way> {
    let declared = Way { counts_values: cost == Cost::Discrete, ..Way::DECLARED };
    let is_wide = document.goals().any(|(_, goal)| matches!(goal, Goal::Share(_)));
    let holds = |way: Way| {
        let way = Way { is_thorough: true, ..way };
        vec![way, Way { hold: Hold::Order, is_wide, ..way }, Way { hold: Hold::Loose, is_wide, ..way }]
    };
    let (everything, stills) =
        (Way { elastic: Elastic::Everything, ..declared }, Way { elastic: Elastic::Stills, ..declared });
    let is_declared = graph::declares_elasticity(document) || !graph::asks_for_fit(document);
    let ways = match () {
        _ if is_declared && graph::declares_ripple(document) => {
            [Hold::Pace, Hold::Loose].map(|hold| Way { hold, is_thorough: true, ..declared }).into()
        }
        _ if is_declared => vec![declared, Way { is_thorough: true, ..declared }],
        // Prices are those of durations, which stretches know nothing of.
        _ if graph::declares_prices(document) => [vec![stills], holds(everything)].concat(),
        _ => [holds(everything), vec![everything, stills]].concat(),
    };
    // Slides under a music bed fill their slot themselves if they can.
    let mut ways: Vec<_> = ways.into_iter().flat_map(|way| [way, Way { takes_fillers: true, ..way }]).collect();
    if document.elements.iter().any(|element| element.timing().condition.is_some() || element.kind == Kind::Pool) {
        ways.extend(ways.clone().into_iter().map(|way| Way { grants_conditions: true, ..way }));
    }
    ways
}
