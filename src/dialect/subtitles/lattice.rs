//! The times that a changed value may land on.

use crate::base::{Ratio, Settings, Time};

const NANOS: i128 = 1_000_000_000;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Lattice {
    /// Any whole number of milliseconds from the written time.
    Millis,
    /// So many even steps a second, each rounded down to a multiple of `precision`. A time shows on the first frame at or
    /// after it, so one that was rounded up would come a frame late.
    Steps { rate: Ratio, precision: Time },
    /// Frames that count anew from each whole second. At 29.97 a second these are uneven.
    Labels { nominal: u32, rate: Ratio },
}

impl Lattice {
    /// For times that are written in decimals, in a document with this frame rate.
    pub fn of_decimals(rate: Option<Ratio>, settings: &Settings) -> Self {
        let grid = settings.grid.rounded(Time::MILLISECOND);
        let by_grid = (grid > Time::MILLISECOND).then(|| Ratio::new(NANOS as u64, grid.nanos() as u64));
        rate.or(by_grid).map_or(Self::Millis, |rate| Self::Steps { rate, precision: Time::MILLISECOND })
    }

    /// How many points it has in a second.
    pub fn density(self) -> f64 {
        match self {
            Self::Millis => 1000.0,
            Self::Steps { rate, .. } | Self::Labels { rate, .. } => rate.value(),
        }
    }

    /// The points from `low` to `high`, in order, for a value that is `written` so.
    pub fn points(self, written: Time, low: Time, high: Time) -> impl Iterator<Item = Time> {
        let low = low.max(Time::ZERO);
        let points = (self.index_before(written, low)..).map(move |index| self.point(written, index));
        points.skip_while(move |&point| point < low).take_while(move |&point| point <= high)
    }

    /// The last point from `low` to `high`.
    pub fn last(self, written: Time, low: Time, high: Time) -> Option<Time> {
        let near = self.point(written, self.index_before(written, high.max(Time::ZERO)));
        self.points(written, low.max(near), high).last()
    }

    /// The index of a point that is at or shortly before `time`.
    fn index_before(self, written: Time, time: Time) -> i128 {
        let nanos = i128::from(time.nanos());
        match self {
            Self::Millis => (time - written).nanos().div_euclid(Time::MILLISECOND.nanos()).into(),
            Self::Steps { rate, .. } => nanos * i128::from(rate.terms().0) / (NANOS * i128::from(rate.terms().1)),
            Self::Labels { nominal, .. } => nanos / NANOS * i128::from(nominal),
        }
    }

    fn point(self, written: Time, index: i128) -> Time {
        let frames = |count: i128, rate: Ratio| count * NANOS * i128::from(rate.terms().1) / i128::from(rate.terms().0);
        match self {
            Self::Millis => written + Time::MILLISECOND.times(index as i64),
            Self::Steps { rate, precision } => {
                let exact = frames(index, rate);
                Time::saturating(exact - exact % i128::from(precision.nanos()))
            }
            Self::Labels { nominal, rate } => {
                let within = frames(index % i128::from(nominal), rate);
                Time::saturating(index / i128::from(nominal) * NANOS + within.min(NANOS))
            }
        }
    }
}
