//! What a fit did that its author may not expect: shape given up, values off the grid, and flags that moved nothing.

mod conditions;
mod flags;
mod shape;
mod values;

use self::conditions::granted_conditions;
use self::flags::idle_flags;
use self::shape::given_up;
pub(crate) use self::values::wrong_durations;
use self::values::{evened_pools, off_grid};
use super::graph::{self, Elastic, TemporalGraph, Tie, Way};
use super::schedule::Schedule;
use crate::base::{Code, Finding, Time};
use crate::model::{Document, ElementId, Scenario};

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
    notes.extend(evened_pools(document, graph));
    notes.extend(off_grid(document, graph, &schedule.moves, grid));
    notes.extend(idle_flags(document, graph, &schedule.moves));
    notes
}
