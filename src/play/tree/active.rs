//! One element's intervals, from its lists of begin and end times.
//!
//! The active duration is `min(max, max(min, min(simple × repeatCount, repeatDur, end − begin)))`.

use smallvec::SmallVec;

use super::instance::{Instance, Instances, Notice, Source, carried, in_effect, shorter};
use super::moment::Moment;
use crate::base::{Ratio, Time};
use crate::model::{Count, ElementId, Timing};
use crate::play::Anchor;

/// What ended an interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Ending {
    Natural,
    RepeatDuration,
    /// This entry of `end`.
    Trigger(u16),
    Max,
    /// A restart.
    Interrupted,
    /// This sibling in an `excl`.
    Stopped(ElementId),
}

/// An interval in the parent's simple time, before the parent cuts it.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Local {
    pub begin: Moment,
    pub end: Option<Moment>,
    /// Of its begin.
    pub notice: Notice,
    /// Of its end, if no other would have come.
    pub end_notice: Notice,
    /// The end that it would have had, if a restart has cut it.
    pub planned_end: Option<Moment>,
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

fn scaled(length: Moment, ratio: Ratio, unknown: Anchor) -> Moment {
    match length.time() {
        _ if ratio == Ratio::ONE => length,
        Some(time) => Moment::known(time.scaled(ratio)),
        None => Moment::unknown(unknown, length.earliest().scaled(ratio)),
    }
}

/// How long the content and its repeats take.
pub(super) fn repeated(timing: &Timing, simple: Option<Moment>, unknown: Anchor) -> (Option<Moment>, Ending) {
    let cycle = simple.map(|simple| scaled(simple, Ratio::new(1 + u64::from(timing.auto_reverses), 1), unknown));
    let by_count = match timing.repeat_count.map(|count| count.value) {
        _ if cycle == Some(Moment::ZERO) => return (cycle, Ending::Natural),
        Some(Count::Times(count)) => cycle.map(|cycle| scaled(cycle, count, unknown)),
        _ => cycle.filter(|_| !timing.repeats()),
    };
    let (length, ending) = match timing.repeat_duration.and_then(|duration| duration.value.time()).map(Moment::known) {
        Some(limit) if by_count.is_none_or(|length| !limit.reaches(length)) => {
            (Some(by_count.map_or(limit, |length| length.earlier(limit, unknown))), Ending::RepeatDuration)
        }
        _ => (by_count, Ending::Natural),
    };
    (length.map(|length| scaled(length, timing.speed().inverse(), unknown)), ending)
}

impl Ends<'_> {
    fn unknown(&self) -> Anchor {
        Anchor::End(self.id, 0)
    }

    /// The interval that starts at `begin` and is paused for so long in all. `None` if every end comes before it.
    ///
    /// An end that closed the interval before, at `spent`, does not close this one too.
    pub fn interval(&self, begin: Instance, paused: Time, spent: Option<Moment>) -> Option<Local> {
        let (length, mut ending) = repeated(self.timing, self.simple, self.unknown());
        let mut end = length.map(|length| begin.at.plus(paused).then(length));
        let (list, start, mut end_notice) = (&self.instances.list, begin.effect().at_least_zero(), None);
        let next = list.partition_point(|end| {
            end.effect().sorting(&begin.at).is_lt() || (end.effect() == begin.at && spent == Some(begin.at))
        });
        let mut on_anchor = list[next..].iter().take_while(|end| end.at.anchor == begin.at.anchor);
        let timed = on_anchor.find(|end| end.reaches_one_from(start));
        let elsewhere = || {
            let is_open = |end: &&Instance| begin.at.past(end.at).is_none() && end.reaches_one_from(start);
            list.iter().filter(|end| end.at.anchor != begin.at.anchor).filter(is_open)
        };
        // What the viewer may do is left out of a timeline that has an end without it.
        let certain = || elsewhere().find(|end| !end.is_optional && !begin.is_optional);
        let chosen = timed.or_else(certain).or_else(|| elsewhere().next().filter(|_| end.is_none()));
        match chosen {
            Some(instance) if end.is_none_or(|natural| !instance.effect().reaches(natural)) => {
                end_notice = instance.notice.filter(|_| end.is_none()).map(|notice| notice.max(Time::ZERO));
                end = Some(end.map_or(instance.effect(), |natural| natural.earlier(instance.effect(), self.unknown())));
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
            notice: begin.notice,
            end_notice,
            planned_end: None,
            padding,
            begun_by: (begin.source != Source::Hyperlink).then_some(begin.trigger),
            ending,
            is_optional: begin.is_optional,
            pauses: Box::default(),
        })
    }

    /// Whether `restart` has this begin ignored, given the interval before it on the same anchor.
    pub fn refuses(&self, begin: Instance, earlier: Option<&Local>) -> bool {
        let is_active = |earlier: &Local| {
            let Some(end) = earlier.end else { return true };
            let Some(heard) = begin.heard().filter(|_| matches!(begin.source, Source::Event { .. })) else {
                return end.past(begin.effect()).is_some();
            };
            // An event in both lists ends what is active, and then does not begin it too.
            let base = self.timing.begin[usize::from(begin.trigger)].value.base;
            let toggles = matches!(earlier.ending, Ending::Trigger(index) if self.timing.end[usize::from(index)].value.base == base);
            end.past(begin.effect()).is_some()
                || (heard.past(earlier.start()).is_some()
                    && (end.past(heard).is_some() || (toggles && end.reaches(heard))))
        };
        self.timing.restart.refuses(earlier.is_some(), earlier.is_some_and(is_active))
    }

    /// An interval for each begin that `restart` allows. Begins on different anchors do not affect each other.
    pub fn intervals(&self, begins: &[Instance]) -> SmallVec<[Local; 1]> {
        let mut locals = SmallVec::<[Local; 1]>::new();
        // One that is over before it could start has still used up `restart="never"`.
        let mut missed = None;
        for &begin in begins {
            let current = locals.last_mut().filter(|last| last.begin.anchor == begin.at.anchor);
            if self.refuses(begin, current.as_deref().or(missed.as_ref())) {
                continue;
            }
            let spent = current.as_ref().and_then(|current| current.end);
            // A restart ends the running interval even if it yields no new one.
            if let Some(current) = current.filter(|current| current.is_running_at(begin.effect())) {
                current.interrupt(begin.effect());
            }
            match self.interval(begin, Time::ZERO, spent) {
                Some(local) if local.is_over_too_soon() => missed = Some(local),
                local => locals.extend(local),
            }
        }
        locals
    }
}

impl Local {
    /// One that is known from the start, and has no pause.
    pub fn new(begin: Moment, end: Option<Moment>, ending: Ending) -> Self {
        Self {
            begin,
            end,
            notice: None,
            end_notice: None,
            planned_end: None,
            padding: Time::ZERO,
            begun_by: None,
            ending,
            is_optional: false,
            pauses: Box::default(),
        }
    }

    /// When it really starts, which is part-way in if its begin was past when it became known.
    pub fn start(&self) -> Moment {
        in_effect(self.begin, self.notice)
    }

    /// When its begin becomes known, if it is not from the start.
    pub fn heard(&self) -> Option<Moment> {
        self.notice.map(|notice| self.begin.plus(-notice))
    }

    pub fn notice_of_end(&self) -> Notice {
        shorter(self.end_notice, carried(self.notice, self.begin, self.end?))
    }

    pub fn is_running_at(&self, at: Moment) -> bool {
        self.end.is_none_or(|end| end.past(at).is_some())
    }

    /// Whether it is over before its parent begins, or before its begin becomes known.
    pub fn is_over_too_soon(&self) -> bool {
        let is_over_by =
            |start: Moment| start.past(self.begin).is_some() && self.end.is_some_and(|end| start.reaches(end));
        is_over_by(Moment::ZERO) || is_over_by(self.start())
    }

    /// The time on its content's clock, which stands still in a pause, at a moment of its parent.
    pub fn undelayed(&self, at: Moment) -> Moment {
        let lost = |&(from, to): &(Time, Time)| (at.offset.min(to) - from).max(Time::ZERO);
        if at.anchor == self.begin.anchor { at.plus(-self.pauses.iter().map(lost).sum::<Time>()) } else { at }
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
        (self.end_notice, self.planned_end) = (None, self.end);
        (self.end, self.ending, self.padding) = (Some(at), Ending::Interrupted, (self.padding - lost).max(Time::ZERO));
    }
}
