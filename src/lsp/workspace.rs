//! The open buffers over the disk, and snapshots of them for other threads to work on.

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, PoisonError};

use super::position::{Encoding, uri_of};
use crate::base::host::{Content, Disk, Fingerprint, Host, Lengths, Memory, fingerprint};
use crate::{Compiler, Settings};

/// The disk, remembering how each file looked when it was first asked for. Files that are missing count too.
#[derive(Default)]
pub(super) struct WatchedDisk(Mutex<HashMap<PathBuf, Fingerprint>>);

impl Host for WatchedDisk {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Content>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(path.into()).or_insert_with(|| fingerprint(path));
        Disk.open(path)
    }
}

impl WatchedDisk {
    /// Whether any file is no longer as it was. If so, all are forgotten, to be read afresh.
    pub fn has_changed(&self) -> bool {
        let seen = self.0.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let has_changed = seen.iter().any(|(path, before)| fingerprint(path) != *before);
        if has_changed {
            self.0.lock().unwrap_or_else(PoisonError::into_inner).clear();
        }
        has_changed
    }
}

pub(super) struct Buffer {
    pub path: PathBuf,
    pub text: String,
    pub version: i32,
}

pub(super) struct Workspace {
    pub buffers: HashMap<String, Buffer>,
    pub disk: Arc<WatchedDisk>,
    pub lengths: Arc<Lengths>,
    pub settings: Settings,
    pub encoding: Encoding,
}

/// One document as it was at one moment, with all that it may read.
pub(super) struct Snapshot {
    pub compiler: Compiler,
    pub path: PathBuf,
    pub encoding: Encoding,
    /// The client's own spelling of each open file's URI.
    uris: HashMap<PathBuf, String>,
}

impl Workspace {
    /// Setting `cancel` ends any search that the snapshot's compiler is in.
    pub fn snapshot(&self, uri: &str, cancel: Arc<AtomicBool>) -> Option<Snapshot> {
        let path = self.buffers.get(uri)?.path.clone();
        let host = self
            .buffers
            .values()
            .fold(Memory::over(self.disk.clone()), |host, buffer| host.with(&buffer.path, &buffer.text));
        let mut settings = self.settings.clone();
        settings.solver.cancel = cancel;
        let uris = self.buffers.iter().map(|(uri, buffer)| (buffer.path.clone(), uri.clone())).collect();
        Some(Snapshot {
            compiler: Compiler::remembering(host, settings, self.lengths.clone()),
            path,
            encoding: self.encoding,
            uris,
        })
    }
}

impl Snapshot {
    pub fn uri(&self, path: &Path) -> String {
        self.uris.get(path).cloned().unwrap_or_else(|| uri_of(path))
    }
}
