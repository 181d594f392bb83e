//! The few ways in which nodes and arcs are made.

use petgraph::Direction;
use petgraph::visit::EdgeRef;
use rustc_hash::{FxHashMap, FxHashSet};

use super::asked::{Cycle, Synced};
use super::leeway::{Leeway, held};
use super::room::Room;
use super::shape::Outline;
use super::{Arc, Cover, Event, Node, Preference, Purpose, Role, Shape, TemporalGraph, Way};
use crate::base::{Code, Finding, Span, Time};
use crate::model::{Document, ElementId, Setting, Written};
use crate::play::{Anchor, Playback};

/// The least and the greatest distance; `None` is open.
pub(super) type Bounds = (Option<Time>, Option<Time>);

pub(super) struct Builder<'a> {
    pub document: &'a Document,
    pub playback: &'a Playback,
    pub purpose: Purpose<'a>,
    pub grid: Time,
    pub way: Way,
    pub leeway: Leeway,
    /// For each element, whether a pin on something around it holds it. Empty if none does.
    pub is_held: Vec<bool>,
    /// One for each element, if a shape is to be kept.
    pub outlines: Vec<Outline>,
    pub graph: TemporalGraph,
    pub synced: Vec<Synced>,
    /// The cycles that a demand is about.
    pub asked_cycles: Vec<Cycle>,
    /// What to add to the least and the greatest length that is asked of an element, for the pools in it to fit.
    pub margins: FxHashMap<ElementId, (Time, Time)>,
    /// The first node of the frame that an external event begins.
    origins: FxHashMap<(Anchor, ElementId), Node>,
}

impl<'a> Builder<'a> {
    pub fn new(document: &'a Document, playback: &'a Playback, purpose: Purpose<'a>, grid: Time) -> Self {
        let (way, leeway) = match purpose {
            Purpose::Fit(way) => (way, Leeway::new(document, playback, way.elastic)),
            Purpose::Mend { .. } => (Way::DECLARED, Leeway::default()),
        };
        let count = document.elements.len();
        let graph = TemporalGraph {
            graph: petgraph::Graph::with_capacity(count + 1, count + 1),
            points: vec![[None; 2]; count],
            ..TemporalGraph::default()
        };
        Self {
            document,
            playback,
            purpose,
            grid,
            way,
            leeway,
            is_held: if matches!(purpose, Purpose::Fit(_)) { held(document, way.elastic) } else { Vec::new() },
            outlines: Vec::new(),
            graph,
            synced: Vec::new(),
            asked_cycles: Vec::new(),
            margins: FxHashMap::default(),
            origins: FxHashMap::default(),
        }
    }

    pub fn finish(self) -> TemporalGraph {
        self.graph
    }

    pub fn is_mending(&self) -> bool {
        matches!(self.purpose, Purpose::Mend { .. })
    }

    pub fn note(&mut self, span: Span, message: impl Into<String>) {
        self.graph.findings.push(Finding::new(Code::NotAnalysed, span, message));
    }

    pub fn event(&self, node: Node) -> Event {
        self.graph.graph[node]
    }

    pub fn scale(&self, node: Node) -> i64 {
        self.graph.scales[self.event(node).frame as usize]
    }

    /// How long after `from` the node `to` comes as written, if they share a frame.
    pub fn distance(&self, from: Node, to: Node) -> Option<Time> {
        let (from, to) = (self.event(from), self.event(to));
        (from.frame == to.frame).then(|| to.written - from.written)
    }

    /// The same for one turn, where the frame is drawn to scale.
    pub fn own_distance(&self, from: Node, to: Node) -> Option<Time> {
        self.distance(from, to).map(|distance| Time::from_nanos(distance.nanos().div_euclid(self.scale(from))))
    }

    /// A node at an unknown time.
    pub fn fresh(&mut self) -> Node {
        self.frame(1)
    }

    pub fn frame(&mut self, scale: i64) -> Node {
        self.graph.scales.push(scale);
        self.graph.graph.add_node(Event { frame: self.graph.scales.len() as u32 - 1, written: Time::ZERO, phase: 0 })
    }

    /// The one node for an anchor among the children of `parent`.
    pub fn origin(&mut self, anchor: Anchor, parent: ElementId) -> Node {
        let node = self.origins.get(&(anchor, parent)).copied().unwrap_or_else(|| self.fresh());
        self.origins.insert((anchor, parent), node);
        node
    }

    pub fn node_after(&mut self, from: Node, time: Time) -> Node {
        let event = self.event(from);
        self.graph.graph.add_node(Event { written: event.written + time.times(self.scale(from)), ..event })
    }

    pub fn arc(
        &mut self,
        from: Node,
        to: Node,
        role: Role,
        span: Span,
        (min, max): Bounds,
    ) -> petgraph::graph::EdgeIndex {
        self.graph.graph.add_edge(from, to, Arc { role, span, min, max, preference: None })
    }

    /// The node a fixed time after `from`.
    pub fn rigid(&mut self, from: Node, time: Time, role: Role, span: Span) -> Node {
        if time == Time::ZERO {
            return from;
        }
        let to = self.node_after(from, time);
        self.arc(from, to, role, span, (Some(time), Some(time)));
        to
    }

    /// The node that a value puts after `from`.
    pub fn elastic(&mut self, from: Node, setting: Setting, room: Room, span: Span) -> Node {
        let to = self.node_after(from, room.preference.written);
        self.elastic_between(from, to, setting, room, span);
        to
    }

    pub fn elastic_between(
        &mut self,
        from: Node,
        to: Node,
        setting: Setting,
        Room { min, max, preference }: Room,
        span: Span,
    ) -> petgraph::graph::EdgeIndex {
        let arc = Arc { role: Role::Elastic(setting), span, min: Some(min), max, preference: Some(preference.into()) };
        self.graph.graph.add_edge(from, to, arc)
    }

    /// The node that a value puts after `from`, if all that can move it is the shape.
    pub fn following(
        &mut self,
        from: Node,
        setting: Setting,
        Written { value, span }: Written<Time>,
        role: Role,
    ) -> Node {
        match self.follower_room(setting, value) {
            Some(room) => self.elastic(from, setting, room, span),
            None => self.rigid(from, value, role, span),
        }
    }

    /// The end of a still that has no duration, and takes its share of whatever time there is.
    pub fn sharing(&mut self, from: Node, id: ElementId) -> Node {
        let to = self.elastic(from, Setting::Length(id), Room::share(), self.document[id].tag);
        self.graph.graph[to].phase = to.index() as u32;
        to
    }

    /// The last of some nodes, or with `is_last` false the first. Unknown unless they share a frame.
    pub fn extreme(&mut self, operands: &mut Vec<Node>, is_last: bool, owner: Option<ElementId>, span: Span) -> Node {
        operands.sort_unstable();
        operands.dedup();
        if is_last {
            self.drop_forerunners(operands);
        }
        let distances = operands.iter().map(|&operand| self.distance(operands[0], operand)).collect::<Option<Vec<_>>>();
        let distance = distances
            .and_then(|distances| if is_last { distances.into_iter().max() } else { distances.into_iter().min() });
        let Some(distance) = distance else { return self.fresh() };
        if let [only] = operands[..] {
            return only;
        }

        let first = self.event(operands[0]);
        let phase = operands.iter().map(|&operand| self.event(operand).phase).fold(0, u32::max);
        let result = self.graph.graph.add_node(Event { written: first.written + distance, phase, ..first });
        let slack = |builder: &mut Self, operand: Node| {
            let (from, to) = if is_last { (operand, result) } else { (result, operand) };
            builder.arc(from, to, Role::Slack(owner), span, (Some(Time::ZERO), None))
        };
        let group = operands.iter().map(|&operand| slack(self, operand)).collect();
        self.graph.groups.push(group);
        result
    }

    /// Leaves out the sorted nodes that another of them always follows, as in a chain of syncbases.
    fn drop_forerunners(&self, nodes: &mut Vec<Node>) {
        let cause = |&node: &Node| {
            let mut arcs = self.graph.graph.edges_directed(node, Direction::Incoming);
            arcs.find(|arc| arc.source() < node && arc.weight().min >= Some(Time::ZERO)).map(|arc| arc.source())
        };
        let mut forerunners = FxHashSet::default();
        for node in nodes.iter().rev() {
            // A few steps are enough for an offset and a length, and keep nested containers from being walked again.
            let earlier = std::iter::successors(cause(node), cause).take(4);
            forerunners.extend(earlier.filter(|earlier| nodes.binary_search(earlier).is_ok()));
        }
        nodes.retain(|node| !forerunners.contains(node));
    }

    /// Requires the distance to be within the bounds. False if the nodes share no frame.
    ///
    /// A mend keeps what holds already, and leaves the rest to `build` unless it is told to enforce it.
    pub fn demand(&mut self, from: Node, to: Node, role: Role, span: Span, (min, max): Bounds) -> bool {
        let Some(distance) = self.distance(from, to) else { return false };
        let scale = self.scale(from);
        let holds =
            min.is_none_or(|min| distance >= min.times(scale)) && max.is_none_or(|max| distance <= max.times(scale));
        if holds || !matches!(self.purpose, Purpose::Mend { enforces: false, .. }) {
            self.arc(from, to, role, span, (min, max));
        }
        true
    }

    /// Keeps two events in their order as written, and apart if they are apart and that matters.
    pub fn keep_order(&mut self, before: Node, after: Node, is_strict: bool, span: Span) {
        if let Some(distance) =
            self.distance(before, after).filter(|&distance| distance >= Time::ZERO && before != after)
        {
            let least = if is_strict {
                self.grid.min(Time::from_nanos(distance.nanos() / self.scale(before)))
            } else {
                Time::ZERO
            };
            self.arc(before, after, Role::Order, span, (Some(least), None));
        }
    }

    /// Requires the cover, if its events are in the graph and share a frame.
    pub fn cover(&mut self, Cover { by, until }: Cover) -> Option<()> {
        let moment = self.graph.points[until.index()][usize::from(until == ElementId::ROOT)]?;
        let [begin, end] = self.graph.points[by.unwrap_or(ElementId::ROOT).index()];
        let end = if by.is_some() { end } else { begin }.filter(|&end| self.distance(moment, end).is_some())?;
        let span = self.document[until].tag;
        self.arc(moment, end, Role::Order, span, (Some(Time::ZERO), None));
        let begin = begin.filter(|&begin| by.is_some() && self.distance(begin, moment).is_some())?;
        self.arc(begin, moment, Role::Order, span, (Some(self.grid), None));
        Some(())
    }

    /// Wants the distance within `ideal`. If it is not, and `cause` is not one to mend, it only must not get worse.
    pub fn wish(&mut self, from: Node, to: Node, ideal: (Time, Option<Time>), cause: Span) {
        let (Some(written), Purpose::Mend { causes, uncovered, .. }) = (self.own_distance(from, to), self.purpose)
        else {
            return;
        };
        let allowed = if uncovered.contains(&cause) && !causes.contains(&cause) { ideal.0 } else { written };
        let bounds = (Some(ideal.0.min(allowed)), ideal.1.map(|max| max.max(allowed)));
        let arc = self.arc(from, to, Role::Wish, cause, bounds);
        if bounds != (Some(ideal.0), ideal.1) && causes.contains(&cause) {
            let ideal = (ideal.0, ideal.1.unwrap_or(Time::SATURATED));
            let preference = Preference {
                written,
                ideal,
                size: Time::LIMIT,
                shape: Shape::Rates(0.0, 0.0),
                weight: 0.0,
                choices: None,
                follows: false,
            };
            self.graph.graph[arc].preference = Some(preference.into());
        }
    }
}
