//! Carrying the time of one element's begin or end into the time of another's parent.
//!
//! It goes up from the source to the container that holds both, through every repeat and cut on the way, and then
//! down to the listener.

use super::active::Local;
use super::evaluate::{Evaluator, LOOP_TURNS};
use super::instance::{Instance, Instances, Notice, Source, carried, shorter};
use super::moment::Moment;
use crate::base::{Time, limits};
use crate::model::{Base, Duration, Edge, ElementId, EndSync, Kind, Trigger, Written};
use crate::play::{Anchor, Fault};

/// What is listened for.
#[derive(Clone, Copy)]
struct Signal {
    source: ElementId,
    edge: Edge,
    is_event: bool,
    /// How long before it the listener acts.
    lead: Time,
}

/// An edge of an interval, with the time from which that interval is there.
#[derive(Clone, Copy)]
struct Occurrence {
    begin: Moment,
    /// `None` for an end that only a cut can bring.
    at: Option<Moment>,
    /// How long the interval goes on after it, if that is known.
    rest: Option<Time>,
    notice: Notice,
    is_optional: bool,
}

impl Occurrence {
    /// The begin of the simple duration that it is measured in.
    const ZERO: Self =
        Self { begin: Moment::ZERO, at: Some(Moment::ZERO), rest: None, notice: None, is_optional: false };

    fn of(local: &Local, edge: Edge) -> Self {
        let (at, notice) = match edge {
            Edge::Begin => (Some(local.begin), local.notice),
            _ => (local.end, local.notice_of_end()),
        };
        let rest =
            at.zip(local.end).filter(|(at, end)| at.anchor == end.anchor).map(|(at, end)| end.offset - at.offset);
        Self { begin: local.begin, at, rest, notice, is_optional: local.is_optional }
    }

    /// For a listener that acts `lead` before the end, and only learns of a restart when that comes.
    fn ahead_of_end(local: &Local, lead: Time) -> Self {
        let end = Self::of(local, Edge::End);
        match local.planned_end.zip(local.end) {
            Some((planned, cut)) if cut.reaches(planned.plus(-lead)) => Self { at: Some(planned), ..end },
            Some(_) => Self { notice: Some(Time::ZERO), ..end },
            None => end,
        }
    }

    /// In the time of the parent of a container whose turn begins at `origin`.
    fn after(self, origin: Instance) -> Self {
        let at = self.at.map(|at| origin.at.then(at));
        Self {
            begin: origin.at.then(self.begin.at_least_zero()),
            at,
            notice: shorter(self.notice, at.and_then(|at| carried(origin.notice, origin.at, at))),
            is_optional: self.is_optional || origin.is_optional,
            ..self
        }
    }

    /// As an event of something that really starts at `start`. A begin is raised then, and the rest of the past is not.
    fn raised_from(self, start: Moment, edge: Edge) -> Option<Self> {
        if edge == Edge::End && self.at == Some(start) && start.past(self.begin).is_some() {
            return None;
        }
        let Some(late) = self.at.and_then(|at| start.past(at)) else { return Some(self) };
        let is_active = edge == Edge::Begin && self.rest.is_none_or(|rest| rest > late);
        is_active.then_some(Self { at: Some(start), rest: self.rest.map(|rest| rest - late), ..self })
    }

    /// What is left of it when its parent ends at `limit`.
    fn cut(self, limit: Option<Moment>, edge: Edge, unknown: Anchor) -> Option<Self> {
        let Some(limit) = limit else { return Some(self) };
        let is_instant = self.at == Some(self.begin) && edge == Edge::End && self.begin.past(limit).is_none();
        if self.begin.reaches(limit) && !is_instant {
            return None;
        }
        match edge {
            Edge::End => Some(Self { at: Some(self.at.map_or(limit, |at| at.earlier(limit, unknown))), ..self }),
            _ => self.at.is_some_and(|at| !at.reaches(limit)).then_some(self),
        }
    }
}

impl Signal {
    /// What is left of an occurrence that has come out of a container which really starts at `start`.
    fn as_heard(self, heard: Occurrence, start: Moment) -> Option<Occurrence> {
        if self.is_event {
            heard.raised_from(start, self.edge)?.raised_from(Moment::ZERO, self.edge)
        } else {
            Some(heard)
        }
    }
}

/// Occurrences in some container's time, and whether more follow.
type Heard = (Vec<Occurrence>, bool);

impl Evaluator<'_> {
    /// When `source` has this edge, in the time of `listener`'s parent.
    pub fn occurrences(
        &mut self,
        source: ElementId,
        edge: Edge,
        is_event: bool,
        listener: ElementId,
        Written { value: Trigger { offset, .. }, span }: Written<Trigger>,
    ) -> Instances {
        self.carry(Signal { source, edge, is_event, lead: -offset }, listener).unwrap_or_else(|| {
            self.faults.push(Fault::Unfollowed(
                span,
                "this time crosses a container that repeats, pauses or changes speed, so it is taken as unknown",
            ));
            let anchor = if edge == Edge::End { Anchor::End(source, 1) } else { Anchor::Begin(listener) };
            Instances::of(Instance::scheduled(Moment::unknown(anchor, Time::ZERO)))
        })
    }

    fn carry(
        &mut self,
        signal @ Signal { source, edge, is_event, .. }: Signal,
        listener: ElementId,
    ) -> Option<Instances> {
        let document = self.document;
        let home = document[listener].parent;
        let is_own_parent =
            edge == Edge::Begin && source == home && listener != source && !document[home].timing().replays();
        let (mut heard, mut frame) = match is_own_parent {
            true => ((vec![Occurrence::ZERO], false), Some(home)),
            false => (self.own_edges(signal)?, document.parent(source)),
        };
        while let Some(container) = frame.filter(|&frame| !document.contains(frame, home)) {
            heard = self.leave(container, heard, signal)?;
            frame = document.parent(container);
        }
        if let Some(start) = frame.filter(|_| is_event).and_then(|frame| self.joined_at(frame)) {
            heard.0 = heard.0.into_iter().filter_map(|heard| heard.raised_from(start, edge)).collect();
        }
        let may_follow_begin = listener < source
            && !document[listener].timing().begins_on_event(Base::Element { id: source, edge, is_event });
        let instance = |heard: &Occurrence| {
            let at = heard.at?;
            // Within an instant, ends come first, and then begins in the order of the document.
            let (notice, source) = match is_event {
                true => (Some(Time::ZERO), Source::Event { follows_begin: may_follow_begin && at == heard.begin }),
                false => (heard.notice, Source::Schedule),
            };
            Some(Instance { at, notice, source, trigger: 0, is_optional: heard.is_optional })
        };
        let mut instances = Instances {
            list: heard.0.iter().filter_map(instance).collect(),
            continues: heard.1,
            has_indefinite: heard.0.iter().any(|heard| heard.at.is_none()),
            has_missed: false,
        };
        let way_down: Vec<_> = std::iter::once(home)
            .chain(document.ancestors(home))
            .take_while(|&container| Some(container) != frame)
            .collect();
        for container in way_down.into_iter().rev() {
            instances = self.enter(container, instances, is_event)?;
        }
        Some(instances)
    }

    /// How far in a container really starts, if it or one around it has a begin that is past by then.
    fn joined_at(&mut self, container: ElementId) -> Option<Moment> {
        let document = self.document;
        let looks_back =
            |id: &ElementId| document[*id].timing().begin.iter().any(|begin| begin.value.offset < Time::ZERO);
        let path: Vec<_> = std::iter::once(container).chain(document.ancestors(container)).collect();
        let mut start = Moment::ZERO;
        for &id in path[..=path.iter().rposition(looks_back)?].iter().rev() {
            let [only] = self.starts(id).list[..] else { return None };
            let is_plain = !document[id].timing().replays() && !document[id].timing().warps_time();
            start = start.later(only.effect(), Anchor::Begin(id)).within(only.at).filter(|_| is_plain)?;
        }
        Some(start)
    }

    /// From a parent's time to that of a container in it. A time stays where it is, though the container is held up.
    fn enter(&mut self, container: ElementId, mut instances: Instances, is_event: bool) -> Option<Instances> {
        let (element, starts) = (&self.document[container], self.starts(container));
        if starts.list.len() > 1 || element.timing().replays() || element.timing().warps_time() {
            return instances.list.is_empty().then(Instances::default);
        }
        let Some(&start) = starts.list.first() else { return Some(Instances::default()) };
        let takes_turns = self.document[element.parent].kind == Kind::Excl;
        let turn = takes_turns.then(|| self.outcome(container).locals.first().cloned()).flatten();
        let (begin, start) = turn.as_ref().map_or((start.at, start.effect()), |turn| (turn.begin, turn.start()));
        let count = instances.list.len();
        instances.list.retain(|instance| !is_event || start.past(instance.at).is_none());
        instances.has_missed |= instances.list.len() < count;
        for instance in &mut instances.list {
            // What is known by the time the container starts is as good as scheduled within it.
            if !is_event && instance.heard().is_some_and(|heard| start.reaches(heard)) {
                instance.notice = None;
            }
            instance.at = turn.as_ref().map_or(instance.at, |turn| turn.undelayed(instance.at)).within(begin)?;
        }
        Some(instances)
    }

    fn own_edges(&mut self, signal @ Signal { source, edge, .. }: Signal) -> Option<Heard> {
        let Edge::Repeat(wanted) = edge else {
            let is_ahead = edge == Edge::End
                && !signal.is_event
                && signal.lead > Time::ZERO
                && !self.document.nature.foresees_restarts;
            let occurrence = |local: &Local| {
                if is_ahead { Occurrence::ahead_of_end(local, signal.lead) } else { Occurrence::of(local, edge) }
            };
            let outcome = self.outcome(source);
            let edges = outcome.locals.iter().filter_map(|local| signal.as_heard(occurrence(local), local.start()));
            return Some((edges.collect(), outcome.continues));
        };
        let turns = wanted.map_or(1..i64::MAX, |turn| turn.max(1).into()..i64::from(turn) + 1);
        self.unroll(source, &(vec![Occurrence::ZERO], false), turns, signal)
    }

    /// From a container's time to its parent's.
    fn leave(&mut self, container: ElementId, heard: Heard, signal: Signal) -> Option<Heard> {
        let (element, timing) = (&self.document[container], self.document[container].timing());
        let may_cut = element.duration.is_some_and(|duration| duration.value != Duration::Indefinite)
            || !(timing.end.is_empty()
                && timing.max.is_none()
                && timing.end_sync() == EndSync::Last
                && element.kind.is_container());
        if !may_cut && !timing.replays() && !timing.warps_time() && self.document[element.parent].kind != Kind::Excl {
            // Asking for the container's end would make a cycle of many a document that has none.
            let starts = self.starts(container);
            if starts.list.len() <= 1 {
                let shifted = starts.list.iter().flat_map(|&start| {
                    heard.0.iter().filter_map(move |heard| signal.as_heard(heard.after(start), start.effect()))
                });
                return Some((shifted.collect(), heard.1));
            }
        }
        self.unroll(container, &heard, 0..i64::MAX, signal)
    }

    /// Repeats occurrences in the given turns of every interval of `container`, and cuts them where it does.
    fn unroll(
        &mut self,
        container: ElementId,
        heard: &Heard,
        turns: std::ops::Range<i64>,
        signal @ Signal { source, edge, .. }: Signal,
    ) -> Option<Heard> {
        let (timing, unknown) = (self.document[container].timing(), Anchor::End(source, 0));
        let (simple, horizon) = (self.simple(container), self.horizon);
        let is_natural = self.document[container].duration.is_none()
            && timing.end_sync() == EndSync::Last
            && self.document[container].kind.is_container();
        let within: Vec<_> =
            heard.0.iter().filter_map(|heard| heard.cut(simple.filter(|_| !is_natural), edge, unknown)).collect();
        let cycle = simple.filter(|_| timing.replays());
        let outcome = self.outcome(container);
        let (mut found, mut continues) = (Vec::new(), outcome.continues || (heard.1 && simple.is_none()));
        for local in outcome.locals.iter().filter(|_| !within.is_empty()) {
            let is_known =
                |heard: &Occurrence| heard.begin.time().is_some() && heard.at.is_none_or(|at| at.time().is_some());
            let has_plain_pauses = || {
                cycle.is_none()
                    && local.pauses.iter().all(|pause| pause.1 < Time::SATURATED)
                    && within.iter().all(is_known)
            };
            if timing.warps_time()
                || !(local.pauses.is_empty() || has_plain_pauses())
                || cycle.is_some_and(|cycle| cycle.time().is_none())
            {
                return None;
            }
            let cycle = cycle.and_then(Moment::time).filter(|&cycle| cycle > Time::ZERO);
            for turn in turns.clone().take_while(|&turn| turn == 0 || cycle.is_some()) {
                let origin = local.begin.plus(cycle.unwrap_or_default().times(turn));
                let end = local.end.map(|end| end.plus(-local.padding));
                if turn > 0 && end.is_some_and(|end| origin.reaches(end)) {
                    break;
                } else if end.is_none_or(|end| end.anchor != origin.anchor)
                    && found.len() >= LOOP_TURNS
                    && (origin.offset > horizon || found.len() >= limits::INTERVALS)
                {
                    continues = true;
                    break;
                } else if found.len() >= limits::INTERVALS {
                    return None;
                }
                let delayed = |heard: Occurrence| Occurrence {
                    begin: local.delayed(heard.begin, false),
                    at: heard.at.map(|at| local.delayed(at, edge == Edge::End && at != heard.begin)),
                    ..heard
                };
                let turn_begin = Instance {
                    notice: carried(local.notice, local.begin, origin),
                    is_optional: local.is_optional,
                    ..Instance::scheduled(origin)
                };
                found.extend(within.iter().filter_map(|heard| {
                    signal.as_heard(delayed(heard.after(turn_begin)), local.start())?.cut(end, edge, unknown)
                }));
                if turn > 0 && found.is_empty() && origin.reaches(local.start()) && origin.earliest() >= Time::ZERO {
                    break;
                }
            }
        }
        Some((found, continues))
    }
}
