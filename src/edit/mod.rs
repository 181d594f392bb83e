//! From chosen values to edits of the text.

mod clips;
mod explicit;

pub(crate) use self::clips::mend_clips;
pub(crate) use self::explicit::explicit;
use crate::base::{Edit, FileId, Span};
use crate::model::{Dialect, Document, Move, Rewrite};
use crate::parse::xml;
use crate::{ncl, smil};

/// How the document's dialect writes these changes.
pub(crate) fn rewrites(document: &Document, moves: &[Move]) -> Vec<Rewrite> {
    match document.dialect {
        Dialect::Smil => smil::write(document, moves),
        Dialect::Ncl => ncl::write(document, moves),
    }
}

/// Removes the annotations and their namespace declaration.
pub(crate) fn strip(document: &Document) -> impl Iterator<Item = Edit> {
    document.annotation_spans.iter().map(|&span| xml::remove(&document.source, span))
}

/// Finds where text of an edited file stood before the edits.
pub(crate) struct Provenance {
    old: FileId,
    new: FileId,
    /// Each edit's old span and its new one, as offsets, in order.
    moves: Vec<[(u32, u32); 2]>,
}

impl Provenance {
    /// The edits must be in order, and all in the file `old`.
    pub fn new(old: FileId, new: FileId, edits: &[Edit]) -> Self {
        let mut growth = 0i64;
        let moves = edits.iter().map(|edit| {
            let start = (i64::from(edit.span.start) + growth) as u32;
            growth += edit.text.len() as i64 - edit.span.range().len() as i64;
            [(edit.span.start, edit.span.end), (start, start + edit.text.len() as u32)]
        });
        Self { old, new, moves: moves.collect() }
    }

    /// New text is traced to all of what it replaced.
    pub fn trace(&self, span: Span) -> Span {
        let offset = |offset: u32, is_end: bool| {
            let passed = self.moves.partition_point(|[_, new]| if is_end { new.0 < offset } else { new.0 <= offset });
            match passed.checked_sub(1).map(|last| self.moves[last]) {
                None => offset,
                Some([old, new]) if offset >= new.1 => old.1 + (offset - new.1),
                Some([old, _]) => {
                    if is_end {
                        old.1
                    } else {
                        old.0
                    }
                }
            }
        };
        let start = offset(span.start, false);
        if span.file == self.new {
            Span { file: self.old, start, end: offset(span.end, true).max(start) }
        } else {
            span
        }
    }
}
