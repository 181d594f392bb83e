//! Step 2, play: an exact evaluator of the standards. A document and its media lengths go in, and intervals come out.
//!
//! It shares no logic with the optimiser, so replaying a fitted document is a real check on it.

mod calendar;
mod causal;
mod endless;
mod playback;
mod played;
mod ranges;
mod scenarios;
mod stamp;
mod stated;
mod telling;
mod trace;
mod tree;
mod viewing;

pub(crate) use self::calendar::{
    ASSUMED_LENGTH, Almanac, Call, Content, Hours, Lane, Manners, Opening, Season, Staged, Timer, Timers, united,
};
pub(crate) use self::playback::{Cutter, Fate, Fault, Interval, Lap, Limit, Plan, Playback, Presence, Silence, Unroll};
pub(crate) use self::played::{Played, play, watch, watch_staged};
pub(crate) use self::ranges::turn_ranges;
pub(crate) use self::scenarios::other_scenarios;
pub(crate) use self::stamp::{Anchor, Stamp};
pub(crate) use self::telling::{Telling, telling};
pub(crate) use self::trace::{Cause, Quirk, Quirks, Race, Record, RecordId, Run, Separation, Trace};
pub(crate) use self::tree::{Resolved, resolve, season};
pub(crate) use self::viewing::{FORESIGHT, Miss, Viewing, Watched};
