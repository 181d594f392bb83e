//! Between `file:` URIs and paths, with drives and with shares on other machines.

use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};

const IN_PATH: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

fn starts_with_drive(path: &str) -> bool {
    matches!(path.as_bytes(), [letter, b':'] | [letter, b':', b'/', ..] if letter.is_ascii_alphabetic())
}

/// The path of a `file:` URI, with slashes. A share begins with two.
fn decode(uri: &str, is_windows: bool) -> Option<String> {
    let rest = uri.split_once(':').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("file"))?.1;
    let path = percent_decode_str(rest.split(['#', '?']).next()?).decode_utf8_lossy();
    let path = match path.strip_prefix("//").map(|rest| rest.strip_prefix("localhost").unwrap_or(rest)) {
        Some(local) if local.starts_with('/') || starts_with_drive(local) => local,
        _ => &path,
    };
    // Clients differ in the case of a drive.
    Some(match Some(path.trim_start_matches('/')).filter(|path| is_windows && starts_with_drive(path)) {
        Some(path) => path[..1].to_uppercase() + &path[1..],
        None => path.into(),
    })
}

/// A relative path gives a relative reference.
fn encode(path: &str, is_windows: bool) -> String {
    let path = if is_windows { path.replace('\\', "/") } else { path.into() };
    let path = path.replacen("//?/UNC/", "//", 1).replacen("//?/", "", 1);
    let escaped = |text: &str| utf8_percent_encode(text, IN_PATH).to_string();
    match path.as_bytes() {
        _ if is_windows && starts_with_drive(&path) => format!("file:///{}{}", &path[..2], escaped(&path[2..])),
        [b'/', b'/', ..] if is_windows => format!("file:{}", escaped(&path)),
        [b'/', ..] => format!("file://{}", escaped(&path)),
        _ => escaped(path.trim_start_matches("./")),
    }
}

/// `None` unless it is a `file:` URI.
pub(crate) fn path_of_uri(uri: &str) -> Option<PathBuf> {
    decode(uri, cfg!(windows)).map(PathBuf::from)
}

pub(crate) fn uri_of_path(path: &Path) -> String {
    encode(&path.to_string_lossy(), cfg!(windows))
}

#[cfg(test)]
mod tests {
    use super::{decode, encode};

    #[test]
    fn windows_has_drives_and_shares() {
        for (uri, path) in [
            ("file:///c%3A/My%20Shows/a.smil", "C:/My Shows/a.smil"),
            ("file:///C:/a.smil", "C:/a.smil"),
            ("file://localhost/C:/a.smil", "C:/a.smil"),
            ("file://server/share/a%23.smil", "//server/share/a#.smil"),
            ("file:////server/share/a.smil", "//server/share/a.smil"),
        ] {
            assert_eq!(decode(uri, true).as_deref(), Some(path));
        }
        for (path, uri) in [
            (r"C:\My Shows\a.smil", "file:///C:/My%20Shows/a.smil"),
            (r"\\?\C:\a.smil", "file:///C:/a.smil"),
            (r"\\server\share\a#.smil", "file://server/share/a%23.smil"),
            (r"\\?\UNC\server\share\a.smil", "file://server/share/a.smil"),
            (r".\shows\a.smil", "shows/a.smil"),
        ] {
            assert_eq!(encode(path, true), uri);
        }
    }

    #[test]
    fn elsewhere_a_colon_and_a_backslash_are_parts_of_names() {
        assert_eq!(encode(r"/c:/a\b.smil", false), "file:///c%3A/a%5Cb.smil");
        assert_eq!(decode("file:///c%3A/a%5Cb.smil", false).as_deref(), Some(r"/c:/a\b.smil"));
        assert_eq!(decode("untitled:a", false), None);
    }
}
