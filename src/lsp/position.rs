//! Between the protocol's places and ours.

use std::path::{Path, PathBuf};

use gen_lsp_types::{Position, Range, TextEdit};
use percent_encoding::{AsciiSet, CONTROLS};

use crate::base::{Edit, Source, Span};

/// What a position's column counts.
#[derive(Clone, Copy)]
pub(super) enum Encoding {
    Utf8,
    Utf16,
}

impl Encoding {
    fn width(self, character: char) -> usize {
        match self {
            Self::Utf8 => character.len_utf8(),
            Self::Utf16 => character.len_utf16(),
        }
    }

    /// The byte at a position. One past the end of its line, or of the text, means that end.
    pub fn offset(self, text: &str, position: Position) -> usize {
        let bytes = text.as_bytes();
        let mut starts =
            memchr::memchr2_iter(b'\n', b'\r', bytes).filter(|&at| !bytes[at..].starts_with(b"\r\n")).map(|at| at + 1);
        let start = position.line.checked_sub(1).map_or(0, |before| starts.nth(before as usize).unwrap_or(text.len()));
        let mut left = position.character as usize;
        let fits = |character: &char| {
            !matches!(character, '\n' | '\r')
                && left.checked_sub(self.width(*character)).inspect(|rest| left = *rest).is_some()
        };
        start + text[start..].chars().take_while(fits).map(char::len_utf8).sum::<usize>()
    }

    pub fn position(self, source: &Source, offset: u32) -> Position {
        let line = source.line(offset);
        let before = &source.text[source.line_range(line).start..offset as usize];
        let character =
            if before.is_ascii() { before.len() } else { before.chars().map(|character| self.width(character)).sum() };
        Position { line: line as u32 - 1, character: character as u32 }
    }

    pub fn range(self, source: &Source, span: Span) -> Range {
        Range { start: self.position(source, span.start), end: self.position(source, span.end) }
    }

    pub fn edit(self, source: &Source, edit: &Edit) -> TextEdit {
        TextEdit { range: self.range(source, edit.span), new_text: edit.text.clone() }
    }
}

/// The file behind a URI. A buffer that has none gets a name that no file has.
pub(super) fn path_of(uri: &str) -> PathBuf {
    let local =
        uri.starts_with("file:").then(|| crate::base::host::locate(Path::new(""), uri).into_iter().next()).flatten();
    local.unwrap_or_else(|| format!("<{}>", uri.replace(['/', '\\'], " ")).into())
}

pub(super) fn uri_of(path: &Path) -> String {
    const IN_PATH: &AsciiSet = &CONTROLS
        .add(b' ')
        .add(b'"')
        .add(b'#')
        .add(b'%')
        .add(b'<')
        .add(b'>')
        .add(b'?')
        .add(b'[')
        .add(b']')
        .add(b'`')
        .add(b'{')
        .add(b'}');
    let path = std::path::absolute(path).unwrap_or_else(|_| path.into()).to_string_lossy().replace('\\', "/");
    format!("file:///{}", percent_encoding::utf8_percent_encode(path.trim_start_matches('/'), IN_PATH))
}
