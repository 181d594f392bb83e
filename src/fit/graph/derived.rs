//! Events that no one value puts in place: the end of what was paused, or the second run of what is started twice.

use petgraph::graph::EdgeIndex;

use super::builder::Builder;
use super::room::{LIMP, Room};
use super::{Elastic, Mirror, Node, Role};
use crate::base::{Ratio, Time};
use crate::model::ElementId;

impl Builder<'_> {
    /// A node that comes so long after `from` as written. It is for ties to hold it where it belongs.
    pub fn floating(&mut self, from: Node, time: Time, owner: ElementId) -> Node {
        let to = self.node_after(from, time);
        self.derived_arc(from, to, owner);
        to
    }

    /// The node that is `factor` times as far after `from` as the second of two nodes is after the first.
    pub fn mirrored(&mut self, from: Node, (first, second): (Node, Node), factor: Ratio, owner: ElementId) -> Node {
        let Some(time) = self.own_distance(first, second) else { return self.fresh() };
        let (to, original) = (self.node_after(from, time.scaled(factor)), self.measure(first, second, owner));
        self.mirror(from, to, original, factor, owner);
        to
    }

    /// An arc that bounds nothing, for mirrors to refer to.
    pub fn measure(&mut self, from: Node, to: Node, owner: ElementId) -> EdgeIndex {
        let is_known = |&arc: &EdgeIndex| self.graph.graph[arc].role == Role::Derived(owner);
        let known = self.graph.graph.find_edge(from, to).filter(is_known);
        known.unwrap_or_else(|| self.arc(from, to, Role::Derived(owner), self.document[owner].tag, (None, None)))
    }

    pub fn mirror(&mut self, from: Node, to: Node, original: EdgeIndex, factor: Ratio, owner: ElementId) {
        let image = self.derived_arc(from, to, owner);
        let (min, max) = (self.graph.graph[original].min, self.graph.graph[original].max);
        let arc = &mut self.graph.graph[image];
        (arc.min, arc.max) = (min.map(|min| min.scaled(factor)), max.map(|max| max.scaled(factor)));
        // What it mirrors is made of values that stay from half to double.
        let written =
            arc.preference.as_ref().map(|preference| preference.written).filter(|&written| written > Time::ZERO);
        if let Some(written) = written.filter(|_| self.way.elastic == Elastic::Everything && !self.way.is_wide) {
            let room = Room::half_to_double(written, Time::ZERO);
            (arc.min, arc.max) = (arc.min.max(Some(room.min)), arc.max.or(room.max));
        }
        self.graph.mirrors.push(Mirror { image, original, factor });
    }

    fn derived_arc(&mut self, from: Node, to: Node, owner: ElementId) -> EdgeIndex {
        let room = Room::around(self.own_distance(from, to).unwrap_or_default(), Time::ZERO, None).following(LIMP);
        let arc = self.arc(from, to, Role::Derived(owner), self.document[owner].tag, (None, None));
        self.graph.graph[arc].preference = Some(room.preference.into());
        arc
    }
}
