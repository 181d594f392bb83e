//! One element's intervals, from its lists of begin and end times.
//!
//! The active duration is `min(max, max(min, min(simple × repeatCount, repeatDur, end − begin)))`.

use smallvec::SmallVec;

use super::moment::Moment;
use crate::base::{Ratio, Time};
use crate::model::{Count, ElementId, Timing};
use crate::play::Anchor;

/// One time of a begin or end list.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Instance {
    pub at: Moment,
    /// The entry that gives it.
    pub trigger: u16,
    /// It rests on something that the viewer may never do.
    pub is_optional: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Instances {
    /// In sorting order.
    pub list: SmallVec<[Instance; 1]>,
    /// It comes from a loop, and goes on past the last one listed.
    pub continues: bool,
    /// It also holds the end of something endless.
    pub has_indefinite: bool,
}

/// What ended an interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Ending {
    Natural,
    RepeatDuration,
    /// This entry of `end`.
    Trigger(u16),
    Max,
    /// A restart, or a sibling in an `excl`.
    Interrupted,
}

/// An interval in the parent's simple time, before the parent cuts it.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Local {
    pub begin: Moment,
    pub end: Option<Moment>,
    /// The time that `min` adds after the content is over.
    pub padding: Time,
    pub begun_by: Option<u16>,
    pub ending: Ending,
    pub is_optional: bool,
    /// From and to, as offsets from the begin's anchor. The last may outlast the interval.
    pub pauses: Box<[(Time, Time)]>,
}

/// All that decides where an interval of one element ends.
pub(super) struct Ends<'a> {
    pub id: ElementId,
    pub timing: &'a Timing,
    pub simple: Option<Moment>,
    pub media_length: Option<Time>,
    pub instances: Instances,
    /// Some entry of `end` is an event, which may still come.
    pub awaits_event: bool,
}

impl Ends<'_> {
    fn unknown(&self) -> Anchor {
        Anchor::End(self.id, 0)
    }

    fn scaled(&self, length: Moment, ratio: Ratio) -> Moment {
        match length.time() {
            _ if ratio == Ratio::ONE => length,
            Some(time) => Moment::known(time.scaled(ratio)),
            None => Moment::unknown(self.unknown(), length.earliest().scaled(ratio)),
        }
    }

    /// How long the content and its repeats take.
    fn repeated(&self) -> (Option<Moment>, Ending) {
        let timing = self.timing;
        let cycle = self.simple.map(|simple| self.scaled(simple, Ratio::new(1 + u64::from(timing.auto_reverses), 1)));
        let by_count = match timing.repeat_count.map(|count| count.value) {
            _ if cycle == Some(Moment::ZERO) => return (cycle, Ending::Natural),
            Some(Count::Times(count)) => cycle.map(|cycle| self.scaled(cycle, count)),
            _ => cycle.filter(|_| !timing.repeats()),
        };
        let (length, ending) =
            match timing.repeat_duration.and_then(|duration| duration.value.time()).map(Moment::known) {
                Some(limit) if by_count.is_none_or(|length| !limit.reaches(length)) => (
                    Some(by_count.map_or(limit, |length| length.earlier(limit, self.unknown()))),
                    Ending::RepeatDuration,
                ),
                _ => (by_count, Ending::Natural),
            };
        (
            length.map(|length| self.scaled(length, timing.speed.map_or(Ratio::ONE, |speed| speed.value.inverse()))),
            ending,
        )
    }

    /// The interval that starts at `begin` and is paused for so long in all. `None` if every end comes before it.
    ///
    /// An end that closed the interval before, at `spent`, does not close this one too.
    pub fn interval(&self, begin: Instance, paused: Time, spent: Option<Moment>) -> Option<Local> {
        let (length, mut ending) = self.repeated();
        let mut end = length.map(|length| begin.at.plus(paused).then(length));
        let list = &self.instances.list;
        let next = list
            .partition_point(|end| end.at.sorting(&begin.at).is_lt() || (end.at == begin.at && spent == Some(end.at)));
        let timed = list.get(next).filter(|end| end.at.anchor == begin.at.anchor);
        let elsewhere =
            || list.iter().filter(|end| end.at.anchor != begin.at.anchor && begin.at.past(end.at).is_none());
        // What the viewer may do is left out of a timeline that has an end without it.
        let certain = || elsewhere().find(|end| !end.is_optional && !begin.is_optional);
        let chosen = timed.or_else(certain).or_else(|| elsewhere().next().filter(|_| end.is_none()));
        match chosen {
            Some(instance) if end.is_none_or(|natural| !instance.at.reaches(natural)) => {
                end = Some(end.map_or(instance.at, |natural| natural.earlier(instance.at, self.unknown())));
                ending = Ending::Trigger(instance.trigger);
            }
            None if self.instances.continues => end = Some(Moment::unknown(self.unknown(), begin.at.earliest())),
            None if !list.is_empty() && !self.awaits_event && elsewhere().next().is_none() => return None,
            _ => {}
        }
        let ((min, max), mut padding) = (self.timing.clamps(self.media_length), Time::ZERO);
        if let Some((least, content)) = min.map(|min| begin.at.plus(min + paused)).zip(end) {
            end = Some(content.later(least, self.unknown()));
            let played = length.map_or(least, |length| begin.at.plus(paused).then(length));
            padding = least.past(played).unwrap_or_default();
        }
        if let Some(most) =
            max.map(|max| begin.at.plus(max + paused)).filter(|&most| end.is_none_or(|end| !most.reaches(end)))
        {
            (end, ending) = (Some(end.map_or(most, |end| end.earlier(most, self.unknown()))), Ending::Max);
        }
        Some(Local {
            begin: begin.at,
            end,
            padding,
            begun_by: Some(begin.trigger),
            ending,
            is_optional: begin.is_optional,
            pauses: Box::default(),
        })
    }

    /// An interval for each begin that `restart` allows. Begins on different anchors do not affect each other.
    pub fn intervals(&self, begins: &[Instance]) -> SmallVec<[Local; 1]> {
        let mut locals = SmallVec::<[Local; 1]>::new();
        for &begin in begins {
            let current = locals.last_mut().filter(|last| last.begin.anchor == begin.at.anchor);
            let is_active =
                current.as_ref().is_some_and(|current| current.end.is_none_or(|end| end.past(begin.at).is_some()));
            let spent = current.as_ref().and_then(|current| current.end);
            if self.timing.restart.refuses(current.is_some(), is_active) {
                continue;
            }
            // A restart ends the running interval even if it yields no new one.
            if let Some(current) = current.filter(|_| is_active) {
                current.interrupt(begin.at);
            }
            locals.extend(self.interval(begin, Time::ZERO, spent).filter(|local| !local.is_over_before_parent()));
        }
        locals
    }
}

impl Local {
    pub fn is_over_before_parent(&self) -> bool {
        self.begin.time().is_some_and(|begin| begin < Time::ZERO)
            && self.end.is_some_and(|end| Moment::ZERO.reaches(end))
    }

    /// When a moment comes that would be `unpaused` if the interval never paused. What ends as a pause begins is not held up.
    pub fn delayed(&self, unpaused: Moment, is_end: bool) -> Moment {
        let shift = |at: Moment, &(from, to): &(Time, Time)| {
            if at.offset > from || (at.offset == from && !is_end) { at.plus(to - from) } else { at }
        };
        self.pauses.iter().fold(unpaused, shift)
    }

    pub fn interrupt(&mut self, at: Moment) {
        let lost = self.end.and_then(|end| end.past(at)).unwrap_or_default();
        (self.end, self.ending, self.padding) = (Some(at), Ending::Interrupted, (self.padding - lost).max(Time::ZERO));
    }
}
