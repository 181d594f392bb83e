//! Between the protocol's places and ours.

use gen_lsp_types::{Position, Range, TextEdit};

use crate::base::{Edit, Source, Span};

pub(super) const MARK: char = '\u{feff}';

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
}

/// Places in one file, as the client counts them.
#[derive(Clone, Copy)]
pub(super) struct Places<'a> {
    pub source: &'a Source,
    pub encoding: Encoding,
    /// The client's text begins with a byte order mark, which it counts and the source does not have.
    pub has_mark: bool,
}

impl Places<'_> {
    fn indent(self, line: u32) -> u32 {
        if self.has_mark && line == 0 { self.encoding.width(MARK) as u32 } else { 0 }
    }

    pub fn offset(self, position: Position) -> usize {
        let character = position.character.saturating_sub(self.indent(position.line));
        self.encoding.offset(&self.source.text, Position { character, ..position })
    }

    pub fn position(self, offset: u32) -> Position {
        let line = self.source.line(offset);
        let column = match self.encoding {
            Encoding::Utf8 => offset - self.source.line_range(line).start as u32,
            Encoding::Utf16 => self.source.units_within(line, offset),
        };
        Position { line: line as u32 - 1, character: column + self.indent(line as u32 - 1) }
    }

    pub fn range(self, span: Span) -> Range {
        Range { start: self.position(span.start), end: self.position(span.end) }
    }

    pub fn edit(self, edit: &Edit) -> TextEdit {
        TextEdit { range: self.range(edit.span), new_text: edit.text.clone() }
    }
}
