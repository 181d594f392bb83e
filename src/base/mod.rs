//! What every step shares: exact time, source text, findings, limits, settings, and the host that files come from.

mod calendar;
mod finding;
pub(crate) mod host;
pub(crate) mod limits;
mod settings;
mod source;
mod subtitles;
mod time;

pub use self::calendar::{CalendarTime, TimeZone};
pub(crate) use self::calendar::{Epoch, Given, time_of_day};
pub use self::finding::{Code, Severity};
pub(crate) use self::finding::{Finding, counted, pasteable, quoted};
pub(crate) use self::limits::with_stack;
pub use self::settings::{ConfigFile, Player, Settings};
pub(crate) use self::source::{Edit, FileId, Source, Sources, Span};
pub use self::subtitles::{House, SubtitleRules};
pub use self::time::Time;
pub(crate) use self::time::{Decimal, Ratio, gcd};
