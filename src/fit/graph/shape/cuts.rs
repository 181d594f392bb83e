//! Finding the events at which the timeline is cut. An event that something cuts off is none, and only stays cut off.

use super::branches::{Branch, Branches};
use super::chains::{Cut, loose_tie};
use super::outline::{Content, Outline};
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

/// The time in which an element's content is seen.
#[derive(Clone, Copy, Default)]
struct Window {
    floor: Option<Node>,
    limit: Option<Limit>,
}

struct Finder<'b, 'a> {
    builder: &'b mut Builder<'a>,
    branches: &'b Branches,
    outlines: &'b [Outline],
    cuts: Vec<Cut>,
}

pub(super) fn find(builder: &mut Builder, branches: &Branches, cycles: &[Cycle]) -> Vec<Cut> {
    let (document, outlines) = (builder.document, std::mem::take(&mut builder.outlines));
    let mut finder = Finder { builder, branches, outlines: &outlines, cuts: Vec::new() };
    let mut windows = Vec::<Window>::with_capacity(outlines.len());
    for id in document.ids() {
        let outer = windows.get(document[id].parent.index()).copied().unwrap_or_default();
        if finder.builder.leeway[id].is_shaped {
            finder.add_own_events(id, outer);
        }
        let inner = finder.window_within(id, outer);
        if finder.builder.leeway[id].holds_shape {
            finder.add_content_events(id, inner);
        }
        windows.push(inner);
    }
    for &Cycle { element, to, .. } in cycles {
        if finder.builder.leeway[element].is_shaped {
            finder.cuts.push(Cut { node: to, element, point: None, branch: branches.inner(element) });
        }
    }
    let cuts = finder.cuts;
    builder.outlines = outlines;
    cuts
}

impl Finder<'_, '_> {
    fn add_own_events(&mut self, id: ElementId, window: Window) {
        let (outline, branch) = (&self.outlines[id.index()], self.branches.own(id));
        let [begin, end] = self.builder.graph.points[id.index()];
        let point = |is_end| Some(Point { element: id, is_end });
        self.add(id, begin, point(false), branch, window);
        self.add(id, end.filter(|_| !outline.has_implicit_end), point(true), branch, window);
        for &node in &outline.later {
            self.add(id, Some(node), None, branch, window);
        }
        self.keep_recording_whole(id);
        // A branch begins where it hangs on the rest, so that its offset is one of its stretches.
        if branch == Branch::Led(id) {
            let starter = outline.starter.and_then(|starter| self.builder.graph.point(starter));
            let base = starter.or(self.outlines[self.builder.document[id].parent.index()].origin);
            self.cuts.extend(base.map(|node| Cut { node, element: id, point: None, branch }));
        }
    }

    /// The zero and the end of the content's first turn, where they are not the element's own begin and end.
    fn add_content_events(&mut self, id: ElementId, window: Window) {
        let (outline, branch) = (&self.outlines[id.index()], self.branches.inner(id));
        let [begin, end] = self.builder.graph.points[id.index()];
        let is_apart = branch != self.branches.own(id);
        self.add(
            id,
            outline.origin.filter(|&node| is_apart || Some(node) != begin),
            None,
            branch,
            Window { limit: None, ..window },
        );
        self.add(id, outline.turn_end.filter(|&node| is_apart || Some(node) != end), None, branch, window);
    }

    fn window_within(&self, id: ElementId, outer: Window) -> Window {
        let (outline, branch) = (&self.outlines[id.index()], self.branches.inner(id));
        let (is_apart, end) = (branch != self.branches.own(id), self.builder.graph.points[id.index()][1]);
        let begins_before = |&floor: &Node| {
            outline.origin.is_some_and(|origin| self.builder.distance(origin, floor) > Some(Time::ZERO))
        };
        let own_floor = outline.origin.filter(|_| !self.builder.document.has_links());
        let is_outer_end = |node: Node| is_apart && Some(node) == end && outline.turn_end != end;
        let own_limit = outline.limit.filter(|&node| !is_outer_end(node)).map(|node| Limit { node, branch });
        let outer_limit = outer.limit.filter(|_| !is_apart || outline.content == Content::Filling);
        Window {
            floor: outer.floor.filter(|_| !is_apart).filter(begins_before).or(own_floor),
            limit: self.earlier(outline.origin, outer_limit, own_limit),
        }
    }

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
        Window { floor, limit }: Window,
    ) {
        let Some(node) = node else { return };
        let (is_loose, builder) = (self.builder.way.hold == Hold::Loose, &mut *self.builder);
        let (tag, is_begin) = (builder.document[element].tag, point.is_some_and(|point| !point.is_end));
        if let Some(floor) = floor.filter(|&floor| builder.distance(node, floor) > Some(Time::ZERO)) {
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
