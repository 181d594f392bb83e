//! The command line. It holds no timing logic: it finds files, calls the compiler, and writes what comes back.

mod arguments;
mod build;
mod changed;
mod check;
mod depfile;
mod fix;
mod git;
mod guard;
mod inclusion;
mod inputs;
mod outcome;
mod output;
mod progress;
mod solve;
mod staged;
mod terminal;
mod view;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use self::arguments::{Arguments, Command};
use self::outcome::{Failure, Outcome};
use self::output::print;
use crate::{Settings, tension};

/// Runs the `elastime` program with this process's arguments.
pub fn run() -> ExitCode {
    let outcome = match &Arguments::parse().command {
        Command::Build(arguments) => build::run(arguments),
        Command::Check(arguments) => check::run(arguments),
        Command::Fix(arguments) => fix::run(arguments),
        Command::Timeline(arguments) => view::timeline(arguments),
        Command::Schedule(arguments) => view::schedule(arguments),
        Command::Diff(arguments) => view::diff(arguments),
        Command::Graph(arguments) => view::graph(arguments),
        Command::Solve(arguments) => solve::run(arguments),
        Command::Explain { code } => view::explain(*code),
        Command::Lsp(arguments) => {
            let settings = Settings { player: arguments.player, ..arguments.shared.settings() };
            Ok(if crate::lsp::serve(settings) { Outcome::Success } else { Outcome::Findings })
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
