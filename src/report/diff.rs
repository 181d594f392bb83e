//! A change to a file, as a patch for `patch -p1` or `git apply`.

use std::io::Write;
use std::path::{Path, PathBuf};

use similar::{Algorithm, ChangeTag};

use crate::base::{Source, Sources, host};

/// Lines of context around each change.
const CONTEXT: usize = 3;
/// After this long, the rest of the diff is made quickly and may be larger than it has to be.
const PATIENCE: std::time::Duration = std::time::Duration::from_secs(5);

/// Why no patch to this file can be applied, if that is so.
pub(crate) fn obstacle_to_patch(source: &Source) -> Option<&'static str> {
    if source.encoding().starts_with("UTF-16") {
        Some("it is in UTF-16, which has no lines that `patch` knows")
    } else if relative(&source.path).starts_with("..") {
        Some("it lies outside the current folder")
    } else {
        None
    }
}

/// A unified diff in the file's own bytes. UTF-16 is shown as UTF-8, to be read and not applied.
pub(crate) fn diff(before: &Source, after: &[u8]) -> Vec<u8> {
    let (old, new) = match before.encoding().starts_with("UTF-16") {
        true => (
            before.text.clone().into_bytes(),
            Sources::default().add(&before.path, after.to_vec()).text.clone().into_bytes(),
        ),
        false => (before.apply([]), after.to_vec()),
    };
    // Only a line feed ends a line for those programs.
    let [old, new] = [&old, &new].map(|bytes| bytes.split_inclusive(|&byte| byte == b'\n').collect::<Vec<_>>());
    let deadline = Some(std::time::Instant::now() + PATIENCE);
    let operations = similar::capture_diff_slices_deadline(Algorithm::Patience, &old, &new, deadline);
    let path = relative(&before.path);
    let mut patch = [&b"--- "[..], &header("a", &path), b"\n+++ ", &header("b", &path), b"\n"].concat();
    for hunk in similar::group_diff_ops(operations, CONTEXT) {
        let _ = writeln!(patch, "{}", similar::udiff::UnifiedHunkHeader::new(&hunk));
        for change in hunk.iter().flat_map(|operation| operation.iter_changes(&old, &new)) {
            patch.push(match change.tag() {
                ChangeTag::Equal => b' ',
                ChangeTag::Delete => b'-',
                ChangeTag::Insert => b'+',
            });
            patch.extend_from_slice(change.value());
            if !change.value().ends_with(b"\n") {
                patch.extend_from_slice(b"\n\\ No newline at end of file\n");
            }
        }
    }
    patch
}

/// The path from the current folder, if it lies within that, and else from the root.
fn relative(path: &Path) -> PathBuf {
    let path = host::normalise(path);
    let within = std::env::current_dir().ok().and_then(|here| Some(path.strip_prefix(here).ok()?.to_owned()));
    within.unwrap_or_else(|| path.strip_prefix("/").unwrap_or(&path).into())
}

/// A file's name as git writes it: in quotes if it has odd characters, and ended by a tab if it has a space.
fn header(side: &str, path: &Path) -> Vec<u8> {
    let parts = path.iter().map(|part| part.as_encoded_bytes());
    let name = std::iter::once(side.as_bytes()).chain(parts).collect::<Vec<_>>().join(&b'/');
    let is_plain = |text: &str| !text.contains(|character: char| character.is_control() || "\"\\".contains(character));
    if str::from_utf8(&name).is_ok_and(is_plain) {
        return [&name[..], if name.contains(&b' ') { b"\t" } else { b"" }].concat();
    }
    let escape = |&byte: &u8| match byte {
        b' '..=b'~' if byte != b'"' && byte != b'\\' => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    };
    format!("\"{}\"", name.iter().map(escape).collect::<String>()).into_bytes()
}
