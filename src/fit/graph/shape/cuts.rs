//! Finding the events at which the timeline is cut. An event that something cuts off is none, and only stays cut off.

use super::branches::{Branch, Branches};
use super::chains::{Cut, loose_tie};
use super::outline::Content;
use crate::base::Time;
use crate::fit::graph::asked::Cycle;
use crate::fit::graph::builder::Builder;
use crate::fit::graph::leeway::is_recording;
use crate::fit::graph::{Hold, Node, Role, Tie};
use crate::model::{ElementId, Point};

/// What it weighs to let an event that was cut off come after all, beside the weights of leaving a cut.
const UNCUT_END: f64 = 100.0;
const UNCUT_BEGIN: f64 = 1000.0;

/// An event that cuts off what comes after it, and its branch.
#[derive(Clone, Copy)]
struct Limit {
    node: Node,
    branch: Branch,
}

struct Finder<'b, 'a> {
    builder: &'b mut Builder<'a>,
    cuts: Vec<Cut>,
    /// The begin of the parent of the element at hand, before which nothing of it is seen.
    floor: Option<Node>,
}

pub(super) fn find(builder: &mut Builder, branches: &Branches, cycles: &[Cycle]) -> Vec<Cut> {
    let (document, outlines) = (builder.document, std::mem::take(&mut builder.outlines));
    let mut finder = Finder { builder, cuts: Vec::new(), floor: None };
    let mut floors = Vec::<Option<Node>>::with_capacity(outlines.len());
    let mut limits = Vec::<Option<Limit>>::with_capacity(outlines.len());
    for (id, outline) in document.ids().zip(&outlines) {
        let (own, inner, freedom) = (branches.own(id), branches.inner(id), finder.builder.leeway[id]);
        let outer = limits.get(document[id].parent.index()).copied().flatten();
        let [begin, end] = finder.builder.graph.points[id.index()];
        finder.floor = floors.get(document[id].parent.index()).copied().flatten();
        if freedom.is_shaped {
            let point = |is_end| Some(Point { element: id, is_end });
            finder.add(id, begin, point(false), own, outer);
            finder.add(id, end.filter(|_| !outline.has_implicit_end), point(true), own, outer);
            for &node in &outline.later {
                finder.add(id, Some(node), None, own, outer);
            }
            finder.keep_recording_whole(id);
        }
        let is_early = |&floor: &Node| {
            inner == own
                && outline.origin.is_some_and(|origin| finder.builder.distance(origin, floor) > Some(Time::ZERO))
        };
        finder.floor = finder.floor.filter(is_early).or(outline.origin.filter(|_| !document.has_links()));
        floors.push(finder.floor);
        if own == Branch::Led(id) && freedom.is_shaped {
            let base = outline.starter.and_then(|starter| finder.builder.graph.point(starter));
            let base = base.or(outlines[document[id].parent.index()].origin);
            finder.cuts.extend(base.map(|node| Cut { node, element: id, point: None, branch: own }));
        }
        let outer = outer.filter(|_| inner == own || outline.content == Content::Filling);
        let is_end = |node: Node| Some(node) == end && outline.turn_end != end;
        let own_limit = outline.limit.filter(|&node| inner == own || !is_end(node));
        let own_limit = own_limit.map(|node| Limit { node, branch: inner });
        let limit = finder.earlier(outline.origin, outer, own_limit);
        if freedom.holds_shape {
            finder.add(id, outline.origin.filter(|_| inner != own || outline.origin != begin), None, inner, None);
            finder.add(id, outline.turn_end.filter(|&node| Some(node) != end || inner != own), None, inner, limit);
        }
        limits.push(limit);
    }
    finder.floor = None;
    for cycle in cycles.iter().filter(|cycle| finder.builder.leeway[cycle.element].is_shaped).collect::<Vec<_>>() {
        finder.add(cycle.element, Some(cycle.to), None, branches.inner(cycle.element), None);
    }
    let cuts = finder.cuts;
    builder.outlines = outlines;
    cuts
}

impl Finder<'_, '_> {
    /// The earlier of two limits, of those that are in the frame of `origin`.
    fn earlier(&self, origin: Option<Node>, one: Option<Limit>, other: Option<Limit>) -> Option<Limit> {
        let dated = |limit: Limit| Some((self.builder.distance(origin?, limit.node)?, limit));
        one.into_iter().chain(other).filter_map(dated).min_by_key(|dated| dated.0).map(|dated| dated.1)
    }

    fn add(
        &mut self,
        element: ElementId,
        node: Option<Node>,
        point: Option<Point>,
        branch: Branch,
        limit: Option<Limit>,
    ) {
        let Some(node) = node else { return };
        let (is_loose, builder) = (self.builder.way.hold == Hold::Loose, &mut *self.builder);
        let (tag, is_begin) = (builder.document[element].tag, point.is_some_and(|point| !point.is_end));
        if let Some(floor) = self.floor.filter(|&floor| builder.distance(node, floor) > Some(Time::ZERO)) {
            return builder.keep_order(node, floor, false, tag);
        }
        match limit.and_then(|limit| Some((limit, builder.distance(limit.node, node)?))) {
            Some((limit, excess)) if excess > Time::ZERO => return self.keep_cut_off(limit.node, node, point, element),
            Some((limit, _)) => {
                let is_chained = limit.branch == branch && builder.event(limit.node).phase == builder.event(node).phase;
                if is_loose || !is_chained {
                    builder.keep_order(node, limit.node, is_begin, tag);
                }
            }
            None => {}
        }
        self.cuts.push(Cut { node, element, point, branch });
    }

    fn keep_cut_off(&mut self, limit: Node, node: Node, point: Option<Point>, element: ElementId) {
        let tag = self.builder.document[element].tag;
        if self.builder.way.hold == Hold::Loose {
            let weight = if point.is_some_and(|point| point.is_end) { UNCUT_END } else { UNCUT_BEGIN };
            let arc = loose_tie(self.builder, limit, node, Time::SATURATED, weight, tag);
            self.builder.graph.ties.push(Tie { arc, point, chain: None });
        } else {
            self.builder.keep_order(limit, node, false, tag);
        }
    }

    /// However much of the shape is given up, a recording that plays to its end still does.
    fn keep_recording_whole(&mut self, id: ElementId) {
        let (document, element) = (self.builder.document, &self.builder.document[id]);
        let [Some(begin), Some(end)] = self.builder.graph.points[id.index()] else { return };
        let length = element.fixed_duration().map(|length| length.value).or(document.natural_length(id));
        let is_whole = is_recording(document, id)
            && !element.has_shaped_duration()
            && length.is_some()
            && self.builder.own_distance(begin, end) == length;
        let may_be_stopped = document.has_links() || !element.timing().end.is_empty();
        if self.builder.way.hold == Hold::Loose && is_whole && may_be_stopped {
            self.builder.arc(begin, end, Role::Length(id), element.tag, (length, length));
        }
    }
}
