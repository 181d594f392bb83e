//! A length that is within reach and still cannot be written: one near it that can.

use super::offer::Offer;
use super::trial::Trial;
use crate::base::Time;
use crate::fit::solver::Solver;
use crate::model::{Demand, Goal};
use crate::tension::Cost;

/// So many steps of a millisecond are tried on either side, and then so many halvings of the way to the written length.
const STEPS: i64 = 6;
const HALVINGS: usize = 16;

/// The flag that asks for such a length, if there is one `--duration` to change.
pub(super) fn offer(Trial { document, graph, settings }: Trial) -> Option<Offer> {
    let [(arc, _)] = graph.totals().collect::<Vec<_>>()[..] else { return None };
    let constraint = document.constraints.iter().find(|constraint| constraint.span == graph.graph[arc].span)?;
    let Demand::Length { goal: Goal::Between(..), selector, .. } = &constraint.demand else { return None };
    let works = |length: Time| {
        let mut graph = graph.clone();
        graph.graph[arc].pin(length);
        Solver::new(settings, Cost::Linear).solve(&mut graph).is_ok()
    };
    let (written, asked) = (graph.written(arc), graph.graph[arc].nearest(graph.written(arc)));
    let mut neighbours =
        (1..=STEPS).flat_map(|steps| [-steps, steps]).map(|steps| asked + Time::MILLISECOND.times(steps));
    let length = neighbours.find(|&length| works(length)).or_else(|| {
        let (mut reached, mut missed) = (written, asked);
        for _ in 0..HALVINGS {
            let middle = Time::from_nanos((reached + missed).nanos() / 2).rounded(Time::MILLISECOND);
            *(if works(middle) { &mut reached } else { &mut missed }) = middle;
        }
        (reached != written).then_some(reached)
    })?;
    Some(Offer { selector: selector.clone(), goal: Goal::Between(length, length) })
}
