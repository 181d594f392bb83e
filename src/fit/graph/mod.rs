//! Lowering: from a document to its temporal graph. Nodes are events, and an arc bounds the time between two.
//!
//! Each written value becomes an arc, rigid or elastic, and each demand an arc between the events that it names. Any
//! dates that respect the arcs are a schedule, and the length of an elastic arc under them is the value to write:
//!
//! ```text
//! <par el:sync="end">                   begin ──────── 24s ──────── voice.end
//!   <audio id="voice" dur="24s"/>         │                            ║ sync
//!   <seq><img dur="8s" el:flex="50%"/>    └─ 4s..12s ─ • ─ 6s..18s ─ seq.end
//!        <img dur="12s" el:flex="50%"/></seq>
//! </par>
//! ```
//!
//! Nodes belong to *frames*. Within a frame every distance is a sum of written values; between frames lies something
//! unknown, such as a click. Nothing is ever claimed across frames, so a part that cannot be followed only needs a
//! frame of its own to be safe.

mod asked;
mod builder;
mod causal;
mod declared;
mod demands;
mod derived;
mod elastic;
mod leeway;
mod lengths;
mod purpose;
mod room;
mod shape;
mod temporal;
mod tree;

use self::builder::Builder;
pub(crate) use self::declared::{asks_for_fit, declares_elasticity, declares_prices, declares_ripple};
pub(crate) use self::purpose::{Cover, Elastic, Hold, Purpose, Way};
pub(crate) use self::temporal::{Arc, Event, Mirror, Node, Preference, Role, Shape, TemporalGraph, Tie};
use crate::base::Time;
use crate::model::Document;
use crate::play::Playback;

/// Lowers a document, given how it plays as written.
pub(crate) fn lower(document: &Document, playback: &Playback, purpose: Purpose, grid: Time) -> TemporalGraph {
    let mut builder = Builder::new(document, playback, purpose, grid);
    let loops = match &playback.trace {
        Some(trace) => causal::lower(&mut builder, trace),
        None => tree::lower(&mut builder),
    };
    builder.synchronise_loops(&loops);
    builder.declared_constraints(&loops);
    if builder.leeway.has_shape() {
        shape::keep(&mut builder);
    }
    if let Purpose::Mend { covers, .. } = purpose {
        for &cover in covers {
            builder.cover(cover);
        }
    }
    builder.finish()
}
