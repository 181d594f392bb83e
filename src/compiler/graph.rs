//! `graph`: the temporal graph, as text.

use std::path::Path;

use super::error::Error;
use super::steps::Parsed;
use super::{retime, steps};
use crate::dialect::RetimingGraph;
use crate::fit::Fitter;
use crate::parse::{Loaded, Loader};
use crate::play::Played;
use crate::{fit, report};

/// The text form of a temporal graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum GraphFormat {
    /// For Graphviz
    Dot,
    /// For `elastime solve`
    Tension,
}

pub(super) fn graph(loader: &Loader, path: &Path, format: GraphFormat) -> Result<String, Error> {
    let Parsed { loaded: Loaded { document, scenario, .. }, notation } = steps::parse(loader, path)?;
    let played = Played::new(document, scenario);
    if let Some(graph) = notation.retiming_graph(&played, loader.settings) {
        return of_retiming(&graph.map_err(retime::failure)?, format);
    }
    let graph = Fitter::of(&played, loader.settings).probe().graph;
    match format {
        GraphFormat::Dot => Ok(report::dot(&played.document, &graph)),
        GraphFormat::Tension => {
            let (text, unit) = fit::export(&graph, loader.settings).map_err(Error::Solver)?;
            Ok(format!("c durations are in units of {unit}\n{text}"))
        }
    }
}

fn of_retiming(graph: &RetimingGraph, format: GraphFormat) -> Result<String, Error> {
    match format {
        GraphFormat::Dot => Ok(report::retiming_dot(graph)),
        GraphFormat::Tension => {
            Ok(format!("c {}\n{}", graph.legend.replace('\n', "\nc "), graph.problem.to_text().map_err(Error::Solver)?))
        }
    }
}
