//! Times within a parent, some of which are only known from an anchor.

use std::cmp::Ordering;

use crate::base::Time;
use crate::play::Anchor;

/// A time in some element's simple duration. As a length, it is the time at which that length is over.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Moment {
    pub anchor: Anchor,
    pub offset: Time,
    /// The anchor comes no earlier than this.
    floor: Time,
}

impl Moment {
    pub const ZERO: Self = Self::known(Time::ZERO);

    pub const fn known(offset: Time) -> Self {
        Self { anchor: Anchor::Start, offset, floor: Time::ZERO }
    }

    pub fn unknown(anchor: Anchor, floor: Time) -> Self {
        Self { anchor, offset: Time::ZERO, floor }
    }

    pub fn time(self) -> Option<Time> {
        (self.anchor == Anchor::Start).then_some(self.offset)
    }

    pub fn earliest(self) -> Time {
        self.floor + self.offset
    }

    pub fn plus(self, time: Time) -> Self {
        Self { offset: self.offset + time, ..self }
    }

    /// A moment of an element that begins now, as a moment of its parent.
    pub fn then(self, inner: Self) -> Self {
        inner.time().map_or(Self { floor: self.earliest() + inner.floor, ..inner }, |time| self.plus(time))
    }

    /// A moment of the parent, as one of an element that begins at `begin`. `None` if only `begin` is anchored.
    pub fn within(self, begin: Self) -> Option<Self> {
        if self.anchor == begin.anchor {
            return Some(Self::known(self.offset - begin.offset));
        }
        let floor = begin.time().map_or(-self.offset, |begin| self.floor - begin);
        (self.anchor != Anchor::Start).then_some(Self { floor, ..self })
    }

    /// Whether it is certain to be no earlier than `other`.
    pub fn reaches(self, other: Self) -> bool {
        if self.anchor == other.anchor {
            self.offset >= other.offset
        } else {
            other.time().is_some_and(|time| self.earliest() >= time)
        }
    }

    /// How much later than `other` it is certain to be.
    pub fn past(self, other: Self) -> Option<Time> {
        let excess =
            if self.anchor == other.anchor { self.offset - other.offset } else { self.earliest() - other.time()? };
        (excess > Time::ZERO).then_some(excess)
    }

    /// The later of the two, or `unknown` if that cannot be told.
    pub fn later(self, other: Self, unknown: Anchor) -> Self {
        match (self.reaches(other), other.reaches(self)) {
            (true, _) => self,
            (_, true) => other,
            _ => Self::unknown(unknown, self.earliest().max(other.earliest())),
        }
    }

    /// Zero, if it is certain to be no later than that.
    pub fn at_least_zero(self) -> Self {
        if Self::ZERO.reaches(self) { Self::ZERO } else { self }
    }

    /// The earlier of the two, or `unknown` if that cannot be told.
    pub fn earlier(self, other: Self, unknown: Anchor) -> Self {
        match (other.reaches(self), self.reaches(other)) {
            (true, _) => self,
            (_, true) => other,
            _ => Self::unknown(unknown, self.earliest().min(other.earliest())),
        }
    }

    /// An order that keeps the moments of one anchor together and in sequence.
    pub fn sorting(&self, other: &Self) -> Ordering {
        (self.anchor, self.offset).cmp(&(other.anchor, other.offset))
    }
}
