//! Lowering links, from the trace of what caused what as written.
//!
//! Each record becomes a node, and the value that separates it from its cause becomes the arc between them:
//!
//! ```text
//! a begins ── explicitDur of a ── a ends ── delay of the bind ── b begins ── explicitDur of b ── b ends
//! ```
//!
//! Moving a time could change which of two events comes first, and so what happens. A medium's end is the true minimum
//! of its length and its stops; every other race keeps the order that it has.

mod elements;
mod lowering;
mod races;
mod records;

use rustc_hash::FxHashMap;

use self::lowering::Lowering;
use super::asked::{Cycle, Loops};
use super::builder::Builder;
use crate::model::ElementId;
use crate::play::{Cause, RecordId, Trace};

pub(super) fn lower(builder: &mut Builder, trace: &Trace) -> Loops {
    let (is_echo, closures) = echoes(trace);
    let mut uses = FxHashMap::default();
    for (record, _) in trace.records.iter().zip(&is_echo).filter(|(_, is_echo)| !**is_echo) {
        if let Cause::After(separation) | Cause::Before(separation) = record.cause {
            *uses.entry(separation).or_default() += 1;
        }
    }
    let mut lowering = Lowering {
        builder,
        trace,
        nodes: Vec::with_capacity(is_echo.len()),
        uses,
        first_uses: FxHashMap::default(),
        marks: FxHashMap::default(),
    };
    for (index, is_echo) in is_echo.into_iter().enumerate() {
        let node = (!is_echo).then(|| lowering.node(RecordId(index as u32)));
        lowering.nodes.push(node);
    }
    lowering.races();
    lowering.points();
    lowering.containers();
    if lowering.builder.leeway.has_shape() {
        lowering.outlines();
    }
    let mut cycles = Vec::new();
    for (element, from, to) in closures {
        let nodes = lowering.nodes[from.index()].zip(lowering.nodes[to.index()]);
        cycles.extend(nodes.map(|(from, to)| Cycle { element, from, to, gives: true }));
    }
    // Something that is merely started a second time is no loop, if there are real ones.
    let comes_round = |cycle: &Cycle| builder.playback[cycle.element].continues;
    if cycles.iter().any(comes_round) {
        cycles.retain(comes_round);
    }
    let within =
        |holder| cycles.iter().filter(|cycle| builder.document.contains(holder, cycle.element)).copied().collect();
    builder.loop_holders().map(|holder| (holder, within(holder))).collect()
}

/// Which records follow from an element being started again by its own earlier run, and where each loop closes.
fn echoes(trace: &Trace) -> (Vec<bool>, Vec<(ElementId, RecordId, RecordId)>) {
    let mut restarts: Vec<_> = trace
        .runs
        .iter()
        .filter_map(|run| Some((run.begin, trace.runs[run.earlier? as usize].begin, run.element)))
        .collect();
    restarts.sort_unstable();
    let (mut restarts, mut closures) = (restarts.into_iter().peekable(), Vec::new());
    let (mut is_echo, mut closes) = (vec![false; trace.records.len()], vec![false; trace.records.len()]);
    for (index, record) in trace.records.iter().enumerate().skip(1) {
        is_echo[index] = is_echo[record.parent.index()] || closes[record.parent.index()];
        while let Some((again, first, element)) = restarts.next_if(|restart| restart.0.index() <= index) {
            if !is_echo[index]
                && !closes[index]
                && trace.descends(again, first)
                && trace.stamp(again) != trace.stamp(first)
            {
                closes[index] = true;
                closures.push((element, first, again));
            }
        }
    }
    (is_echo, closures)
}
