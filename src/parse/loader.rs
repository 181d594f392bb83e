//! What a dialect reads one input with: its files, its configuration and flags, and the lengths of its media.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use super::annotate::{self, CONFIG_FILE, Config, Flags, SelectorUse};
use super::measure::Measurer;
use super::xml::Tree;
use crate::base::host::{Host, Lengths, Rates, Unreadable};
use crate::base::{Code, ConfigFile, Finding, Ratio, Settings, Source, Sources, SubtitleRules, Time, host};
use crate::model::{Document, Medium, Scenario};

/// A document, ready to play.
pub(crate) struct Loaded {
    pub document: Document,
    pub scenario: Scenario,
    /// What reading it gave.
    pub findings: Vec<Finding>,
    pub selectors: Vec<SelectorUse>,
}

/// Where a document's annotations come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Carriers {
    /// Its attributes and elements, the configuration and the flags.
    All,
    /// Its attributes alone: it has been fitted already, or is only to be shown.
    Attributes,
}

/// What the inputs of a run share.
#[derive(Clone, Copy)]
pub(crate) struct Setup<'a> {
    /// It has the configuration, even for an input in an archive.
    pub host: &'a dyn Host,
    pub settings: &'a Settings,
    pub lengths: &'a Lengths,
}

pub(crate) struct Loader<'a> {
    pub host: &'a dyn Host,
    pub settings: &'a Settings,
    pub sources: Sources,
    /// Faults of the configuration and the flags.
    pub findings: Vec<Finding>,
    setup: Setup<'a>,
    path: PathBuf,
    config: Config,
    flags: Flags,
    measurer: Measurer<'a>,
    others: Mutex<Vec<PathBuf>>,
}

impl<'a> Loader<'a> {
    /// Reads the configuration for the input at `path`. Everything else will be read from `host`.
    pub fn new(
        setup @ Setup { host: outer, settings, lengths }: Setup<'a>,
        host: &'a dyn Host,
        path: &Path,
    ) -> Result<Self, Unreadable> {
        let (sources, mut findings) = (Sources::default(), Vec::new());
        let config = match find_config(outer, &settings.config, path)? {
            Some((path, bytes)) => Config::parse(&sources.add(&path, bytes), &mut findings),
            None => Config::default(),
        };
        let flags = Flags::new(settings, &sources, &mut findings);
        let measurer = Measurer::new(host, lengths, &config, settings);
        Ok(Self {
            host,
            settings,
            sources,
            findings,
            setup,
            path: path.into(),
            config,
            flags,
            measurer,
            others: Mutex::default(),
        })
    }

    /// A loader for the same input under other settings.
    pub fn with_settings<'b>(&'b self, settings: &'b Settings) -> Result<Loader<'b>, Unreadable> {
        Loader::new(Setup { settings, ..self.setup }, self.host, &self.path)
    }

    pub fn read(&self, path: &Path) -> Result<Arc<Source>, Unreadable> {
        let bytes = host::read(self.host, path).map_err(|source| Unreadable { path: path.into(), source })?;
        Ok(self.sources.add(path, bytes))
    }

    /// Annotates and measures a document that a dialect has read, with these findings. It has a `tree` if it is XML.
    pub fn complete(
        &self,
        tree: Option<&Tree>,
        mut document: Document,
        carriers: Carriers,
        mut findings: Vec<Finding>,
    ) -> Loaded {
        let selectors = match carriers {
            Carriers::All => annotate::apply(tree, &mut document, &self.config, &self.flags, &mut findings),
            Carriers::Attributes => Vec::new(),
        };
        document.silenced.extend(tree.into_iter().flat_map(|tree| annotate::silenced(tree, &mut findings)));
        self.measurer.measure(&mut document);
        let scenario = Scenario::new(&document, &self.settings.variables);
        scenario.choose_durations(&mut document);
        Loaded { document, scenario, findings, selectors }
    }

    /// The length of a file that no element plays, if it is audio or video.
    pub fn length_of(&self, path: &Path) -> Option<Time> {
        self.measurer.length_of(path)
    }

    /// The rates of a medium of the document at this path.
    pub fn rates_of(&self, document: &Path, medium: &Medium) -> Rates {
        self.measurer.rates_of(document, medium)
    }

    /// What the flags and the configuration ask of subtitles.
    pub fn subtitle_rules(&self) -> SubtitleRules {
        self.settings.subtitles.over(self.config.subtitles)
    }

    /// The settings, with the configuration's frame rate for subtitles if no flag gives one.
    pub fn subtitle_settings(&self) -> Settings {
        Settings {
            fps: self.settings.fps.or(self.config.subtitle_frame_rate.map(Ratio::terms)),
            ..self.settings.clone()
        }
    }

    /// The findings that the flags and the configuration ask not to see.
    pub fn ignored(&self) -> Vec<Code> {
        [&self.settings.ignore[..], &self.config.ignored].concat()
    }

    /// Notes files that are read from the host itself.
    pub fn depend_on(&self, paths: impl IntoIterator<Item = PathBuf>) {
        self.others.lock().unwrap_or_else(PoisonError::into_inner).extend(paths);
    }

    /// Every file that was read, sorted.
    pub fn dependencies(&self) -> Vec<PathBuf> {
        let mut paths = self.sources.paths();
        paths.retain(|path| path != Path::new(annotate::COMMAND_LINE));
        paths.extend(self.measurer.probed());
        paths.extend(self.others.lock().unwrap_or_else(PoisonError::into_inner).clone());
        paths.sort();
        paths.dedup();
        paths
    }
}

/// The configuration for the input at `path`, for what has to be known before the input is read. Reading it reports faults.
pub(crate) fn config_for(host: &dyn Host, wanted: &ConfigFile, path: &Path) -> Config {
    let found = find_config(host, wanted, path).ok().flatten();
    found.map_or_else(Config::default, |(path, bytes)| {
        Config::parse(&Sources::default().add(&path, bytes), &mut Vec::new())
    })
}

/// The path and the bytes of the configuration for the input at `input`, if it has one.
fn find_config(host: &dyn Host, wanted: &ConfigFile, input: &Path) -> Result<Option<(PathBuf, Vec<u8>)>, Unreadable> {
    let candidates = match wanted {
        ConfigFile::None => Vec::new(),
        ConfigFile::Path(path) => vec![path.clone()],
        ConfigFile::Nearest => folders_above(input).map(|folder| folder.join(CONFIG_FILE)).collect(),
    };
    let may_be_absent = |error: &io::Error| {
        *wanted == ConfigFile::Nearest
            && matches!(
                error.kind(),
                io::ErrorKind::NotFound | io::ErrorKind::NotADirectory | io::ErrorKind::InvalidInput
            )
    };
    for path in candidates {
        match host::read(host, &path) {
            Ok(bytes) => return Ok(Some((path, bytes))),
            Err(error) if may_be_absent(&error) => {}
            Err(source) => return Err(Unreadable { path, source }),
        }
    }
    Ok(None)
}

/// The folders from the one that holds `path` up to the root, relative for as long as `path` is.
fn folders_above(path: &Path) -> impl Iterator<Item = PathBuf> {
    let path = host::normalise(path);
    let mut folders: Vec<_> = path
        .ancestors()
        .skip(1)
        .take_while(|folder| folder.file_name().is_some() || !path.starts_with(".."))
        .map(PathBuf::from)
        .collect();
    let absolute = host::absolute(&path).unwrap_or_default();
    folders.extend(absolute.ancestors().skip(1 + folders.len()).map(PathBuf::from));
    folders.into_iter()
}
