//! What the readers of all three formats give.

use std::collections::BTreeMap;

use super::lattice::Lattice;
use super::wording::Wording;
use crate::base::{Code, Ratio, Time};
use crate::dialect::frontend::Dialect;
use crate::model::{Document, ElementId, Nature, Rewrite, Structure};

pub(super) const NATURE: Nature = Nature {
    structure: Structure::Stated,
    is_playlist: false,
    foresees_restarts: true,
    stretches_recordings: false,
    text_stays_in_view: false,
};

/// A begin and an end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Times {
    pub begin: Time,
    pub end: Time,
}

impl Times {
    pub fn length(self) -> Time {
        self.end - self.begin
    }
}

/// The limits on a cue's times. They always allow the times that it has.
#[derive(Clone, Copy)]
pub(super) struct Room {
    pub earliest: Times,
    pub latest: Times,
    pub least_length: Time,
}

impl Room {
    pub const ANY: Self = Self {
        earliest: Times { begin: Time::ZERO, end: Time::ZERO },
        latest: Times { begin: Time::SATURATED, end: Time::SATURATED },
        least_length: Time::ZERO,
    };

    pub fn only(times: Times) -> Self {
        Self { earliest: times, latest: times, least_length: Time::ZERO }
    }

    /// What both allow.
    pub fn and(self, other: Self) -> Self {
        let pick = |one: Times, other: Times, choose: fn(Time, Time) -> Time| Times {
            begin: choose(one.begin, other.begin),
            end: choose(one.end, other.end),
        };
        Self {
            earliest: pick(self.earliest, other.earliest, Time::max),
            latest: pick(self.latest, other.latest, Time::min),
            least_length: self.least_length.max(other.least_length),
        }
    }
}

/// Text with times of its own.
pub(super) struct Cue {
    pub element: ElementId,
    /// The end may come before the begin. One that never comes is [`Time::SATURATED`].
    pub times: Times,
    pub wording: Wording,
    /// Where it is shown. Cues in different places may overlap.
    pub place: Box<str>,
    /// As declared, in lower case. A viewer reads one language of several.
    pub language: Box<str>,
    pub room: Room,
    pub lattice: Lattice,
    /// How long its text is there, if that is less than the cue and does not grow with it.
    pub shown_for: Option<Time>,
    /// The rules that a comment lets it break.
    pub waived: Vec<Code>,
    /// Why its times have to stay, if they do.
    pub held: Option<&'static str>,
}

impl Cue {
    pub fn is_reversed(&self) -> bool {
        self.times.end < self.times.begin
    }

    pub fn is_endless(&self) -> bool {
        self.times.end == Time::SATURATED
    }
}

/// New times, by the index of the cue.
pub(super) type Moves = BTreeMap<usize, Times>;

/// How a format writes times back.
pub(super) trait Writer: Send + Sync {
    fn write(&self, document: &Document, cues: &[Cue], moves: &Moves) -> Vec<Rewrite>;
}

/// The cues of one file, in the order of its text.
pub(super) struct Sheet {
    pub dialect: Dialect,
    pub cues: Vec<Cue>,
    /// The indices before which there is a cue whose times cannot be read.
    pub holes: Vec<usize>,
    pub frame_rate: Option<Ratio>,
    /// Each cue repeats a line of the one before, as automatic captions do that roll up.
    pub repeats_lines: bool,
    pub writer: Box<dyn Writer>,
}

impl Sheet {
    /// Keeps the cues around a broken or reversed one out of the time that it may need.
    pub fn fence_holes(&mut self) {
        let reversed =
            (0..self.cues.len()).filter(|&index| self.cues[index].is_reversed()).map(|index| (index, index + 1));
        let holes: Vec<_> = self.holes.iter().map(|&index| (index, index)).chain(reversed).collect();
        for (from, to) in holes {
            if let Some(before) = self.cues[..from].last_mut() {
                before.room.latest.end = before.times.end;
            }
            if let Some(after) = self.cues.get_mut(to) {
                after.room.earliest.begin = after.times.begin;
            }
        }
    }
}
