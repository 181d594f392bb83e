//! How far one value may move, and at what cost.

use super::temporal::{Preference, Shape};
use crate::base::{Ratio, Time};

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
}
