//! Reading one input: its configuration, its document or its book, and the lengths of its media.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Error;
use crate::base::host::{self, Host, Lengths};
use crate::base::{Code, ConfigFile, Finding, Settings, Source, Sources, Span, Time, quoted};
use crate::model::{Document, Length, Medium, Scenario};
use crate::ncl::{self, Library};
use crate::parse::annotate::{self, CONFIG_FILE, Config, Flags, SelectorUse};
use crate::parse::xml::Tree;
use crate::{check, smil};

/// With fewer files than this to probe, starting threads costs more than it saves.
const PARALLEL_PROBES: usize = 8;

/// A document, ready to play.
pub(crate) struct Loaded {
    pub document: Document,
    pub scenario: Scenario,
    /// What reading it gave.
    pub findings: Vec<Finding>,
    pub selectors: Vec<SelectorUse>,
}

/// The work on one input.
pub(crate) struct Job<'a> {
    pub host: &'a dyn Host,
    pub settings: &'a Settings,
    pub sources: Sources,
    /// Faults of the configuration and the flags.
    pub findings: Vec<Finding>,
    lengths: &'a Lengths,
    config: Config,
    flags: Flags,
    probed: Mutex<Vec<PathBuf>>,
}

impl<'a> Job<'a> {
    /// Reads the configuration for the input at `path` from `outer`, and everything else from `host`.
    pub fn new(
        host: &'a dyn Host,
        outer: &dyn Host,
        settings: &'a Settings,
        lengths: &'a Lengths,
        path: &Path,
    ) -> Result<Self, Error> {
        let (sources, mut findings) = (Sources::default(), Vec::new());
        let found = match &settings.config {
            ConfigFile::None => None,
            ConfigFile::Path(path) => Some((path.clone(), host::read(outer, path))),
            ConfigFile::Nearest => {
                let is_absent = |error: &io::Error| {
                    matches!(
                        error.kind(),
                        io::ErrorKind::NotFound | io::ErrorKind::NotADirectory | io::ErrorKind::InvalidInput
                    )
                };
                folders_above(path)
                    .map(|folder| folder.join(CONFIG_FILE))
                    .map(|path| (host::read(outer, &path), path))
                    .find(|(read, _)| !read.as_ref().is_err_and(is_absent))
                    .map(|(read, path)| (path, read))
            }
        };
        let config = match found {
            Some((path, Ok(bytes))) => Config::parse(&sources.add(&path, bytes), &mut findings),
            Some((path, Err(source))) => return Err(Error::Io { path, source }),
            None => Config::default(),
        };
        let flags = Flags::new(settings, &sources, &mut findings);
        Ok(Self { host, settings, sources, findings, lengths, config, flags, probed: Mutex::default() })
    }

    pub fn read(&self, path: &Path) -> Result<Arc<Source>, Error> {
        host::read(self.host, path)
            .map(|bytes| self.sources.add(path, bytes))
            .map_err(|source| Error::Io { path: path.into(), source })
    }

    /// Every file that was read, sorted.
    pub fn dependencies(&self) -> Vec<PathBuf> {
        let mut paths = self.sources.paths();
        paths.retain(|path| path != Path::new(annotate::COMMAND_LINE));
        paths.extend(self.probed.lock().unwrap_or_else(PoisonError::into_inner).iter().cloned());
        paths.sort();
        paths.dedup();
        paths
    }

    /// Drops the findings that are ignored or silenced, and sorts the rest.
    pub fn tidy(&self, findings: &mut Vec<Finding>, silenced: &[(Span, Vec<Code>)]) {
        check::tidy(findings, &[&self.settings.ignore[..], &self.config.ignored].concat(), silenced);
    }

    /// Parses and reads a document. Fails if it is neither SMIL nor NCL.
    pub fn load(&self, source: Arc<Source>, applies_rules: bool) -> Result<Loaded, Vec<Finding>> {
        let mut findings = Vec::new();
        let tree = Tree::parse(source, &mut findings);
        self.load_tree(tree, findings, applies_rules)
    }

    /// `findings` are those of parsing the tree. Without `applies_rules`, only attributes annotate the document.
    pub fn load_tree(
        &self,
        tree: Tree,
        mut findings: Vec<Finding>,
        applies_rules: bool,
    ) -> Result<Loaded, Vec<Finding>> {
        let annotate = |tree: &Tree, mut document: Document, mut findings: Vec<Finding>| {
            let selectors = if applies_rules {
                annotate::apply(tree, &mut document, &self.config, &self.flags, &mut findings)
            } else {
                Vec::new()
            };
            document.silenced.extend(annotate::silenced(tree, &mut findings));
            self.measure(&mut document);
            let scenario = Scenario::new(&document, &self.settings.variables);
            scenario.choose_durations(&mut document);
            Loaded { document, scenario, findings, selectors }
        };
        let Some(root) = tree.root() else { return Err(findings) };
        match root.name() {
            "smil" | "timesheet" => {
                let document = smil::read(&tree, root, &mut findings);
                Ok(annotate(&tree, document, findings))
            }
            "ncl" | "connectorBase" => {
                let library = Library::load(tree, self.host, &self.sources, &mut findings);
                let mut document =
                    library.main().root().map(|root| ncl::read(&library, root, &mut findings)).ok_or_else(Vec::new)?;
                library
                    .trees()
                    .skip(1)
                    .for_each(|import| document.silenced.extend(annotate::silenced(import, &mut findings)));
                Ok(annotate(library.main(), document, findings))
            }
            other => {
                findings
                    .truncate(usize::from(findings.first().is_some_and(|first| first.span.start <= root.tag().start)));
                let message = format!("expected `smil` or `ncl` as the root element, found {}", quoted(other));
                findings.extend(findings.is_empty().then(|| Finding::new(Code::XmlSyntax, root.tag(), message)));
                Err(findings)
            }
        }
    }

    /// Gives each audio and video its length: from the flags, the configuration, or else its file.
    fn measure(&self, document: &mut Document) {
        let mut is_wanted = vec![false; document.media.len()];
        let continuous = document.elements.iter().filter(|element| element.kind.is_continuous());
        continuous.filter_map(|element| element.medium).for_each(|medium| is_wanted[medium as usize] = true);
        let given: FxHashMap<&str, Time> = self
            .config
            .media
            .iter()
            .chain(&self.settings.media_durations)
            .map(|(src, length)| (src.trim_start_matches("./"), *length))
            .collect();
        let by_flag =
            |key: &&str| self.settings.media_durations.iter().any(|(src, _)| src.trim_start_matches("./") == *key);
        let measure = |medium: &mut &mut Medium| {
            let decoded = percent_encoding::percent_decode_str(medium.src.trim_start_matches("./")).decode_utf8_lossy();
            let names = [medium.src.trim_start_matches("./"), &decoded].map(|src| {
                [src, src.split(['?', '#']).next().unwrap_or(src).rsplit(['/', '\\']).next().unwrap_or(src)]
            });
            let mut keys = names.as_flattened().iter().copied().filter(|key| given.contains_key(key));
            let known = keys.clone().find(by_flag).or_else(|| keys.next()).map(|key| Length::Given(given[key]));
            medium.length =
                known.unwrap_or_else(|| self.probe(&document.source.path, medium.url.as_ref().unwrap_or(&medium.src)));
        };
        let mut wanted: Vec<_> = document
            .media
            .iter_mut()
            .zip(is_wanted)
            .filter_map(|(medium, is_wanted)| is_wanted.then_some(medium))
            .collect();
        if wanted.len() < PARALLEL_PROBES {
            wanted.iter_mut().for_each(measure)
        } else {
            wanted.par_iter_mut().for_each(measure)
        }
    }

    fn probe(&self, document: &Path, url: &str) -> Length {
        let mut reason = "it is not a local file".to_owned();
        for path in host::locate(document, url) {
            match self.lengths.get(self.host, &path) {
                Ok(length) => {
                    self.probed.lock().unwrap_or_else(PoisonError::into_inner).push(path);
                    return Length::Probed(length);
                }
                Err(error) if error.kind() == io::ErrorKind::NotFound => reason = host::reason(&error),
                Err(error) => return Length::Unknown(host::reason(&error)),
            }
        }
        Length::Unknown(reason)
    }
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
    let absolute = std::path::absolute(&path).map_or_else(|_| PathBuf::new(), |path| host::normalise(&path));
    folders.extend(absolute.ancestors().skip(1 + folders.len()).map(PathBuf::from));
    folders.into_iter()
}
