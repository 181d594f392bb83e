//! An instance as a MIP: each edge chooses one segment of its profile.

use super::gauge::{Gauge, sure_bound};
use super::instance::Instance;
use super::profile::Segment;
use crate::tension::cbc::{self, FREE, Model};
use crate::tension::formulation::{Duration, Formulation};
use crate::tension::network::{LIMIT, Network};
use crate::tension::options::Run;
use crate::tension::{Bound, Error, linear};

/// What to minimise.
#[derive(Clone, Copy)]
pub(super) enum Goal {
    Count,
    Amount,
}

pub(super) struct Request<'a> {
    pub goal: Goal,
    /// Only schedules that count no more are wanted.
    pub ceiling: Option<i64>,
    pub start: Option<&'a [i64]>,
    pub node_limit: Option<u32>,
}

pub(super) struct Reply {
    pub dates: Option<Vec<i64>>,
    /// On the goal; `FREE` if there is no schedule at all.
    pub bound: f64,
    /// CBC's search ran to its end, so asking again would give no more.
    pub is_complete: bool,
}

/// The model of an instance.
struct Program<'a> {
    instance: &'a Instance,
    model: Model,
    /// For each edge, the column that picks its first segment. Those of the others follow.
    firsts: Vec<usize>,
    dearest: f64,
}

pub(super) fn solve(instance: &Instance, request: &Request, run: &Run) -> Option<Reply> {
    let Some(mut program) = Program::new(instance, request) else {
        return Some(Reply { dates: None, bound: FREE, is_complete: true });
    };
    let (mut reply, mut refuted) = (None, Vec::new());
    while let Some(answer) = cbc::solve(program.model.clone(), run) {
        let bound = match (answer.bound, request.goal, request.ceiling) {
            // No schedule is under the ceiling, as far as CBC can tell them apart.
            (FREE, Goal::Count, Some(ceiling)) => sure_bound(ceiling as f64 + 1.0, program.dearest),
            (FREE, ..) => FREE,
            (bound, ..) => sure_bound(bound, program.dearest),
        };
        let ended = |dates| Some(Reply { dates, bound, is_complete: answer.is_complete });
        let Some(values) = &answer.values else { return ended(None) };
        let picks = program.picks(values);
        let cycle = match dates_on(instance, &picks) {
            Err(Error::Infeasible(conflict)) => conflict.cycle,
            other => return ended(other.ok()),
        };
        // An answer that breaks a row which is there already is a relaxation, and asking again would give the same.
        let roomier = program.roomier(&picks, &cycle);
        if refuted.contains(&roomier) || !program.model.require_one_of(roomier.clone(), values) {
            return ended(None);
        }
        refuted.push(roomier);
        reply = Some(Reply { dates: None, bound, is_complete: false });
    }
    reply
}

impl<'a> Program<'a> {
    /// `None` if the instance plainly has no schedule.
    fn new(instance: &'a Instance, request: &Request) -> Option<Self> {
        let bounds = instance.profiles.iter().map(|profile| profile.bounds()).collect::<Option<Vec<_>>>()?;
        let gauge = Gauge::new(instance.nodes, &instance.ends, &bounds)?;
        let mut program = Self { instance, model: Model::default(), firsts: Vec::new(), dearest: 0.0 };
        let durations: Vec<_> = (0..bounds.len()).map(|edge| program.add_edge(edge, &gauge, request.goal)).collect();
        Formulation::Dates.constrain(&mut program.model, instance.nodes, &instance.ends, &durations);
        match (request.ceiling, request.goal) {
            (Some(ceiling), Goal::Count) => program.model.cutoff = Some(ceiling as f64 + 0.01),
            (Some(ceiling), Goal::Amount) => {
                let picks = (0..bounds.len()).flat_map(|edge| program.columns(edge));
                let counts = picks.map(|(pick, segment)| (pick, segment.value.count as f64)).collect();
                program.model.row(counts, (-FREE, ceiling as f64 + 0.01));
            }
            (None, _) => {}
        }
        let picked = |dates: &[i64], edge: usize| {
            Some(program.firsts[edge] + instance.profiles[edge].position(instance.tension(edge, dates))?)
        };
        program.model.start =
            request.start.and_then(|dates| (0..bounds.len()).map(|edge| picked(dates, edge)).collect());
        program.model.node_limit = request.node_limit;
        Some(program)
    }

    fn add_edge(&mut self, edge: usize, gauge: &Gauge, goal: Goal) -> Duration {
        let widened = |segment: &Segment| {
            let (low, high) = gauge.widen(edge, (segment.low, segment.high));
            Segment { low, high, value: segment.at(low), slope: segment.slope }
        };
        let segments: Vec<_> = self.instance.profiles[edge].0.iter().map(widened).collect();
        let price = |segment: &Segment, tension: i64| match goal {
            Goal::Count => segment.value.count as f64,
            Goal::Amount => segment.at(tension).amount,
        };
        let rate = |segment: &Segment| match goal {
            Goal::Count => 0.0,
            Goal::Amount => segment.slope * gauge.tensions_in_one(),
        };
        let prices = segments.iter().flat_map(|segment| [price(segment, segment.low), price(segment, segment.high)]);
        self.dearest += prices.map(f64::abs).fold(0.0, f64::max);

        let (model, origin) = (&mut self.model, segments[0].low);
        self.firsts.push(model.columns());
        let picks: Vec<_> =
            segments.iter().map(|segment| (model.binary(price(segment, segment.low)), segment)).collect();
        model.row(picks.iter().map(|&(pick, _)| (pick, 1.0)).collect(), (1.0, 1.0));
        let mut terms: Vec<_> =
            picks.iter().map(|&(pick, segment)| (pick, gauge.length(segment.low - origin))).collect();
        // Segments of one slope share a column for the way along them.
        let mut wide: Vec<_> = picks.into_iter().filter(|(_, segment)| segment.high > segment.low).collect();
        wide.sort_by(|one, other| rate(one.1).total_cmp(&rate(other.1)));
        for alike in wide.chunk_by(|one, other| rate(one.1) == rate(other.1)) {
            let along = model.column((0.0, FREE), rate(alike[0].1));
            let rooms = alike.iter().map(|&(pick, segment)| (pick, gauge.length(segment.high - segment.low)));
            model.row(rooms.chain([(along, -1.0)]).collect(), (0.0, FREE));
            terms.push((along, 1.0));
        }
        Duration { constant: gauge.position(edge, origin), terms }
    }

    /// The segments of an edge, each with the column that picks it.
    fn columns(&self, edge: usize) -> impl Iterator<Item = (usize, &'a Segment)> + use<'a> {
        (self.firsts[edge]..).zip(&self.instance.profiles[edge].0)
    }

    /// The segment of each edge that these values pick.
    fn picks(&self, values: &[f64]) -> Vec<&'a Segment> {
        let pick = |edge| self.columns(edge).max_by(|one, other| values[one.0].total_cmp(&values[other.0]));
        (0..self.firsts.len()).filter_map(pick).map(|(_, segment)| segment).collect()
    }

    /// The columns of the segments that would give a cycle of conflicting picks more room.
    fn roomier(&self, picks: &[&Segment], cycle: &[Bound]) -> Vec<usize> {
        let mut roomier = Vec::new();
        for &Bound { arc, is_max } in cycle {
            let gives_room =
                |other: &Segment| if is_max { other.high > picks[arc].high } else { other.low < picks[arc].low };
            roomier.extend(self.columns(arc).filter(|(_, other)| gives_room(other)).map(|(pick, _)| pick));
        }
        roomier
    }
}

/// The best integer dates with each edge on the segment that was picked for it.
fn dates_on(instance: &Instance, picks: &[&Segment]) -> Result<Vec<i64>, Error> {
    let steepness = picks.iter().map(|segment| segment.slope.abs()).sum::<f64>().max(f64::MIN_POSITIVE);
    let mut network = Network::with_capacity(instance.nodes, picks.len());
    for (segment, &ends) in picks.iter().zip(&instance.ends) {
        let slope = (segment.slope / steepness * (LIMIT / 2) as f64) as i64;
        network.push(ends, (segment.low, segment.high), |cost| cost.piece(segment.high, slope));
    }
    linear::optimum(&network)
}
