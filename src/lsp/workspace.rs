//! The open buffers over the disk, and snapshots of them for other threads to work on.

use std::collections::{HashMap, HashSet};
use std::ffi::OsString;
use std::io::{self, Cursor};
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, PoisonError};

use rpds::HashTrieMapSync;

use super::position::{Encoding, MARK, Places};
use crate::base::Source;
use crate::base::host::{Content, Disk, Fingerprint, Host, Lengths, fingerprint, normalise, path_of_uri, uri_of_path};
use crate::{Compiler, Settings};

/// Remembers how each file on the disk looked when it was first asked for. Files that are missing count too.
#[derive(Default)]
pub(super) struct Watch(Mutex<HashMap<PathBuf, Fingerprint>>);

impl Watch {
    fn add(&self, path: &Path) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(path.into()).or_insert_with(|| fingerprint(path));
    }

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
    /// As the client spells it.
    pub uri: String,
    pub text: Arc<str>,
    pub version: i32,
}

/// A copy costs nothing, however many are open.
type Buffers = HashTrieMapSync<PathBuf, Buffer>;

/// The file behind a URI. A buffer that has none gets a name that no file has.
pub(super) fn path_of(uri: &str) -> PathBuf {
    path_of_uri(uri).map_or_else(|| format!("<{}>", uri.replace(['/', '\\'], " ")).into(), |path| normalise(&path))
}

pub(super) struct Workspace {
    pub buffers: Buffers,
    pub watch: Arc<Watch>,
    pub lengths: Arc<Lengths>,
    pub settings: Settings,
    pub encoding: Encoding,
}

/// The buffers of one moment over the disk. It notes every file that it is asked for, whether that is there or not.
#[derive(Clone)]
struct Files {
    buffers: Buffers,
    watch: Arc<Watch>,
    asked: Arc<Mutex<HashSet<PathBuf>>>,
}

impl Host for Files {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Content>> {
        let path = normalise(path);
        self.asked.lock().unwrap_or_else(PoisonError::into_inner).insert(path.clone());
        if let Some(buffer) = self.buffers.get(&path) {
            return Ok(Box::new(Cursor::new(Arc::<[u8]>::from(buffer.text.clone()))));
        }
        self.watch.add(&path);
        Disk.open(&path)
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        Disk.list(folder)
    }
}

/// One document as it was at one moment, with all that it may read.
pub(super) struct Snapshot {
    pub compiler: Compiler,
    pub path: PathBuf,
    encoding: Encoding,
    files: Files,
}

impl Workspace {
    /// Setting `cancel` ends any search that the snapshot's compiler is in.
    pub fn snapshot(&self, path: &Path, cancel: Arc<AtomicBool>) -> Option<Snapshot> {
        self.buffers.get(path)?;
        let files = Files { buffers: self.buffers.clone(), watch: self.watch.clone(), asked: Arc::default() };
        let mut settings = self.settings.clone();
        settings.solver.cancel = cancel;
        let compiler = Compiler::remembering(files.clone(), settings, self.lengths.clone());
        Some(Snapshot { compiler, path: path.into(), encoding: self.encoding, files })
    }

    /// Whether a buffer that the snapshot's work has asked for has been opened, changed or closed since.
    pub fn has_overtaken(&self, snapshot: &Snapshot, asked: &HashSet<PathBuf>) -> bool {
        let state =
            |buffers: &Buffers, path| buffers.get(path).map(|buffer| (Arc::as_ptr(&buffer.text), buffer.version));
        asked.iter().any(|path| state(&self.buffers, path) != state(&snapshot.files.buffers, path))
    }
}

impl Snapshot {
    /// The files that have been asked for so far.
    pub fn asked(&self) -> HashSet<PathBuf> {
        self.files.asked.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn is_open(&self, path: &Path) -> bool {
        self.files.buffers.contains_key(&normalise(path))
    }

    pub fn uri(&self, path: &Path) -> String {
        match self.files.buffers.get(&normalise(path)) {
            Some(buffer) => buffer.uri.clone(),
            None => uri_of_path(&std::path::absolute(path).unwrap_or_else(|_| path.into())),
        }
    }

    pub fn places<'a>(&self, source: &'a Source) -> Places<'a> {
        let has_mark =
            self.files.buffers.get(&normalise(&source.path)).is_some_and(|buffer| buffer.text.starts_with(MARK));
        Places { source, encoding: self.encoding, has_mark }
    }
}
