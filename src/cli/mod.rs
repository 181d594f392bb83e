//! The command line. It holds no timing logic: it finds files, calls the compiler, and writes what comes back.

mod arguments;
mod build;
mod fix;
mod inputs;
mod memory;
mod output;
mod progress;
mod solve;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use self::arguments::{Arguments, Command};
use self::output::{has_colour, print, tell};
use self::progress::Progress;
use crate::base::counted;
use crate::report::printable;
use crate::{Code, Error, Format, Report, Settings, Severity, TimelineFormat, View, tension};

/// The exit status.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Outcome {
    Success,
    /// Errors, no schedule, or warnings under `--strict`.
    Findings,
    /// Wrong usage, or a failure to read or write.
    Trouble,
}

impl Outcome {
    fn of(report: &Report, is_strict: bool) -> Self {
        let fails = report.count(Severity::Error) > 0 || (is_strict && report.count(Severity::Warning) > 0);
        if fails { Self::Findings } else { Self::Success }
    }

    /// Tells of failures that do not stop the run.
    fn after(failures: Vec<Failure>) -> Self {
        failures.iter().map(Failure::tell).max().unwrap_or(Self::Success)
    }
}

enum Failure {
    Rejected(Report),
    Other(Outcome, String),
}

impl Failure {
    fn usage(message: impl Into<String>) -> Self {
        Self::Other(Outcome::Trouble, message.into())
    }

    fn tell(&self) -> Outcome {
        match self {
            Self::Rejected(report) => tell(report.render(Format::Pretty, has_colour(&std::io::stderr()))),
            Self::Other(_, message) => tell(format!("error: {}\n", printable(message))),
        }
        if let Self::Other(outcome, _) = self { *outcome } else { Outcome::Findings }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        match error {
            Error::Rejected(report) => Self::Rejected(report),
            Error::Solver(tension::Error::Unsuited { .. }) | Error::Io { .. } | Error::Usage(_) => {
                Self::usage(error.to_string())
            }
            Error::Solver(_) => Self::Other(Outcome::Findings, error.to_string()),
        }
    }
}

/// Runs the `elastime` program with this process's arguments.
pub fn run() -> ExitCode {
    let outcome = match &Arguments::parse().command {
        Command::Build(arguments) => build::run(arguments),
        Command::Check(arguments) => check(arguments),
        Command::Fix(arguments) => fix::run(arguments),
        Command::Timeline(arguments) => timeline(arguments),
        Command::Graph(arguments) => graph(arguments),
        Command::Solve(arguments) => solve::run(arguments),
        Command::Explain { code } => explain(*code),
        Command::Lsp(arguments) => {
            let settings = Settings { player: arguments.player, ..arguments.shared.settings() };
            crate::lsp::serve(settings)
                .map(|is_orderly| if is_orderly { Outcome::Success } else { Outcome::Findings })
                .map_err(|error| Failure::usage(error.to_string()))
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "elastime", &mut script);
            print(script).map(|()| Outcome::Success)
        }
        Command::Cbc => {
            tension::serve_cbc().map(|()| Outcome::Success).map_err(|error| Failure::usage(error.to_string()))
        }
    };
    ExitCode::from(outcome.unwrap_or_else(|failure| failure.tell()) as u8)
}

/// Prints findings, and for people a line that counts them.
fn show(report: &Report, format: Format, inputs: usize) -> Result<(), Failure> {
    print(report.render(format, has_colour(&std::io::stdout())))?;
    if format == Format::Pretty {
        let levels =
            [Severity::Error, Severity::Warning, Severity::Note].map(|severity| (report.count(severity), severity));
        let counts: Vec<_> = levels
            .iter()
            .filter(|level| level.0 > 0)
            .map(|(count, severity)| counted(*count, &severity.to_string()))
            .collect();
        tell(format!(
            "{} in {}\n",
            if counts.is_empty() { "no findings".into() } else { counts.join(", ") },
            counted(inputs, "input")
        ));
    }
    Ok(())
}

fn check(arguments: &arguments::Check) -> Result<Outcome, Failure> {
    let (inputs, mut failures) = inputs::find(&arguments.paths);
    let mut settings = arguments.findings.settings(&arguments.shared);
    let progress = Progress::attach(&mut settings, false);
    let compiler = inputs::compiler(&inputs, settings)?;
    let results = inputs::each_book_then_document(
        &inputs,
        |input| compiler.check(&input.path),
        |result| result.as_ref().map_or(&[], Report::files),
    );
    drop(progress);
    let reports: Vec<_> = results
        .into_iter()
        .filter_map(|(_, result)| result.map_err(|error| failures.push(error.into())).ok())
        .collect();
    let (count, outcome, report) = (reports.len(), Outcome::after(failures), reports.into_iter().collect());
    if count > 0 || outcome == Outcome::Success || arguments.findings.format != Format::Pretty {
        show(&report, arguments.findings.format, count)?;
    }
    arguments
        .shared
        .solver
        .report
        .iter()
        .try_for_each(|path| output::save(path, report.render(Format::Json, false)))?;
    Ok(outcome.max(Outcome::of(&report, arguments.findings.strict)))
}

fn timeline(arguments: &arguments::Timeline) -> Result<Outcome, Failure> {
    let (input, mut settings) = (inputs::find_one(&arguments.path)?, arguments.shared.settings());
    let view = match (arguments.resolved, arguments.format) {
        (_, TimelineFormat::Html) => View::Both,
        (true, _) => View::Resolved,
        (false, _) => View::Written,
    };
    let progress = Progress::attach(&mut settings, false);
    let timeline = inputs::compiler(std::slice::from_ref(&input), settings)?.timeline(&input.path, view)?;
    drop(progress);
    output::save(arguments.output.as_deref().unwrap_or("-".as_ref()), timeline.render(arguments.format))?;
    arguments.shared.solver.report.iter().try_for_each(|path| output::save(path, timeline.summary().to_json()))?;
    tell(timeline.errors().render(Format::Pretty, has_colour(&std::io::stderr())));
    Ok(Outcome::of(timeline.errors(), false))
}

fn graph(arguments: &arguments::Graph) -> Result<Outcome, Failure> {
    let input = inputs::find_one(&arguments.path)?;
    let compiler = inputs::compiler(std::slice::from_ref(&input), arguments.shared.settings())?;
    print(compiler.graph(&input.path, arguments.format)?).map(|()| Outcome::Success)
}

fn explain(code: Option<Code>) -> Result<Outcome, Failure> {
    let list = || {
        Code::ALL
            .iter()
            .map(|code| format!("{:<19} {:<8} {}\n", code.name(), code.severity().to_string(), code.summary()))
            .collect()
    };
    print(code.map_or_else(list, Code::explanation)).map(|()| Outcome::Success)
}
