//! Costs that are not convex: a weight for any change at all, and durations from a set.
//!
//! The problem is NP-complete even on series-parallel graphs, so `auto` leans on structure. It splits the graph into
//! blocks and folds each block's series-parallel parts exactly. On the kernel that remains, local search finds
//! schedules while cores raise the bound. Where a kernel is too large for that, or choices are priced by their amount, CBC
//! closes what gap it can. It can stop at any time with both in hand.

mod anneal;

mod fold;
mod gauge;
mod instance;
mod least_change;
mod price;
mod profile;
mod proof;
mod ranked;
mod relaxation;
mod search;
mod segment_mip;
mod surgery;
mod textbook;

use self::instance::{Instance, Pricing};
use self::profile::round_up;
pub use self::ranked::{Goal, Ranked, solve_ranked};
use self::relaxation::Relaxation;
use self::search::Search;
use self::segment_mip::Request;
use super::blocks::{Block, Contracted};
use super::cbc::FREE;
use super::formulation::Formulation;
use super::network::{LIMIT, Network};
use super::options::Run;
use super::{Cost, Error, Method, Options, Problem, Solution, feasibility, linear};

/// Solves a problem with no groups whose cost is discrete, or which has choices.
pub(super) fn solve(problem: &Problem, run: &Run) -> Result<Solution, Error> {
    let network = checked_network(problem, run.cost)?;
    feasibility::dates(&network).map_err(Error::Infeasible)?;
    let unsuited = |reason| Err(Error::Unsuited { method: run.method, reason });
    let (mut dates, bound) = match run.method {
        Method::Auto => by_blocks(problem, run)?,
        _ if run.cost != Cost::Discrete => return unsuited("cannot take choices under this cost; `auto` can"),
        Method::Mip | Method::MipCycles if problem.has_choices() => by_segments(problem, &network, run)?,
        Method::Fixing | Method::Lagrangean if problem.has_choices() => {
            return unsuited("cannot take choices; `auto` can");
        }
        method if method.is_discrete() => by_published_method(problem, &network, run)?,
        _ => return unsuited("solves linear and quadratic costs only"),
    };
    if run.break_ties && run.cost == Cost::Discrete {
        if matches!(run.method, Method::Mip | Method::MipCycles) {
            dates = least_change::choose_arcs(problem, dates, run)?;
        }
        dates = least_change::polish(problem, &dates, run)?;
    } else if run.cost != Cost::Discrete {
        let mut chosen = problem.clone();
        for arc in chosen.arcs.iter_mut().filter(|arc| arc.choices().is_some()) {
            arc.pin(arc.tension(&dates));
        }
        dates = linear::solve(&chosen, run)?.dates;
    }
    let objective = problem.cost(run.cost, &dates);
    Ok(Solution::new(dates, objective, bound.min(objective), run.method))
}

/// The problem's finite bounds, if no sum of its discrete costs can overflow either.
fn checked_network(problem: &Problem, cost: Cost) -> Result<Network, Error> {
    let dearest = |arc: &super::Arc| {
        let choices = arc.choices().into_iter().flatten();
        choices.map(|choice| arc.cost(cost, choice.0)).fold(arc.weight.into(), i128::max)
    };
    let fits = problem.arcs.iter().map(dearest).fold(0, i128::saturating_add) < LIMIT.into();
    if fits { Network::linear(problem) } else { Err(Error::Overflow) }
}

fn no_choice_fits(problem: &Problem, arcs: impl Iterator<Item = usize>) -> Error {
    Error::NoChoiceFits(arcs.filter(|&arc| problem.arcs[arc].choices().is_some()).collect())
}

fn by_blocks(problem: &Problem, run: &Run) -> Result<(Vec<i64>, i128), Error> {
    let mut contracted = Contracted::new(problem);
    let arcs = &contracted.problem.arcs;
    if let Some(arc) = contracted.loops().find(|&arc| !arcs[arc].allows(0)) {
        return Err(Error::NoChoiceFits(vec![arc]));
    }
    let mut settled: i128 = contracted.loops().map(|arc| arcs[arc].cost(run.cost, 0)).sum();
    let needs_search = |component: &Vec<usize>| {
        (run.cost == Cost::Discrete && component.len() > 1)
            || component.iter().any(|&arc| arcs[arc].choices().is_some())
    };
    let (hard, easy): (Vec<_>, Vec<_>) = contracted.components().into_iter().partition(needs_search);
    let easy = contracted.block(easy.concat());
    // Under a discrete cost these are bridges, which are at their best wherever a linear cost puts them.
    let mut bridges = easy.problem.clone();
    bridges.arcs.iter_mut().filter(|_| run.cost == Cost::Discrete).for_each(|arc| arc.pin(arc.rest()));
    let dates = linear::solve(
        &bridges,
        &run.breaking_ties(false).convex(if run.cost == Cost::Discrete { Cost::Linear } else { run.cost }),
    )?
    .dates;
    settled += easy.problem.cost(run.cost, &dates);
    contracted.adopt(&easy, &dates);

    let blocks: Vec<Block> = hard.into_iter().map(|arcs| contracted.block(arcs)).collect();
    let searches = blocks.iter().map(|block| Search::new(&block.problem, pricing(&block.problem, run)?, run.cost));
    let mut searches: Vec<_> = searches.collect::<Result<_, _>>()?;
    let bound = |searches: &[Search]| searches.iter().fold(settled, |sum, search| sum.saturating_add(search.bound));
    for round in 0.. {
        if searches.iter().all(Search::is_done) || bound(&searches) == i128::MAX || (round > 0 && run.is_over()) {
            break;
        }
        if let Some(objective) = searches.iter().map(|search| Some(search.best.as_ref()?.1)).sum::<Option<i128>>() {
            run.report(settled + objective, bound(&searches));
        }
        searches.iter_mut().filter(|search| !search.is_done()).for_each(|search| search.round(round, run));
    }
    if let Some((block, _)) = blocks.iter().zip(&searches).find(|(_, search)| search.bound == i128::MAX) {
        return Err(no_choice_fits(problem, block.arcs.iter().copied()));
    }
    let bound = bound(&searches);
    for (block, search) in blocks.iter().zip(searches) {
        let (mut dates, _) = search.best.ok_or(Error::OutOfTime)?;
        if run.break_ties && run.cost == Cost::Discrete {
            dates = least_change::choose_arcs(&block.problem, dates, run)?;
        }
        contracted.adopt(block, &dates);
    }
    Ok((contracted.dates(problem), bound))
}

fn pricing(block: &Problem, run: &Run) -> Result<Pricing, Error> {
    let is_curved = |arc: &super::Arc| arc.shape.is_none() && !arc.is_rigid() && arc.shrink.max(arc.stretch) > 0;
    match run.cost {
        Cost::Discrete => Ok(Pricing::Count),
        Cost::Quadratic if block.arcs.iter().any(is_curved) => Err(Error::Unsuited {
            method: run.method,
            reason: "cannot trade choices against quadratic costs; use the linear cost",
        }),
        cost => {
            let worst = |arc: &super::Arc| instance::unevenness(arc, arc.min).max(instance::unevenness(arc, arc.max));
            let total: f64 = block.arcs.iter().filter(|arc| arc.choices().is_some()).map(worst).sum();
            Ok(Pricing::Amount(cost, if run.break_ties && total > 0.0 { 0.25 / total } else { 0.0 }))
        }
    }
}

fn by_segments(problem: &Problem, network: &Network, run: &Run) -> Result<(Vec<i64>, i128), Error> {
    let request = Request { goal: segment_mip::Goal::Count, ceiling: None, start: None, node_limit: None };
    match segment_mip::solve(&Instance::new(problem, network, Pricing::Count), &request, run).ok_or(Error::Cbc)? {
        reply if reply.bound == FREE => Err(no_choice_fits(problem, 0..problem.arcs.len())),
        reply => Ok((reply.dates.ok_or(Error::Cbc)?, round_up(reply.bound).max(0))),
    }
}

fn by_published_method(problem: &Problem, network: &Network, run: &Run) -> Result<(Vec<i64>, i128), Error> {
    let relaxation = Relaxation::new(problem, network);
    if run.method == Method::Lagrangean {
        return relaxation.lagrangean(run).map(|(dates, bound)| (dates, round_up(bound)));
    }
    let cost = |dates: &Vec<i64>| problem.cost(Cost::Discrete, dates);
    let (mut dates, mut bound) =
        (relaxation.fix(&vec![0.0; problem.arcs.len()], run)?, round_up(relaxation.solve()?.1));
    if run.method != Method::Fixing && cost(&dates) > bound {
        run.report(cost(&dates), bound);
        let formulation = if run.method == Method::Mip { Formulation::Dates } else { Formulation::Cycles };
        if let Some((found, proven)) = relaxation.solve_mip(formulation, &dates, run) {
            bound = bound.max(round_up(proven));
            dates = found.filter(|found| cost(found) < cost(&dates)).unwrap_or(dates);
        }
    }
    Ok((dates, bound))
}

/// The lower bounds of the textbook model of a discrete problem, for comparison with published figures.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TextbookBounds {
    /// The value of the continuous relaxation.
    pub relaxation: f64,
    /// The same with cycle cuts, if CBC finished within the time limit.
    pub with_cycle_cuts: Option<f64>,
}

impl TextbookBounds {
    /// Computes both bounds. Choices and groups are relaxed.
    pub fn new(problem: &Problem, options: &Options) -> Result<Self, Error> {
        problem.validate()?;
        let network = checked_network(problem, Cost::Discrete)?;
        let relaxation = Relaxation::new(problem, &network);
        Ok(Self {
            relaxation: relaxation.solve()?.1,
            with_cycle_cuts: relaxation.bound_with_cuts(&Run::start(options)),
        })
    }
}
