//! Captions as a tension problem. A date is how far a time moves, so that times which lie on no grid can stay as they are.

use crate::base::{Ratio, Time};
use crate::dialect::subtitles::captions::Captions;
use crate::dialect::subtitles::cue::{Room, Times};
use crate::dialect::subtitles::lattice::Lattice;
use crate::tension::{self, Arc, Error, Goal, Options, Problem, UNBOUNDED};

/// With more frames than this to choose from in all, the fold would not fit in memory.
const MOST_CHOICES: f64 = 8e6;

/// The arcs that price every move, and those that price the moves of begins once more.
pub(super) const MOVES: u8 = 0;
pub(super) const BEGINS: u8 = 1;

/// The begin or the end of the caption at an index.
#[derive(Clone, Copy)]
pub(super) enum Point {
    Begin(usize),
    End(usize),
}

impl Point {
    fn node(self) -> u32 {
        match self {
            Self::Begin(index) => 2 * index as u32 + 1,
            Self::End(index) => 2 * index as u32 + 2,
        }
    }
}

/// A least and a greatest distance, either of which may be open.
pub(super) type Distances = (Option<Time>, Option<Time>);

pub(super) struct Chain<'a> {
    captions: &'a Captions<'a>,
    pub problem: Problem,
    /// What a date counts: milliseconds if every time may move by any number of them, and else nanoseconds.
    pub unit: Time,
    /// The written time of each node.
    pub written: Vec<Time>,
    /// The least and greatest date of each node.
    reach: Vec<(i64, i64)>,
}

impl<'a> Chain<'a> {
    /// Ties each caption to the origin, within its room. A move of a begin costs `begin_rate` times that of an end.
    pub fn new(captions: &'a Captions<'a>, rooms: &[Room], begin_rate: i64) -> Result<Self, Error> {
        let slides = captions.list.iter().all(|caption| caption.lattice == Lattice::Millis);
        let times = captions.list.iter().flat_map(|caption| [caption.times.begin, caption.times.end]);
        let written: Vec<_> = std::iter::once(Time::ZERO).chain(times).collect();
        let unit = if slides { Time::MILLISECOND } else { Time::from_nanos(1) };
        let (problem, reach) = (Problem::new(written.len()), vec![(0, 0); written.len()]);
        let (mut chain, mut choices) = (Self { captions, problem, unit, written, reach }, 0.0);
        for (index, Room { earliest, latest, .. }) in rooms.iter().enumerate() {
            let lattice = (!slides).then(|| coarse(captions.list[index].lattice));
            let width = (latest.begin - earliest.begin) + (latest.end - earliest.end);
            choices += lattice.map_or(0.0, Lattice::density) * width.seconds();
            if choices > MOST_CHOICES {
                return Err(Error::OutOfTime);
            }
            chain.tie(Point::Begin(index), (earliest.begin, latest.begin), lattice, begin_rate);
            chain.tie(Point::End(index), (earliest.end, latest.end), lattice, 1);
        }
        Ok(chain)
    }

    fn tie(&mut self, point: Point, (earliest, latest): (Time, Time), lattice: Option<Lattice>, rate: i64) {
        let (node, written) = (point.node(), self.written[point.node() as usize]);
        let (min, max) = self.in_units(0, node, (Some(earliest), Some(latest)));
        self.reach[node as usize] = (min, max);
        let arc = Arc::new(0, node, min, max).with_ideal(0).with_rates(rate, rate).in_class(MOVES);
        self.problem.add(match lattice {
            Some(lattice) => {
                let points = lattice.points(written, earliest, latest).chain([written]);
                arc.with_choices(points.map(|point| ((point - written).nanos(), None)))
            }
            None => arc,
        });
    }

    /// Prices the move of each begin in a class of its own.
    pub fn price_begins(&mut self) {
        for index in 0..self.captions.list.len() {
            let node = Point::Begin(index).node();
            let (min, max) = self.reach[node as usize];
            self.problem.add(Arc::new(0, node, min, max).with_ideal(0).in_class(BEGINS));
        }
    }

    /// The differences of two dates that put their times within these distances.
    fn in_units(&self, tail: u32, head: u32, (least, greatest): Distances) -> (i64, i64) {
        let (written, unit) = (self.written[head as usize] - self.written[tail as usize], self.unit.nanos());
        let rounded_down = |distance: Time| distance.nanos().div_euclid(unit);
        (
            least.map_or(-UNBOUNDED, |least| -rounded_down(written - least)),
            greatest.map_or(UNBOUNDED, |greatest| rounded_down(greatest - written)),
        )
    }

    /// An arc that must lie within these distances. An open end is closed where the rooms end, since the solver's stand-in
    /// for a missing bound grows with the file, and in nanoseconds would overflow.
    pub fn arc(&self, from: Point, to: Point, allowed: Distances) -> Arc {
        let (min, max) = self.in_units(from.node(), to.node(), allowed);
        let [tail, head] = [from, to].map(|point| self.reach[point.node() as usize]);
        let min = if min == -UNBOUNDED { (head.0 - tail.1).min(max) } else { min };
        let max = if max == UNBOUNDED { (head.1 - tail.0).max(min) } else { max };
        Arc::new(from.node(), to.node(), min, max)
    }

    /// The same arc, costing in this class wherever it is not within the `wanted` distances.
    pub fn wanting(&self, arc: Arc, wanted: Distances, class: u8) -> Arc {
        let (low, high) = self.in_units(arc.tail(), arc.head(), wanted);
        arc.with_ideal_range(low, high).with_reference(0, 1).in_class(class)
    }

    pub fn solve(&self, goals: &[Goal], options: &Options) -> Result<Vec<Times>, Error> {
        let dates = tension::solve_ranked(&self.problem, goals, options)?.dates;
        let time = |point: Point| self.written[point.node() as usize] + self.unit.times(dates[point.node() as usize]);
        let times = |index| Times { begin: time(Point::Begin(index)), end: time(Point::End(index)) };
        Ok((0..self.captions.list.len()).map(times).collect())
    }
}

/// Beside times in frames, those in decimals are offered in hundredths of a second, which keeps the choices few.
fn coarse(lattice: Lattice) -> Lattice {
    match lattice {
        Lattice::Millis => Lattice::Steps { rate: Ratio::new(100, 1), precision: Time::MILLISECOND },
        other => other,
    }
}
