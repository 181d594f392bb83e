//! The command line's grammar.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};
use globset::GlobMatcher;

use crate::base::Ratio;
use crate::model::{Amount, Goal};
use crate::parse::annotate;
use crate::parse::syntax::{self, InvalidValue};
use crate::report::Report;
use crate::tension::{Cost, Method};
use crate::{
    CalendarTime, Code, ConfigFile, Format, GraphFormat, House, Player, ScheduleFormat, Settings, SubtitleRules, Time,
    TimeZone, TimelineFormat,
};

/// A timing compiler for SMIL, NCL, subtitles and SVG: checks timelines, and fits elastic durations at least cost
#[derive(Parser)]
#[command(
    name = "elastime",
    version,
    after_help = "Exit status: 0 success; 1 errors, no schedule, or warnings under --strict; 2 wrong usage or I/O failure."
)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Fit a document, and write it with resolved timings
    Build(Build),
    /// Report findings in documents, books and folders
    Check(Check),
    /// Mend findings in place, with the fewest changed values
    Fix(Fix),
    /// Show when everything plays
    Timeline(Timeline),
    /// Play a signage document over the calendar: what is on, what is blank, and how often each item plays
    Schedule(Schedule),
    /// Compare how two documents play: what was added, lost or moved
    Diff(Diff),
    /// Export the temporal graph
    Graph(Graph),
    /// Run the optimiser alone on a .tension file
    Solve(Solve),
    /// Show the manual page of a finding, or list them all
    Explain {
        #[arg(value_parser = codes(), hide_possible_values = true)]
        code: Option<Code>,
    },
    /// Run the language server on standard input and output
    Lsp(Lsp),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Solve one model for a parent elastime
    #[command(hide = true)]
    Cbc,
}

#[derive(Args)]
pub(super) struct Build {
    /// Documents or folders; - is standard input
    #[arg(required = true, value_name = "FILE")]
    pub paths: Vec<PathBuf>,
    /// In a folder, also take the subtitles and SVG that match: '*.srt'
    #[arg(long, value_name = "GLOB", value_parser = annotate::pattern)]
    pub include: Vec<GlobMatcher>,
    /// Write the document here, not to standard output
    #[arg(short, long, value_name = "OUT", conflicts_with = "out_dir")]
    pub output: Option<PathBuf>,
    /// Write each document into this folder
    #[arg(long, value_name = "FOLDER")]
    pub out_dir: Option<PathBuf>,
    /// Write the files that the output depends on, for make and ninja
    #[arg(long, value_name = "FILE")]
    pub depfile: Option<PathBuf>,
    /// Also write implicit lengths as dur, and syncbases as offsets
    #[arg(long)]
    pub explicit: bool,
    #[command(flatten)]
    pub findings: Findings,
    #[command(flatten)]
    pub shared: Shared,
}

#[derive(Args)]
pub(super) struct Selection {
    /// Documents, books or folders; - is standard input, which fix mends to standard output
    #[arg(required_unless_present = "git", value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// In a folder, also take the subtitles and SVG that match: '*.srt'
    #[arg(long, value_name = "GLOB", value_parser = annotate::pattern)]
    pub include: Vec<GlobMatcher>,
    /// The paths are files that have changed: take every document and book under this folder that reads one
    #[arg(long)]
    pub changed: bool,
    /// With --changed, also count the deletions that git has staged, and leave out what it does not track
    #[arg(long, requires = "changed")]
    pub git: bool,
}

#[derive(Args)]
pub(super) struct Check {
    #[command(flatten)]
    pub selection: Selection,
    #[command(flatten)]
    pub clock: Clock,
    #[command(flatten)]
    pub findings: Findings,
    #[command(flatten)]
    pub shared: Shared,
}

#[derive(Args)]
pub(super) struct Fix {
    #[command(flatten)]
    pub selection: Selection,
    /// Print the patch, and write nothing
    #[arg(long)]
    pub diff: bool,

    #[command(flatten)]
    pub findings: Findings,
    #[command(flatten)]
    pub shared: Shared,
}

#[derive(Args)]
pub(super) struct Timeline {
    /// A document or a book; - is standard input
    #[arg(value_name = "FILE")]
    pub path: PathBuf,
    /// Show the timing after fitting
    #[arg(long)]
    pub resolved: bool,
    /// What the viewer does, and when: 47s=RED, 3s=button.activateEvent
    #[arg(long, value_name = "TIME=EVENT", value_parser = event)]
    pub event: Vec<(Time, String)>,
    /// Unroll loops, and list every interval that begins before this time
    #[arg(long, value_name = "TIME", value_parser = above_zero)]
    pub until: Option<Time>,
    /// How to show it
    #[arg(long, value_enum, default_value_t)]
    pub format: TimelineFormat,
    /// List every element of a book in the table, not only its chapters
    #[arg(long)]
    pub all: bool,
    /// Write it here, not to standard output
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub clock: Clock,
    /// From --start on, play it as this player does
    #[arg(long, value_name = "NAME", value_parser = signage_players(), requires = "start")]
    pub player: Option<Player>,
    #[command(flatten)]
    pub shared: Shared,
}

#[derive(Args)]
pub(super) struct Schedule {
    /// A SMIL playlist; - is standard input
    #[arg(value_name = "FILE")]
    pub path: PathBuf,
    /// When the player loads it: 2026-03-02 [default: midnight today, or on the day of --at]
    #[arg(long, value_name = "DATE")]
    pub from: Option<CalendarTime>,
    /// How many days to play
    #[arg(long, value_name = "COUNT", default_value_t = 7)]
    pub days: u32,
    /// The player's time zone: Europe/Berlin [default: the system's]
    #[arg(long, value_name = "ZONE", allow_hyphen_values = true)]
    pub tz: Option<TimeZone>,
    /// Say what each zone shows at this moment: 2026-03-03T14:05, now
    #[arg(long, value_name = "DATETIME")]
    pub at: Option<CalendarTime>,
    /// Play it as this player does, and not as A-SMIL describes
    #[arg(long, value_name = "NAME", value_parser = signage_players())]
    pub player: Option<Player>,
    /// How to show it [default: by the ending of -o, or else table]
    #[arg(long, value_enum)]
    pub format: Option<ScheduleFormat>,
    /// Write it here, not to standard output
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub sources: Sources,
}

/// The player's clock.
#[derive(Args)]
pub(super) struct Clock {
    /// When the player loads the document, for wallclock() and expr: 2026-03-03T14:05:00, now
    #[arg(long, value_name = "DATETIME")]
    pub start: Option<CalendarTime>,
    /// The player's time zone: Europe/Berlin [default: the system's]
    #[arg(long, value_name = "ZONE", requires = "start", allow_hyphen_values = true)]
    pub tz: Option<TimeZone>,
}

#[derive(Args)]
pub(super) struct Graph {
    /// A document; - is standard input
    #[arg(value_name = "FILE")]
    pub path: PathBuf,
    /// How to write it
    #[arg(long, value_enum, default_value = "dot")]
    pub format: GraphFormat,
    #[command(flatten)]
    pub shared: Shared,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum TextOrJson {
    Text,
    Json,
}

#[derive(Args)]
#[command(
    after_help = "Exit status: 0 they play alike; 1 they do not, or one is not well-formed; 2 wrong usage or I/O failure."
)]
pub(super) struct Diff {
    /// The document or book as it was; - is standard input
    pub old: PathBuf,
    /// The same as it is now
    pub new: PathBuf,
    /// How to write the result
    #[arg(long, value_enum, default_value = "text")]
    pub format: TextOrJson,
    /// Show every difference of a long list
    #[arg(long)]
    pub all: bool,
    #[command(flatten)]
    pub sources: Sources,
}

#[derive(Args)]
pub(super) struct Solve {
    /// The problem; - is standard input
    #[arg(value_name = "FILE.tension")]
    pub path: PathBuf,
    /// How to write the result
    #[arg(long, value_enum, default_value = "text")]
    pub format: TextOrJson,
    #[command(flatten)]
    pub solver: Solver,
}

#[derive(Args)]
pub(super) struct Lsp {
    /// Accepted because some editors pass it; there is no other transport
    #[arg(long, hide = true)]
    pub stdio: bool,
    /// Also report where this player departs from the standard
    #[arg(long, value_enum, value_name = "NAME")]
    pub player: Option<Player>,
    #[command(flatten)]
    pub shared: Shared,
}

#[derive(Args)]
#[command(next_help_heading = "Findings")]
pub(super) struct Findings {
    /// How to show findings
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
    /// Show every finding of a long report, not only the first of each kind
    #[arg(long)]
    all: bool,
    /// Fail on warnings too
    #[arg(long)]
    pub strict: bool,
    /// Leave out findings with this code
    #[arg(long, value_name = "CODE", value_delimiter = ',', value_parser = codes(), hide_possible_values = true)]
    ignore: Vec<Code>,
    /// Also report where this player departs from the standard
    #[arg(long, value_enum, value_name = "NAME")]
    player: Option<Player>,
}

#[derive(Args)]
#[command(next_help_heading = "Optimiser")]
pub(super) struct Solver {
    /// How change is priced [default: linear; for fix, discrete]
    #[arg(long, value_enum)]
    pub cost: Option<Cost>,
    /// The algorithm
    #[arg(long, value_enum, value_name = "NAME", default_value_t)]
    method: Method,
    /// When a search settles for its best schedule
    #[arg(long, value_name = "TIME", default_value = "10s", value_parser = syntax::typed_time)]
    time_limit: Time,
    /// Write the status, cost and changes as JSON
    #[arg(long, value_name = "FILE")]
    pub report: Option<PathBuf>,
}

#[derive(Args)]
#[command(next_help_heading = "Timing")]
pub(super) struct Shared {
    /// The length of the whole or of one element, or the cycle if it loops: 60s, 55s..60s, 125%, '#lunch=1m'
    #[arg(long, value_name = "[SELECTOR=]LENGTH", value_parser = duration)]
    duration: Vec<(String, String)>,
    /// Let elements move either way: img=50%, '#logo=2s'
    #[arg(long, value_name = "SELECTOR=AMOUNT", value_parser = flex)]
    flex: Vec<(String, String)>,
    /// Make a container's children end together
    #[arg(long, value_name = "SELECTOR")]
    sync: Vec<String>,
    /// Let offsets, ends and delays in a container follow its elastic values
    #[arg(long, value_name = "SELECTOR")]
    ripple: Vec<String>,
    /// Leave the timing of these elements as it is
    #[arg(long, value_name = "SELECTOR")]
    keep: Vec<String>,
    /// Changed values land on multiples of this
    #[arg(long, value_name = "TIME", default_value = "1ms", value_parser = above_zero)]
    grid: Time,
    /// Frames a second, on which changed values land: 25, 23.976, 30000/1001
    #[arg(long, value_name = "RATE", value_parser = syntax::frame_rate, conflicts_with = "grid")]
    fps: Option<Ratio>,
    #[command(flatten)]
    sources: Sources,
    #[command(flatten)]
    subtitles: Subtitles,
    #[command(flatten)]
    pub solver: Solver,
}

/// What a document needs from outside to be played.
#[derive(Args)]
pub(super) struct Sources {
    /// The length of a medium: talk.mp3=42.5s
    #[arg(long, value_name = "SRC=TIME", value_parser = media_duration)]
    media_duration: Vec<(String, Time)>,
    /// Probe remote or missing media in this folder, by file name
    #[arg(long, value_name = "FOLDER", value_parser = folder)]
    media_dir: Vec<PathBuf>,
    /// A value for switch tests and NCL rules, or for an element's expr: systemLanguage=pt, '#monday=false'
    #[arg(long, value_name = "NAME=VALUE", value_parser = variable)]
    set: Vec<(String, String)>,
    /// Use this file, not the nearest elastime.toml
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
}

#[derive(Args)]
#[command(next_help_heading = "Subtitles")]
struct Subtitles {
    /// Characters a second [default: 20; less for Chinese, Japanese and Korean]
    #[arg(long, value_name = "NUMBER", value_parser = syntax::reading_speed)]
    max_cps: Option<f64>,
    /// The least length of a cue [default: 833ms]
    #[arg(long, value_name = "TIME", value_parser = syntax::brief_time)]
    min_length: Option<Time>,
    /// The greatest length of a cue [default: 7s]
    #[arg(long, value_name = "TIME", value_parser = above_zero)]
    max_length: Option<Time>,
    /// The least time between one cue and the next [default: 0s]
    #[arg(long, value_name = "TIME", value_parser = syntax::brief_time)]
    min_gap: Option<Time>,
    /// How far a time may move; 0s..500ms gives earlier and later apart [default: 250ms]
    #[arg(long, value_name = "TIME", value_parser = syntax::drift)]
    drift: Option<(Time, Time)>,
    /// How much later an end may come, in place of the drift [default: 1s]
    #[arg(long, value_name = "TIME", value_parser = syntax::brief_time)]
    linger: Option<Time>,
    /// Take the lengths, speeds and gaps of this house
    #[arg(long, value_enum, value_name = "NAME")]
    house: Option<House>,
}

fn codes() -> impl TypedValueParser<Value = Code> {
    PossibleValuesParser::new(Code::ALL.iter().map(|code| code.name())).try_map(|name| name.parse::<Code>())
}

fn signage_players() -> impl TypedValueParser<Value = Player> {
    let players = [Player::SignageOs, Player::Garlic].into_iter().filter_map(|player| player.to_possible_value());
    PossibleValuesParser::new(players).try_map(|name| Player::from_str(&name, false))
}

fn above_zero(text: &str) -> Result<Time, InvalidValue> {
    Some(syntax::typed_time(text)?)
        .filter(|&time| time > Time::ZERO)
        .ok_or_else(|| InvalidValue::expected("a time above zero", text))
}

fn duration(text: &str) -> Result<(String, String), InvalidValue> {
    let (selector, length) = text.rsplit_once('=').unwrap_or(("", text));
    Goal::typed(length).map(|_| (selector.into(), length.into()))
}

fn flex(text: &str) -> Result<(String, String), InvalidValue> {
    let (selector, amount) =
        text.rsplit_once('=').ok_or_else(|| InvalidValue::expected("something like `img=50%`", text))?;
    Amount::typed(amount).map(|_| (selector.into(), amount.into()))
}

fn media_duration(text: &str) -> Result<(String, Time), InvalidValue> {
    let (src, time) =
        text.rsplit_once('=').ok_or_else(|| InvalidValue::expected("something like `talk.mp3=42.5s`", text))?;
    Ok((src.into(), syntax::typed_time(time)?))
}

fn event(text: &str) -> Result<(Time, String), InvalidValue> {
    let parts = text.split_once('=').filter(|(_, name)| !name.trim().is_empty());
    let (time, name) = parts.ok_or_else(|| InvalidValue::expected("something like `47s=RED`", text))?;
    Ok((syntax::typed_time(time)?, name.trim().into()))
}

fn folder(text: &str) -> Result<PathBuf, InvalidValue> {
    Some(PathBuf::from(text)).filter(|path| path.is_dir()).ok_or_else(|| InvalidValue::new("there is no such folder"))
}

fn variable(text: &str) -> Result<(String, String), InvalidValue> {
    let (name, value) =
        text.split_once('=').ok_or_else(|| InvalidValue::expected("something like `systemLanguage=pt`", text))?;
    Ok((name.into(), value.into()))
}

impl Solver {
    pub fn settings(&self) -> Settings {
        let mut settings = Settings { cost: self.cost, ..Settings::default() };
        settings.solver.method = self.method;
        settings.solver.time_limit = std::time::Duration::from_nanos(self.time_limit.nanos() as u64);
        // A method for discrete costs is no use with any other.
        settings.cost = settings.cost.or(self.method.is_discrete().then_some(Cost::Discrete));
        if let Ok(program) = std::env::current_exe() {
            settings.solver.cbc = crate::tension::Cbc::Process { program, arguments: vec!["cbc".into()] };
        }
        settings
    }
}

impl Sources {
    pub fn over(&self, settings: Settings) -> Settings {
        Settings {
            media_durations: self.media_duration.clone(),
            variables: self.set.clone(),
            media_dirs: self.media_dir.clone(),
            config: self.config.clone().map_or(ConfigFile::Nearest, ConfigFile::Path),
            ..settings
        }
    }
}

impl Shared {
    pub fn settings(&self) -> Settings {
        let Subtitles { max_cps, min_length, max_length, min_gap, drift, linger, house } = self.subtitles;
        Settings {
            subtitles: SubtitleRules { max_cps, min_length, max_length, min_gap, drift, linger, house },
            grid: self.fps.and_then(syntax::frame_grid).unwrap_or(self.grid),
            fps: self.fps.map(Ratio::terms),
            durations: self.duration.clone(),
            flex: self.flex.clone(),
            sync: self.sync.clone(),
            ripple: self.ripple.clone(),
            keep: self.keep.clone(),
            ..self.sources.over(self.solver.settings())
        }
    }
}

impl Findings {
    pub fn render(&self, report: &Report, has_colour: bool) -> String {
        match self.format {
            Format::Pretty => report.render_digest(self.all, has_colour),
            format => report.render(format, has_colour),
        }
    }

    pub fn settings(&self, shared: &Shared) -> Settings {
        Settings { ignore: self.ignore.clone(), player: self.player, ..shared.settings() }
    }
}
