//! How long an element's content lasts: its simple duration.

use rustc_hash::FxHashMap;

use super::active::Local;
use super::evaluate::{Evaluator, State};
use super::moment::Moment;
use crate::base::Time;
use crate::model::{Duration, ElementId, EndSync, Kind, Picks};
use crate::play::{Anchor, Silence};

/// One interval that a `par` or an `excl` may wait for.
#[derive(Clone, Copy)]
struct Awaited {
    /// When its begin becomes known, if it is not from the start.
    heard: Option<Moment>,
    end: Option<Moment>,
}

/// The ends that a container waits for so far: the latest on each anchor.
struct Latest(FxHashMap<Anchor, Moment>);

impl Latest {
    fn add(&mut self, end: Moment) {
        let latest = self.0.entry(end.anchor).or_insert(end);
        *latest = if end.offset > latest.offset { end } else { *latest };
    }

    fn reaches(&self, moment: Moment) -> bool {
        self.0.get(&moment.anchor).is_some_and(|latest| latest.reaches(moment))
            || (moment.anchor == Anchor::Start && self.0.values().any(|latest| latest.reaches(moment)))
    }
}

/// When the last child ends. A begin that an event gives only counts if that comes while the others last.
fn last_end(awaited: Vec<Awaited>, unknown: Anchor) -> Option<Moment> {
    let (mut last, mut pending) = (Moment::ZERO, Vec::new());
    for interval in &awaited {
        match interval.heard {
            None => last = last.later(interval.end?, unknown),
            Some(heard) => pending.push((heard, interval.end)),
        }
    }
    if pending.is_empty() {
        return Some(last);
    }
    let mut latest = Latest(FxHashMap::from_iter([(Anchor::Start, Moment::ZERO)]));
    for interval in awaited.iter().filter(|interval| interval.heard.is_none()) {
        latest.add(interval.end?);
    }
    pending.sort_by(|one, other| one.0.sorting(&other.0));
    loop {
        let (count, mut unheard) = (pending.len(), Vec::new());
        for (heard, end) in pending {
            if latest.reaches(heard) {
                latest.add(end?);
                last = last.later(end?, unknown);
            } else {
                unheard.push((heard, end));
            }
        }
        pending = unheard;
        if pending.len() == count {
            break;
        }
    }
    let mut doubtful = pending.into_iter().filter(|(heard, _)| heard.past(last).is_none());
    doubtful.try_fold(last, |last, (_, end)| end.map(|_| Moment::unknown(unknown, last.earliest())))
}

impl Evaluator<'_> {
    /// The simple duration; `None` if it is indefinite.
    pub fn simple(&mut self, id: ElementId) -> Option<Moment> {
        if Self::claim(&mut self.slots[id.index()].simple_state, &mut self.met_cycle) {
            let simple = match self.document[id].duration.map(|duration| duration.value) {
                Some(Duration::Time(time)) => Some(Moment::known(time)),
                _ if !self.document[id].lasts_as_its_content() => None,
                _ => self.implicit(id),
            };
            (self.slots[id.index()].simple, self.slots[id.index()].simple_state) = (simple, State::Done);
        }
        self.slots[id.index()].simple
    }

    fn implicit(&mut self, id: ElementId) -> Option<Moment> {
        let element = &self.document[id];
        let own = match element.kind {
            Kind::Area | Kind::Effect => return None,
            Kind::Seq => return self.sequence_end(id),
            Kind::Pool => return self.pool_end(id),
            _ if self.document.is_open_ended(id) && element.clip().end.is_none() => return None,
            kind if kind.is_container() => return self.parallel_end(id, None),
            _ => self.document.own_length(id).map_or(Moment::unknown(Anchor::End(id, 0), Time::ZERO), Moment::known),
        };
        if element.waits_for_children() { self.parallel_end(id, Some(own)) } else { Some(own) }
    }

    fn sequence_end(&mut self, id: ElementId) -> Option<Moment> {
        let (document, mut end) = (self.document, Some(Moment::ZERO));
        for child in document.children(id) {
            let is_conditional = self.is_conditional(child);
            let outcome = self.outcome(child);
            match (outcome.locals.first(), outcome.silence.as_deref()) {
                (Some(local), _) if is_conditional => {
                    end = Some(Moment::unknown(Anchor::End(child, 0), local.begin.earliest()));
                }
                (Some(local), _) => end = local.end,
                (None, Some(Silence::Skipped | Silence::TooEarly)) => {}
                // A hyperlink may lead past it.
                (None, _) => end = None,
            }
        }
        end.map(Moment::at_least_zero)
    }

    fn pool_end(&mut self, id: ElementId) -> Option<Moment> {
        let (document, mut lengths, mut is_known) = (self.document, Vec::new(), true);
        for child in document.children(id) {
            let is_certain = !self.is_conditional(child);
            let outcome = self.outcome(child);
            let is_passed_over = matches!(outcome.silence.as_deref(), Some(Silence::Skipped | Silence::TooEarly));
            let end = outcome.locals.first().and_then(|local| local.end).or(is_passed_over.then_some(Moment::ZERO));
            is_known &= is_certain && end.is_some_and(|end| end.time().is_some());
            lengths.push(end.map_or(Time::SATURATED, |end| if is_certain { end.earliest() } else { Time::ZERO }));
        }
        lengths.sort_unstable();
        let picks = document[id].picks();
        let (shortest, longest) =
            (lengths.iter().take(picks).copied().sum(), lengths.iter().rev().take(picks).copied().sum());
        Some(match self.scenario.picks {
            _ if shortest == Time::SATURATED => return None,
            Picks::Any if is_known && shortest == longest => Moment::known(longest),
            Picks::Shortest if is_known => Moment::known(shortest),
            Picks::Longest if is_known => Moment::known(longest),
            Picks::Level if is_known => Moment::known(lengths.last()?.times(picks as i64)),
            _ => Moment::unknown(Anchor::End(id, 0), shortest),
        })
    }

    /// `medium` is the length of the element's own medium, which counts as one more child.
    fn parallel_end(&mut self, id: ElementId, medium: Option<Moment>) -> Option<Moment> {
        let (document, unknown) = (self.document, Anchor::End(id, 0));
        let end_sync = match document[id].timing().end_sync() {
            EndSync::Child(named) if self.skipped[named.index()] => EndSync::Last,
            other => other,
        };
        let mut first = medium.filter(|_| !matches!(end_sync, EndSync::Child(_)));
        let mut awaited = Vec::from_iter(medium.map(|end| Awaited { heard: None, end: Some(end) }));
        let (mut has_children, mut loops_from) = (false, Vec::new());
        for child in document.children(id) {
            if self.skipped[child.index()] || !document.is_awaited(child, end_sync) {
                continue;
            }
            has_children = true;
            let is_conditional = self.is_conditional(child);
            let outcome = self.outcome(child);
            let interval = |local: &Local| Awaited {
                heard: local.heard(),
                end: match is_conditional {
                    true => Some(Moment::unknown(Anchor::End(child, 0), local.begin.earliest())),
                    false => local.end,
                },
            };
            let from = awaited.len();
            awaited.extend(outcome.locals.iter().filter(|local| !local.is_optional).map(interval));
            if matches!(end_sync, EndSync::All | EndSync::Child(_)) {
                // These wait for a child to play once, whatever it takes.
                if awaited.len() == from {
                    awaited.push(outcome.locals.first().map_or(Awaited { heard: None, end: None }, interval));
                }
                awaited[from].heard = None;
            }
            if let Some(end) = awaited.get(from).and_then(|interval| interval.end) {
                first = Some(first.map_or(end, |first| first.earlier(end, unknown)));
            }
            if outcome.continues {
                loops_from.push(Awaited { heard: outcome.locals.last().and_then(Local::heard), end: None });
            }
        }
        if matches!(end_sync, EndSync::First | EndSync::Child(_)) && (has_children || medium.is_some()) {
            return first.map(Moment::at_least_zero);
        }
        awaited.extend(loops_from);
        let heard: Vec<_> = awaited.iter().filter_map(|interval| interval.heard).collect();
        let last = last_end(awaited, unknown);
        self.close(id, last, &heard);
        last
    }

    /// Has the next pass leave out what the container's children hear after it has ended.
    fn close(&mut self, id: ElementId, last: Option<Moment>, heard: &[Moment]) {
        let slot = &mut self.slots[id.index()];
        let is_too_late = |heard: &Moment| last.is_some_and(|last| heard.past(last).is_some());
        if slot.closes != last && (slot.closes.is_some() || heard.iter().any(is_too_late)) {
            (slot.closes, self.met_cycle) = (last, true);
            self.changed.extend((!slot.is_unsettled).then_some(id));
        }
    }
}
