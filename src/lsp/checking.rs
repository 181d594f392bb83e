//! Which documents are checked after a change, and what is published of the results.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use serde_json::{Value, json};

use super::diagnostics::{self, Checked};
use super::workspace::{Snapshot, Workspace, path_of};

pub(super) struct Checks {
    /// Hands a result back to the main thread.
    deliver: Arc<dyn Fn(Snapshot, Checked) + Send + Sync>,
    /// The documents that are being checked. The flag is set once the result is known to be out of date.
    running: HashMap<PathBuf, Arc<AtomicBool>>,
    done: HashMap<PathBuf, Checked>,
}

impl Checks {
    pub fn new(deliver: impl Fn(Snapshot, Checked) + Send + Sync + 'static) -> Self {
        Self { deliver: Arc::new(deliver), running: HashMap::new(), done: HashMap::new() }
    }

    /// Checks a file that has changed, and those that asked for it. One that is being checked finds out when it is done.
    pub fn after_change(&mut self, workspace: &Workspace, path: &Path) {
        let readers = self.done.iter().filter(|(other, checked)| *other != path && checked.asked.contains(path));
        for path in readers.map(|(other, _)| other.clone()).chain([path.into()]).collect::<Vec<_>>() {
            self.start(workspace, &path);
        }
    }

    /// Starts a check, or if one is under way has it end early and start again.
    pub fn start(&mut self, workspace: &Workspace, path: &Path) {
        if let Some(is_stale) = self.running.get(path) {
            return is_stale.store(true, Ordering::Relaxed);
        }
        let (is_stale, is_document) =
            (Arc::<AtomicBool>::default(), path.extension().is_none_or(|ending| ending != "toml"));
        let Some(snapshot) = workspace.snapshot(path, is_stale.clone()).filter(|_| is_document) else { return };
        self.running.insert(path.into(), is_stale);
        let deliver = self.deliver.clone();
        std::thread::spawn(move || {
            let checked = catch_unwind(AssertUnwindSafe(|| diagnostics::check(&snapshot))).unwrap_or_default();
            deliver(snapshot, checked);
        });
    }

    /// Takes in a result, and gives what there is to publish.
    pub fn finish(&mut self, workspace: &Workspace, snapshot: &Snapshot, checked: Checked) -> Vec<Value> {
        let is_stale = self.running.remove(&snapshot.path).is_some_and(|is_stale| is_stale.load(Ordering::Relaxed));
        if is_stale || workspace.has_overtaken(snapshot, &checked.asked) {
            self.start(workspace, &snapshot.path);
            return Vec::new();
        }
        self.replace(workspace, &snapshot.path, Some(checked))
    }

    /// Replaces what one document found, and gives the new list of each file that this touches.
    pub fn replace(&mut self, workspace: &Workspace, origin: &Path, checked: Option<Checked>) -> Vec<Value> {
        let old = self.done.remove(origin).into_iter().flat_map(|old| old.diagnostics.into_keys());
        let touched: BTreeSet<_> = old.chain(checked.iter().flat_map(|new| new.diagnostics.keys().cloned())).collect();
        self.done.extend(checked.map(|checked| (origin.into(), checked)));
        let list = |uri: String| {
            let path = path_of(&uri);
            let mut params = json!({"uri": uri});
            match workspace.buffers.get(&path) {
                // Its places are out of date, and its own result is on the way.
                Some(_) if self.running.contains_key(&path) => return None,
                Some(buffer) => params["version"] = buffer.version.into(),
                None => {}
            }
            params["diagnostics"] = self.found_in(&uri).into();
            Some(params)
        };
        touched.into_iter().filter_map(list).collect()
    }

    /// What all the open documents find in a file, each thing once.
    fn found_in(&self, uri: &str) -> Vec<Value> {
        let lists = self.done.iter().filter_map(|(origin, checked)| Some((origin, checked.diagnostics.get(uri)?)));
        let lists: Vec<_> =
            lists.filter(|(origin, _)| !self.running.contains_key(*origin)).map(|(_, list)| list).collect();
        let mut seen = HashSet::new();
        lists
            .iter()
            .copied()
            .flatten()
            .filter(|&diagnostic| lists.len() == 1 || seen.insert(diagnostic))
            .cloned()
            .collect()
    }
}
