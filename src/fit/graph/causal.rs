//! Lowering links, from the trace of what caused what as written.
//!
//! Each record becomes a node, and the value that separates it from its cause becomes the arc between them:
//!
//! ```text
//! a begins ── explicitDur of a ── a ends ── delay of the bind ── b begins ── explicitDur of b ── b ends
//! ```
//!
//! Moving a time could change which of two events comes first, and so what happens. A medium's end is the true minimum
//! of its length and its stops; every other race keeps the order that it has.

use petgraph::graph::EdgeIndex;
use rustc_hash::FxHashMap;

use super::asked::{Cycle, Loops};
use super::builder::Builder;
use super::declared::Declared;
use super::room::Room;
use super::shape::Outline;
use super::{Node, Role};
use crate::base::{Ratio, Time};
use crate::model::{Action, ElementId, Event, Kind, Point, Setting, Transition, Verb};
use crate::play::{Cause, Race, RecordId, Run, Separation, Trace};

/// A stop that is more steps than this after an end is taken to follow from it.
const MAX_CAUSAL_STEPS: usize = 2000;

struct Lowering<'b, 'a> {
    builder: &'b mut Builder<'a>,
    trace: &'b Trace,
    /// `None` for what belongs to a later turn of a loop.
    nodes: Vec<Option<Node>>,
    uses: FxHashMap<Separation, u32>,
    /// The arcs of the elastic values that are used more than once.
    first_uses: FxHashMap<Separation, (EdgeIndex, Setting)>,
    /// The nodes of area times by where they are measured from: a seek and a mark may be the same value.
    marks: FxHashMap<(Separation, Node), Node>,
}

pub(super) fn lower(builder: &mut Builder, trace: &Trace) -> Loops {
    let (is_echo, closures) = echoes(trace);
    let mut uses = FxHashMap::default();
    for (record, _) in trace.records.iter().zip(&is_echo).filter(|(_, is_echo)| !**is_echo) {
        if let Cause::After(separation) | Cause::Before(separation) = record.cause {
            *uses.entry(separation).or_default() += 1;
        }
    }
    let mut lowering = Lowering {
        builder,
        trace,
        nodes: Vec::with_capacity(is_echo.len()),
        uses,
        first_uses: FxHashMap::default(),
        marks: FxHashMap::default(),
    };
    for (index, is_echo) in is_echo.into_iter().enumerate() {
        let node = (!is_echo).then(|| lowering.node(RecordId(index as u32)));
        lowering.nodes.push(node);
    }
    lowering.races();
    lowering.points();
    lowering.containers();
    if lowering.builder.leeway.has_shape() {
        lowering.outlines();
    }
    let mut cycles = Vec::new();
    for (element, from, to) in closures {
        let nodes = lowering.nodes[from.index()].zip(lowering.nodes[to.index()]);
        cycles.extend(nodes.map(|(from, to)| Cycle { element, from, to, gives: true }));
    }
    // Something that is merely started a second time is no loop, if there are real ones.
    let comes_round = |cycle: &Cycle| builder.playback[cycle.element].continues;
    if cycles.iter().any(comes_round) {
        cycles.retain(comes_round);
    }
    let within =
        |holder| cycles.iter().filter(|cycle| builder.document.contains(holder, cycle.element)).copied().collect();
    builder.loop_holders().map(|holder| (holder, within(holder))).collect()
}

/// Which records follow from an element being started again by its own earlier run, and where each loop closes.
fn echoes(trace: &Trace) -> (Vec<bool>, Vec<(ElementId, RecordId, RecordId)>) {
    let mut restarts: Vec<_> = trace
        .runs
        .iter()
        .filter_map(|run| Some((run.begin, trace.runs[run.earlier? as usize].begin, run.element)))
        .collect();
    restarts.sort_unstable();
    let (mut restarts, mut closures) = (restarts.into_iter().peekable(), Vec::new());
    let (mut is_echo, mut closes) = (vec![false; trace.records.len()], vec![false; trace.records.len()]);
    for (index, record) in trace.records.iter().enumerate().skip(1) {
        is_echo[index] = is_echo[record.parent.index()] || closes[record.parent.index()];
        while let Some((again, first, element)) = restarts.next_if(|restart| restart.0.index() <= index) {
            if !is_echo[index]
                && !closes[index]
                && trace.descends(again, first)
                && trace.stamp(again) != trace.stamp(first)
            {
                closes[index] = true;
                closures.push((element, first, again));
            }
        }
    }
    (is_echo, closures)
}

impl Lowering<'_, '_> {
    fn known(&mut self, record: RecordId) -> Node {
        self.nodes.get(record.index()).copied().flatten().unwrap_or_else(|| self.builder.fresh())
    }

    fn node(&mut self, id: RecordId) -> Node {
        let (record, tag) = (&self.trace.records[id.index()], self.builder.document[ElementId::ROOT].tag);
        let time = record.stamp.offset - self.trace.stamp(record.parent).offset;
        match &record.cause {
            Cause::Unknown => self.builder.fresh(),
            &Cause::Resumed { origin, paused } if self.builder.way.is_thorough => {
                let [origin, paused, resumed] = [origin, paused, record.parent].map(|record| self.known(record));
                self.builder.mirrored(origin, (paused, resumed), Ratio::ONE, ElementId::ROOT)
            }
            Cause::Resumed { .. } => self.builder.fresh(),
            Cause::Same => self.known(record.parent),
            Cause::After(separation) => {
                let from = self.known(record.parent);
                self.after(from, *separation, time)
            }
            Cause::Before(separation) => {
                let to = self.known(record.parent);
                let from = self.builder.node_after(to, time);
                self.join(from, to, *separation, -time);
                from
            }
            Cause::Latest(records) => {
                let mut operands = records.iter().map(|&record| self.known(record)).collect();
                self.builder.extreme(&mut operands, true, None, tag)
            }
            Cause::EndOf(run) => self.end(id, *run),
        }
    }

    fn room(&mut self, separation: Separation, time: Time) -> Option<(Setting, Room)> {
        let document = self.builder.document;
        // One value cannot be two arcs that could differ, unless the second mirrors the first.
        let is_single = self.uses[&separation] == 1 || self.builder.way.is_thorough;
        let area_room = |builder: &Builder, setting, id: ElementId| {
            builder
                .offset_room(setting, &Declared::of(document, id), Some(time))
                .filter(|_| !document[id].is_shared)
                .map(|room| (setting, room))
        };
        match separation {
            Separation::Length(id) if !is_single => {
                if let Some(span) = Declared::of(document, id)
                    .shaped_at
                    .filter(|&span| document[id].tag.contains(span) && !self.builder.is_mending())
                {
                    self.builder.note(
                        span,
                        format!("{} is not fitted, since it is started or resumed more than once", document.name(id)),
                    );
                }
                None
            }
            _ if !is_single => None,
            Separation::Length(id) => self.builder.length_room(id, Some(time)).map(|room| (Setting::Length(id), room)),
            Separation::AreaBegin(id) => area_room(self.builder, Setting::AreaBegin(id), id),
            Separation::AreaEnd(id) if self.builder.is_mending() => self
                .builder
                .offset_room(Setting::AreaEnd(id), &Declared::of(document, id).without_delay(), Some(time))
                .filter(|_| !document[id].is_shared)
                .map(|room| (Setting::AreaEnd(id), room)),
            Separation::AreaEnd(id) => self.area_end_room(id, time).or_else(|| {
                self.builder.follower_room(Setting::AreaEnd(id), time).map(|room| (Setting::AreaEnd(id), room))
            }),
            Separation::Delay(index) => {
                let (action, setting) = (&document.actions[index as usize], Setting::Delay(index));
                self.builder
                    .offset_room(setting, &Declared::new(&action.annotations, action.tag), Some(time))
                    .filter(|_| !action.is_shared)
                    .map(|room| (setting, room))
            }
            Separation::Fixed(..) => None,
        }
    }

    /// An area's end moves if its length or its begin may. It is free itself: the length carries the cost.
    fn area_end_room(&mut self, id: ElementId, time: Time) -> Option<(Setting, Room)> {
        let declared = Declared::of(self.builder.document, id);
        (self.builder.may_move(id) && (declared.shaped_at.is_some() || declared.delay.is_some()))
            .then(|| (Setting::AreaEnd(id), Room::free(time)))
    }

    fn after(&mut self, from: Node, separation: Separation, time: Time) -> Node {
        if let Some(&known) = self.marks.get(&(separation, from)) {
            return known;
        }
        let to = self.builder.node_after(from, time);
        self.join(from, to, separation, time);
        to
    }

    fn join(&mut self, from: Node, to: Node, separation: Separation, time: Time) {
        let document = self.builder.document;
        let (role, span) = match separation {
            Separation::Fixed(_, span) => (Role::Offset(None), span),
            Separation::Length(id) => {
                (Role::Length(id), document[id].duration.map_or(document[id].tag, |duration| duration.span))
            }
            Separation::AreaBegin(id) | Separation::AreaEnd(id) => {
                self.marks.insert((separation, from), to);
                let boundary = if separation == Separation::AreaBegin(id) {
                    document[id].clip().begin
                } else {
                    document[id].clip().end
                };
                (Role::Offset(Some(id)), boundary.map_or(document[id].tag, |boundary| boundary.span))
            }
            Separation::Delay(action) => (
                Role::Offset(document.actions[action as usize].target.first().copied()),
                document.actions[action as usize].tag,
            ),
        };
        if let Some(&(original, setting)) = self.first_uses.get(&separation) {
            let owner = document.subject_of(setting).unwrap_or(ElementId::ROOT);
            return self.builder.mirror(from, to, original, Ratio::ONE, owner);
        }
        match self.room(separation, time) {
            Some((setting, room)) => {
                let arc = self.builder.elastic_between(from, to, setting, room, span);
                if self.uses[&separation] > 1 {
                    self.first_uses.insert(separation, (arc, setting));
                }
            }
            None => _ = self.builder.arc(from, to, role, span, (Some(time), Some(time))),
        }
    }

    /// Whether `stop` is, or may be, a consequence of `end`.
    fn follows_from(&self, stop: RecordId, end: RecordId) -> bool {
        let mut pending = vec![stop];
        for _ in 0..MAX_CAUSAL_STEPS {
            match pending.pop() {
                None => return false,
                Some(record) if record == end => return true,
                Some(record) if record < end => {}
                Some(record) => match &self.trace.records[record.index()] {
                    crate::play::Record { cause: Cause::Latest(records), .. } => pending.extend(records),
                    other => pending.push(other.parent),
                },
            }
        }
        true
    }

    /// The stops that would end the run just as its own end does, if they came first.
    fn rivals(&self, end: RecordId, index: u32) -> Vec<RecordId> {
        let (run, document) = (&self.trace.runs[index as usize], self.builder.document);
        let is_plain = |&&(_, action): &&(RecordId, u32)| {
            let action = &document.actions[action as usize];
            matches!(action.verb, Verb::Stop) && action.target.contains(&run.element)
        };
        let is_medium = !document[run.element].kind.is_container() && document[run.element].after == run.element.0 + 1;
        let stops = run.stops.iter().filter(is_plain).map(|stop| stop.0).filter(|&stop| !self.follows_from(stop, end));
        let rivals: Vec<_> = run
            .natural
            .into_iter()
            .chain(stops)
            .filter(|&rival| self.trace.stamp(rival).anchor == self.trace.stamp(end).anchor)
            .collect();
        if is_medium && rivals.contains(&self.trace.records[end.index()].parent) { rivals } else { Vec::new() }
    }

    fn end(&mut self, id: RecordId, run: u32) -> Node {
        let cause = self.known(self.trace.records[id.index()].parent);
        if self.rivals(id, run).len() > 1 { self.builder.node_after(cause, Time::ZERO) } else { cause }
    }

    fn races(&mut self) {
        for (index, run) in (0..).zip(&self.trace.runs) {
            let Some((record, end)) = run.end.and_then(|record| Some((record, self.node_of(record)?))) else {
                continue;
            };
            let rivals = self.rivals(record, index);
            if rivals.len() > 1 {
                self.end_with_first_of(run, end, &rivals);
            }
            self.end_before_the_rest(run, end, &rivals);
            if self.builder.is_mending() {
                self.wish_run_uncut(run, end, &rivals);
            }
        }
        for &Race { before, after, is_strict } in &self.trace.races {
            if let Some((before, after)) = self.node_of(before).zip(self.node_of(after)) {
                self.builder.keep_order(before, after, is_strict, self.builder.document[ElementId::ROOT].tag);
            }
        }
    }

    fn node_of(&self, record: RecordId) -> Option<Node> {
        self.nodes[record.index()]
    }

    fn end_with_first_of(&mut self, run: &Run, end: Node, rivals: &[RecordId]) {
        let (role, tag, mut slacks) =
            (Role::Slack(Some(run.element)), self.builder.document[run.element].tag, Vec::new());
        for &rival in rivals {
            if let Some(rival) = self.node_of(rival).filter(|&rival| self.builder.distance(end, rival).is_some()) {
                slacks.push(self.builder.arc(end, rival, role, tag, (Some(Time::ZERO), None)));
            }
        }
        self.builder.graph.groups.push(slacks);
    }

    /// What came too late to end the run, and is no rival of its end, stays too late.
    fn end_before_the_rest(&mut self, run: &Run, end: Node, rivals: &[RecordId]) {
        let natural = run.natural.filter(|_| !self.builder.is_mending());
        let stops = run.stops.iter().map(|&(stop, _)| stop);
        for other in natural.into_iter().chain(stops).filter(|other| !rivals.contains(other)) {
            if let Some(other) = self.node_of(other) {
                self.builder.keep_order(end, other, false, self.builder.document[run.element].tag);
            }
        }
    }

    /// A mend wants every stop to come no earlier than the run's own end.
    fn wish_run_uncut(&mut self, run: &Run, end: Node, rivals: &[RecordId]) {
        let Some(natural) = run.natural.and_then(|natural| self.node_of(natural)) else { return };
        let document = self.builder.document;
        for &(stop, action) in &run.stops {
            if let Some(stop) = self.node_of(stop) {
                self.builder.wish(natural, stop, (Time::ZERO, None), document.actions[action as usize].tag);
            }
        }
        if rivals.len() <= 1 && natural != end {
            self.builder.keep_order(end, natural, false, document[run.element].tag);
        }
    }

    fn points(&mut self) {
        for run in self.trace.runs.iter().rev() {
            self.builder.graph.points[run.element.index()] =
                [Some(run.begin), run.end].map(|record| self.nodes[record?.index()]);
        }
    }

    fn containers(&mut self) {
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

    fn outlines(&mut self) {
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
    fn synchronise(&mut self, id: ElementId, span: crate::base::Span) {
        let document = self.builder.document;
        let mut leads_on = rustc_hash::FxHashSet::default();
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
