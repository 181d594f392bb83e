//! What holds of whole elements: their bounds, their `sync`, and their outlines.

use rustc_hash::{FxHashMap, FxHashSet};

use super::lowering::Lowering;
use crate::base::{Span, Time};
use crate::fit::graph::declared::Declared;
use crate::fit::graph::shape::Outline;
use crate::fit::graph::{Node, Role};
use crate::model::{Action, ElementId, Event, Kind, Point, Transition, Verb};
use crate::play::{Cause, Run, Separation};

impl Lowering<'_, '_> {
    pub(super) fn points(&mut self) {
        for run in self.trace.runs.iter().rev() {
            self.builder.graph.points[run.element.index()] =
                [Some(run.begin), run.end].map(|record| self.nodes[record?.index()]);
        }
    }

    pub(super) fn containers(&mut self) {
        let document = self.builder.document;
        for id in document.ids().filter(|&id| !document[id].annotations.is_empty()) {
            let [Some(begin), end] = self.builder.graph.points[id.index()] else { continue };
            if document[id].kind.is_container() {
                self.builder.bound_content(id, begin, end);
            } else if let Some(end) = end.filter(|_| document[id].kind == Kind::Area && !self.builder.is_mending()) {
                self.area_length(id, begin, end);
            }
            if let Some(span) = Declared::of(document, id).sync {
                self.synchronise(id, span);
            }
        }
    }

    pub(super) fn outlines(&mut self) {
        let document = self.builder.document;
        let mut starts = FxHashMap::<_, Vec<_>>::default();
        for action in document.actions.iter().filter(|action| matches!(action.verb, Verb::Start)) {
            action.target.iter().for_each(|&target| starts.entry(target).or_default().push(action));
        }
        let mut outlines = vec![Outline::default(); self.builder.document.elements.len()];
        for run in &self.trace.runs {
            let outline = &mut outlines[run.element.index()];
            let pauses = run.pauses.iter().flat_map(|&(pause, resume)| [Some(pause), resume]);
            let is_first = outline.origin.is_none();
            let edges = [Some(run.begin), run.end].into_iter().filter(|_| !is_first);
            outline.later.extend(edges.chain(pauses).filter_map(|record| self.node_of(record?)));
            if is_first {
                (outline.origin, outline.starter) = (self.node_of(run.begin), self.starter(run, &starts));
                outline.has_implicit_end = self.builder.document[run.element].kind.is_container();
            }
        }
        self.builder.outlines = outlines;
    }

    /// Of the events that links start this run's element on, the last one before it begins.
    fn starter(&self, run: &Run, starts: &FxHashMap<ElementId, Vec<&Action>>) -> Option<Point> {
        let document = self.builder.document;
        let links = starts.get(&run.element)?.iter();
        let triggers = links.flat_map(|action| &document.links[action.link].triggers);
        let points = triggers.filter(|trigger| trigger.event == Event::Presentation).filter_map(|trigger| {
            Some(Point { element: *trigger.target.first()?, is_end: trigger.transition == Transition::Stops })
        });
        let begin = self.node_of(run.begin)?;
        let lead = |point: Point| Some((self.builder.distance(self.builder.graph.point(point)?, begin)?, point));
        points.filter_map(lead).filter(|lead| lead.0 >= Time::ZERO).min_by_key(|lead| lead.0).map(|lead| lead.1)
    }

    /// An area's annotations are about its length. If it has none for that, a moving begin takes the end with it.
    fn area_length(&mut self, id: ElementId, begin: Node, end: Node) {
        let (element, length) = (&self.builder.document[id], self.builder.distance(begin, end));
        let Some(length) = length.filter(|_| element.clip().end.is_some()) else { return };
        let room = self.builder.length_room(id, Some(length));
        let bounds = room.as_ref().map_or((Some(length), Some(length)), |room| (Some(room.min), room.max));
        let arc = self.builder.arc(begin, end, Role::Bounds(id), element.tag, bounds);
        self.builder.graph.graph[arc].preference = room.map(|room| room.preference.into());
    }

    /// The children that end a chain of links end together; one whose end starts a sibling is not the last of its chain.
    fn synchronise(&mut self, id: ElementId, span: Span) {
        let document = self.builder.document;
        let mut leads_on = FxHashSet::default();
        for run in self
            .trace
            .runs
            .iter()
            .filter(|run| document[run.element].parent == id && run.earlier.is_none() && run.element != id)
        {
            let mut record = run.begin;
            while let Cause::Same | Cause::After(Separation::Delay(_) | Separation::Fixed(..)) =
                self.trace.records[record.index()].cause
            {
                record = self.trace.records[record.index()].parent;
            }
            let sources = match &self.trace.records[record.index()].cause {
                Cause::Latest(records) => records.to_vec(),
                _ => vec![record],
            };
            for source in sources {
                if let Cause::EndOf(ended) = self.trace.records[source.index()].cause {
                    leads_on.insert(self.trace.runs[ended as usize].element);
                }
            }
        }
        let is_certain = |child: &ElementId| {
            self.builder.playback[*child].plan.is_some_and(|plan| !plan.is_optional) && !leads_on.contains(child)
        };
        let ends: Vec<_> = document
            .children(id)
            .filter(is_certain)
            .filter_map(|child| Some((child, self.builder.graph.points[child.index()][1]?)))
            .collect();
        self.builder.synchronise(id, &ends, span);
    }
}
