//! The textbook model on CBC, with one binary for each arc, and its cycle cuts.

use super::gauge::{Gauge, sure_bound};
use super::relaxation::Relaxation;
use crate::tension::adjacency::{Adjacency, Side};
use crate::tension::cbc::{self, FREE, Model};
use crate::tension::cycles::{self, PathFinder};
use crate::tension::feasibility;
use crate::tension::formulation::{Duration, Formulation};
use crate::tension::options::Run;

impl Relaxation<'_> {
    /// The model, whose first columns are the `y`. On cycles it has the cuts too.
    fn model(&self, formulation: Formulation, is_integer: bool) -> Option<Model> {
        let gauge = Gauge::new(self.network.nodes, &self.network.ends, &self.network.all_bounds())?;
        let mut model = Model::default();
        for gate in &self.gates {
            if is_integer {
                model.binary(gate.weight)
            } else {
                model.column((0.0, 1.0), gate.weight)
            };
        }
        let mut durations = Vec::new();
        for (y, gate) in self.gates.iter().enumerate() {
            let (bounds, ideal) = (gauge.widen(y, gate.bounds), gauge.widen(y, gate.ideal));
            let [below, flat, above] =
                [ideal.0 - bounds.0, ideal.1 - ideal.0, bounds.1 - ideal.1].map(|room| gauge.length(room));
            let change = model.column((-below, flat + above), 0.0);
            model.row(vec![(change, 1.0), (y, below)], (0.0, FREE));
            model.row(vec![(change, 1.0), (y, -above)], (-FREE, flat));
            durations.push(Duration { constant: gauge.position(y, ideal.0), terms: vec![(change, 1.0)] });
        }
        formulation.constrain(&mut model, self.network.nodes, &self.network.ends, &durations);
        if formulation == Formulation::Cycles {
            self.add_cycle_cuts(&mut model);
        }
        Some(model)
    }

    /// For a basis and for each arc's shortest cycle: at least as many of its arcs change as it needs on its own.
    fn add_cycle_cuts(&self, model: &mut Model) {
        let (nodes, ends) = (self.network.nodes, &self.network.ends);
        let adjacency = Adjacency::new(nodes, ends);
        let mut finder = PathFinder::new(&adjacency);
        let sides = (0..ends.len()).map(|arc| Side::new(arc, false));
        let shortest = sides.filter_map(|side| finder.cycle(side, side.ends(ends), |_| true));
        let mut cuts = std::collections::BTreeSet::new();
        for cycle in cycles::basis(nodes, ends).into_iter().chain(shortest) {
            let (mut arcs, changes) = self.cycle_optimum(&cycle);
            arcs.sort_unstable();
            cuts.extend((changes > 0).then_some((arcs, changes)));
        }
        for (arcs, changes) in cuts {
            model.row(arcs.into_iter().map(|y| (y, 1.0)).collect(), (changes as f64, FREE));
        }
    }

    /// The arcs that could help to close the cycle, and the fewest that do: those with the most room, in turn.
    fn cycle_optimum(&self, cycle: &[Side]) -> (Vec<usize>, usize) {
        let ideal = |side: Side| side.range(self.gates[side.index()].ideal);
        let is_short = cycle.iter().map(|&side| ideal(side).1).sum::<i64>() < 0;
        let lengthening = || cycle.iter().map(|&side| if is_short { side } else { side.reversed() });
        let mut missing = -lengthening().map(|side| ideal(side).1).sum::<i64>();
        let room = |side: Side| (side.range(self.gates[side.index()].bounds).1 - ideal(side).1, side.index());
        let mut rooms: Vec<_> = lengthening().map(room).filter(|&(room, _)| room > 0).collect();
        rooms.sort_unstable();
        let mut changes = 0;
        for (room, _) in rooms.iter().rev() {
            changes += usize::from(missing > 0);
            missing -= room;
        }
        (rooms.into_iter().map(|(_, arc)| arc).collect(), changes)
    }

    /// The value of the relaxation with the cycle cuts.
    pub fn bound_with_cuts(&self, run: &Run) -> Option<f64> {
        let answer = cbc::solve(self.model(Formulation::Cycles, false)?, run)?;
        answer.is_complete.then_some(self.constant + answer.bound)
    }

    /// Solves the model, starting from `start`. Returns CBC's dates if it found some that hold in integers, and its bound.
    pub fn solve_mip(&self, formulation: Formulation, start: &[i64], run: &Run) -> Option<(Option<Vec<i64>>, f64)> {
        let mut model = self.model(formulation, true)?;
        let is_open = |&arc: &usize| self.gates[arc].opening(self.network.tension(arc, start)) > 0.0;
        model.start = Some((0..self.gates.len()).filter(is_open).collect());
        let (dearest, mut reply) = (self.gates.iter().map(|gate| gate.weight).sum(), None);
        while let Some(answer) = cbc::solve(model.clone(), run).filter(|answer| answer.bound < FREE) {
            let bound = self.constant + sure_bound(answer.bound, dearest);
            let Some(values) = answer.values else { return Some((None, bound)) };
            let bounds =
                self.gates.iter().zip(&values).map(|(gate, &y)| if y > 0.5 { gate.bounds } else { gate.ideal });
            match feasibility::dates_within(self.network.nodes, &self.network.ends, bounds.collect()) {
                Ok(dates) => return Some((Some(dates), bound)),
                Err(conflict) => {
                    let shut = conflict.cycle.iter().map(|bound| bound.arc).filter(|&y| values[y] <= 0.5);
                    if !model.require_one_of(shut.collect(), &values) {
                        return Some((None, bound));
                    }
                }
            }
            reply = Some((None, bound));
        }
        reply
    }
}
