//! From a URL in a document to a local path. Nothing here touches the network or the disk.

use std::path::{Component, Path, PathBuf};

fn scheme(url: &str) -> Option<&str> {
    let (scheme, _) = url.split_once(':')?;
    let is_scheme = scheme.starts_with(|character: char| character.is_ascii_alphabetic())
        && scheme.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"+-.".contains(&byte));
    // One letter is a Windows drive.
    (is_scheme && scheme.len() > 1).then_some(scheme)
}

/// Whether it names a stream of a television service, or one that another object feeds.
pub(crate) fn is_broadcast(url: &str) -> bool {
    const SCHEMES: [&str; 8] = ["sbtvd-ts", "sbtvd", "isdb-ts", "ts", "dtv", "dvb", "ncl-mirror", "streambuf"];
    scheme(url).is_some_and(|scheme| SCHEMES.iter().any(|live| live.eq_ignore_ascii_case(scheme)))
}

/// `reference` as seen from `base`, which may be relative itself.
pub(crate) fn join_url(base: &str, reference: &str) -> String {
    if scheme(reference).is_some() || (reference.starts_with(['/', '\\']) && scheme(base).is_none()) {
        return reference.into();
    }
    format!("{}{reference}", &base[..base.rfind(['/', '\\']).map_or(0, |slash| slash + 1)])
}

/// The paths that `url` may mean in the file `document`, the standard reading first. Empty if it is remote.
pub(crate) fn locate(document: &Path, url: &str) -> Vec<PathBuf> {
    let url = url.replace('\\', "/");
    let local = match scheme(&url) {
        None if !url.starts_with("//") => &url[..],
        Some(scheme) if scheme.eq_ignore_ascii_case("file") => {
            let rest = &url["file:".len()..];
            let rest = rest.strip_prefix("//localhost").or(rest.strip_prefix("//")).unwrap_or(rest);
            // `file:///C:/a` has a slash too many.
            if cfg!(windows) && rest.get(2..3) == Some(":") { &rest[1..] } else { rest }
        }
        _ => return Vec::new(),
    };
    let folder = document.parent().unwrap_or(Path::new(""));
    let path = local.split(['#', '?']).next().unwrap_or_default();
    // Authors often write a file's name as it is, with its `%` or `#`.
    let decoded = percent_encoding::percent_decode_str(path).decode_utf8_lossy();
    let mut readings = vec![&*decoded, path, local];
    readings.dedup();
    readings.into_iter().map(|path| normalise(&folder.join(path))).collect()
}

/// Removes `.` and resolves `..` as a URL does, without asking the file system.
pub(crate) fn normalise(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match (component, normal.components().next_back()) {
            (Component::CurDir, _) | (Component::ParentDir, Some(Component::RootDir)) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => _ = normal.pop(),
            _ => normal.push(component),
        }
    }
    normal
}

/// The path from the root, normalised. `None` if it is empty, or the current folder is not known.
pub(crate) fn absolute(path: &Path) -> Option<PathBuf> {
    std::path::absolute(path).ok().map(|path| normalise(&path))
}

/// The last part of a URL's path.
pub(crate) fn file_name(url: &str) -> &str {
    let path = url.split(['?', '#']).next().unwrap_or(url);
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}
