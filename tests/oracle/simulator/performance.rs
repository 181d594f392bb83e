//! An element between its begin and its end.

use super::content::play_repeats;
use super::listener::{Cue, Listener};
use super::pauses::Pause;
use super::record::{Flaw, Interval, Record};
use super::signal::Scope;
use super::time::{Moment, Tick, is_endless, ticks};
use crate::score::{Element, FOREVER, Trigger};

pub struct Performance<'a> {
    pub element: &'a Element,
    /// Its end and pieces are only filled in by `finish`.
    pub own: Interval,
    scope: Scope,
    /// Each is on the clock that the ones before it leave.
    pauses: Vec<Pause>,
    paused_since: Option<Tick>,
    content: Record,
    /// Where its repeats, `min` and `max` end it.
    natural_end: Moment,
    reaches_max: bool,
    /// Where `end` stops it. A pause does not move this.
    deadline: Moment,
}

impl<'a> Performance<'a> {
    /// The interval that a cue gives, unless every end that the element could have is already past.
    pub fn new(listener: &Listener<'a>, cue: Cue, now: Tick, outer: &Scope, record: &mut Record) -> Option<Self> {
        let element = listener.element;
        let mut scope = outer.from(cue.moment);
        scope.start = scope.start.max(now);
        scope.signals.retain(|signal| element.content_names(signal.trigger));
        scope.overhear(record, element);
        let first_end = first_end(listener, cue, outer, record)?;
        let own = Interval {
            id: element.id,
            begin: scope.origin,
            entered: now,
            start: scope.start,
            end: Moment::NEVER,
            pieces: vec![(now, FOREVER)],
            follows_on: cue.trigger.is_some_and(|trigger| listener.is_inner(trigger)),
            flaw: None,
        };
        let mut performance = Performance {
            element,
            own,
            scope,
            pauses: Vec::new(),
            paused_since: None,
            content: Record::default(),
            natural_end: Moment::NEVER,
            reaches_max: false,
            deadline: Moment::NEVER,
        };
        performance.play_content();
        performance.end_by(first_end, now);
        Some(performance)
    }

    pub fn end(&self) -> Moment {
        let is_natural = self.paused_since.is_none() && self.natural_end.time <= self.deadline.time;
        if is_natural { self.natural_end } else { self.deadline }
    }

    /// `min` beats `end`, and an end that turns out to be past ends it at once.
    pub fn end_by(&mut self, end: Moment, now: Tick) {
        let computed = end.time.max(self.own.begin.time + bounds(self.element).0);
        if computed.max(now) < self.deadline.time {
            self.deadline = end.moved_to(computed.max(now)).resting_on(self.own.begin);
            let is_forestalled =
                end.after.is_some() && computed < self.natural_end.time && !is_endless(self.natural_end.time);
            self.own.flaw = (computed < now).then_some(Flaw::EndedLate).or(is_forestalled.then_some(Flaw::Forestalled));
        }
    }

    pub fn doubts(&self) -> impl Iterator<Item = &'static str> {
        self.content.doubts.iter().map(|doubt| doubt.text)
    }

    pub fn pause(&mut self, now: Tick) {
        self.paused_since = Some(now);
        if now < self.own.start {
            self.own.flaw = Some(Flaw::PausedAtOnce);
        }
    }

    /// Later events now fall elsewhere in its content, so that is played afresh.
    pub fn resume(&mut self, now: Tick) {
        let Some(since) = self.paused_since.take() else { return };
        self.own.pieces = Pause { since, until: now }.split(&self.own.pieces);
        let waited: Tick = self.pauses.iter().map(|pause| pause.until - pause.since).sum();
        self.pauses.push(Pause { since: since - waited, until: now - waited });
        self.play_content();
    }

    fn play_content(&mut self) {
        let scope = self.pauses.iter().fold(self.scope.clone(), |scope, pause| pause.inner_scope(scope));
        let (mut content, end) = play_repeats(self.element, &scope);
        let ((min, max), length) = (bounds(self.element), end.time - scope.origin.time);
        self.reaches_max = length >= max;
        self.natural_end = end.moved_to(scope.origin.time + length.clamp(min, max));
        for pause in self.pauses.iter().rev() {
            pause.insert_into(&mut content);
            self.natural_end = self.natural_end.converted(|time| pause.outer_time(time));
        }
        self.content = content;
    }

    /// Its own interval first, then those of its descendants.
    pub fn finish(mut self, end: Moment) -> Record {
        self.resume(end.time);
        let ends_by_itself = self.natural_end.time == end.time && self.deadline.time > end.time && !self.reaches_max;
        self.own.end = end.resting_on(self.own.begin);
        for piece in &mut self.own.pieces {
            piece.1 = piece.1.min(end.time);
        }
        self.content.confine(self.own.start, self.own.end, ends_by_itself);
        // Content with a negative begin goes wherever this interval is dropped.
        for interval in &mut self.content.intervals {
            interval.entered = interval.entered.max(self.own.entered);
        }
        self.content.intervals.insert(0, self.own);
        self.content
    }
}

/// `min` and `max`, which are both ignored if they contradict each other.
fn bounds(element: &Element) -> (Tick, Tick) {
    let (min, max) = (element.min.map_or(0, ticks), element.max.map_or(2 * FOREVER, ticks));
    if min > max { (0, 2 * FOREVER) } else { (min, max) }
}

/// The end that is known for an interval as it begins. An end event only counts for the interval that hears it.
fn first_end(listener: &Listener, begin: Cue, scope: &Scope, record: &mut Record) -> Option<Moment> {
    let (element, time) = (listener.element, begin.moment.time);
    let doubt_from = begin.heard_at.max(scope.origin.time);
    let end_triggers = || element.end.iter().filter_map(|value| value.trigger);
    let ends: Vec<_> = listener.ends.iter().filter(|end| !end.is_from_event()).collect();
    let has_just_ended = record.intervals_of(element.id).any(|interval| interval.end.time == time);
    if has_just_ended && element.min.is_some() && ends.iter().any(|end| end.moment.time == time) {
        record.doubt(doubt_from, "an end that may or may not have been used up");
    }
    let usable =
        ends.iter().map(|end| end.moment).filter(|end| end.time > time || (end.time == time && !has_just_ended));
    if let Some(end) = usable.min_by_key(|end| (end.time, end.known_at())) {
        return Some(end);
    }
    if ends.is_empty() || end_triggers().any(Trigger::is_event) {
        return Some(Moment::NEVER);
    }
    let is_unresolved = |trigger| {
        let is_scheduled = |end: &&Cue| end.trigger == Some(trigger) && end.heard_at < scope.origin.time;
        !ends.iter().any(is_scheduled) || listener.inbox.iter().any(|signal| signal.trigger == trigger)
    };
    if end_triggers().any(is_unresolved) {
        record.doubt(doubt_from, "past ends beside one that is unresolved");
    }
    None
}
