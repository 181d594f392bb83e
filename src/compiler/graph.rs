//! `graph`: the temporal graph, as text.

use std::path::Path;

use super::error::Error;
use super::steps;
use crate::fit::Fitter;
use crate::parse::{Loaded, Loader};
use crate::play::Unroll;
use crate::{fit, play, report};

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
    let Loaded { document, scenario, .. } = steps::parse(loader, path)?.loaded;
    let playback = play::play(&document, &scenario, Unroll::FirstCycle);
    let graph = Fitter { document: &document, scenario: &scenario, playback: &playback, settings: loader.settings }
        .probe()
        .graph;
    match format {
        GraphFormat::Dot => Ok(report::dot(&document, &graph)),
        GraphFormat::Tension => {
            let (text, unit) = fit::export(&graph, loader.settings).map_err(Error::Solver)?;
            Ok(format!("c durations are in units of {unit}\n{text}"))
        }
    }
}
