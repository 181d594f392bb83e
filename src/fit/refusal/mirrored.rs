//! A graph whose mirrors can go no further than what they mirror, so that the range in a refusal is one that can be reached.

use crate::base::{Settings, Time};
use crate::fit::graph::TemporalGraph;
use crate::fit::queries::distances;

/// Each mirror costs two solves.
const MIRRORS: usize = 64;

/// `None` if it has no mirrors, or too many.
pub(super) fn narrowed(graph: &TemporalGraph, settings: &Settings) -> Option<TemporalGraph> {
    (1..=MIRRORS).contains(&graph.mirrors.len()).then_some(())?;
    let (mut narrowed, mut unasked) = (graph.clone(), TemporalGraph { ceiling: None, ..graph.clone() });
    for (arc, _) in graph.totals() {
        (unasked.graph[arc].min, unasked.graph[arc].max) = (Some(Time::ZERO), None);
    }
    for mirror in &graph.mirrors {
        let (from, to) = graph.graph.edge_endpoints(mirror.original)?;
        let (least, greatest) = distances(&unasked, from, to, settings)?;
        for image in [&mut narrowed.graph[mirror.image], &mut unasked.graph[mirror.image]] {
            image.min = image.min.max(Some(least.scaled(mirror.factor)).filter(|&least| least > Time::ZERO));
            image.max = image.max.into_iter().chain(greatest.map(|greatest| greatest.scaled(mirror.factor))).min();
        }
    }
    Some(narrowed)
}
