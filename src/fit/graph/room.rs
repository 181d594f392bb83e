//! How far one value may move, and at what cost.

use super::temporal::{Preference, Shape};
use crate::base::{Ratio, Time};

/// The size of a value that has next to no say in how a change is spread.
pub(super) const LIMP: Time = Time::from_hours(800_000);

/// A value's bounds and preference.
pub(super) struct Room {
    pub min: Time,
    pub max: Option<Time>,
    pub preference: Preference,
}

impl Room {
    /// Any change costs the same.
    pub fn around(written: Time, min: Time, max: Option<Time>) -> Self {
        let size = if written == Time::ZERO { Time::SECOND } else { written.abs() };
        let preference = Preference {
            written,
            ideal: (written, written),
            size,
            shape: Shape::Rates(1.0, 1.0),
            weight: 1.0,
            choices: None,
            follows: false,
        };
        Self { min, max, preference }
    }

    /// Any time from zero on, at no cost.
    pub fn free(written: Time) -> Self {
        let mut room = Self::around(written, Time::ZERO, None);
        (room.preference.ideal, room.preference.size) = ((Time::ZERO, Time::SATURATED), Time::LIMIT);
        room
    }

    pub fn half_to_double(written: Time, grid: Time) -> Self {
        Self::around(written, written.scaled(Ratio::new(1, 2)).max(grid).min(written), Some(written.times(2)))
    }

    /// Any time above zero.
    pub fn open(written: Time, grid: Time) -> Self {
        Self::around(written, grid.min(written), None)
    }

    /// The same room for the negative of the value.
    pub fn negated(self) -> Self {
        Self::around(-self.preference.written, -self.max.unwrap_or(Time::LIMIT), Some(-self.min))
    }

    /// At no cost. The greater `size` is, the less it resists being moved by others.
    pub fn following(mut self, size: Time) -> Self {
        let preference = &mut self.preference;
        (preference.shape, preference.weight) = (Shape::Rates(0.0, 0.0), 0.0);
        (preference.size, preference.follows) = (size, true);
        self
    }

    /// For a still with no duration. All such have one size, and so get equal shares.
    pub fn share() -> Self {
        Self::around(Time::ZERO, Time::ZERO, None).following(Time::SECOND)
    }
}
