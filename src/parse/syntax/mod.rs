//! The grammar of time values and annotations, on nom. `grammar/` states the same in ABNF.

mod annotation;
mod calendar;
mod clock;
mod expr;
mod formula;
mod invalid;
mod ncl;
mod style;
mod timing;
mod typed;
mod wallclock;

pub(crate) use self::annotation::{choices, curve, rate, time_range};
pub(crate) use self::clock::{clip, clock, frame_grid, frame_rate, number, signed_clock};
pub(crate) use self::expr::{EARLIEST, Misshapen};
pub(crate) use self::formula::Formula;
pub use self::invalid::InvalidValue;
pub(crate) use self::invalid::{keyword, nearest};
pub(crate) use self::ncl::{Position, ncl_date, ncl_time, position};
pub(crate) use self::style::Style;
pub(crate) use self::timing::{Instant, instants};
pub(crate) use self::typed::{brief_time, drift, reading_speed, typed_time};
pub(crate) use self::wallclock::{WallClockParts, wall_clock};
