//! What has been played, and what is doubtful about it.

use super::signal::Signal;
use super::time::{Moment, Tick};
use crate::score::Edge;

pub const VIEWER_IS_HEARD: &str = "the viewer is heard";

/// One interval of one element.
#[derive(Clone)]
pub struct Interval {
    pub id: usize,
    /// The computed begin, which syncbases count from. It may lie before the parent's, or before its own event.
    pub begin: Moment,
    /// When its parent took it on. That is in the skipped past if the parent itself starts part-way in.
    pub entered: Tick,
    /// When it really starts, and raises `beginEvent`.
    pub start: Tick,
    pub end: Moment,
    /// When it really plays: within its ancestors, and not paused.
    pub pieces: Vec<(Tick, Tick)>,
    /// It interrupts something, or comes from within its parent, so the parent cannot have ended just before.
    pub follows_on: bool,
    pub flaw: Option<Flaw>,
}

/// Why others may not rely on all of an interval's times.
#[derive(Clone, Copy, PartialEq)]
pub enum Flaw {
    /// `peers="never"` kept it from playing.
    Refused,
    /// It would begin in the instant in which an ancestor ends, and it takes no time or an event is behind one of the two.
    Fleeting,
    /// An ancestor is paused in the instant in which it starts.
    PausedAtOnce,
    /// An ancestor cut it short.
    Cut,
    /// Its computed end was already past when it became known.
    EndedLate,
    /// An event ended it before an end that was known already.
    Forestalled,
}

#[derive(Clone, Copy)]
pub struct Remark {
    /// The earliest time that it bears on. It is dropped if an ancestor has ended by then.
    pub at: Tick,
    pub text: &'static str,
}

#[derive(Default)]
pub struct Record {
    pub intervals: Vec<Interval>,
    pub doubts: Vec<Remark>,
    pub cases: Vec<Remark>,
}

impl Record {
    pub fn doubt(&mut self, at: Tick, text: &'static str) {
        self.doubts.push(Remark { at, text });
    }

    pub fn case(&mut self, at: Tick, text: &'static str) {
        self.cases.push(Remark { at, text });
    }

    pub fn hears_the_viewer(&self) -> bool {
        self.cases.iter().any(|case| case.text == VIEWER_IS_HEARD)
    }

    pub fn append(&mut self, other: Record) {
        self.intervals.extend(other.intervals);
        self.doubts.extend(other.doubts);
        self.cases.extend(other.cases);
    }

    pub fn intervals_of(&self, id: usize) -> impl Iterator<Item = &Interval> {
        self.intervals.iter().filter(move |interval| interval.id == id && interval.flaw != Some(Flaw::Refused))
    }

    pub fn signals(&self) -> impl Iterator<Item = Signal> {
        let edges = [Edge::Begin, Edge::BeginEvent, Edge::End, Edge::EndEvent];
        self.intervals.iter().flat_map(move |interval| edges.into_iter().filter_map(|edge| Signal::of(interval, edge)))
    }

    /// Confines content to its parent. Nothing begins as the parent ends, except an instant that it waited for.
    pub fn confine(&mut self, start: Tick, end: Moment, ends_by_itself: bool) {
        self.doubts.retain(|doubt| doubt.at <= end.time);
        self.cases.retain(|case| case.at <= end.time);
        self.intervals.retain_mut(|interval| {
            let plays = interval.entered < end.time || (ends_by_itself && interval.end.time <= end.time);
            let is_fleeting = !plays
                && interval.entered == end.time
                && (interval.begin.is_sudden() || end.is_sudden() || interval.end.time == end.time);
            if interval.end.time > end.time {
                interval.end = end.resting_on(interval.begin);
                interval.flaw = interval.flaw.or(Some(Flaw::Cut));
            }
            if is_fleeting {
                interval.flaw = Some(Flaw::Fleeting);
            }
            for piece in &mut interval.pieces {
                *piece = (piece.0.max(start), piece.1.min(end.time));
            }
            plays || is_fleeting
        });
    }
}
