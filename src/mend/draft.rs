//! An input as the rounds so far have left it. Nothing is written.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::round::Mend;
use crate::base::host::{Host, Memory};
use crate::base::{Source, Sources};
use crate::report::{Status, Summary};

#[derive(Clone)]
pub(crate) struct Draft {
    /// The changed files, in front of the others.
    pub host: Memory,
    input: PathBuf,
    files: BTreeMap<PathBuf, DraftFile>,
    summary: Summary,
}

#[derive(Clone)]
pub(crate) struct DraftFile {
    pub original: Arc<Source>,
    pub bytes: Vec<u8>,
}

impl Draft {
    pub fn new(host: Arc<dyn Host>, input: &Path) -> Self {
        Self { host: Memory::over(host), input: input.into(), files: BTreeMap::new(), summary: Summary::UNCHANGED }
    }

    /// Makes a mend's edits, which are to these sources.
    pub fn apply(&mut self, Mend { mut edits, mut changes, is_proven, .. }: Mend, sources: &Sources) {
        edits.sort_by_key(|edit| edit.span);
        for edits in edits.chunk_by(|one, other| one.span.file == other.span.file) {
            let source = sources.get(edits[0].span.file);
            let bytes = source.apply(edits);
            self.host = std::mem::take(&mut self.host).with(&source.path, &bytes);
            let earlier = self.files.remove(&source.path);
            let original = earlier.map_or(source, |earlier| earlier.original);
            self.files.insert(original.path.clone(), DraftFile { original, bytes });
        }
        for change in changes.iter_mut().filter(|change| change.file.as_deref() == Some(&self.input)) {
            change.file = None;
        }
        self.summary.absorb(changes);
        if !is_proven {
            self.summary.status = Status::Feasible;
        }
    }

    /// The changed files by path, and the changed values.
    pub fn finish(self) -> (Vec<DraftFile>, Summary) {
        let mut summary = self.summary;
        summary.changes.sort_by(|one, other| (&one.file, one.line).cmp(&(&other.file, other.line)));
        summary.objective = summary.changes.len() as f64;
        summary.lower_bound = if summary.status == Status::Optimal { summary.objective } else { 0.0 };
        (self.files.into_values().collect(), summary)
    }
}
