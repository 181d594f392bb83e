//! The time of a medium: where it is started, and the timers for its areas and its end.

use super::state::{Chance, Machine, Phase, Step};
use crate::base::Time;
use crate::model::{ElementId, Transition};
use crate::play::trace::{Cause, Quirk, RecordId, Separation};

impl Machine<'_> {
    pub(super) fn start_medium(&mut self, id: ElementId, area: Option<ElementId>, cause: RecordId) {
        let document = self.document;
        let seek = area.and_then(|area| Some((area, document[area].clip().begin?.value)));
        let origin = seek.map_or(cause, |(area, seek)| {
            self.record(cause, self.trace.stamp(cause).plus(-seek), Cause::Before(Separation::AreaBegin(area)))
        });
        if let Some(live) = self.live(id) {
            live.origin = Some((origin, area));
        }
        let position = seek.map_or(Time::ZERO, |seek| seek.1);
        for other in self.areas.get(&id).cloned().unwrap_or_default() {
            let clip = document[other].clip();
            if document[other].is_opaque && Some(other) != area {
                self.offer(Chance::BeginArea(other), cause);
            } else if Some(other) == area || (clip.begin.is_none() && position == Time::ZERO) {
                self.begin_area(other, cause, true);
            } else if clip.start() < position && clip.end.is_none_or(|end| end.value > position) {
                self.begin_area(other, cause, false);
            }
        }
        self.set_marks(id, position, cause);
        if document.is_open_ended(id) && document[id].duration.is_none() && self.links.hears(id, Transition::Stops) {
            self.offer(Chance::End(id), cause);
        }
    }

    /// Where a medium ends of itself, and the value that says so. `None` if it never does or nobody knows.
    fn natural_end(&mut self, id: ElementId, area: Option<ElementId>) -> Option<(Separation, Time)> {
        let (document, element) = (self.document, &self.document[id]);
        let mut written = element.fixed_duration();
        if let Some(tag) = element.timing().blank_duration.filter(|_| written.is_some()) {
            written = written.filter(|_| !self.departs(Quirk::EmptyDurationHides, tag));
        }
        let content = document.natural_length(id).filter(|_| element.kind.is_continuous());
        written = written.filter(|written| {
            content.is_none_or(|content| content >= written.value)
                || !self.departs(Quirk::ContentEndsFirst, written.span)
        });
        let seek = area.map_or(Time::ZERO, |area| document[area].clip().start());
        let from_seek =
            written.filter(|written| seek > Time::ZERO && self.departs(Quirk::DurationFromSeek, written.span));
        let length = (from_seek.map(|written| (written.value + seek).min(content.unwrap_or(Time::SATURATED))))
            .or(written.map(|written| written.value))
            .or(content)
            .filter(|_| !element.is_opaque)
            .map(|length| (Separation::Length(id), length));
        let clip = area
            .map(|area| (area, document[area].clip()))
            .filter(|(_, clip)| clip.end.is_some_and(|end| end.value > clip.start()));
        let trimmed = clip.and_then(|(area, clip)| {
            let (end, whole) = (clip.end?.value, |time: Time| Time::SECOND.times(time.nanos() / Time::SECOND.nanos()));
            let cut = clip.start() + whole(end - clip.start());
            let is_cut = (cut != end || whole(clip.start()) != clip.start())
                && self.departs(Quirk::WholeSecondSeek, document[area].tag);
            Some((Separation::AreaEnd(area), if is_cut { cut } else { end }))
        });
        trimmed.into_iter().chain(length).min_by_key(|end| end.1)
    }

    /// Sets the timers for all that lies ahead of `position` in a medium.
    pub(super) fn set_marks(&mut self, id: ElementId, position: Time, now: RecordId) {
        let document = self.document;
        let Some((origin, started_at)) = self.live(id).and_then(|live| live.origin) else { return };
        for area in
            self.areas.get(&id).cloned().unwrap_or_default().into_iter().filter(|&area| !document[area].is_opaque)
        {
            let (clip, is_awake) = (document[area].clip(), self.object(area).phase != Phase::Sleeping);
            let begin = clip
                .begin
                .filter(|begin| begin.value >= position && !is_awake)
                .map(|begin| (Separation::AreaBegin(area), begin.value, Step::BeginArea(area)));
            let end = clip.end.filter(|end| end.value > clip.start() && (is_awake || begin.is_some()));
            for (separation, time, step) in
                begin.into_iter().chain(end.map(|end| (Separation::AreaEnd(area), end.value, Step::EndArea(area))))
            {
                let mark = self.after(origin, separation, time);
                if let Some(live) = self.live(id) {
                    live.marks.push((mark, false));
                }
                self.schedule(self.timer(mark, step, id));
            }
        }
        match self.natural_end(id, started_at) {
            Some((separation, time)) => {
                let end = if time < position { now } else { self.after(origin, separation, time) };
                if let Some(run) = self.own_run(id) {
                    self.trace.runs[run as usize].natural = Some(end);
                }
                self.schedule(self.timer(end, Step::End(id), id));
            }
            None if document[id].is_opaque || document.has_unknown_length(id) => {
                self.inevitable.push_back(self.timer(now, Step::End(id), id));
            }
            None => {}
        }
    }

    pub(super) fn begin_area(&mut self, area: ElementId, cause: RecordId, is_heard: bool) {
        if self.object(area).phase == Phase::Sleeping {
            self.wake(area, cause, is_heard);
            if self.document[area].is_opaque {
                self.offer(Chance::End(area), cause);
            }
        }
    }
}
