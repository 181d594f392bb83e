//! The anytime search on one block.
//!
//! It goes in rounds of doubling effort. Effort is counted in work, never in seconds, so a search that ends in proof
//! gives the same dates on every machine.

use std::sync::atomic::{AtomicBool, Ordering};

use super::fold::{Fold, Limits, Stop};
use super::instance::{Instance, Pricing};
use super::price::{Price, Value};
use super::profile::{Rounding, round_up};
use super::proof::Proof;
use super::relaxation::Relaxation;
use super::segment_mip::{self, Goal, Request};
use super::{anneal, surgery};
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
/// A proof gets this many times the effort, which makes it last about as long as the local search beside it.
const PROOF_EFFORT: usize = 10;
/// CBC gets a kernel once a round's work reaches this many times the square of its segments.
const EFFORT_FOR_CBC: usize = 4;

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
    proof: Option<Proof>,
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
            proof: None,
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
                    self.proof = (self.pricing == Pricing::Count).then(|| Proof::new(&upper.kernel)).flatten();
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
        let effort = (FIRST_EFFORT * fold.kernel.ends.len()) << round.min(24);
        if let Some(mut proof) = self.proof.take() {
            self.prove_while_improving(&mut proof, fold, effort, run);
            self.proof = Some(proof);
            return;
        }
        if let Some(dates) = self.improve(fold, effort, run) {
            self.offer_kernel(fold, &dates);
        }
        self.cut_loose(fold, effort / 2, run);
        let segments = fold.kernel.segments();
        if fold.is_exact && (effort >= EFFORT_FOR_CBC * segments.pow(2) || self.best.is_none()) {
            let nodes = (effort / segments.max(1) / 4).clamp(50, 1 << 30) as u32;
            let start = self.best.as_ref().map(|best| fold.gather(&best.0));
            if let Some(dates) = self.ask_cbc(&fold.kernel, fold.constant, start.as_deref(), nodes, run) {
                self.offer_kernel(fold, &dates);
            }
        }
    }

    /// The two share nothing within a round, and a finished proof alone counts, so the result does not depend on which is faster.
    fn prove_while_improving(&mut self, proof: &mut Proof, fold: &Fold, effort: usize, run: &Run) {
        let (ceiling, is_proven) = (self.ceiling() - 1 - fold.constant.count, AtomicBool::new(false));
        let prove = || {
            let dates = proof.advance(&fold.kernel, ceiling, PROOF_EFFORT * effort, run);
            is_proven.store(proof.bound().is_none(), Ordering::Relaxed);
            dates
        };
        let (met, improved) = rayon::join(prove, || self.improve(fold, effort, &run.unless(&is_proven)));
        for dates in met.into_iter().chain(improved.filter(|_| !is_proven.into_inner())) {
            self.offer_kernel(fold, &dates);
        }
        self.raise(proof.bound().map_or(i128::MAX, |bound| (fold.constant.count + bound).into()));
    }

    /// Dates for the kernel that are no worse than the best. `None` if there are none to start from.
    fn improve(&mut self, fold: &Fold, effort: usize, run: &Run) -> Option<Vec<i64>> {
        let (kernel, start) = (&fold.kernel, fold.gather(&self.best.as_ref()?.0));
        let mut current = kernel.value(&start).map(|value| (start, value))?;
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
        Some(current.0)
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
