//! The library's one entry point.

use std::io;
use std::path::Path;
use std::sync::Arc;

use super::build::Built;
use super::error::Error;
use super::fixed::Fixed;
use super::graph::GraphFormat;
use super::timeline::View;
use super::{build, compare, graph, schedule, timeline};
use crate::analysis::Analysis;
use crate::base::host::{Archive, Host, Lengths};
use crate::base::{CalendarTime, Settings, host};
use crate::check::players;
use crate::mend;
use crate::parse::{Loader, Setup};
use crate::report::{Comparison, Report, Schedule, Timeline};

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
    pub(crate) fn remembering(host: impl Host + 'static, mut settings: Settings, lengths: Arc<Lengths>) -> Self {
        if settings.grid == Settings::default().grid {
            settings.grid = players::grid(settings.player).unwrap_or(settings.grid);
        }
        Self { host: Arc::new(host), settings, lengths }
    }

    /// Reports the findings of a document or a book.
    pub fn check(&self, path: impl AsRef<Path>) -> Result<Report, Error> {
        self.with_loader(path.as_ref(), |loader| Ok(Report::of(loader, Analysis::of(loader, path.as_ref())?)))
    }

    /// Fits a document. The result has been parsed and played again, and gives exactly the chosen schedule.
    pub fn build(&self, path: impl AsRef<Path>) -> Result<Built, Error> {
        self.with_loader(path.as_ref(), |loader| build::build(loader, path.as_ref()))
    }

    /// Says when everything in a document or a book plays.
    pub fn timeline(&self, path: impl AsRef<Path>, view: View) -> Result<Timeline, Error> {
        self.with_loader(path.as_ref(), |loader| timeline::timeline(loader, path.as_ref(), view))
    }

    /// Plays a signage document for so many days from [`Settings::start`], or else from local midnight. With `at`, it also says
    /// what each zone shows then, and that is the day whose midnight counts.
    pub fn schedule(&self, path: impl AsRef<Path>, days: u32, at: Option<CalendarTime>) -> Result<Schedule, Error> {
        self.with_loader(path.as_ref(), |loader| schedule::schedule(loader, path.as_ref(), days, at))
    }

    /// Compares how two documents play. Elements are paired by what they do, so renamed ids make no difference.
    pub fn diff(&self, old: impl AsRef<Path>, new: impl AsRef<Path>) -> Result<Comparison, Error> {
        let performance = |path: &Path| self.with_loader(path, |loader| compare::performance(loader, path));
        Ok(Comparison::new(performance(old.as_ref())?, performance(new.as_ref())?))
    }

    /// Exports the temporal graph that `build` would solve.
    pub fn graph(&self, path: impl AsRef<Path>, format: GraphFormat) -> Result<String, Error> {
        self.with_loader(path.as_ref(), |loader| graph::graph(loader, path.as_ref(), format))
    }

    /// Mends what can be mended in a document or a book, with the fewest changed values.
    pub fn fix(&self, path: impl AsRef<Path>) -> Result<Fixed, Error> {
        if let Some((_, share)) = self.settings.durations.iter().find(|(_, length)| length.ends_with('%')) {
            return Err(Error::Usage(format!(
                "`fix` would scale by {share} each time it runs; give a time, or use `build`"
            )));
        }
        let (path, archive) = (path.as_ref(), self.archive(path.as_ref())?);
        let host = archive.clone().map_or(self.host.clone(), |archive| archive);
        let (draft, report) = mend::mend_all(self.setup(), host, path)?;
        let (files, summary) = draft.finish();
        Ok(Fixed { input: path.into(), files, archive, summary, report })
    }

    pub(crate) fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        host::read(&*self.host, path)
    }

    /// The input's own archive, if it is one.
    fn archive(&self, path: &Path) -> Result<Option<Arc<Archive>>, Error> {
        let mut magic = [0; 4];
        let is_zip = self.host.open(path).and_then(|mut content| content.read_exact(&mut magic)).is_ok()
            && matches!(&magic, b"PK\x03\x04" | b"PK\x05\x06");
        is_zip
            .then(|| {
                Archive::new(self.host.clone(), path)
                    .map(Arc::new)
                    .map_err(|source| Error::Io { path: path.into(), source })
            })
            .transpose()
    }

    fn setup(&self) -> Setup<'_> {
        Setup { host: &*self.host, settings: &self.settings, lengths: &self.lengths }
    }

    /// Works on the input at `path`, from within its archive if it is one.
    pub(crate) fn with_loader<T>(
        &self,
        path: &Path,
        work: impl FnOnce(&Loader) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let host = self.archive(path)?.map_or(self.host.clone(), |archive| archive);
        work(&Loader::new(self.setup(), &*host, path)?)
    }
}
