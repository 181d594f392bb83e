//! Cost as a function of tension when it is not convex: linear on each of some disjoint ranges of integers.

use std::cmp::Ordering;

use super::price::{Price, Value};
use crate::tension::adjacency::Side;

#[derive(Clone, Copy, Debug)]
pub(super) struct Segment<P: Price = Value> {
    pub low: i64,
    pub high: i64,
    /// The value at `low`.
    pub value: P,
    pub slope: P::Slope,
}

impl<P: Price> Segment<P> {
    pub fn at(self, tension: i64) -> P {
        self.value.along(self.slope, tension - self.low)
    }

    fn part(self, low: i64, high: i64) -> Self {
        Self { low, high, value: self.at(low), ..self }
    }

    /// The tension at which the segment is cheapest, nearest zero if it is level.
    pub fn best(self) -> i64 {
        match self.slope.partial_cmp(&P::Slope::default()) {
            Some(Ordering::Greater) => self.low,
            Some(Ordering::Less) => self.high,
            _ => 0.clamp(self.low, self.high),
        }
    }

    fn least(self) -> P {
        self.at(self.best())
    }

    fn greatest(self) -> P {
        self.at(if self.slope > P::Slope::default() { self.high } else { self.low })
    }

    fn shifted(self, by: i64, value: P) -> Self {
        Self { low: self.low + by, high: self.high + by, value: self.value + value, ..self }
    }
}

/// Which way a simplified profile may err.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Rounding {
    /// Never dearer than the truth: good for a bound.
    Down,
    /// Never cheaper than the truth: good for a schedule.
    Up,
}

/// Segments in order. A tension in none of them is not allowed.
#[derive(Clone, Debug, Default)]
pub(super) struct Profile<P: Price = Value>(pub Vec<Segment<P>>);

impl<P: Price> Profile<P> {
    /// Appends a segment that lies beyond the last, joining the two if they are in line.
    pub fn push(&mut self, segment: Segment<P>) {
        if segment.low > segment.high {
            return;
        }
        if let Some(last) =
            self.0.last_mut().filter(|last| last.high + 1 == segment.low && last.value.count() == segment.value.count())
        {
            let slope = if last.low == last.high { segment.slope } else { last.slope };
            let line = Segment { slope, high: segment.high, ..*last };
            let is_on = |at| line.at(at).matches(segment.at(at));
            if is_on(segment.low) && is_on(segment.high) {
                *last = line;
                return;
            }
        }
        self.0.push(segment);
    }

    pub fn bounds(&self) -> Option<(i64, i64)> {
        Some((self.0.first()?.low, self.0.last()?.high))
    }

    pub fn position(&self, tension: i64) -> Option<usize> {
        Some(self.0.partition_point(|segment| segment.high < tension))
            .filter(|&at| self.0.get(at).is_some_and(|segment| segment.low <= tension))
    }

    pub fn at(&self, tension: i64) -> Option<P> {
        Some(self.0[self.position(tension)?].at(tension))
    }

    /// The cheapest tension and its value.
    pub fn best(&self) -> Option<(i64, P)> {
        self.0
            .iter()
            .map(|segment| (segment.best(), segment.least()))
            .reduce(|best, next| if next.1.beats(best.1) { next } else { best })
    }

    /// The profile as seen along `side`.
    pub fn seen(&self, side: Side) -> std::borrow::Cow<'_, Self> {
        if !side.is_reversed() {
            return std::borrow::Cow::Borrowed(self);
        }
        let mirror = |s: &Segment<P>| Segment { low: -s.high, high: -s.low, value: s.at(s.high), slope: -s.slope };
        std::borrow::Cow::Owned(Self(self.0.iter().rev().map(mirror).collect()))
    }

    pub fn shifted(&self, by: i64) -> Self {
        Self(self.0.iter().map(|segment| segment.shifted(by, P::default())).collect())
    }

    /// Drops what lies outside `(min, max)` or counts more than `ceiling`.
    pub fn clip(&mut self, (min, max): (i64, i64), ceiling: i64) {
        self.0.retain_mut(|segment| {
            *segment = segment.part(segment.low.max(min), segment.high.min(max));
            segment.low <= segment.high && segment.value.count() <= ceiling
        });
    }

    /// The sum of two profiles of one tension.
    pub fn parallel(&self, other: &Self) -> Self {
        let (mut sum, mut i, mut j) = (Self::default(), 0, 0);
        while let (Some(one), Some(two)) = (self.0.get(i), other.0.get(j)) {
            let (low, high) = (one.low.max(two.low), one.high.min(two.high));
            sum.push(Segment { low, high, value: one.at(low) + two.at(low), slope: one.slope + two.slope });
            (i, j) = (i + usize::from(one.high == high), j + usize::from(two.high == high));
        }
        sum
    }

    /// The least sum of two profiles whose tensions add up, within `range`. O(pq) for p and q segments.
    pub fn series(&self, other: &Self, range: (i64, i64), ceiling: i64) -> Self {
        let (small, large) = if self.0.len() < other.0.len() { (self, other) } else { (other, self) };
        let (mut best, mut merged) = (Self::default(), Self::default());
        let mut candidates = [Self::default(), Self::default(), Self::default()];
        for &step in &small.0 {
            let from = large.0.partition_point(|segment| segment.high + step.high < range.0);
            let to = large.0.partition_point(|segment| segment.low + step.low <= range.1);
            let affordable = large.0[from..to.max(from)]
                .iter()
                .filter(|segment| segment.value.count() + step.value.count() <= ceiling);
            sweep(affordable, step, &mut candidates);
            for candidate in candidates.iter().filter(|candidate| !candidate.0.is_empty()) {
                merged.become_lower_of(&best, candidate);
                std::mem::swap(&mut best, &mut merged);
            }
        }
        best.clip(range, ceiling);
        best
    }

    /// The tension for `self` that makes the cheapest sum with `other` at `total`.
    pub fn split(&self, other: &Self, total: i64) -> Option<i64> {
        let (mut best, mut rest) = (None::<(i64, P)>, &other.0[..]);
        for one in &self.0 {
            rest = &rest[..rest.len() - rest.iter().rev().take_while(|two| two.low > total - one.low).count()];
            for two in rest.iter().rev().take_while(|two| two.high >= total - one.high) {
                let (low, high) = (one.low.max(total - two.high), one.high.min(total - two.low));
                let both =
                    Segment { low, high, value: one.at(low) + two.at(total - low), slope: one.slope - two.slope };
                if best.is_none_or(|(_, value)| both.least().beats(value)) {
                    // The middle of a level stretch leaves both sides the most room for later moves.
                    best = Some((
                        if both.slope == P::Slope::default() { low + (high - low) / 2 } else { both.best() },
                        both.least(),
                    ));
                }
            }
        }
        best.map(|(tension, _)| tension)
    }

    fn become_lower_of(&mut self, first: &Self, second: &Self) {
        self.0.clear();
        let (mut ones, mut twos) = (first.0.iter().copied(), second.0.iter().copied());
        let (mut next_one, mut next_two) = (ones.next(), twos.next());
        while let (Some(one), Some(two)) = (next_one, next_two) {
            let high = if one.low != two.low {
                let (early, late) = if one.low < two.low { (one, two) } else { (two, one) };
                let high = early.high.min(late.low - 1);
                self.push(Segment { high, ..early });
                high
            } else {
                let (low, high) = (one.low, one.high.min(two.high));
                let (wins_first, wins_last) = (two.value.beats(one.value), two.at(high).beats(one.at(high)));
                let (before, after) = (if wins_first { two } else { one }, if wins_last { two } else { one });
                let crossing = match wins_first == wins_last {
                    true => high,
                    false => low + P::crossing((one.value, one.slope), (two.value, two.slope)).clamp(0, high - low - 1),
                };
                self.push(Segment { high: crossing, ..before });
                self.push(after.part(crossing + 1, high));
                high
            };
            next_one = if one.high <= high { ones.next() } else { Some(one.part(one.low.max(high + 1), one.high)) };
            next_two = if two.high <= high { twos.next() } else { Some(two.part(two.low.max(high + 1), two.high)) };
        }
        next_one.into_iter().chain(ones).chain(next_two).chain(twos).for_each(|segment| self.push(segment));
    }

    /// Appends a segment with the same slope as those before it, which starts and ends no earlier than they do.
    fn push_parallel(&mut self, mut segment: Segment<P>) {
        while let Some(last) = self.0.last_mut().filter(|last| last.high >= segment.low) {
            if !segment.at(last.high).beats(last.at(last.high)) {
                segment = segment.part(last.high + 1, segment.high);
            } else if last.low >= segment.low {
                self.0.pop();
            } else {
                last.high = segment.low - 1;
            }
        }
        self.push(segment);
    }
}

impl Profile {
    /// Merges neighbours until about `limit` segments are left. The cheapest keep their detail.
    pub fn simplify(&mut self, limit: usize, rounding: Rounding) {
        let mut values: Vec<_> = self.0.iter().enumerate().map(|(at, segment)| (segment.least(), at)).collect();
        values.sort_by(|one, other| one.partial_cmp(other).unwrap_or(Ordering::Equal));
        let mut is_kept = vec![false; values.len()];
        values.iter().take(limit / 3).for_each(|&(_, at)| is_kept[at] = true);
        let run_length = (2 * values.len()).div_ceil(limit);
        let (old, mut at) = (std::mem::take(&mut self.0), 0);
        while at < old.len() {
            let length = (at..old.len()).take(run_length).take_while(|&next| !is_kept[next]).count().max(1);
            let run = &old[at..at + length];
            let has_gap = run.windows(2).any(|pair| pair[0].high + 1 < pair[1].low);
            let pick = |prefers: fn(Value, Value) -> bool, value: fn(Segment) -> Value| {
                run.iter()
                    .copied()
                    .fold(run[0], |best, next| if prefers(value(next), value(best)) { next } else { best })
            };
            let level = |value| Segment { low: run[0].low, high: run[length - 1].high, value, slope: 0.0 };
            self.push(match rounding {
                _ if length == 1 => run[0],
                Rounding::Down => level(pick(Value::beats, Segment::least).least()),
                Rounding::Up if has_gap => pick(Value::beats, Segment::least),
                Rounding::Up => level(pick(|one, other| other.beats(one), Segment::greatest).greatest()),
            });
            at += length;
        }
    }
}

/// The sums of `step` with each of `segments`, as three profiles. Of two slopes the lesser is spent first, so each sum
/// is a run at `step`'s slope and a copy of the segment, at one end of `step` or the other.
fn sweep<'a, P: Price + 'a>(
    segments: impl Iterator<Item = &'a Segment<P>>,
    step: Segment<P>,
    sums: &mut [Profile<P>; 3],
) {
    sums.iter_mut().for_each(|sum| sum.0.clear());
    let [runs, early, late] = sums;
    for &segment in segments {
        if step.low == step.high {
            early.0.push(segment.shifted(step.low, step.value));
        } else if segment.slope == step.slope || segment.low == segment.high {
            runs.push_parallel(Segment { high: segment.high + step.high, ..step.shifted(segment.low, segment.value) });
        } else if segment.slope > step.slope {
            runs.push_parallel(step.shifted(segment.low, segment.value));
            late.0.push(segment.shifted(step.high, step.at(step.high)));
        } else {
            early.0.push(segment.shifted(step.low, step.value));
            runs.push_parallel(step.shifted(segment.high, segment.at(segment.high)));
        }
    }
}

/// The least integer that a bound computed in floating point proves.
pub(super) fn round_up(bound: f64) -> i128 {
    (bound - 1e-6 - 1e-12 * bound.abs()).ceil() as i128
}
