//! The nodes and arcs of the temporal graph.

use petgraph::graph::{DiGraph, EdgeIndex, NodeIndex};
use rustc_hash::FxHashMap;

use crate::base::{Finding, Ratio, Span, Time};
use crate::model::{Document, ElementId, Point, Setting};

pub(crate) type Node = NodeIndex;

#[derive(Clone, Copy)]
pub(crate) struct Event {
    pub frame: u32,
    /// Its date as the document is written, from any zero that its frame shares.
    pub written: Time,
    /// Dates as written only compare within a phase. Each still that has yet to get a duration begins a new one.
    pub phase: u32,
}

/// Why an arc is there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Role {
    /// A value that may be rewritten.
    Elastic(Setting),
    /// A length that stays.
    Length(ElementId),
    /// An offset or a delay that stays.
    Offset(Option<ElementId>),
    /// From an operand of a maximum to the result, or from a minimum to an operand.
    Slack(Option<ElementId>),
    /// The container's content ends with it, or by then.
    Fill(ElementId),
    Sync(ElementId),
    /// A child of this pool is as long as its longest, or nearly.
    Pick(ElementId),
    /// The bounds of a container's length.
    Bounds(ElementId),
    Constraint,
    Total(ElementId),
    /// Two events stay in the order that decided something.
    Order,
    /// From one cut of the timeline to the next, at which this element has an event.
    Stretch(ElementId),
    /// A distance that no one value gives: the playback does, or a [`Mirror`].
    Derived(ElementId),
    /// An event stays at its cut.
    Tie,
    /// A finding's mend, which is given up only if nothing else will do.
    Wish,
}

impl Role {
    /// Whether the author asks for it, as against its following from how the document plays.
    pub fn is_demand(self) -> bool {
        matches!(
            self,
            Self::Fill(_) | Self::Sync(_) | Self::Pick(_) | Self::Total(_) | Self::Bounds(_) | Self::Constraint
        )
    }
}

/// A corner of a convex cost.
type Corner = (Time, f64);
/// An allowed duration, perhaps with a cost of its own.
type Choice = (Time, Option<f64>);

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Shape {
    /// Cost per second below the ideal, and above it.
    Rates(f64, f64),
    Curve(Box<[Corner]>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Preference {
    pub written: Time,
    pub ideal: (Time, Time),
    /// What a change is relative to.
    pub size: Time,
    pub shape: Shape,
    pub weight: f64,
    pub choices: Option<Box<[Choice]>>,
    /// It has no will of its own, and goes where the shape takes it.
    pub follows: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Arc {
    pub role: Role,
    /// The text that it comes from.
    pub span: Span,
    pub min: Option<Time>,
    pub max: Option<Time>,
    pub preference: Option<Box<Preference>>,
}

/// An arc that has to last as long as another, or a multiple of that. No tension can say so, and the solver sees to it.
#[derive(Clone, Copy)]
pub(crate) struct Mirror {
    pub image: EdgeIndex,
    pub original: EdgeIndex,
    pub factor: Ratio,
}

/// An arc that holds an event in its place, and that a fit may give up.
#[derive(Clone, Copy)]
pub(crate) struct Tie {
    pub arc: EdgeIndex,
    pub point: Option<Point>,
    /// The chain of cuts that the event is in. With none, the tie keeps it cut off.
    pub chain: Option<u32>,
}

impl Arc {
    /// The duration within its bounds that is nearest to this one.
    pub fn nearest(&self, duration: Time) -> Time {
        duration.max(self.min.unwrap_or(duration)).min(self.max.unwrap_or(Time::SATURATED))
    }

    pub fn pin(&mut self, duration: Time) {
        (self.min, self.max) = (Some(duration), Some(duration));
    }
}

#[derive(Clone, Default)]
pub(crate) struct TemporalGraph {
    pub graph: DiGraph<Event, Arc>,
    /// Of each group of slack arcs, one must be zero.
    pub groups: Vec<Vec<EdgeIndex>>,
    /// For each frame, how many times its values count: the content of `repeatCount="3"` is drawn three times as long.
    pub scales: Vec<i64>,
    /// For each element, the begin and the end of its first interval.
    pub points: Vec<[Option<Node>; 2]>,
    pub ties: Vec<Tie>,
    /// The nodes that are cuts of a shape, each with its chain.
    pub cuts: Vec<(Node, u32)>,
    /// The slack arcs of groups whose tight arc is known.
    pub settled: Vec<EdgeIndex>,
    /// For each arc, whether the chains all but see to it, so that the optimiser can do without. Empty if none is.
    pub is_implied: Vec<bool>,
    pub mirrors: Vec<Mirror>,
    /// No schedule that is wanted needs a longer arc. The optimiser spreads a change more finely for knowing that.
    pub ceiling: Option<Time>,
    /// A music bed, or something endless beside synchronised zones, was left out of a fill that it could have met.
    pub has_spare_filler: bool,
    /// It shuts out some schedules that would do, so its best may not be the best of all.
    pub is_narrowed: bool,
    /// Demands that cannot be followed, and so cannot be promised.
    pub unfollowed: Vec<Finding>,
    /// Faults in annotations, and notes.
    pub findings: Vec<Finding>,
}

impl TemporalGraph {
    pub fn point(&self, point: Point) -> Option<Node> {
        self.points[point.element.index()][usize::from(point.is_end)]
    }

    /// The length of an arc as the document is written, for one turn.
    pub fn written(&self, arc: EdgeIndex) -> Time {
        let edge = &self.graph.raw_edges()[arc.index()];
        let distance = self.graph[edge.target()].written - self.graph[edge.source()].written;
        Time::from_nanos(distance.nanos().div_euclid(self.scale(arc)))
    }

    /// The arcs of `--duration`, each with the element that it is about.
    pub fn totals(&self) -> impl Iterator<Item = (EdgeIndex, ElementId)> + Clone {
        self.graph.edge_indices().filter_map(|index| match self.graph[index].role {
            Role::Total(id) => Some((index, id)),
            _ => None,
        })
    }

    /// What a message calls the length that one of those is about.
    pub fn name_total(&self, document: &Document, arc: EdgeIndex, id: ElementId) -> String {
        let is_whole = self.graph.edge_endpoints(arc).map(|ends| ends.1) == self.points[id.index()][1];
        format!("{}{}", if is_whole { "" } else { "a cycle of " }, document.name(id))
    }

    /// The bounds of each elastic length.
    pub fn ranges(&self) -> FxHashMap<ElementId, (Time, Option<Time>)> {
        let range = |arc: &Arc| match arc.role {
            Role::Elastic(Setting::Length(id) | Setting::Speed(id)) => Some((id, (arc.min?, arc.max))),
            _ => None,
        };
        self.graph.edge_weights().filter_map(range).collect()
    }

    pub fn scale(&self, arc: EdgeIndex) -> i64 {
        self.scales[self.graph[self.graph.raw_edges()[arc.index()].source()].frame as usize]
    }
}
