//! What the command line's shared flags set.

use std::path::PathBuf;
use std::sync::Arc;

use crate::base::{CalendarTime, Code, Epoch, Ratio, SubtitleRules, Time, TimeZone};
use crate::tension::{self, Cost};

/// A player whose departures from the standard are known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Player {
    /// signageOS's SMIL player
    #[value(name = "signageos")]
    SignageOs,
    /// garlic-player
    Garlic,
    /// TeleMídia's Ginga, for NCL
    Ginga,
}

/// Which `elastime.toml` applies.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ConfigFile {
    /// The nearest one, from the document's folder upwards.
    #[default]
    Nearest,
    /// This one.
    Path(PathBuf),
    /// None at all.
    None,
}

/// Settings for a [`Compiler`](crate::Compiler). Start from `Settings::default()` and set fields.
#[derive(Clone)]
#[non_exhaustive]
pub struct Settings {
    /// How change is priced. If not set: linear, but discrete for `fix`.
    pub cost: Option<Cost>,
    /// The optimiser's method, time limit, CBC, cancellation and progress. Its other fields are set for each solve.
    pub solver: tension::Options,
    /// Changed values become multiples of this wherever the constraints leave a choice.
    pub grid: Time,
    /// So many frames in so many seconds, for times that are counted in frames where no file gives the rate.
    pub fps: Option<(u64, u64)>,
    /// The least and greatest length of the whole document, or of one cycle of its outermost loop.
    pub duration: Option<(Time, Time)>,
    /// Selectors, each with the length that its elements must have: `60s`, `55s..60s` or `125%`. An empty selector
    /// stands for the whole document.
    pub durations: Vec<(String, String)>,
    /// Selectors, each with an amount such as `50%` or `2s` that its elements may move either way.
    pub flex: Vec<(String, String)>,
    /// Selectors of containers whose children end together.
    pub sync: Vec<String>,
    /// Selectors of containers in which offsets, ends and delays follow the elastic values.
    pub ripple: Vec<String>,
    /// Selectors of elements that neither defaults nor `fix` may change.
    pub keep: Vec<String>,
    /// Lengths of media by their `src`. They outrank the configuration and the files themselves.
    pub media_durations: Vec<(String, Time)>,
    /// Folders in which remote or missing media are probed, by their file names.
    pub media_dirs: Vec<PathBuf>,
    /// Values for `switch` tests and NCL rule variables.
    pub variables: Vec<(String, String)>,
    /// For a timeline: what the viewer does, and when. A key such as `RED`, an event such as `button.activateEvent`, or the
    /// id of what is clicked. With any, the viewer does nothing else.
    pub events: Vec<(Time, String)>,
    /// For a timeline: loops are unrolled, and every interval that begins before this time is listed.
    pub until: Option<Time>,
    /// When the player loads the document. It settles `wallclock()` and the tests of the clock in `expr`.
    pub start: Option<CalendarTime>,
    /// The player's time zone. If not set, it is the system's.
    pub zone: Option<TimeZone>,
    /// The rules for subtitles, and the limits on moving their times.
    pub subtitles: SubtitleRules,
    /// The configuration file.
    pub config: ConfigFile,
    /// Findings that are neither reported nor mended.
    pub ignore: Vec<Code>,
    /// Also report where this player departs from the standard.
    pub player: Option<Player>,
    /// `build` also writes implicit lengths as `dur`, and syncbases as offsets.
    pub explicit: bool,
    /// Called with how many files of a book have been read, and how many it has.
    pub on_book_progress: Option<Arc<dyn Fn(usize, usize) + Send + Sync>>,
}

impl Settings {
    pub(crate) fn epoch(&self) -> Option<Epoch> {
        self.start.map(|start| Epoch::new(start, self.zone.as_ref()))
    }

    pub(crate) fn frame_rate(&self) -> Option<Ratio> {
        let is_sound = |term: u64| (1..=u32::MAX.into()).contains(&term);
        self.fps
            .filter(|&(frames, seconds)| is_sound(frames) && is_sound(seconds))
            .map(|(frames, seconds)| Ratio::new(frames, seconds))
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            cost: None,
            solver: tension::Options::default(),
            grid: Time::MILLISECOND,
            fps: None,
            duration: None,
            durations: Vec::new(),
            flex: Vec::new(),
            sync: Vec::new(),
            ripple: Vec::new(),
            keep: Vec::new(),
            media_durations: Vec::new(),
            media_dirs: Vec::new(),
            variables: Vec::new(),
            events: Vec::new(),
            until: None,
            start: None,
            zone: None,
            subtitles: SubtitleRules::default(),
            config: ConfigFile::default(),
            ignore: Vec::new(),
            player: None,
            explicit: false,
            on_book_progress: None,
        }
    }
}
