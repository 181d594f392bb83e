//! The pace of what no chain decides: alternatives that do not play, what waits for a click, and what is cut off.
//!
//! Where a length is asked of nothing but stills, every time in it changes by one factor. So the values that the optimiser
//! is free to put anywhere get the scaled time as their ideal.

use rustc_hash::FxHashSet;

use super::branches::{Branch, Branches};
use crate::base::{Ratio, Time};
use crate::fit::graph::builder::Builder;
use crate::fit::graph::leeway::{is_recording, written_values};
use crate::fit::graph::{Role, TemporalGraph};
use crate::model::{Document, ElementId, Setting, Written};

/// The factor of an element's times.
#[derive(Clone, Copy)]
struct Pace {
    factor: Ratio,
    /// It is the element whose length is asked for, and where it stands is another's business.
    is_outermost: bool,
}

pub(super) fn spread(builder: &mut Builder, branches: &Branches) {
    let paces = paces(builder, branches);
    if paces.iter().all(Option::is_none) {
        return;
    }
    let (document, grid) = (builder.document, builder.grid);
    add_unlowered_values(builder, &paces);
    for arc in builder.graph.graph.edge_weights_mut() {
        let Some(preference) = arc.preference.as_ref().filter(|preference| preference.follows) else { continue };
        let paced = match arc.role {
            Role::Elastic(setting) => {
                factor_of(document, &paces, setting).map(|factor| preference.written.scaled(factor).rounded(grid))
            }
            Role::Stretch(id) | Role::Derived(id) => paces[id.index()]
                .map(|pace| preference.written.scaled(pace.factor).rounded(grid.min(Time::MILLISECOND))),
            _ => None,
        };
        if let Some((paced, preference)) = paced.map(|paced| arc.nearest(paced)).zip(arc.preference.as_mut()) {
            preference.ideal = (paced, paced);
        }
    }
}

fn factor_of(document: &Document, paces: &[Option<Pace>], setting: Setting) -> Option<Ratio> {
    let pace = paces[document.subject_of(setting)?.index()]?;
    (!pace.is_outermost || matches!(setting, Setting::Length(_))).then_some(pace.factor)
}

fn paces(builder: &Builder, branches: &Branches) -> Vec<Option<Pace>> {
    let (document, graph) = (builder.document, &builder.graph);
    let mut paces = vec![None; document.elements.len()];
    if graph.graph.edge_weights().any(|arc| arc.role.is_demand() && !matches!(arc.role, Role::Total(_))) {
        return paces;
    }
    let asked: FxHashSet<_> = graph.totals().map(|(_, id)| id).collect();
    for (arc, asked_of) in graph.totals() {
        let Some(factor) = factor(graph, arc) else { continue };
        let leads = branches.own(asked_of) == Branch::Led(asked_of)
            && !branches.is_side(asked_of)
            && asked_of != ElementId::ROOT;
        let mut scope: Vec<_> = document.subtree(asked_of).collect();
        if leads {
            scope.extend(document.ids().filter(|&id| branches.own(id) == Branch::Led(asked_of)));
        }
        let resists = |&id: &ElementId| {
            let (freedom, element) = (builder.leeway[id], &document[id]);
            let is_stiff = is_recording(document, id) || (element.written_length().is_some() && !freedom.stretches);
            (is_stiff && !freedom.is_idle)
                || (freedom.shares && factor.value() > 1.0)
                || (id != asked_of && asked.contains(&id))
        };
        if !scope.iter().any(resists) {
            for id in scope {
                paces[id.index()] =
                    Some(Pace { factor, is_outermost: id == asked_of && !leads && id != ElementId::ROOT });
            }
        }
    }
    paces
}

/// What the arc of a `--duration` multiplies its length by, unless that stays.
fn factor(graph: &TemporalGraph, arc: petgraph::graph::EdgeIndex) -> Option<Ratio> {
    let written = graph.written(arc);
    let asked = graph.graph[arc].nearest(written);
    (written > Time::ZERO && asked != written).then(|| Ratio::new(asked.nanos() as u64, written.nanos() as u64))
}

/// Gives each value that has a pace and no arc yet one of its own.
fn add_unlowered_values(builder: &mut Builder, paces: &[Option<Pace>]) {
    let document = builder.document;
    let setting = |role| if let Role::Elastic(setting) = role { Some(setting) } else { None };
    let lowered: FxHashSet<_> = builder.graph.graph.edge_weights().filter_map(|arc| setting(arc.role)).collect();
    let delays = (0..).zip(&document.actions);
    let delays =
        delays.map(|(index, action)| (Setting::Delay(index), Written { value: action.delay, span: action.tag }));
    for (setting, Written { value, span }) in document.ids().flat_map(|id| written_values(document, id)).chain(delays) {
        let is_wanted = !lowered.contains(&setting) && factor_of(document, paces, setting).is_some();
        if let Some(room) = builder.follower_room(setting, value).filter(|_| is_wanted) {
            let from = builder.fresh();
            builder.elastic(from, setting, room, span);
        }
    }
}
