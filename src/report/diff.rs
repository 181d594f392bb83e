//! A change to a file, as a patch.

use similar::{Algorithm, TextDiff};

use crate::base::{Source, Sources};

/// A unified diff for `patch -p1` or `git apply`. UTF-16 has no lines that those know, so it is shown as UTF-8.
pub(crate) fn diff(before: &Source, after: &[u8]) -> Vec<u8> {
    let old = before.apply([]);
    let decoded = old.contains(&0).then(|| Sources::default().add(&before.path, after.to_vec()));
    let (old, new) =
        decoded.as_ref().map_or((&old[..], after), |after| (before.text.as_bytes(), after.text.as_bytes()));
    let path = super::printable(&crate::base::host::normalise(&before.path).to_string_lossy());
    let path = path.trim_start_matches('/');
    let mut patch = format!("--- a/{path}\n+++ b/{path}\n").into_bytes();
    let diff = TextDiff::configure()
        .algorithm(Algorithm::Patience)
        .timeout(std::time::Duration::from_secs(5))
        .diff_lines(old, new);
    // Writing to a vector cannot fail.
    let _ = diff.unified_diff().to_writer(&mut patch);
    patch
}
