//! The problem as callers state it: nodes, arcs, and what each arc's duration costs.

use super::{Cost, Error};

/// As a maximum, no upper bound. Negated, as a minimum, no lower bound.
pub const UNBOUNDED: i64 = i64::MAX;

/// A duration between two nodes: the date of `head` less the date of `tail`.
///
/// An arc starts out free of cost between its bounds. The `with_` methods give it a preference.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Arc {
    pub(crate) tail: u32,
    pub(crate) head: u32,
    pub(crate) min: i64,
    pub(crate) max: i64,
    /// Durations from the first to the second cost nothing.
    pub(crate) ideal: (i64, i64),
    /// What ties are broken towards, and what a change is relative to.
    pub(crate) reference: Option<Reference>,
    pub(crate) shrink: i64,
    pub(crate) stretch: i64,
    pub(crate) weight: i64,
    pub(crate) shape: Option<Box<Shape>>,
    pub(crate) ignores_grid: bool,
    pub(crate) class: u8,
}

/// The duration an arc had before solving, and the length against which a change of it is measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Reference {
    pub duration: i64,
    pub size: std::num::NonZeroI64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    /// `(until, slope)`, both rising. The last slope holds without end.
    Curve(Vec<(i64, i64)>),
    /// `(duration, cost)`, by duration. A missing cost is the arc's ordinary one.
    Choices(Vec<(i64, Option<i64>)>),
}

impl Arc {
    /// An arc that may take any duration from `min` to `max` at no cost. Nodes count from 0.
    pub fn new(tail: u32, head: u32, min: i64, max: i64) -> Self {
        let (min, ideal) = (min.max(-UNBOUNDED), (-UNBOUNDED, UNBOUNDED));
        Self {
            tail,
            head,
            min,
            max,
            ideal,
            reference: None,
            shrink: 0,
            stretch: 0,
            weight: 0,
            shape: None,
            ignores_grid: false,
            class: 0,
        }
    }

    /// Prefers one duration. The rates and the weight become 1.
    pub fn with_ideal(self, ideal: i64) -> Self {
        self.with_ideal_range(ideal, ideal)
    }

    /// Prefers any duration from `low` to `high`. The rates and the weight become 1.
    pub fn with_ideal_range(self, low: i64, high: i64) -> Self {
        Self { ideal: (low, high), shrink: 1, stretch: 1, weight: 1, ..self }.with_reference(low, low)
    }

    /// Sets the cost of each unit below and above the ideal.
    pub fn with_rates(self, shrink: i64, stretch: i64) -> Self {
        Self { shrink, stretch, ..self }
    }

    /// Sets the discrete cost of being off the ideal at all.
    pub fn with_weight(self, weight: i64) -> Self {
        Self { weight, ..self }
    }

    /// Breaks ties towards `duration`, counting a change in proportion to `size`. Both default to the ideal.
    pub fn with_reference(self, duration: i64, size: i64) -> Self {
        let size = std::num::NonZeroI64::new(size.saturating_abs()).unwrap_or(std::num::NonZeroI64::new(1).unwrap());
        Self { reference: Some(Reference { duration, size }), ..self }
    }

    /// Gives a convex piecewise-linear cost as `(until, slope)` pieces, both rising; the last slope holds up to
    /// the maximum. The cost is zero where it is least, and those durations become the ideal.
    pub fn with_curve(self, pieces: impl IntoIterator<Item = (i64, i64)>) -> Self {
        let mut pieces: Vec<_> = pieces.into_iter().collect();
        if let Some(last) = pieces.last_mut() {
            last.0 = UNBOUNDED;
        }
        let end_of = |falls: fn(i64) -> bool| {
            let until = pieces.iter().take_while(|piece| falls(piece.1)).last().map_or(self.min, |piece| piece.0);
            until.min(self.max).max(self.min)
        };
        let (low, high) = (end_of(|slope| slope < 0), end_of(|slope| slope <= 0));
        Self { shape: Some(Box::new(Shape::Curve(pieces))), ..self.with_ideal_range(low, high) }
    }

    /// Allows only these durations, within the bounds. One with no cost of its own has the arc's ordinary cost.
    pub fn with_choices(self, choices: impl IntoIterator<Item = (i64, Option<i64>)>) -> Self {
        let allowed = self.min..=self.max;
        let mut choices: Vec<_> = choices.into_iter().filter(|choice| allowed.contains(&choice.0)).collect();
        choices.sort_unstable();
        choices.dedup_by_key(|choice| choice.0);
        let (min, max) = choices.first().zip(choices.last()).map_or((1, 0), |(first, last)| (first.0, last.0));
        Self { min, max, shape: Some(Box::new(Shape::Choices(choices))), ..self }
    }

    /// Exempts the arc from [`Options::grid`](super::Options::grid). An arc with no ideal is exempt already.
    pub fn off_grid(self) -> Self {
        Self { ignores_grid: true, ..self }
    }

    /// Says which [`Goal`](super::Goal)s price the arc. It starts out in class 0.
    pub fn in_class(self, class: u8) -> Self {
        Self { class, ..self }
    }

    /// The node at which the duration starts.
    pub fn tail(&self) -> u32 {
        self.tail
    }

    /// The node at which the duration ends.
    pub fn head(&self) -> u32 {
        self.head
    }

    /// The least and the greatest duration allowed.
    pub fn bounds(&self) -> (i64, i64) {
        (self.min, self.max)
    }

    /// The arc's duration under `dates`.
    pub fn tension(&self, dates: &[i64]) -> i64 {
        dates[self.head as usize] - dates[self.tail as usize]
    }

    /// Whether the arc may take this duration.
    pub fn allows(&self, duration: i64) -> bool {
        (self.min..=self.max).contains(&duration)
            && self.choices().is_none_or(|choices| choices.iter().any(|choice| choice.0 == duration))
    }

    /// What `duration` costs, whether or not it is allowed. Saturates at `i128::MAX`.
    pub fn cost(&self, kind: Cost, duration: i64) -> i128 {
        let listed = self
            .choices()
            .and_then(|choices| choices[choices.binary_search_by_key(&duration, |choice| choice.0).ok()?].1);
        if let Some(cost) = listed {
            return cost.into();
        }
        let nearest = duration.min(self.ideal.1).max(self.ideal.0);
        let change = (i128::from(duration) - i128::from(nearest)).abs();
        let rate = i128::from(if duration < nearest { self.shrink } else { self.stretch });
        match (kind, self.shape.as_deref()) {
            (Cost::Discrete, _) => i128::from(self.weight) * i128::from(change != 0),
            (_, Some(Shape::Curve(pieces))) => {
                let (from, to) = (duration.min(nearest), duration.max(nearest));
                let starts = std::iter::once(-UNBOUNDED).chain(pieces.iter().map(|piece| piece.0));
                let overlap = |start: i64, until: i64| (i128::from(until.min(to)) - i128::from(start.max(from))).max(0);
                starts.zip(pieces).map(|(start, &(until, slope))| overlap(start, until) * i128::from(slope).abs()).sum()
            }
            (Cost::Linear, _) => rate * change,
            (Cost::Quadratic, _) => (rate * change).saturating_mul(change),
        }
    }

    pub(crate) fn choices(&self) -> Option<&[(i64, Option<i64>)]> {
        match self.shape.as_deref() {
            Some(Shape::Choices(choices)) => Some(choices),
            _ => None,
        }
    }

    pub(crate) fn is_rigid(&self) -> bool {
        self.min == self.max
    }

    /// Has bounds at most: no duration is preferred, not even to break a tie.
    pub(crate) fn is_indifferent(&self) -> bool {
        self.reference.is_none() && self.shape.is_none()
    }

    /// The cheapest duration of an arc without choices that lies nearest its reference.
    pub(crate) fn rest(&self) -> i64 {
        let wanted = self.reference.map_or(0, |reference| reference.duration);
        wanted.min(self.ideal.1).max(self.ideal.0).min(self.max).max(self.min)
    }

    /// The convex linear cost as `(until, slope)` pieces; the last `until` is unbounded.
    pub(crate) fn slopes(&self, mut piece: impl FnMut(i64, i64)) {
        if let Some(Shape::Curve(pieces)) = self.shape.as_deref() {
            return pieces.iter().for_each(|&(until, slope)| piece(until, slope));
        }
        piece(self.ideal.0, -self.shrink);
        piece(self.ideal.1, 0);
        piece(UNBOUNDED, self.stretch);
    }

    /// Whether `duration` is an ideal one.
    pub(crate) fn is_ideal(&self, duration: i64) -> bool {
        (self.ideal.0..=self.ideal.1).contains(&duration)
    }

    /// Narrows the arc to its ideal durations, of which it must allow one.
    pub(crate) fn hold_ideal(&mut self) {
        (self.min, self.max) = (self.min.max(self.ideal.0), self.max.min(self.ideal.1));
    }

    /// Holds the arc at its minimum.
    pub(crate) fn tighten(&mut self) {
        self.max = self.min;
    }

    /// Narrows the arc to one duration.
    pub(crate) fn pin(&mut self, duration: i64) {
        (self.min, self.max) = (duration, duration);
    }

    /// The same preferences between other nodes, with every duration lessened by `offset`.
    pub(crate) fn moved(&self, tail: u32, head: u32, offset: i64) -> Self {
        let less = |at: i64| if at.abs() == UNBOUNDED { at } else { at - offset };
        let shape = self.shape.as_deref().map(|shape| match shape {
            Shape::Curve(pieces) => Shape::Curve(pieces.iter().map(|&(at, slope)| (less(at), slope)).collect()),
            Shape::Choices(choices) => Shape::Choices(choices.iter().map(|&(at, cost)| (less(at), cost)).collect()),
        });
        Self {
            tail,
            head,
            min: less(self.min),
            max: less(self.max),
            ideal: (less(self.ideal.0), less(self.ideal.1)),
            reference: self.reference.map(|reference| Reference { duration: less(reference.duration), ..reference }),
            shape: shape.map(Box::new),
            ..*self
        }
    }

    /// The largest magnitude among the arc's finite bounds and breakpoints.
    pub(crate) fn extent(&self) -> i64 {
        let mut extent = 0;
        let mut include = |at: i64| {
            if at.saturating_abs() != UNBOUNDED {
                extent = extent.max(at.abs());
            }
        };
        include(self.min);
        include(self.max);
        include(self.reference.map_or(0, |reference| reference.duration));
        self.slopes(|until, _| include(until));
        extent
    }

    /// The largest magnitude among the arc's slopes.
    pub(crate) fn steepness(&self) -> i64 {
        let mut steepest = 0;
        self.slopes(|_, slope| steepest = steepest.max(slope.saturating_abs()));
        steepest
    }

    /// Why the arc makes no sense among `nodes` nodes, if it does not.
    pub(crate) fn fault(&self, nodes: usize) -> Option<&'static str> {
        let rising = |pair: &[(i64, i64)]| pair[0].0 < pair[1].0 && pair[0].1 <= pair[1].1;
        Some(match self.shape.as_deref() {
            _ if self.tail as usize >= nodes || self.head as usize >= nodes => "it names a node that does not exist",
            Some(Shape::Choices(choices)) if choices.is_empty() => "none of its choices lies within its bounds",
            _ if self.min > self.max => "its minimum is over its maximum",
            _ if self.min == UNBOUNDED || self.max <= -UNBOUNDED => "it allows no finite duration",
            _ if self.ideal.0 > self.ideal.1 => "its ideal range is reversed",
            _ if self.ideal.0 == UNBOUNDED || self.ideal.1 <= -UNBOUNDED => "its cost falls without end",
            _ if self.shrink < 0 || self.stretch < 0 || self.weight < 0 => "it has a negative cost",
            Some(Shape::Choices(choices)) if choices.iter().any(|choice| choice.1.is_some_and(|cost| cost < 0)) => {
                "it has a negative cost"
            }
            Some(Shape::Curve(pieces)) if pieces.is_empty() || !pieces.windows(2).all(rising) => {
                "its curve is not convex"
            }
            _ => return None,
        })
    }
}

/// A graph whose nodes want dates.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Problem {
    pub(crate) nodes: usize,
    pub(crate) arcs: Vec<Arc>,
    pub(crate) groups: Vec<Vec<usize>>,
}

impl Problem {
    /// A problem on the nodes `0..nodes`, with no arcs yet.
    pub fn new(nodes: usize) -> Self {
        Self { nodes, ..Self::default() }
    }

    /// Makes room for so many more arcs.
    pub fn reserve(&mut self, arcs: usize) {
        self.arcs.reserve_exact(arcs);
    }

    /// Adds an arc and returns its index. Faults in it are reported when the problem is solved.
    pub fn add(&mut self, arc: Arc) -> usize {
        self.arcs.push(arc);
        self.arcs.len() - 1
    }

    /// Requires at least one of these arcs to be at its minimum.
    ///
    /// Arcs of `0..=UNBOUNDED` from several nodes to one make it their true maximum; from one to several, their
    /// minimum. State inner groups before the groups around them: the search is then faster.
    pub fn require_one_tight(&mut self, arcs: impl IntoIterator<Item = usize>) {
        self.groups.push(arcs.into_iter().collect());
    }

    /// The number of nodes.
    pub fn nodes(&self) -> usize {
        self.nodes
    }

    /// The arcs, in the order they were added.
    pub fn arcs(&self) -> &[Arc] {
        &self.arcs
    }

    /// Whether `dates` meet every bound, choice and group.
    pub fn allows(&self, dates: &[i64]) -> bool {
        dates.len() == self.nodes
            && self.arcs.iter().all(|arc| arc.allows(arc.tension(dates)))
            && self.groups.iter().all(|group| self.is_tight(group, dates))
    }

    /// The total cost of `dates`. Saturates at `i128::MAX`.
    pub fn cost(&self, kind: Cost, dates: &[i64]) -> i128 {
        self.arcs.iter().fold(0, |total, arc| total.saturating_add(arc.cost(kind, arc.tension(dates))))
    }

    pub(crate) fn is_tight(&self, group: &[usize], dates: &[i64]) -> bool {
        group.iter().any(|&arc| self.arcs[arc].tension(dates) == self.arcs[arc].min)
    }

    pub(crate) fn ends(&self) -> Vec<(u32, u32)> {
        self.arcs.iter().map(|arc| (arc.tail, arc.head)).collect()
    }

    pub(crate) fn has_choices(&self) -> bool {
        self.arcs.iter().any(|arc| arc.choices().is_some())
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
        if self.nodes.max(self.arcs.len()) >= 1 << 29 {
            return Err(Error::Overflow);
        }
        if let Some((arc, reason)) = (0..).zip(&self.arcs).find_map(|(at, arc)| Some((at, arc.fault(self.nodes)?))) {
            return Err(Error::InvalidArc { arc, reason });
        }
        let usable = |&arc: &usize| self.arcs.get(arc).is_some_and(|arc| arc.min > -UNBOUNDED);
        match self.groups.iter().position(|group| group.is_empty() || !group.iter().all(usable)) {
            Some(group) => Err(Error::InvalidGroup { group }),
            None => Ok(()),
        }
    }
}
