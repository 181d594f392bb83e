//! Keeping the shape: the pace of a timeline changes, and its order stays.
//!
//! The timeline is cut at every begin and end. Events at one cut are tied together, and each stretch from a cut to the
//! next is an arc that carries the cost. The written values are in the graph already, as arcs that cost nothing, and so
//! they follow:
//!
//! ```text
//! <img dur="5s"/>               0s ═══ 5s ═══ 7s ═══ 12s     stretches, from half to double
//! <img begin="5s" dur="7s"/>     └─dur─┘└──── dur ────┘
//! <text begin="7s" end="12s"/>   └── begin ────┘      │      followers
//!                                └──────── end ───────┘
//! ```
//!
//! A recording is a rigid arc across some stretches, which then cannot move in sum. Parts that are meant to move against
//! each other are `branches`, and have `chains` of their own. What no chain reaches takes the `pace` of the rest.

mod branches;
mod chains;
mod cuts;
mod outline;
mod pace;

use self::branches::Branches;
pub(super) use self::outline::{Content, Outline};
use super::builder::Builder;
use super::{Elastic, Hold, TemporalGraph};
use crate::base::Time;

pub(super) fn keep(builder: &mut Builder) {
    let cycles = std::mem::take(&mut builder.asked_cycles);
    let branches = Branches::new(builder, &cycles);
    let cuts = cuts::find(builder, &branches, &cycles);
    chains::link(builder, cuts);
    if builder.way.elastic == Elastic::Everything && builder.way.hold != Hold::Loose {
        chains::settle_groups(builder, &branches);
    }
    if builder.way.elastic == Elastic::Everything && !builder.way.counts_values {
        pace::spread(builder, &branches);
    }
    if builder.way.elastic == Elastic::Everything {
        builder.graph.ceiling = Some(ceiling(&builder.graph));
    }
}

/// Far beyond the latest date as written, under the greatest change of pace that is asked for.
fn ceiling(graph: &TemporalGraph) -> Time {
    let latest = graph.graph.node_weights().map(|event| event.written.abs()).fold(Time::SECOND, Time::max);
    let demands = graph.graph.edge_indices().filter(|&arc| graph.graph[arc].role.is_demand());
    let asked = |arc| {
        let (written, asked) = (graph.written(arc), graph.graph[arc].nearest(graph.written(arc)).abs());
        let growth = if written > Time::ZERO { asked.nanos() / written.nanos() } else { 0 };
        latest.times(growth).max(asked)
    };
    (latest + demands.map(asked).max().unwrap_or_default()).times(4).rounded(Time::SECOND).min(Time::LIMIT)
}
