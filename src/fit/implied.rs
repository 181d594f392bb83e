//! Sparing the optimiser the arcs that a chain of cuts all but implies.
//!
//! A chain is series-parallel, and solved in linear time. The values that follow it cross each other, and would make a large
//! document a general network. So they are left out, and the solver only puts back one whose bounds do not hold.

use petgraph::graph::EdgeIndex;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::graph::{Arc, Node, Role, TemporalGraph, Tie};

/// A graph with fewer cuts is solved whole, which lands each value on the grid even where the cuts cannot be.
const MANY_CUTS: usize = 100;

pub(super) fn mark(graph: &mut TemporalGraph, released: &[Tie]) {
    if graph.cuts.len() < MANY_CUTS {
        return;
    }
    let loose: FxHashSet<_> = released.iter().filter_map(|tie| Some(graph.graph.edge_endpoints(tie.arc)?.1)).collect();
    let mut chains = FxHashMap::<Node, SmallVec<[u32; 2]>>::default();
    for &(node, chain) in graph.cuts.iter().filter(|cut| !loose.contains(&cut.0)) {
        chains.entry(node).or_default().push(chain);
    }
    let chains_of = |node: Node| chains.get(&node).map_or(&[][..], SmallVec::as_slice);
    let is_implied = |edge: &petgraph::graph::Edge<Arc>| {
        let is_weightless = edge.weight.preference.as_ref().is_some_and(|own| own.follows && own.weight == 0.0);
        let is_idle = matches!(edge.weight.role, Role::Elastic(_)) && is_weightless
            || matches!(edge.weight.role, Role::Order | Role::Length(_))
                && edge.weight.min != edge.weight.max
                && edge.weight.preference.is_none();
        // A container's origin is in many chains, and a child's event in few.
        let (few, many) = (chains_of(edge.target()), chains_of(edge.source()));
        is_idle && few.iter().any(|chain| many.binary_search(chain).is_ok())
    };
    graph.is_implied = graph.graph.raw_edges().iter().map(is_implied).collect();

    for arc in &graph.settled {
        graph.is_implied[arc.index()] = true;
    }

    // Of the operands of a maximum that lie in one chain, only the last can be it.
    let mut groups = std::mem::take(&mut graph.groups);
    for group in groups.iter_mut().filter(|group| group.len() > 1) {
        let ends = |arc| graph.graph.edge_endpoints(arc).unwrap_or_default();
        let is_maximum = ends(group[0]).1 == ends(group[1]).1;
        let chain = |arc| chains_of(if is_maximum { ends(arc).0 } else { ends(arc).1 }).first();
        group.sort_by_key(|&arc| graph.written(arc));
        let mut seen = FxHashSet::default();
        let (kept, implied): (Vec<EdgeIndex>, Vec<EdgeIndex>) =
            group.iter().partition(|&&arc| chain(arc).is_none_or(|chain| seen.insert(chain)));
        implied.into_iter().for_each(|arc| graph.is_implied[arc.index()] = true);
        *group = kept;
    }
    graph.groups = groups;
}
