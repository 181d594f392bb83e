//! Carrying the time of one element's begin or end into the time of another's parent.
//!
//! It goes up from the source to the container that holds both, through every repeat and cut on the way, and then
//! down to the listener.

use super::active::{Instance, Instances};
use super::evaluate::{Evaluator, LOOP_TURNS};
use super::moment::Moment;
use crate::base::{Span, Time, limits};
use crate::model::{Duration, Edge, ElementId, EndSync, Kind};
use crate::play::{Anchor, Fault};

/// An edge of an interval, with the begin of that interval.
#[derive(Clone, Copy)]
struct Occurrence {
    begin: Moment,
    /// `None` for an end that only a cut can bring.
    at: Option<Moment>,
    is_optional: bool,
}

impl Occurrence {
    fn after(self, origin: Moment, is_optional: bool) -> Self {
        Self {
            begin: origin.then(self.begin),
            at: self.at.map(|at| origin.then(at)),
            is_optional: self.is_optional || is_optional,
        }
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

/// Occurrences in some container's time, and whether more follow.
type Heard = (Vec<Occurrence>, bool);

impl Evaluator<'_> {
    /// When `source` has this edge, in the time of `listener`'s parent.
    pub fn occurrences(&mut self, source: ElementId, edge: Edge, listener: ElementId, span: Span) -> Instances {
        self.carry(source, edge, listener).unwrap_or_else(|| {
            self.faults.push(Fault::Unfollowed(
                span,
                "this time crosses a container that repeats, pauses or changes speed, so it is taken as unknown",
            ));
            let anchor = if edge == Edge::End { Anchor::End(source, 1) } else { Anchor::Begin(listener) };
            Instances {
                list: smallvec::smallvec![Instance {
                    at: Moment::unknown(anchor, Time::ZERO),
                    trigger: 0,
                    is_optional: false
                }],
                ..Instances::default()
            }
        })
    }

    fn carry(&mut self, source: ElementId, edge: Edge, listener: ElementId) -> Option<Instances> {
        let document = self.document;
        let home = document[listener].parent;
        let is_own_parent =
            edge == Edge::Begin && source == home && listener != source && !document[home].timing().replays();
        let (mut heard, mut frame) = match is_own_parent {
            true => (
                (vec![Occurrence { begin: Moment::ZERO, at: Some(Moment::ZERO), is_optional: false }], false),
                Some(home),
            ),
            false => (self.own_edges(source, edge)?, document.parent(source)),
        };
        while let Some(container) = frame.filter(|&frame| !document.contains(frame, home)) {
            heard = self.leave(container, heard, source, edge)?;
            frame = document.parent(container);
        }
        let has_indefinite = heard.0.iter().any(|heard| heard.at.is_none());
        let mut list: smallvec::SmallVec<[_; 1]> = heard
            .0
            .into_iter()
            .filter_map(|heard| Some(Instance { at: heard.at?, trigger: 0, is_optional: heard.is_optional }))
            .collect();
        let way_down: Vec<_> = std::iter::once(home)
            .chain(document.ancestors(home))
            .take_while(|&container| Some(container) != frame)
            .collect();
        for container in way_down.into_iter().rev() {
            let (timing, starts) = (document[container].timing(), self.starts(container));
            if starts.list.len() > 1 || timing.replays() || timing.warps_time() {
                return list.is_empty().then(Instances::default);
            }
            let Some(start) = starts.list.first() else { return Some(Instances::default()) };
            for instance in &mut list {
                instance.at = instance.at.within(start.at)?;
            }
        }
        Some(Instances { list, continues: heard.1, has_indefinite })
    }

    fn own_edges(&mut self, source: ElementId, edge: Edge) -> Option<Heard> {
        let Edge::Repeat(wanted) = edge else {
            let outcome = self.outcome(source);
            let edges = outcome.locals.iter().map(|local| {
                let at = if edge == Edge::Begin { Some(local.begin) } else { local.end };
                Occurrence { begin: local.begin, at, is_optional: local.is_optional }
            });
            return Some((edges.collect(), outcome.continues));
        };
        let turns = wanted.map_or(1..i64::MAX, |turn| turn.max(1).into()..i64::from(turn) + 1);
        let tick = Occurrence { begin: Moment::ZERO, at: Some(Moment::ZERO), is_optional: false };
        self.unroll(source, &(vec![tick], false), turns, source, edge)
    }

    /// From a container's time to its parent's.
    fn leave(&mut self, container: ElementId, heard: Heard, source: ElementId, edge: Edge) -> Option<Heard> {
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
                let shifted = starts
                    .list
                    .iter()
                    .flat_map(|start| heard.0.iter().map(|heard| heard.after(start.at, start.is_optional)));
                return Some((shifted.collect(), heard.1));
            }
        }
        self.unroll(container, &heard, 0..i64::MAX, source, edge)
    }

    /// Repeats occurrences in the given turns of every interval of `container`, and cuts them where it does.
    fn unroll(
        &mut self,
        container: ElementId,
        heard: &Heard,
        turns: std::ops::Range<i64>,
        source: ElementId,
        edge: Edge,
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
                found.extend(
                    within
                        .iter()
                        .filter_map(|heard| delayed(heard.after(origin, local.is_optional)).cut(end, edge, unknown)),
                );
                if turn > 0 && found.is_empty() {
                    break;
                }
            }
        }
        Some((found, continues))
    }
}
