//! A graph whose edges have profiles: what the searches work on.

use super::price::Value;
use super::profile::{Profile, Segment};
use crate::tension::network::{Kinks, Network};
use crate::tension::{Arc, Cost, Problem};

/// What the two ranks of a [`Value`] stand for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pricing {
    /// The count is the discrete cost.
    Count,
    /// And the amount is the relative change.
    CountThenChange,
    /// The amount is the convex cost, plus this factor times the unevenness of each choice.
    Amount(Cost, f64),
}

#[derive(Clone, Default)]
pub(super) struct Instance {
    pub nodes: usize,
    pub ends: Vec<(u32, u32)>,
    pub profiles: Vec<Profile>,
}

impl Instance {
    /// `network` holds the problem's linear costs and finite bounds.
    pub fn new(problem: &Problem, network: &Network, pricing: Pricing) -> Self {
        let profiles = problem.arcs.iter().zip(network.costs()).map(|(arc, kinks)| profile(arc, kinks, pricing));
        Self { nodes: problem.nodes, ends: network.ends.clone(), profiles: profiles.collect() }
    }

    pub fn tension(&self, edge: usize, dates: &[i64]) -> i64 {
        dates[self.ends[edge].1 as usize] - dates[self.ends[edge].0 as usize]
    }

    /// `None` if some edge does not allow its tension.
    pub fn value(&self, dates: &[i64]) -> Option<Value> {
        (0..self.ends.len())
            .try_fold(Value::default(), |sum, edge| Some(sum + self.profiles[edge].at(self.tension(edge, dates))?))
    }

    pub fn segments(&self) -> usize {
        self.profiles.iter().map(|profile| profile.0.len()).sum()
    }
}

/// Change² / size, which rule out ties between choices under a convex cost.
pub(super) fn unevenness(arc: &Arc, duration: i64) -> f64 {
    arc.reference
        .map_or(0.0, |reference| ((duration - reference.duration) as f64).powi(2) / reference.size.get() as f64)
}

fn profile(arc: &Arc, kinks: Kinks, pricing: Pricing) -> Profile {
    let value = |at: i64| {
        let count = arc.cost(Cost::Discrete, at) as i64;
        let change =
            arc.reference.map_or(0.0, |reference| (at - reference.duration).abs() as f64 / reference.size.get() as f64);
        match pricing {
            Pricing::Count => Value { count, amount: 0.0 },
            Pricing::CountThenChange => Value { count, amount: change },
            Pricing::Amount(cost, factor) => Value {
                count: 0,
                amount: arc.cost(cost, at) as f64 + arc.choices().map_or(0.0, |_| factor * unevenness(arc, at)),
            },
        }
    };
    let mut profile = Profile::default();
    if let Some(choices) = arc.choices() {
        let allowed = choices.iter().filter(|choice| (arc.min..=arc.max).contains(&choice.0));
        allowed.for_each(|&(at, _)| profile.push(Segment { low: at, high: at, value: value(at), slope: 0.0 }));
        return profile;
    }
    for (low, high) in stretches(arc, kinks) {
        let slope = if high > low { (value(high).amount - value(low).amount) / (high - low) as f64 } else { 0.0 };
        profile.push(Segment { low, high, value: value(low), slope });
    }
    profile
}

/// The ranges of tension, in order, on each of which every cost of the arc is linear.
pub(super) fn stretches(arc: &Arc, kinks: Kinks) -> impl Iterator<Item = (i64, i64)> {
    let mut lasts: Vec<_> = kinks.0.iter().map(|kink| kink.at).collect();
    lasts.extend([arc.ideal.0.saturating_sub(1), arc.ideal.1]);
    lasts.extend(arc.reference.map(|reference| reference.duration));
    lasts.retain(|last| (kinks.min()..=kinks.max()).contains(last));
    lasts.sort_unstable();
    lasts.dedup();
    lasts.into_iter().scan(kinks.min(), |low, high| Some((std::mem::replace(low, high + 1), high)))
}
