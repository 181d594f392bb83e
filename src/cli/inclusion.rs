//! Which of a folder's subtitles and drawings are inputs. They are only taken on request, so that `fix .` touches no file unasked.

use std::path::{Path, PathBuf};

use globset::GlobMatcher;
use rustc_hash::FxHashMap;

use super::terminal::tell;
use crate::base::host::Disk;
use crate::base::{ConfigFile, counted, quoted};
use crate::parse::annotate::{self, Config};
use crate::parse::config_for;
use crate::report::printable;

#[derive(Default)]
pub(super) struct Inclusion {
    /// Each pattern of `--include`, and whether it has matched.
    patterns: Vec<(GlobMatcher, bool)>,
    config: ConfigFile,
    by_folder: FxHashMap<PathBuf, Config>,
    passed_over: Vec<PathBuf>,
}

impl Inclusion {
    pub fn new(patterns: &[GlobMatcher], config: ConfigFile) -> Self {
        Self { patterns: patterns.iter().map(|pattern| (pattern.clone(), false)).collect(), config, ..Self::default() }
    }

    /// Whether `--include` names a file, which lies at `relative` in the folder that is searched.
    pub fn names(&mut self, path: &Path, relative: &Path) -> bool {
        let mut is_named = false;
        for (pattern, has_matched) in &mut self.patterns {
            let matches = annotate::matches(pattern, relative) || annotate::matches(pattern, path);
            *has_matched |= matches;
            is_named |= matches;
        }
        is_named
    }

    /// Whether the configuration asks for a file that no flag does. If not, it is passed over.
    pub fn is_configured(&mut self, path: &Path) -> bool {
        let config =
            self.by_folder.entry(path.with_file_name("")).or_insert_with(|| config_for(&Disk, &self.config, path));
        let is_included = config.includes(path);
        self.passed_over.extend((!is_included).then(|| path.into()));
        is_included
    }

    pub fn tell(&self) {
        for (pattern, _) in self.patterns.iter().filter(|(_, has_matched)| !has_matched) {
            tell(format!("`--include` {} matches no document in a folder\n", quoted(pattern.glob().glob())));
        }
        self.tell_of(|_| true);
    }

    /// Tells of the files that were passed over and that the user may have meant.
    pub fn tell_of(&self, is_meant: impl Fn(&Path) -> bool) {
        let meant: Vec<_> = self.passed_over.iter().filter(|path| is_meant(path)).collect();
        if let Some(first) = meant.first() {
            let (count, extension) = (counted(meant.len(), "file"), first.extension().unwrap_or_default().display());
            let line =
                format!("passed over {count}, such as {}; `--include '*.{extension}'` takes those", first.display());
            tell(printable(&line) + "\n");
        }
    }
}
