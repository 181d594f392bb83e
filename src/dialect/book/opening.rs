//! Finding the file that a book is read from, in a folder or an archive.

use std::ffi::OsString;
use std::io;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::base::Source;
use crate::base::host::{self, Archive, Host, Unreadable};
use crate::dialect::frontend::{Claim, extension};
use crate::parse::Loader;
use crate::parse::xml::{Node, Tree};

const CONTAINER: &str = "META-INF/container.xml";
/// What is tried where a host cannot list a folder.
const USUAL_NAMES: [&str; 3] = ["ncc.html", "NCC.HTML", "NCC.html"];
/// A zipped book may lie within so many folders of its own.
const WRAPPERS: usize = 3;
pub(super) const MASTER: &str = "master.smil";

pub(super) fn is_named(path: &Path, name: &str) -> bool {
    path.file_name().is_some_and(|own| own.eq_ignore_ascii_case(name))
}

fn is_navigation_file(path: &Path) -> bool {
    is_named(path, "ncc.html") || is_named(path, "ncc.htm")
}

pub(super) fn claim(path: &Path, host: &Arc<dyn Host>) -> Option<Claim> {
    let is_book = match &*extension(path) {
        "epub" | "opf" | "daisy" => true,
        "zip" => Archive::new(host.clone(), path).is_ok_and(|archive| !entry_files(path, &archive).is_empty()),
        "smil" => is_named(path, MASTER) && leads_its_folder(path, &**host),
        _ => is_navigation_file(path),
    };
    is_book.then_some(Claim::Collection)
}

/// Whether this `master.smil` is DAISY's, and has no navigation file beside it to be read with.
fn leads_its_folder(master: &Path, host: &dyn Host) -> bool {
    let mut opening = Vec::new();
    let is_read = host.open(master).and_then(|file| file.take(4096).read_to_end(&mut opening)).is_ok();
    is_read
        && memchr::memmem::find(&opening, b"ncc:").is_some()
        && !files_in(&master.with_file_name(""), host).iter().any(|path| is_navigation_file(path))
}

pub(super) fn files_in(folder: &Path, host: &dyn Host) -> Vec<PathBuf> {
    let mut names = host.list(folder).unwrap_or_else(|_| USUAL_NAMES.map(OsString::from).into());
    names.sort();
    names.iter().map(|name| folder.join(name)).collect()
}

/// The files that books begin with in a folder, or in the only folder within it.
fn entry_files(folder: &Path, host: &dyn Host) -> Vec<PathBuf> {
    let exists = |path: &PathBuf| !host.open(path).is_err_and(|error| error.kind() != io::ErrorKind::Unsupported);
    let mut folders = vec![folder.to_owned()];
    for _ in 0..=WRAPPERS {
        let entry_of = |folder: &PathBuf| {
            let files = files_in(folder, host);
            let navigation = files.iter().filter(|path| is_navigation_file(path));
            let packages = files.iter().filter(|path| extension(path) == "opf");
            std::iter::once(&folder.join(CONTAINER))
                .chain(navigation)
                .chain(packages)
                .find(|path| exists(path))
                .cloned()
        };
        let entries: Vec<_> = folders.iter().filter_map(entry_of).collect();
        if !entries.is_empty() {
            return entries;
        }
        // macOS packs a shadow of every file into a folder of its own.
        let is_folder =
            |path: &PathBuf| !is_named(path, "__MACOSX") && host.list(path).is_ok_and(|names| !names.is_empty());
        folders = folders.iter().flat_map(|folder| files_in(folder, host)).filter(is_folder).take(64).collect();
    }
    Vec::new()
}

/// Reads the first file of the one book in a folder or an archive. `None` if it holds none.
pub(super) fn open(path: &Path, loader: &Loader) -> Option<Result<Arc<Source>, Unreadable>> {
    match &entry_files(path, loader.host)[..] {
        [] => None,
        [only] => Some(loader.read(only)),
        several => {
            let message = format!("it holds {} books; unpack it, and name the folder", several.len());
            Some(Err(Unreadable { path: path.into(), source: io::Error::other(message) }))
        }
    }
}

/// The package file that an EPUB's `container.xml` names.
pub(super) fn package_path(container: Node) -> Option<PathBuf> {
    let path = container.descendants().find(|node| node.name() == "rootfile")?.value("full-path")?;
    host::locate(&container.tree.source.path.parent()?.with_file_name("mimetype"), &path).into_iter().next()
}

/// The files that the EPUB around this package file says are encrypted.
pub(super) fn encrypted_files(package: &Path, loader: &Loader) -> FxHashSet<PathBuf> {
    let read_list =
        |root: &Path| Some((root.join("mimetype"), loader.read(&root.join("META-INF/encryption.xml")).ok()?));
    let Some((base, list)) = package.ancestors().skip(1).take(WRAPPERS).find_map(read_list) else {
        return FxHashSet::default();
    };
    let tree = Tree::parse(list, &mut Vec::new());
    let references = tree.nodes().filter(|node| node.name() == "CipherReference").filter_map(|node| node.value("URI"));
    references.flat_map(|url| host::locate(&base, &url)).collect()
}
