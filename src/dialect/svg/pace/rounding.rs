//! The first turn of an animation as a tension problem, in milliseconds.

use rustc_hash::FxHashMap;

use crate::base::{Ratio, Time};
use crate::model::{Base, Count, Edge, ElementId, Setting, Stated, Trigger, Written};
use crate::play::{Anchor, Played, Stamp};
use crate::tension::{self, Arc, Error, Options, Problem, UNBOUNDED};

/// What it costs to miss by a millisecond: the time of an event, a written value, and a period.
const EVENT_RATE: i64 = 1;
const VALUE_RATE: i64 = 10_000;
const PERIOD_RATE: i64 = 100_000_000;

/// A time at the new pace. What was not zero does not become zero, which for a `dur` would be endless.
pub(super) fn scaled(time: Time, factor: Ratio) -> Time {
    time.abs().scaled(factor).to_millis().clamp(Time::MILLISECOND, Time::LIMIT).times(time.nanos().signum())
}

fn millis(time: Time) -> i64 {
    time.nanos() / Time::MILLISECOND.nanos()
}

pub(super) struct FirstTurn<'a> {
    played: &'a Played,
    factor: Ratio,
    arcs: Vec<Arc>,
    /// The name and the written time of each node.
    pub nodes: Vec<(String, Stamp)>,
    origins: FxHashMap<Anchor, u32>,
    /// The begin and the end of each element's first interval.
    points: Vec<[Option<u32>; 2]>,
    /// The arcs that written values are.
    values: Vec<(Setting, usize)>,
    /// For each node, the node that its time follows from by a written value.
    causes: Vec<Option<u32>>,
}

/// The values that were rounded together, and the first intervals that follow from those alone.
pub(super) struct Rounded {
    pub values: FxHashMap<Setting, Time>,
    pub times: Vec<(ElementId, Stated)>,
}

impl<'a> FirstTurn<'a> {
    pub fn new(played: &'a Played, factor: Ratio) -> Self {
        let (arcs, nodes, origins, points, values, causes) = Default::default();
        let mut turn = Self { played, factor, arcs, nodes, origins, points, values, causes };
        turn.origin(Anchor::Start);
        for id in played.document.ids() {
            let plan = played.playback[id].plan.filter(|_| id != ElementId::ROOT);
            let stamps = [(plan.map(|plan| plan.begin), "begin"), (plan.and_then(|plan| plan.end), "end")];
            let points =
                stamps.map(|(stamp, edge)| Some(turn.event(format!("{}.{edge}", played.document.label(id)), stamp?)));
            turn.points.push(points);
        }
        for id in played.document.ids() {
            turn.animation(id);
        }
        turn
    }

    fn node(&mut self, name: String, stamp: Stamp) -> u32 {
        self.nodes.push((name, stamp));
        self.causes.push(None);
        self.nodes.len() as u32 - 1
    }

    fn origin(&mut self, anchor: Anchor) -> u32 {
        let known = self.origins.get(&anchor).copied();
        let name = anchor.name(&self.played.document).unwrap_or("start".into());
        let origin = known.unwrap_or_else(|| self.node(name, Stamp::at(anchor)));
        *self.origins.entry(anchor).or_insert(origin)
    }

    /// A node that would like to be at its scaled time, so that what happens together still does.
    fn event(&mut self, name: String, stamp: Stamp) -> u32 {
        let (origin, node) = (self.origin(stamp.anchor), self.node(name, stamp));
        self.prefer(origin, node, EVENT_RATE);
        node
    }

    fn distance(&self, from: u32, to: u32) -> Option<Time> {
        self.nodes[to as usize].1.since(self.nodes[from as usize].1)
    }

    fn prefer(&mut self, from: u32, to: u32, rate: i64) {
        let Some(written) = self.distance(from, to) else { return };
        let arc = Arc::new(from, to, -UNBOUNDED, UNBOUNDED).with_ideal(millis(scaled(written, self.factor)));
        self.arcs.push(arc.with_rates(rate, rate));
    }

    /// A written value between two nodes. It keeps its sign, and either way of rounding it is free.
    fn value(&mut self, from: u32, to: u32, setting: Setting, written: Time) {
        let (min, max) = match written.nanos().signum() {
            0 => (0, 0),
            1 => (1, UNBOUNDED),
            _ => (-UNBOUNDED, -1),
        };
        let exact = written.scaled(self.factor);
        let [low, high] = [exact.down_to_millis(), exact.up_to_millis()].map(|bound| millis(bound).clamp(min, max));
        self.values.push((setting, self.arcs.len()));
        self.arcs.push(Arc::new(from, to, min, max).with_ideal_range(low, high).with_rates(VALUE_RATE, VALUE_RATE));
        self.causes[to as usize].get_or_insert(from);
    }

    fn animation(&mut self, id: ElementId) {
        let ([Some(begin), end], timing) = (self.points[id.index()], self.played.document[id].timing()) else { return };
        for (index, entry) in (0..).zip(&timing.begin) {
            let Some((from, at)) = self.source(entry) else { continue };
            let to = match at.since(self.nodes[begin as usize].1) {
                Some(Time::ZERO) => begin,
                // The distance to a later begin is the period of a loop.
                _ => {
                    let again = self.node(format!("{} again", self.nodes[begin as usize].0), at);
                    self.prefer(begin, again, PERIOD_RATE);
                    again
                }
            };
            self.value(from, to, Setting::Offset(id, index), entry.value.offset);
        }
        if timing.begin.is_empty() {
            self.value(0, begin, Setting::Offset(id, 0), Time::ZERO);
        }
        if let Some(end) = end {
            self.ending(id, begin, end);
        }
    }

    /// The node that an entry counts from, and the time that it gives.
    fn source(&self, entry: &Written<Trigger>) -> Option<(u32, Stamp)> {
        let node = match entry.value.base {
            Base::Implicit => 0,
            Base::External(index) => *self.origins.get(&Anchor::External(index))?,
            Base::Element { id, edge: Edge::Begin, .. } => self.points[id.index()][0]?,
            Base::Element { id, edge: Edge::End, .. } => self.points[id.index()][1]?,
            _ => return None,
        };
        Some((node, self.nodes[node as usize].1.plus(entry.value.offset)))
    }

    /// Ties the end of a first interval to whichever value brings it.
    fn ending(&mut self, id: ElementId, begin: u32, end: u32) {
        let (element, length) = (&self.played.document[id], self.distance(begin, end));
        let (timing, duration) = (element.timing(), element.fixed_duration().map(|duration| duration.value));
        let limits = [
            (Setting::RepeatDuration(id), timing.repeat_duration),
            (Setting::Max(id), timing.max),
            (Setting::Min(id), timing.min),
        ];
        let limits = limits.into_iter().map(|(setting, limit)| (setting, limit.and_then(|limit| limit.value.time())));
        let mut lengths = std::iter::once((Setting::Length(id), duration.filter(|_| !timing.replays()))).chain(limits);
        let count = timing
            .repeat_count
            .and_then(|count| if let Count::Times(count) = count.value { Some(count) } else { None });
        let by_entry = (0..).zip(&timing.end).find_map(|(index, entry)| {
            let (from, _) = self.source(entry).filter(|&(_, at)| at == self.nodes[end as usize].1)?;
            Some((from, Setting::End(id, index), entry.value.offset))
        });
        if let Some((setting, Some(length))) = lengths.find(|(_, written)| written.is_some() && *written == length) {
            self.value(begin, end, setting, length);
        } else if let Some((duration, count)) =
            duration.zip(count).filter(|(duration, count)| Some(duration.scaled(*count)) == length)
        {
            // Each turn is rounded alike, so the whole is rigid.
            let whole = scaled(duration, self.factor).scaled(count);
            self.arcs.push(Arc::new(begin, end, millis(whole.to_millis()), millis(whole.to_millis())));
            self.causes[end as usize] = (whole == whole.to_millis()).then_some(begin);
        } else if let Some((from, setting, offset)) = by_entry {
            self.value(from, end, setting, offset);
        }
    }

    pub fn problem(&self) -> Problem {
        let mut problem = Problem::new(self.nodes.len());
        for arc in &self.arcs {
            problem.add(arc.clone());
        }
        problem
    }

    /// If no rounding keeps every step, each value is left to be rounded on its own.
    pub fn solve(&self) -> Result<Rounded, Error> {
        let dates = match tension::solve(&self.problem(), &Options::default()) {
            Err(Error::Infeasible(_)) => return Ok(Rounded { values: FxHashMap::default(), times: Vec::new() }),
            result => result?.dates,
        };
        let values = self
            .values
            .iter()
            .map(|&(setting, arc)| (setting, Time::MILLISECOND.times(self.arcs[arc].tension(&dates))));
        let is_derived = self.derived();
        let time = |node: u32| {
            let origin = self.origins[&self.nodes[node as usize].1.anchor];
            is_derived[node as usize].then(|| Time::MILLISECOND.times(dates[node as usize] - dates[origin as usize]))
        };
        let times = (0..).map(ElementId).zip(&self.points).filter_map(|(id, &[begin, end])| {
            let end = if let Some(end) = end { Some(time(end)?) } else { None };
            Some((id, Stated { begin: time(begin?)?, end }))
        });
        Ok(Rounded { values: values.collect(), times: times.collect() })
    }

    /// For each node, whether a chain of written values leads to it from an origin.
    fn derived(&self) -> Vec<bool> {
        let mut effects = vec![Vec::new(); self.nodes.len()];
        for (node, cause) in self.causes.iter().enumerate().filter_map(|(node, cause)| Some((node, (*cause)?))) {
            effects[cause as usize].push(node);
        }
        let mut is_derived = vec![false; self.nodes.len()];
        let mut pending: Vec<_> = self.origins.values().map(|&origin| origin as usize).collect();
        while let Some(node) = pending.pop() {
            is_derived[node] = true;
            pending.append(&mut effects[node]);
        }
        is_derived
    }
}
