//! Linking cuts into chains: a tie for each event at a cut, and a stretch from each cut to the next.

use petgraph::graph::EdgeIndex;
use rustc_hash::{FxHashMap, FxHashSet};

use super::branches::{Branch, Branches};
use super::outline::Content;
use crate::base::{Span, Time};
use crate::fit::graph::builder::Builder;
use crate::fit::graph::demands::TOGETHER;
use crate::fit::graph::leeway::is_recording;
use crate::fit::graph::room::Room;
use crate::fit::graph::{Elastic, Hold, Node, Role, Tie};
use crate::model::{ElementId, Point};

/// A stretch that costs nothing resists a change this many times less than one that does.
const SOFTNESS: i64 = 10_000;

/// An event at which the timeline is cut.
#[derive(Clone, Copy)]
pub(super) struct Cut {
    pub node: Node,
    pub element: ElementId,
    /// `None` if it is not the element's first begin or end.
    pub point: Option<Point>,
    pub branch: Branch,
}

/// What the stretches of a chain are like.
#[derive(Clone, Copy)]
enum Stretches {
    Priced,
    /// Something else pays for them: the stretch around a repeat, or the values that the author made elastic.
    Free,
}

pub(super) fn link(builder: &mut Builder, mut cuts: Vec<Cut>) {
    let chain_of =
        |builder: &Builder, cut: &Cut| (builder.event(cut.node).frame, cut.branch, builder.event(cut.node).phase);
    // Of the names that one node has, a medium's says most.
    let is_unseen = |cut: &Cut| cut.point.is_none() || !builder.document[cut.element].kind.is_medium();
    cuts.sort_by_key(|cut| (chain_of(builder, cut), builder.event(cut.node).written, cut.node, is_unseen(cut)));
    cuts.dedup_by_key(|cut| (cut.branch, cut.node));
    let (demanded, elastic) = (demanded_frames(builder), ElasticTime::new(builder));
    let chains: Vec<_> = cuts.chunk_by(|one, other| chain_of(builder, one) == chain_of(builder, other)).collect();
    for (number, chain) in (0..).zip(chains) {
        let has_own_clock =
            matches!(chain[0].branch, Branch::Within(id) if builder.outlines[id.index()].content == Content::OwnClock);
        let is_priced = builder.way.elastic == Elastic::Everything
            && demanded.contains(&builder.event(chain[0].node).frame)
            && !has_own_clock;
        let dates: Vec<_> =
            chain.chunk_by(|one, other| builder.distance(one.node, other.node) == Some(Time::ZERO)).collect();
        builder.graph.cuts.extend(chain.iter().map(|cut| (cut.node, number)));
        let hubs: Vec<_> = dates.iter().map(|together| tie(builder, together, number)).collect();
        for (pair, together) in hubs.windows(2).zip(&dates[1..]) {
            let stretches = if is_priced { Stretches::Priced } else { Stretches::Free };
            stretch(builder, pair[0], pair[1], together[0].element, stretches, &elastic);
        }
    }
}

fn demanded_frames(builder: &Builder) -> FxHashSet<u32> {
    let demands = builder.graph.graph.raw_edges().iter().filter(|edge| edge.weight.role.is_demand());
    demands.map(|edge| builder.event(edge.source()).frame).collect()
}

/// Holds the events of one date together, and gives the node that stands for them.
fn tie(builder: &mut Builder, together: &[Cut], chain: u32) -> Node {
    let document = builder.document;
    if builder.way.hold != Hold::Loose {
        for cut in &together[1..] {
            builder.arc(together[0].node, cut.node, Role::Tie, document[cut.element].tag, TOGETHER);
        }
        return together[0].node;
    }
    let hub = builder.node_after(together[0].node, Time::ZERO);
    for &Cut { node, element, point, .. } in together {
        // Under `ripple`, only a length that may not move can fall out of step. Offsets must not do the fitting.
        let is_stiff = document[element].timing().end.is_empty() && !document[element].has_shaped_duration();
        if builder.way.elastic == Elastic::Declared && !(is_stiff && point.is_some_and(|point| point.is_end)) {
            builder.arc(hub, node, Role::Tie, document[element].tag, TOGETHER);
            continue;
        }
        // A container's edge is not seen. If a recording's goes and not a still's, the stills keep their proportions.
        let weight = match point {
            Some(_) if is_recording(document, element) => 100.0,
            Some(_) if document[element].kind.is_medium() => 101.0,
            Some(_) if element != ElementId::ROOT => 1.0,
            _ => 1000.0,
        };
        let arc = loose_tie(builder, hub, node, Time::ZERO, weight, document[element].tag);
        builder.graph.ties.push(Tie { arc, point, chain: Some(chain) });
    }
    hub
}

/// An arc that would rather last from zero up to `most`.
pub(super) fn loose_tie(builder: &mut Builder, from: Node, to: Node, most: Time, weight: f64, span: Span) -> EdgeIndex {
    let mut preference = Room::around(Time::ZERO, Time::ZERO, None).preference;
    (preference.ideal.1, preference.weight) = (most, weight);
    let arc = builder.arc(from, to, Role::Tie, span, (None, None));
    builder.graph.graph[arc].preference = Some(preference.into());
    arc
}

fn stretch(
    builder: &mut Builder,
    from: Node,
    to: Node,
    element: ElementId,
    stretches: Stretches,
    elastic: &ElasticTime,
) {
    let (way, written) = (builder.way, builder.own_distance(from, to).unwrap_or_default());
    let room = match (way.hold, way.elastic) {
        (Hold::Pace, Elastic::Everything) => Room::half_to_double(written, Time::from_nanos(1)),
        (_, Elastic::Declared) if !elastic.covers(builder, from) => Room::around(written, written, Some(written)),
        _ => Room::open(written, Time::MILLISECOND),
    };
    let arc = builder.arc(from, to, Role::Stretch(element), builder.document[element].tag, (Some(room.min), room.max));
    let preference = match stretches {
        _ if way.counts_values && way.elastic == Elastic::Everything => None,
        Stretches::Priced => Some(room.preference),
        Stretches::Free => Some(room.following(written.times(SOFTNESS).min(Time::LIMIT)).preference),
    };
    builder.graph.graph[arc].preference = preference.map(Box::new);
}

/// For each frame, the times as written that a declared elastic value spans, in order and without overlaps.
struct ElasticTime(FxHashMap<u32, Vec<(Time, Time)>>);

impl ElasticTime {
    fn new(builder: &Builder) -> Self {
        let (document, graph) = (builder.document, &builder.graph);
        let mut frames = FxHashMap::<_, Vec<_>>::default();
        if builder.way.elastic == Elastic::Everything {
            return Self(frames);
        }
        let edges = graph.graph.raw_edges().iter();
        let declared =
            edges.filter(|edge| edge.weight.preference.as_ref().is_some_and(|preference| !preference.follows));
        // What moves in a repeat does so in a frame of its own.
        let repeats = document.ids().filter(|&id| document[id].timing().replays());
        let repeats = repeats.filter_map(|id| graph.points[id.index()][0].zip(graph.points[id.index()][1]));
        for (from, to) in declared.map(|edge| (edge.source(), edge.target())).chain(repeats) {
            frames
                .entry(builder.event(from).frame)
                .or_default()
                .push((builder.event(from).written, builder.event(to).written));
        }
        for spans in frames.values_mut() {
            spans.sort_unstable();
            spans.dedup_by(|next, kept| {
                let overlaps = next.0 <= kept.1;
                kept.1 = if overlaps { kept.1.max(next.1) } else { kept.1 };
                overlaps
            });
        }
        Self(frames)
    }

    /// Whether one spans the time just after this event.
    fn covers(&self, builder: &Builder, node: Node) -> bool {
        let event = builder.event(node);
        let spans = self.0.get(&event.frame).map_or(&[][..], Vec::as_slice);
        spans[..spans.partition_point(|span| span.0 <= event.written)].last().is_some_and(|span| event.written < span.1)
    }
}

/// Within a chain the order stays, so what comes last or first as written still does, and no search has to find that out.
pub(super) fn settle_groups(builder: &mut Builder, branches: &Branches) {
    let is_forked = builder.document.holds(|id| branches.is_side(id) || builder.leeway[id].shares);
    let graph = &mut builder.graph;
    let is_open = |group: &Vec<EdgeIndex>| {
        let owner = |&arc: &EdgeIndex| if let Role::Slack(owner) = graph.graph[arc].role { owner } else { None };
        is_forked[group.first().and_then(owner).unwrap_or(ElementId::ROOT).index()]
    };
    let (open, settled): (Vec<_>, Vec<_>) = std::mem::take(&mut graph.groups).into_iter().partition(is_open);
    graph.groups = open;
    for arc in settled.into_iter().flatten() {
        match graph.written(arc) {
            Time::ZERO => graph.graph[arc].pin(Time::ZERO),
            _ => graph.settled.push(arc),
        }
    }
}
