//! The grammar of time values and annotations, on nom. `grammar/` states the same in ABNF.

mod annotation;
mod clock;
mod invalid;
mod style;
mod timing;
mod typed;

pub(crate) use self::annotation::{choices, curve, rate, time_range};
pub(crate) use self::clock::{clip, clock, frame_grid, ncl_time, number, signed_clock};
pub use self::invalid::InvalidValue;
pub(crate) use self::invalid::{keyword, nearest};
pub(crate) use self::style::Style;
pub(crate) use self::timing::{Instant, instants};
pub(crate) use self::typed::typed_time;
