//! The state of lowering a trace.

use petgraph::graph::EdgeIndex;
use rustc_hash::FxHashMap;

use crate::fit::graph::Node;
use crate::fit::graph::builder::Builder;
use crate::model::Setting;
use crate::play::{RecordId, Separation, Trace};

pub(super) struct Lowering<'b, 'a> {
    pub builder: &'b mut Builder<'a>,
    pub trace: &'b Trace,
    /// `None` for what belongs to a later turn of a loop.
    pub nodes: Vec<Option<Node>>,
    pub uses: FxHashMap<Separation, u32>,
    /// The arcs of the elastic values that are used more than once.
    pub first_uses: FxHashMap<Separation, (EdgeIndex, Setting)>,
    /// The nodes of area times by where they are measured from: a seek and a mark may be the same value.
    pub marks: FxHashMap<(Separation, Node), Node>,
}

impl Lowering<'_, '_> {
    pub fn known(&mut self, record: RecordId) -> Node {
        self.nodes.get(record.index()).copied().flatten().unwrap_or_else(|| self.builder.fresh())
    }

    pub fn node_of(&self, record: RecordId) -> Option<Node> {
        self.nodes[record.index()]
    }
}
