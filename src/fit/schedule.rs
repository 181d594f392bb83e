//! What fitting gives.

use crate::base::{Finding, Time};
use crate::model::{ElementId, Move, Point};
use crate::play::{Anchor, Playback};
use crate::tension::Error;

/// Why there is no schedule.
pub(crate) enum Failure {
    /// Errors in the document.
    Findings(Vec<Finding>),
    /// The graph has dates, but none were found that can be written. A fit gives this back as a finding.
    Unwritable(Box<Finding>),
    /// The optimiser gave none. Once a fit is over, that is only because the method that was asked for cannot do it.
    Unsolved(Error),
}

/// A date for every event of a graph.
pub(crate) struct Schedule {
    /// In the order of their settings.
    pub moves: Vec<Move>,
    pub objective: f64,
    pub lower_bound: f64,
    pub is_optimal: bool,
    /// How many wishes of a mend it grants.
    pub granted: usize,
    /// For each element's begin and end: its frame, and its date there.
    pub(super) points: Vec<[Option<(u32, Time)>; 2]>,
    pub(super) scales: Vec<i64>,
}

impl Schedule {
    /// The schedule of a document in which nothing moves.
    pub fn unchanged() -> Self {
        Self {
            moves: Vec::new(),
            objective: 0.0,
            lower_bound: 0.0,
            is_optimal: true,
            granted: 0,
            points: Vec::new(),
            scales: Vec::new(),
        }
    }

    pub(super) fn date(&self, point: Point) -> Option<Time> {
        self.points[point.element.index()][usize::from(point.is_end)].map(|(_, date)| date)
    }

    /// The first element that `timeline` does not play as scheduled: within a frame, one shift must map every date.
    pub fn breach(&self, playback: &Playback) -> Option<ElementId> {
        let mut shifts: Vec<Option<(Anchor, Time)>> = vec![None; self.scales.len()];
        (0..).map(ElementId).zip(&self.points).find_map(|(id, points)| {
            let plan = playback.presences.get(id.index()).and_then(|presence| presence.plan);
            let stamps = [plan.map(|plan| plan.begin), plan.and_then(|plan| plan.end)];
            let mut dated = points.iter().zip(stamps).filter_map(|(point, stamp)| Some(((*point)?, stamp)));
            let holds = dated.all(|((frame, date), stamp)| {
                let shift = stamp.map(|stamp| (stamp.anchor, stamp.offset.times(self.scales[frame as usize]) - date));
                shift.is_some_and(|shift| *shifts[frame as usize].get_or_insert(shift) == shift)
            });
            (!holds).then_some(id)
        })
    }
}
