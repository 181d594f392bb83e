//! The anytime search on one block.
//!
//! It goes in rounds of doubling effort. Effort is counted in work, never in seconds, so a search that ends in proof
//! gives the same dates on every machine.

use super::cycle_dual::CycleDual;
use super::fold::{Fold, Limits, Stop};
use super::instance::{Instance, Pricing};
use super::price::{Price, Value};
use super::profile::{Rounding, round_up};
use super::relaxation::Relaxation;
use super::segment_mip::{self, Goal, Request};
use super::{anneal, branch, surgery};
use crate::tension::cbc::FREE;
use crate::tension::network::Network;
use crate::tension::options::Run;
use crate::tension::{Cost, Error, Problem};

/// The first round's work for each edge of the kernel, in segments visited.
const FIRST_EFFORT: usize = 4000;
const FIRST_DETAIL: usize = 128;
/// One product of two such profiles takes about 0.2s, and the time limit is looked at between products.
const MAX_DETAIL: usize = 4096;
const NEIGHBOURHOOD_DETAIL: usize = 48;
const ROUNDS_THAT_ADD_CYCLES: u32 = 6;
/// Branching starts when the dual is this close to proving the best schedule.
const BRANCHING_GAP: f64 = 6.0;
/// CBC gets a kernel once a round's work reaches this many times the square of its segments.
const EFFORT_FOR_CBC: usize = 4;
/// Where the cycle dual applies, CBC waits for this round if the gap is within this, and otherwise much longer.
const FIRST_CBC_ROUND: u32 = 3;
const CBC_GAP: f64 = 3.5;

pub(super) struct Search<'a> {
    problem: &'a Problem,
    instance: Instance,
    pricing: Pricing,
    cost: Cost,
    pub best: Option<(Vec<i64>, i128)>,
    /// `i128::MAX` once it is known that there is no schedule.
    pub bound: i128,
    /// The fold that schedules come from. If it is not exact, `relaxed` is its counterpart for bounds.
    fold: Option<Fold>,
    relaxed: Option<(Instance, Value)>,
    detail: usize,
    dual: Option<CycleDual>,
    random: fastrand::Rng,
    /// CBC has searched everything. A gap that is left lies within its tolerances, and more time would not close it.
    is_spent: bool,
}

impl<'a> Search<'a> {
    pub fn new(problem: &'a Problem, pricing: Pricing, cost: Cost) -> Result<Self, Error> {
        let network = Network::linear(problem)?;
        let (instance, random) = (Instance::new(problem, &network, pricing), fastrand::Rng::with_seed(1));
        let detail = FIRST_DETAIL / 2;
        let mut search = Self {
            problem,
            instance,
            pricing,
            cost,
            best: None,
            bound: 0,
            fold: None,
            relaxed: None,
            detail,
            dual: None,
            random,
            is_spent: false,
        };
        if cost == Cost::Discrete {
            let (dates, bound) = Relaxation::new(problem, &network).solve()?;
            search.bound = round_up(bound);
            search.offer(dates);
        }
        Ok(search)
    }

    pub fn is_done(&self) -> bool {
        self.is_spent || self.bound >= self.best.as_ref().map_or(i128::MAX, |best| best.1)
    }

    fn offer(&mut self, dates: Vec<i64>) {
        let cost = self.problem.cost(self.cost, &dates);
        if self.best.as_ref().is_none_or(|best| cost < best.1) && self.problem.allows(&dates) {
            self.best = Some((dates, cost));
        }
    }

    fn offer_kernel(&mut self, fold: &Fold, dates: &[i64]) {
        if let Some(dates) = fold.unfold(dates) {
            self.offer(dates);
        }
    }

    /// Takes in a bound that holds for the schedules cheaper than the best.
    fn raise(&mut self, bound: i128) {
        self.bound = self.bound.max(bound.min(self.best.as_ref().map_or(i128::MAX, |best| best.1)));
    }

    fn raise_to(&mut self, value: Value) {
        // Evenness adds less than a half to an amount.
        self.raise(
            i128::from(value.count) + if self.pricing == Pricing::Count { 0 } else { round_up(value.amount - 0.5) },
        );
    }

    /// The most that a schedule may count to be no worse than the best.
    fn ceiling(&self) -> i64 {
        self.best.as_ref().filter(|_| self.pricing == Pricing::Count).map_or(i64::MAX / 2, |best| best.1 as i64)
    }

    pub fn round(&mut self, round: u32, run: &Run) {
        if self.fold.as_ref().is_none_or(|fold| !fold.is_exact) && self.detail < MAX_DETAIL {
            self.detail *= 2;
            self.refold(run);
        }
        let fold = self.fold.take();
        if let Some(fold) = fold.as_ref().filter(|fold| fold.kernel.nodes > 0 && !self.is_done()) {
            self.search_kernel(fold, round, run);
        }
        if fold.as_ref().is_none_or(|fold| !fold.is_exact) && self.detail == MAX_DETAIL && !self.is_done() {
            self.ask_cbc_for_whole(round, run);
        }
        self.fold = fold;
    }

    fn refold(&mut self, run: &Run) {
        let fold = |search: &Self, rounding| {
            Fold::new(
                search.instance.clone(),
                Limits { detail: search.detail, rounding, ceiling: search.ceiling() },
                run,
            )
        };
        self.fold = None;
        match fold(self, Rounding::Up) {
            Ok(upper) => {
                if upper.kernel.nodes == 0 {
                    self.offer_kernel(&upper, &[]);
                }
                if upper.is_exact {
                    self.relaxed = None;
                    self.dual = CycleDual::new(&upper.kernel).filter(|_| self.pricing == Pricing::Count);
                    self.raise_to(upper.constant + surgery::least(&upper.kernel.profiles));
                }
                self.fold = Some(upper);
            }
            Err(Stop::Impossible) => self.raise(i128::MAX),
            Err(Stop::GaveUp) => {}
        }
        if self.fold.as_ref().is_none_or(|fold| !fold.is_exact) && !self.is_done() {
            match fold(self, Rounding::Down) {
                Ok(lower) => {
                    self.raise_to(lower.constant + surgery::least(&lower.kernel.profiles));
                    self.relaxed = Some((lower.kernel, lower.constant));
                }
                Err(Stop::Impossible) => self.raise(i128::MAX),
                Err(Stop::GaveUp) => {}
            }
        }
    }

    fn search_kernel(&mut self, fold: &Fold, round: u32, run: &Run) {
        let kernel = &fold.kernel;
        let effort = (FIRST_EFFORT * kernel.ends.len()) << round.min(24);
        let start = self.best.as_ref().map(|best| fold.gather(&best.0));
        if let Some((dates, value)) = start.and_then(|dates| kernel.value(&dates).map(|value| (dates, value))) {
            let dates = self.improve(kernel, (dates, value), effort, run);
            self.offer_kernel(fold, &dates);
        }
        if self.dual.is_some() {
            self.climb_dual(fold, round, effort, run);
        } else {
            self.cut_loose(fold, effort / 2, run);
        }
        if self.is_done() || !fold.is_exact {
            return;
        }
        let narrowed = self.dual.as_ref().map(|dual| dual.narrowed(kernel));
        let kernel = narrowed.as_ref().unwrap_or(kernel);
        let is_near =
            self.dual.as_ref().map(|dual| ((self.ceiling() - fold.constant.count) as f64 - dual.bound()) < CBC_GAP);
        let is_due = match is_near {
            Some(is_near) => round >= if is_near { FIRST_CBC_ROUND } else { 3 * FIRST_CBC_ROUND },
            None => effort >= EFFORT_FOR_CBC * kernel.segments().pow(2),
        };
        if is_due || self.best.is_none() {
            let nodes = (effort / kernel.segments().max(1) / 4).clamp(50, 1 << 30) as u32;
            let start = self.best.as_ref().map(|best| fold.gather(&best.0));
            if let Some(dates) = self.ask_cbc(kernel, fold.constant, start.as_deref(), nodes, run) {
                self.offer_kernel(fold, &dates);
            }
        }
    }

    fn improve(&mut self, kernel: &Instance, mut current: (Vec<i64>, Value), effort: usize, run: &Run) -> Vec<i64> {
        let consider = |current: &mut (Vec<i64>, Value), dates: Vec<i64>| {
            if let Some(value) = kernel.value(&dates).filter(|&value| !current.1.beats(value)) {
                *current = (dates, value);
            }
        };
        let has_gaps =
            kernel.profiles.iter().any(|profile| profile.0.windows(2).any(|pair| pair[0].high + 1 < pair[1].low));
        if self.pricing == Pricing::Count && !has_gaps {
            let dates = anneal::anneal(kernel, &current.0, effort, &mut self.random, run);
            consider(&mut current, dates);
        }
        let mut spent = 0;
        while spent < effort && !run.is_over() {
            let (dates, work) = surgery::improve(kernel, &current.0, NEIGHBOURHOOD_DETAIL, &mut self.random, run);
            spent += work;
            dates.into_iter().for_each(|dates| consider(&mut current, dates));
        }
        current.0
    }

    fn climb_dual(&mut self, fold: &Fold, round: u32, effort: usize, run: &Run) {
        let Some(mut dual) = self.dual.take() else { return };
        if round != 1 && round < ROUNDS_THAT_ADD_CYCLES {
            dual.add_cycles(&fold.kernel, round as usize, &mut self.random);
        }
        let (mut spent, ceiling) = (0, self.ceiling() - 1 - fold.constant.count);
        while spent < 4 * effort && !self.is_done() {
            let Some(work) = dual.sweep(run) else { return };
            spent += work;
            self.raise(i128::from(fold.constant.count) + round_up(dual.bound()));
            dual.prune(ceiling);
        }
        if round > 1 && !self.is_done() && ceiling as f64 - dual.bound() < BRANCHING_GAP {
            let (found, is_exhausted) = branch::explore(dual.clone(), &fold.kernel, ceiling, 6 * effort, run);
            found.into_iter().for_each(|dates| self.offer_kernel(fold, &dates));
            if is_exhausted {
                self.raise(i128::MAX);
            }
        }
        self.dual = Some(dual);
    }

    fn cut_loose(&mut self, fold: &Fold, effort: usize, run: &Run) {
        let mut spent = 0;
        while spent < effort && !run.is_over() && !self.is_done() {
            let (kernel, constant) = match &self.relaxed {
                Some((kernel, constant)) => (kernel, *constant),
                None if fold.is_exact => (&fold.kernel, fold.constant),
                None => return,
            };
            let (bound, work) = surgery::bound(kernel, self.detail, &mut self.random, run);
            spent += work.max(1);
            bound.into_iter().for_each(|bound| self.raise_to(constant + bound));
        }
    }

    fn ask_cbc_for_whole(&mut self, round: u32, run: &Run) {
        let (instance, start) = (self.instance.clone(), self.best.as_ref().map(|best| best.0.clone()));
        if let Some(dates) = self.ask_cbc(&instance, Value::default(), start.as_deref(), 100 << round.min(20), run) {
            self.offer(dates);
        }
    }

    fn ask_cbc(
        &mut self,
        instance: &Instance,
        constant: Value,
        start: Option<&[i64]>,
        nodes: u32,
        run: &Run,
    ) -> Option<Vec<i64>> {
        if self.is_done() {
            return None;
        }
        let counts = self.pricing == Pricing::Count;
        let ceiling = (counts && self.best.is_some()).then(|| self.ceiling() - 1 - constant.count);
        let goal = if counts { Goal::Count } else { Goal::Amount };
        let reply = segment_mip::solve(
            instance,
            &Request { goal, ceiling, start: start.filter(|_| !counts), node_limit: Some(nodes) },
            run,
        )?;
        match reply.bound {
            FREE => self.raise(i128::MAX),
            bound if counts => self.raise(i128::from(constant.count).saturating_add(round_up(bound))),
            bound => self.raise_to(constant + Value { count: 0, amount: bound }),
        }
        self.is_spent = reply.is_complete && (reply.dates.is_some() || self.best.is_some());
        reply.dates
    }
}
