use std::time::Instant;

use serde::Serialize;

use super::arguments::{Solve, TextOrJson};
use super::outcome::{Failure, Outcome};
use super::progress::Progress;
use super::{guard, inputs, output};
use crate::base::Sources;
use crate::report::{JSON_VERSION, to_json};
use crate::tension::{self, Problem};
use crate::{Error, Status};

#[derive(Serialize)]
struct Answer {
    version: u32,
    status: Status,
    objective: Option<i128>,
    lower_bound: Option<i128>,
    dates: Vec<i64>,
    /// The arcs of a cycle, from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    conflict: Option<Vec<usize>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    shortfall: Option<i64>,
    method: String,
    solve_seconds: f64,
}

impl Answer {
    fn text(&self) -> String {
        fn words<T: ToString>(values: &[T]) -> String {
            values.iter().map(T::to_string).collect::<Vec<_>>().join(" ")
        }
        let status = format!("status {}\nmethod {}\n", format!("{:?}", self.status).to_lowercase(), self.method);
        match (self.objective.zip(self.lower_bound), self.conflict.as_ref().zip(self.shortfall)) {
            (Some((objective, bound)), _) => {
                format!("{status}objective {objective}\nlower bound {bound}\ndates {}\n", words(&self.dates))
            }
            (_, Some((arcs, shortfall))) => format!("{status}conflict {}\nshortfall {shortfall}\n", words(arcs)),
            _ => status,
        }
    }
}

pub(super) fn run(arguments: &Solve) -> Result<Outcome, Failure> {
    guard::check_report(&arguments.solver.report, [&arguments.path])?;
    let source = Sources::default().add(&arguments.path, inputs::read_stream(&arguments.path)?);
    let problem: Problem = source.text.parse().map_err(|fault: tension::ParseError| {
        let (line, column) = source.position(fault.span.start as u32);
        Failure::Other(Outcome::Findings, format!("{}:{line}:{column}: {}", arguments.path.display(), fault.message))
    })?;
    drop(source);
    let mut settings = arguments.solver.settings();
    let progress = Progress::attach(&mut settings, true);
    settings.solver.cost = settings.cost.unwrap_or_default();
    let start = Instant::now();
    let result = tension::solve(&problem, &settings.solver);
    let (solve_seconds, method) = (start.elapsed().as_secs_f64(), settings.solver.method.to_string());
    drop(progress);

    let none = Answer {
        version: JSON_VERSION,
        status: Status::Infeasible,
        objective: None,
        lower_bound: None,
        dates: Vec::new(),
        conflict: None,
        shortfall: None,
        method,
        solve_seconds,
    };
    let answer = match result {
        Ok(solution) => Answer {
            status: if solution.is_optimal { Status::Optimal } else { Status::Feasible },
            objective: Some(solution.objective),
            lower_bound: Some(solution.lower_bound),
            dates: solution.dates,
            method: solution.method.to_string(),
            ..none
        },
        Err(tension::Error::Infeasible(conflict)) => Answer {
            conflict: Some(conflict.cycle.iter().map(|bound| bound.arc + 1).collect()),
            shortfall: Some(conflict.shortfall),
            ..none
        },
        Err(error) => return Err(Error::Solver(error).into()),
    };
    output::print(if arguments.format == TextOrJson::Json { to_json(&answer) } else { answer.text() })?;
    if let Some(path) = &arguments.solver.report {
        output::save(path, to_json(&answer))?;
    }
    Ok(if answer.status == Status::Infeasible { Outcome::Findings } else { Outcome::Success })
}
