//! The commands, as a library: each reads through a [`Host`], and gives back data.

mod analysis;
mod build;
mod chart;
mod fix;
mod fixed;
mod job;
mod timing_mend;

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub(crate) use self::analysis::{Analysis, Played};
pub use self::build::Built;
pub(crate) use self::fix::Mend;
pub use self::fixed::{Fixed, Replacement};
pub(crate) use self::job::Job;
use crate::base::host::{self, Archive, Host, Lengths, Memory};
use crate::base::{Finding, Settings, Source};
use crate::parse::annotate::SelectorUse;
use crate::report::{Report, Status, Summary, Timeline};
use crate::tension;

/// `fix` stops after this many rounds. One for each kind of mend and each alternative is enough.
const FIX_ROUNDS: usize = 2 * crate::base::limits::SCENARIOS;

/// Why a command gave no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The document has errors, or no schedule. The report says which.
    #[error("{}", .0.render(crate::Format::Short, false).trim_end())]
    Rejected(Report),
    /// A file cannot be read.
    #[error("cannot read {}: {}", .path.display(), host::reason(.source))]
    Io {
        /// The file.
        path: PathBuf,
        /// Why not.
        source: io::Error,
    },
    /// The optimiser cannot do what the settings ask.
    #[error(transparent)]
    Solver(tension::Error),
    /// The command does not suit the input.
    #[error("{0}")]
    Usage(String),
}

/// Which timing a timeline shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum View {
    /// As the document is written.
    Written,
    /// After fitting.
    Resolved,
    /// After fitting if it can be fitted, beside the written timing and the elastic ranges.
    Both,
}

/// The text form of a temporal graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum GraphFormat {
    /// For Graphviz
    Dot,
    /// For `elastime solve`
    Tension,
}

/// Checks, fits and mends documents. It can serve many threads, and probes each media file once.
pub struct Compiler {
    host: Arc<dyn Host>,
    settings: Settings,
    lengths: Arc<Lengths>,
}

impl Compiler {
    /// A compiler that reads from `host`.
    pub fn new(host: impl Host + 'static, settings: Settings) -> Self {
        Self::remembering(host, settings, Arc::default())
    }

    /// A compiler that goes on from the lengths that others have probed.
    pub(crate) fn remembering(host: impl Host + 'static, settings: Settings, lengths: Arc<Lengths>) -> Self {
        Self { host: Arc::new(host), settings, lengths }
    }

    /// Reports the findings of a document or a book.
    pub fn check(&self, path: impl AsRef<Path>) -> Result<Report, Error> {
        self.with_job(path.as_ref(), |job, path| {
            let Analysis { findings, selectors, .. } = job.analyse(path)?;
            Ok(job.report(findings, selectors))
        })
    }

    /// Fits a document. The result has been parsed and played again, and gives exactly the chosen schedule.
    pub fn build(&self, path: impl AsRef<Path>) -> Result<Built, Error> {
        self.with_job(path.as_ref(), |job, path| job.build(path))
    }

    /// Says when everything in a document or a book plays.
    pub fn timeline(&self, path: impl AsRef<Path>, view: View) -> Result<Timeline, Error> {
        self.with_job(path.as_ref(), |job, path| job.timeline(path, view))
    }

    /// Exports the temporal graph that `build` would solve.
    pub fn graph(&self, path: impl AsRef<Path>, format: GraphFormat) -> Result<String, Error> {
        self.with_job(path.as_ref(), |job, path| job.graph(path, format))
    }

    /// Mends what can be mended in a document or a book, with the fewest changed values.
    pub fn fix(&self, path: impl AsRef<Path>) -> Result<Fixed, Error> {
        let (path, archive) = (path.as_ref(), self.archive(path.as_ref())?);
        let mut host = Memory::over(archive.clone().map_or(self.host.clone(), |archive| archive));
        let mut summary = Summary::UNCHANGED;
        let (mut files, mut rounds) = (Vec::<(Arc<Source>, Vec<u8>)>::new(), 0..FIX_ROUNDS);
        loop {
            let job = self.job(&host, path)?;
            let analysis = job.analyse(path)?;
            let Some(mut mend) = rounds.next().and_then(|_| job.next_mend(&analysis)) else {
                summary.changes.sort_by(|one, other| (&one.file, one.line).cmp(&(&other.file, other.line)));
                summary.objective = summary.changes.len() as f64;
                summary.lower_bound = if summary.status == Status::Optimal { summary.objective } else { 0.0 };
                files.sort_by(|one, other| one.0.path.cmp(&other.0.path));
                let report = job.report(analysis.findings, analysis.selectors);
                return Ok(Fixed { input: path.into(), files, archive, summary, report });
            };
            mend.edits.sort_by_key(|edit| edit.span);
            let by_file = mend.edits.chunk_by(|one, other| one.span.file == other.span.file);
            let edited: Vec<_> = by_file
                .map(|edits| (job.sources.get(edits[0].span.file), edits))
                .map(|(source, edits)| (source.apply(edits), source))
                .collect();
            drop(job);
            for (bytes, source) in edited {
                host = host.with(&source.path, &bytes);
                match files.iter_mut().find(|file| file.0.path == source.path) {
                    Some(file) => file.1 = bytes,
                    None => files.push((source, bytes)),
                }
            }
            mend.changes.iter_mut().for_each(|change| _ = change.file.take_if(|file| **file == *path));
            summary.absorb(mend.changes);
            summary.status = if mend.is_proven { summary.status } else { Status::Feasible };
        }
    }

    pub(crate) fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        host::read(&*self.host, path)
    }

    /// The input's own archive, if it is one.
    fn archive(&self, path: &Path) -> Result<Option<Arc<Archive>>, Error> {
        let mut magic = [0; 4];
        let is_zip = self.host.open(path).and_then(|mut content| content.read_exact(&mut magic)).is_ok()
            && magic == *b"PK\x03\x04";
        is_zip
            .then(|| {
                Archive::new(&*self.host, path).map(Arc::new).map_err(|source| Error::Io { path: path.into(), source })
            })
            .transpose()
    }

    fn job<'a>(&'a self, host: &'a dyn Host, path: &Path) -> Result<Job<'a>, Error> {
        Job::new(host, &*self.host, &self.settings, &self.lengths, path)
    }

    pub(crate) fn with_job<T>(
        &self,
        path: &Path,
        work: impl FnOnce(&Job, &Path) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let host = self.archive(path)?.map_or(self.host.clone(), |archive| archive);
        work(&self.job(&*host, path)?, path)
    }
}

impl Job<'_> {
    pub(crate) fn report(&self, findings: Vec<Finding>, selectors: Vec<SelectorUse>) -> Report {
        let mut unused: Vec<_> = selectors.iter().map(|selector_use| selector_use.finding.clone()).collect();
        self.tidy(&mut unused, &[]);
        let used: rustc_hash::FxHashSet<_> = selectors
            .iter()
            .filter(|selector_use| selector_use.is_used)
            .map(|selector_use| selector_use.finding.span)
            .collect();
        let selectors = unused.into_iter().map(|finding| (used.contains(&finding.span), finding));
        Report::new(&self.sources, findings, selectors, self.dependencies())
    }
}
