//! The ways to fit a document, tried from the one that keeps most to the one that keeps least.

use super::graph::{self, Elastic, Hold, Purpose, TemporalGraph, Way};
use super::schedule::{Failure, Schedule};
use super::solver::Solver;
use super::{notes, release};
use crate::base::Settings;
use crate::model::{Document, Goal};
use crate::play::Playback;
use crate::tension::Cost;

/// A document's graph under the rules of fitting, with its schedule or its failure.
pub(crate) struct Fit {
    pub way: Way,
    pub graph: TemporalGraph,
    pub schedule: Result<Schedule, Failure>,
}

impl Fit {
    fn is_met(&self) -> bool {
        self.schedule.is_ok() && self.graph.unfollowed.is_empty()
    }
}

/// Which schedule is wanted.
#[derive(Clone, Copy)]
enum Wanted {
    /// Any will do: the question is whether there is one.
    Any,
    Best(Cost),
}

pub(crate) fn is_needed(document: &Document) -> bool {
    graph::asks_for_fit(document) || graph::declares_elasticity(document) || graph::declares_ripple(document)
}

/// The cheapest fit by any way but the `barred` ones, whose schedules did not play as fitted. `None` if none is left.
pub(crate) fn fit(
    document: &Document,
    playback: &Playback,
    settings: &Settings,
    cost: Cost,
    barred: &[Way],
) -> Option<Fit> {
    let mut ways = ways(document, cost);
    ways.retain(|way| !barred.contains(way));
    (!ways.is_empty()).then(|| climb(document, playback, settings, &ways, Wanted::Best(cost)))
}

/// Finds out whether there is a fit.
pub(crate) fn probe(document: &Document, playback: &Playback, settings: &Settings) -> Fit {
    climb(document, playback, settings, &ways(document, Cost::Linear), Wanted::Any)
}

/// The first way that meets every demand. If none does, the failure of the one that says most.
fn climb(document: &Document, playback: &Playback, settings: &Settings, ways: &[Way], wanted: Wanted) -> Fit {
    let mut kept = attempt(document, playback, settings, ways[0], wanted);
    let mut has_spare_filler = kept.graph.has_spare_filler;
    for &way in &ways[1..] {
        if kept.is_met() || matches!(kept.schedule, Err(Failure::Unsuited(_))) {
            break;
        } else if way.takes_fillers && !has_spare_filler {
            continue;
        }
        let fit = attempt(document, playback, settings, way, wanted);
        has_spare_filler |= fit.graph.has_spare_filler;
        let is_last_resort = way.elastic == Elastic::Stills && kept.way.elastic == Elastic::Everything;
        let follows_as_much = fit.graph.unfollowed.is_empty() || !kept.graph.unfollowed.is_empty();
        if fit.is_met() || (follows_as_much && !is_last_resort) {
            kept = fit;
        }
    }
    kept
}

/// The way whose bounds are those that the author knows of.
pub(crate) fn first_way(document: &Document) -> Way {
    ways(document, Cost::Linear)[0]
}

fn ways(document: &Document, cost: Cost) -> Vec<Way> {
    let declared = Way { counts_values: cost == Cost::Discrete, ..Way::DECLARED };
    let is_wide = document.goals().any(|(_, goal)| matches!(goal, Goal::Share(_)));
    let holds = |way: Way| [way, Way { hold: Hold::Order, is_wide, ..way }, Way { hold: Hold::Loose, is_wide, ..way }];
    let (everything, stills) =
        (holds(Way { elastic: Elastic::Everything, ..declared }), [Way { elastic: Elastic::Stills, ..declared }]);
    let groups: &[&[Way]] = match () {
        _ if graph::declares_elasticity(document) || !graph::asks_for_fit(document) => {
            if graph::declares_ripple(document) { &[&holds(declared)] } else { &[&[declared]] }
        }
        // Prices are those of durations, which stretches know nothing of.
        _ if graph::declares_prices(document) => &[&stills, &everything],
        _ => &[&everything, &stills],
    };
    // Slides under a music bed fill their slot themselves if they can.
    let with_fillers = |way: &Way| [*way, Way { takes_fillers: true, ..*way }];
    groups.iter().copied().flatten().flat_map(with_fillers).collect()
}

fn attempt(document: &Document, playback: &Playback, settings: &Settings, way: Way, wanted: Wanted) -> Fit {
    let mut graph = graph::lower(document, playback, Purpose::Fit(way), settings.grid);
    let errors: Vec<_> = graph.findings.extract_if(.., |finding| finding.is_error()).collect();
    let schedule = match wanted {
        _ if !errors.is_empty() => Err(Failure::Findings(errors)),
        Wanted::Best(cost) if graph.unfollowed.is_empty() => best(document, settings, way, cost, &mut graph),
        _ => {
            release::all(&mut graph);
            Solver::new(document, settings, Cost::Linear).for_feasibility().solve(&mut graph)
        }
    };
    Fit { way, graph, schedule }
}

fn best(
    document: &Document,
    settings: &Settings,
    way: Way,
    cost: Cost,
    graph: &mut TemporalGraph,
) -> Result<Schedule, Failure> {
    let released = release::fewest(document, settings, graph)?;
    let schedule = Solver::new(document, settings, cost).solve(graph)?;
    let notes = notes::of(document, graph, &schedule, way, &released.ties, settings.grid);
    graph.findings.extend(notes);
    Ok(Schedule { is_optimal: schedule.is_optimal && released.is_proven, ..schedule })
}
