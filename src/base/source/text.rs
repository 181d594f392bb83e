//! A decoded file, and the set of files that one input led to.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock, PoisonError, RwLock};

use super::encoding::{self, Storage};
use super::span::{Edit, FileId, Span};

/// One file, decoded.
pub(crate) struct Source {
    pub id: FileId,
    pub path: PathBuf,
    pub text: String,
    /// Where the first bytes that its encoding does not allow were replaced.
    pub damage: Option<usize>,
    storage: Storage,
    lines: OnceLock<Lines>,
}

/// Columns are counted on from a checkpoint this far apart, so that a file of one long line stays linear.
const CHECKPOINT: usize = 1024;

struct Lines {
    starts: Vec<u32>,
    /// The number of characters before each checkpoint, and of UTF-16 units.
    counts: Vec<[u32; 2]>,
}

/// How many characters, and how many UTF-16 units.
fn counts(bytes: &[u8]) -> [u32; 2] {
    let characters = bytes.iter().filter(|&&byte| byte & 0xc0 != 0x80).count() as u32;
    [characters, characters + bytes.iter().filter(|&&byte| byte >= 0xf0).count() as u32]
}

impl Source {
    pub fn span(&self, range: Range<usize>) -> Span {
        Span { file: self.id, start: range.start as u32, end: range.end as u32 }
    }

    /// The span of `part`, which must be a slice of the text.
    pub fn span_of(&self, part: &str) -> Span {
        let start = part.as_ptr() as usize - self.text.as_ptr() as usize;
        self.span(start..start + part.len())
    }

    /// Where a file that is otherwise UTF-8 first has other bytes.
    pub fn stray_byte(&self) -> Option<usize> {
        self.storage.stray_byte().map(|at| self.text.floor_char_boundary(at))
    }

    /// The name of the encoding that the file was read in.
    pub fn encoding(&self) -> &'static str {
        self.storage.encoding().name()
    }

    pub fn is_in_legacy_encoding(&self) -> bool {
        matches!(self.storage, Storage::Legacy { .. })
    }

    /// Whether a reader that believes this label of an encoding can read the file.
    pub fn may_be_labelled(&self, label: &str) -> bool {
        self.storage.suits(label, &self.text)
    }

    pub fn slice(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    fn lines(&self) -> &Lines {
        self.lines.get_or_init(|| {
            let bytes = self.text.as_bytes();
            let breaks = memchr::memchr2_iter(b'\n', b'\r', bytes).filter(|&at| !bytes[at..].starts_with(b"\r\n"));
            let totals = bytes.chunks(CHECKPOINT).scan([0; 2], |total, chunk| {
                let [characters, units] = counts(chunk);
                *total = [total[0] + characters, total[1] + units];
                Some(*total)
            });
            Lines {
                starts: std::iter::once(0).chain(breaks.map(|at| at as u32 + 1)).collect(),
                counts: std::iter::once([0; 2]).chain(totals).collect(),
            }
        })
    }

    /// The line of an offset, from 1.
    pub fn line(&self, offset: u32) -> usize {
        self.lines().starts.partition_point(|&start| start <= offset)
    }

    /// The bytes of a line, from 1, without its ending. Empty past the last line.
    pub fn line_range(&self, line: usize) -> Range<usize> {
        let start_of = |line: usize| self.lines().starts.get(line - 1).map_or(self.text.len(), |&start| start as usize);
        let start = start_of(line);
        start..start + self.text[start..start_of(line + 1)].trim_end_matches(['\n', '\r']).len()
    }

    /// The line and the column in characters, both from 1.
    pub fn position(&self, offset: u32) -> (usize, usize) {
        let line = self.line(offset);
        (line, self.counts_within(line, offset)[0] as usize + 1)
    }

    /// How many UTF-16 units of its line come before an offset.
    pub fn units_within(&self, line: usize, offset: u32) -> u32 {
        self.counts_within(line, offset)[1]
    }

    fn counts_within(&self, line: usize, offset: u32) -> [u32; 2] {
        let (lines, bytes) = (self.lines(), self.text.as_bytes());
        let (start, offset) = (lines.starts[line - 1] as usize, offset as usize);
        if offset - start < CHECKPOINT {
            return counts(&bytes[start..offset]);
        }
        let before = |at: usize, kind: usize| {
            lines.counts[at / CHECKPOINT][kind] + counts(&bytes[at - at % CHECKPOINT..at])[kind]
        };
        [0, 1].map(|kind| before(offset, kind) - before(start, kind))
    }

    /// The file's bytes after these edits, in its own encoding and with every other byte as it was.
    ///
    /// Edits to other files are left out, and so is one that overlaps an earlier one.
    pub fn apply<'a>(&self, edits: impl IntoIterator<Item = &'a Edit>) -> Vec<u8> {
        self.storage.splice(&self.text, self.ordered(edits))
    }

    /// The text after these edits.
    pub fn edited_text<'a>(&self, edits: impl IntoIterator<Item = &'a Edit>) -> String {
        let bytes = Storage::Utf8 { has_mark: false }.splice(&self.text, self.ordered(edits));
        String::from_utf8(bytes).unwrap_or_default()
    }

    fn ordered<'a>(&self, edits: impl IntoIterator<Item = &'a Edit>) -> impl Iterator<Item = (Range<usize>, &'a str)> {
        let mut edits: Vec<_> = edits.into_iter().filter(|edit| edit.span.file == self.id).collect();
        edits.sort_by_key(|edit| edit.span);
        let mut free = 0;
        edits.retain(|edit| {
            let is_clear = edit.span.start >= free;
            free = if is_clear { edit.span.end } else { free };
            is_clear
        });
        edits.into_iter().map(|edit| (edit.span.range(), &*edit.text))
    }
}

/// Every file that one input led to. It only grows, so threads can share it.
#[derive(Default)]
pub(crate) struct Sources(RwLock<Vec<Arc<Source>>>);

impl Sources {
    /// The bytes must be within the file size limit, so that offsets fit a span.
    pub fn add(&self, path: &Path, bytes: Vec<u8>) -> Arc<Source> {
        let (text, storage, damage) = encoding::decode(bytes);
        let mut sources = self.0.write().unwrap_or_else(PoisonError::into_inner);
        let id = FileId(sources.len() as u32);
        let source = Arc::new(Source { id, path: path.into(), text, damage, storage, lines: OnceLock::new() });
        sources.push(source.clone());
        source
    }

    pub fn get(&self, file: FileId) -> Arc<Source> {
        self.0.read().unwrap_or_else(PoisonError::into_inner)[file.0 as usize].clone()
    }

    pub fn paths(&self) -> Vec<PathBuf> {
        self.0.read().unwrap_or_else(PoisonError::into_inner).iter().map(|source| source.path.clone()).collect()
    }
}
