//! Trying a mend on the graph before it is offered.

use crate::base::Settings;
use crate::fit::graph::TemporalGraph;
use crate::fit::solver::Solver;
use crate::model::Document;

/// A document's graph that has no schedule.
#[derive(Clone, Copy)]
pub(super) struct Trial<'a> {
    pub document: &'a Document,
    pub graph: &'a TemporalGraph,
    pub settings: &'a Settings,
}

impl Trial<'_> {
    /// Whether there is a schedule once `mend` has changed the graph.
    pub fn succeeds(self, mend: impl FnOnce(&mut TemporalGraph)) -> bool {
        let mut graph = TemporalGraph { ceiling: None, ..self.graph.clone() };
        mend(&mut graph);
        Solver::for_feasibility(self.settings, &graph).solve(&mut graph).is_ok()
    }
}
