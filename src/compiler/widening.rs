//! The flags that would let a refused `build` succeed. Each is found by building with it.

use std::path::Path;
use std::time::Duration;

use super::steps;
use crate::base::{Finding, Ratio, Settings, Time, pasteable};
use crate::fit::Offer;
use crate::fit::graph::{self, TemporalGraph};
use crate::model::{Document, ElementId, Goal};
use crate::parse::Loader;
use crate::tension::{Cost, Method};

/// A document with more elements than this is not built again and again for a hint.
const MOST_ELEMENTS: usize = 50_000;
/// A trial needs a schedule, and not the best one.
const TRIAL_TIME: Duration = Duration::from_millis(500);
/// The percentages that are tried for `--flex`.
const AMOUNTS: [u32; 14] = [10, 20, 30, 40, 50, 60, 75, 90, 100, 150, 200, 400, 1000, 10_000];

/// Takes out of the help of a refusal an offer that fails after all, and adds the flags that widen the range.
pub(super) fn advise(
    loader: &Loader,
    path: &Path,
    help: &mut String,
    document: &Document,
    graph: &TemporalGraph,
    offer: Option<&Offer>,
) {
    let succeeds = |settings: &Settings| {
        let mut settings = settings.clone();
        settings.solver.time_limit = settings.solver.time_limit.min(TRIAL_TIME);
        let Ok(loader) = loader.with_settings(&settings) else { return false };
        let fitted =
            steps::parse(&loader, path).and_then(|parsed| steps::fit_and_rewrite(&loader, parsed, &|_, _, _, _| ()));
        fitted.is_ok_and(|fitted| !fitted.analysis.findings.iter().any(Finding::is_error))
    };
    if document.elements.len() > MOST_ELEMENTS {
        return;
    }
    if let Some(offer) = offer.filter(|offer| !succeeds(&asking_for(loader.settings, offer))) {
        *help = help.replace(&offer.advice(), "ask for a length nearer to the written one");
    }
    let share = as_share(loader.settings, document, graph).filter(|(_, settings)| succeeds(settings));
    let share = share.map(|(flag, _)| format!("ask for the same as {}", pasteable(&flag)));
    let flex = [("still", ""), ("video", ", which cuts or holds it"), ("audio", ", which cuts or holds it")]
        .into_iter()
        .find_map(|(kind, harm)| {
            Some(format!("add {}{harm}", pasteable(&flex(loader.settings, document, kind, &succeeds)?)))
        });
    let ways: Vec<_> = share.into_iter().chain(flex).collect();
    if !ways.is_empty() {
        *help += &format!("; to widen the range, {}", ways.join(", or "));
    }
}

/// The settings with this length in place of what they ask of the same selector.
fn asking_for(settings: &Settings, Offer { selector, goal }: &Offer) -> Settings {
    let mut settings = settings.clone();
    settings.duration.take_if(|_| selector.is_empty());
    settings.durations.retain(|(other, _)| **other != **selector);
    settings.durations.push((selector.to_string(), goal.to_string()));
    settings
}

/// The one length that is asked for as a share, which goes beyond half and double.
fn as_share(settings: &Settings, document: &Document, graph: &TemporalGraph) -> Option<(String, Settings)> {
    let ([(selector, _)], [(arc, _)]) = (&settings.durations[..], &graph.totals().collect::<Vec<_>>()[..]) else {
        return None;
    };
    let written = Some(graph.written(*arc)).filter(|&written| written > Time::ZERO)?;
    let asked = graph.graph[*arc].nearest(written);
    let share = |steps: u64| {
        Goal::Share(Ratio::new((asked.seconds() / written.seconds() * steps as f64).round() as u64, steps))
    };
    let goal = (2..9).map(|digits| share(10u64.pow(digits))).find(|goal| goal.bounds(written).0 == asked)?;
    let flag = goal.flag(selector);
    let settings = asking_for(settings, &Offer { selector: selector.as_str().into(), goal });
    // A change of pace leaves the picks of a pool as unequal as they are.
    (!graph::declares_elasticity(document) && document.pools().next().is_none()).then_some((flag, settings))
}

/// The least `--flex` on this kind of element that succeeds.
fn flex(settings: &Settings, document: &Document, kind: &str, succeeds: &dyn Fn(&Settings) -> bool) -> Option<String> {
    // Declaring anything elastic switches the default off, and with it the offsets that follow.
    let has_offsets = document.actions.iter().any(|action| action.delay != Time::ZERO)
        || document
            .elements
            .iter()
            .any(|element| element.timing().begin.iter().any(|begin| begin.value.offset != Time::ZERO));
    let root = document.tag_name(ElementId::ROOT);
    let ripples: &[bool] = if has_offsets && !graph::declares_elasticity(document) { &[true, false] } else { &[false] };
    ripples.iter().find_map(|&ripples| {
        let with_amount = |amount: &u32| {
            let mut settings = settings.clone();
            settings.flex.push((kind.into(), format!("{amount}%")));
            settings.ripple.extend(ripples.then(|| root.into()));
            settings
        };
        // Whether there is a schedule hardly depends on the cost, and the linear one is found soonest.
        let fails = |amount: &u32| {
            let mut quick = Settings { cost: Some(Cost::Linear), ..with_amount(amount) };
            quick.solver.method = Method::Auto;
            !succeeds(&quick)
        };
        let amount =
            AMOUNTS.last().filter(|most| !fails(most)).and_then(|_| AMOUNTS.get(AMOUNTS.partition_point(fails)));
        let amount = amount.filter(|amount| settings.cost.is_none() || succeeds(&with_amount(amount)))?;
        Some(format!("--flex {kind}={amount}%{}", if ripples { format!(" --ripple {root}") } else { String::new() }))
    })
}
