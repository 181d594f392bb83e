//! A timing compiler for SMIL, NCL, subtitles and SVG.
//!
//! A document goes through four steps, and a [`Compiler`] has a method that stops after each:
//!
//! 1. **Parse.** The text becomes a model of timed elements, with exact places. [`Compiler::check`] says what is
//!    wrong with it, and with how it plays.
//! 2. **Play.** An exact evaluator of the standard gives every element its intervals: [`Compiler::timeline`].
//! 3. **Fit.** The elastic values and the constraints become a temporal graph, [`Compiler::graph`], and the
//!    optimiser in [`tension`] finds its cheapest schedule.
//! 4. **Rewrite.** The chosen values are spliced into the original bytes, which are parsed and played again before
//!    [`Compiler::build`] or [`Compiler::fix`] gives them back.
//!
//! Every file is read through a [`Host`]: [`Disk`], [`Memory`], or your own. Nothing is written.
//!
//! ```
//! use elastime::{Compiler, Memory, Settings, tension::Cost};
//!
//! let slides = r#"<smil><body>
//!   <img src="a.png" dur="4s"/><img src="b.png" dur="6s"/><img src="c.png" dur="10s"/>
//! </body></smil>"#;
//! let mut settings = Settings::default();
//! settings.duration = Some(("24s".parse()?, "24s".parse()?));
//! settings.cost = Some(Cost::Discrete);
//!
//! let built = Compiler::new(Memory::default().with("slides.smil", slides), settings).build("slides.smil")?;
//! assert_eq!(built.bytes(), slides.replace("10s", "14s").as_bytes());
//! assert_eq!(built.summary().objective, 1.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Findings are data, and `fix` gives back the mended files:
//!
//! ```
//! use elastime::{Code, Compiler, Memory, Settings};
//!
//! let slot = r#"<smil><body><par dur="10s"><img src="a.png" dur="11s"/></par></body></smil>"#;
//! let compiler = Compiler::new(Memory::default().with("slot.smil", slot), Settings::default());
//!
//! let report = compiler.check("slot.smil")?;
//! let cut = report.diagnostics().next().unwrap();
//! assert_eq!((cut.code, cut.location.start()), (Code::Cut, (1, 28)));
//!
//! let fixed = compiler.fix("slot.smil")?;
//! assert_eq!(fixed.summary().changes[0].to, "10s");
//! assert_eq!(fixed.report().diagnostics().count(), 0);
//! # Ok::<(), elastime::Error>(())
//! ```

#![forbid(unsafe_code)]
#![warn(missing_docs)]

// Nothing names this crate, but it carries the library that `coin_cbc` links to.
#[cfg(feature = "bundled-cbc")]
extern crate cbc_src;

pub mod tension;

mod analysis;
mod base;
mod check;
mod cli;
mod compiler;
mod dialect;
mod fit;
mod lsp;
mod mend;
mod model;
mod parse;
mod play;
mod report;

pub use self::base::host::{Content, Disk, Host, Memory};
pub use self::base::{
    CalendarTime, Code, ConfigFile, House, Player, Settings, Severity, SubtitleRules, Time, TimeZone,
};
#[doc(hidden)]
pub use self::cli::run as run_command_line;
pub use self::compiler::{Built, Compiler, Error, Fixed, GraphFormat, Replacement, View};
pub use self::dialect::{Dialect, Readability, UnreadableCue};
pub use self::parse::syntax::InvalidValue;
pub use self::report::{
    Blank, Change, Comparison, Diagnostic, Difference, Extent, Format, Interval, Item, Label, Location, Report,
    Schedule, ScheduleFormat, Showing, Status, Summary, Timeline, TimelineFormat, Track, Zone,
};
