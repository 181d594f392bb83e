//! Lowering time containers: each element's first interval, from the values that decide it.
//!
//! An element has four stages, and each is a node that is made on demand from the nodes before it. The playback as
//! written only says which entry of a list counts, and what plays once and undisturbed.
//!
//! ```text
//! <seq begin="a.end+2s" repeatCount="3" max="20s">…</seq>
//! begin    a.end, and 2s
//! origin   the begin, in a frame that is drawn three times as long
//! simple   the end of the last child
//! end      the earlier of that, and the begin and 20s
//! ```

mod begins;
mod content;
mod ends;
mod events;
mod laps;
mod loops;
mod lowering;
mod outlines;
mod pools;
mod wishes;

use rustc_hash::FxHashMap;

use self::lowering::{Lowering, Slot, Stage};
use crate::fit::graph::asked::Loops;
use crate::fit::graph::builder::Builder;

pub(super) fn lower(builder: &mut Builder) -> Loops {
    let document = builder.document;
    let mut is_endpoint = vec![false; document.elements.len()];
    let endpoints = document.constraints.iter().filter_map(|constraint| constraint.elements()).flatten();
    for parent in endpoints.filter_map(|id| document.parent(id)) {
        is_endpoint[parent.index()] = true;
    }
    let slots = vec![Slot::default(); document.elements.len()];
    let holds_endpoint = document.holds(|id| is_endpoint[id.index()]);
    let mut lowering = Lowering {
        builder,
        slots,
        holds_endpoint,
        courses: FxHashMap::default(),
        triggers: FxHashMap::default(),
        pools: FxHashMap::default(),
    };
    lowering.survey();
    lowering.survey_pools();
    for id in document.ids() {
        lowering.builder.graph.points[id.index()] = [Stage::Begin, Stage::End].map(|stage| lowering.node(id, stage));
    }
    for id in document.ids() {
        lowering.constrain_content(id);
    }
    if lowering.builder.is_mending() {
        lowering.wish_nothing_cut();
    }
    if lowering.builder.leeway.has_shape() {
        lowering.fill_with_sharers();
        lowering.builder.outlines = document.ids().map(|id| lowering.outline(id)).collect();
    }
    let holders: Vec<_> = lowering.builder.loop_holders().collect();
    holders.into_iter().map(|id| (id, lowering.cycles(id))).collect()
}
