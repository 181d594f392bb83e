//! What a caller may ask of a solve.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// How a duration off its ideal is priced.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Cost {
    /// The rate times the change
    #[default]
    Linear,
    /// The rate times the change squared
    Quadratic,
    /// The weight, for any change at all
    Discrete,
}

/// The algorithm to use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Method {
    /// Chosen from the graph's structure
    #[default]
    Auto,
    /// Linear: folds a series-parallel graph into one cost function
    Aggregation,
    /// Linear: folds the series-parallel parts, then solves the kernel that remains
    Reconstruction,
    /// Linear: primal network simplex on piecewise arcs
    NetworkSimplex,
    /// Linear: cycle and cocycle searches
    OutOfKilter,
    /// Linear: push and relabel on the dual, with scaling
    CostScaling,
    /// Linear: shifts the best cut of nodes, with scaling
    CocycleCanceling,
    /// Linear: the program on dates, by CBC
    LpNodes,
    /// Linear: the program on a cycle basis, by CBC
    LpCycles,
    /// Discrete: the textbook model on dates, by CBC
    Mip,
    /// Discrete: the textbook model on short cycles, with cycle cuts, by CBC
    MipCycles,
    /// Discrete heuristic: relaxes, fixes the clearest arcs, and repeats
    Fixing,
    /// Discrete heuristic: subgradient steps guide the fixing
    Lagrangean,
}

impl Method {
    pub(crate) fn is_discrete(self) -> bool {
        matches!(self, Self::Mip | Self::MipCycles | Self::Fixing | Self::Lagrangean)
    }
}

impl fmt::Display for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        clap::ValueEnum::to_possible_value(self).map_or(Ok(()), |value| formatter.write_str(value.get_name()))
    }
}

/// Where CBC runs.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Cbc {
    /// On a thread of this process. It needs no set-up, but a solve that overruns goes on in the background, and
    /// a crash in CBC takes the process with it.
    #[default]
    Thread,
    /// In a child process, killed when it overruns. The program must call [`serve_cbc`](super::serve_cbc).
    Process {
        /// The program to start.
        program: PathBuf,
        /// The arguments that make it serve.
        arguments: Vec<String>,
    },
}

/// The state of a search that is under way.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The cost of the best schedule so far.
    pub objective: i128,
    /// No schedule costs less.
    pub lower_bound: i128,
}

/// Settings for [`solve`](super::solve). Start from `Options::default()` and set fields.
#[derive(Clone)]
#[non_exhaustive]
pub struct Options {
    /// How change is priced.
    pub cost: Cost,
    /// The algorithm.
    pub method: Method,
    /// When a search gives up on proof and returns its best schedule. Convex costs need no search.
    pub time_limit: Duration,
    /// Among equally cheap schedules, spread change evenly (convex costs) or keep it least (discrete ones).
    pub break_ties: bool,
    /// Changed durations become multiples of this wherever the bounds leave a choice.
    pub grid: i64,
    /// Where CBC runs.
    pub cbc: Cbc,
    /// Setting this ends a search as the time limit would.
    pub cancel: Arc<AtomicBool>,
    /// Called when a search starts and whenever it gains.
    pub on_progress: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            cost: Cost::default(),
            method: Method::default(),
            time_limit: Duration::from_secs(10),
            break_ties: false,
            grid: 1,
            cbc: Cbc::default(),
            cancel: Arc::default(),
            on_progress: None,
        }
    }
}

/// The options of one solve with its deadline, as the solvers pass them down.
#[derive(Clone, Copy)]
pub(super) struct Run<'a> {
    pub cost: Cost,
    pub method: Method,
    pub break_ties: bool,
    pub cbc: &'a Cbc,
    deadline: Instant,
    cancel: &'a AtomicBool,
    /// Set by work that goes on beside this, once this is of no more use.
    needless: Option<&'a AtomicBool>,
    on_progress: Option<&'a (dyn Fn(Progress) + Send + Sync)>,
}

impl<'a> Run<'a> {
    pub fn start(options: &'a Options) -> Self {
        // Adding an absurd limit to an `Instant` would panic.
        let limit = options.time_limit.min(Duration::from_secs(1 << 30));
        Self {
            cost: options.cost,
            method: options.method,
            break_ties: options.break_ties,
            cbc: &options.cbc,
            deadline: Instant::now() + limit,
            cancel: &options.cancel,
            needless: None,
            on_progress: options.on_progress.as_deref(),
        }
    }

    pub fn is_over(&self) -> bool {
        [self.cancel].into_iter().chain(self.needless).any(|flag| flag.load(Ordering::Relaxed))
            || Instant::now() >= self.deadline
    }

    pub fn remaining(&self) -> Duration {
        self.deadline.saturating_duration_since(Instant::now())
    }

    /// The same run, ending after this share of the time that is left.
    pub fn share(self, share: f64) -> Self {
        Self { deadline: self.deadline - self.remaining().mul_f64(1.0 - share.clamp(0.0, 1.0)), ..self }
    }

    /// The same run, which also ends when the flag is set.
    pub fn unless(self, needless: &'a AtomicBool) -> Self {
        Self { needless: Some(needless), ..self }
    }

    /// The same run for a subproblem, whose figures would mislead as progress.
    pub fn quiet(self) -> Self {
        Self { on_progress: None, ..self }
    }

    pub fn breaking_ties(self, break_ties: bool) -> Self {
        Self { break_ties, ..self }
    }

    /// The same run for a convex subproblem of a discrete one.
    pub fn convex(self, cost: Cost) -> Self {
        Self { cost, method: if self.method.is_discrete() { Method::Auto } else { self.method }, ..self }
    }

    pub fn report(&self, objective: i128, lower_bound: i128) {
        if let Some(on_progress) = self.on_progress {
            on_progress(Progress { objective, lower_bound });
        }
    }
}
