//! Reading a document again after edits, and finding its places in the text as it was.

use std::ops::Range;

use crate::base::{Edit, FileId, Finding, Source, Span};
use crate::dialect;
use crate::dialect::Input;
use crate::parse::{Carriers, Loader};

/// A document after edits.
pub(crate) struct Edited {
    pub input: Input,
    pub provenance: Provenance,
}

impl Edited {
    pub fn unchanged(input: Input) -> Self {
        Self { input, provenance: Provenance::new(FileId::default(), FileId::default(), &[]) }
    }

    /// `None` if the edited text no longer reads as one document.
    pub fn new(loader: &Loader, source: &Source, mut edits: Vec<Edit>, carriers: Carriers) -> Option<Self> {
        edits.sort_by_key(|edit| edit.span);
        let edited = loader.sources.add(&source.path, source.apply(&edits));
        let provenance = Provenance::new(source.id, edited.id, &edits);
        // Reading the result is where memory peaks.
        drop(edits);
        let input = dialect::read(edited, loader, carriers).ok().filter(|input| input.documents.len() == 1)?;
        Some(Self { input, provenance })
    }
}

/// Finds where text of an edited file stood before the edits.
pub(crate) struct Provenance {
    old: FileId,
    new: FileId,
    /// In order.
    splices: Vec<Splice>,
}

/// The offsets of one edit, before it was made and after.
struct Splice {
    old: Range<u32>,
    new: Range<u32>,
}

impl Provenance {
    /// The edits must be in order, and all in the file `old`.
    fn new(old: FileId, new: FileId, edits: &[Edit]) -> Self {
        let (mut splices, mut growth) = (Vec::with_capacity(edits.len()), 0i64);
        for Edit { span, text } in edits {
            let start = (i64::from(span.start) + growth) as u32;
            splices.push(Splice { old: span.start..span.end, new: start..start + text.len() as u32 });
            growth += text.len() as i64 - span.range().len() as i64;
        }
        Self { old, new, splices }
    }

    /// New text is traced to all of what it replaced.
    pub fn trace(&self, span: Span) -> Span {
        if span.file != self.new {
            return span;
        }
        let start = self.offset(span.start, |splice| splice.new.start <= span.start, |old| old.start);
        let end = self.offset(span.end, |splice| splice.new.start < span.end, |old| old.end);
        Span { file: self.old, start, end: end.max(start) }
    }

    /// Moves a finding to where its text stood.
    pub fn trace_finding(&self, finding: &mut Finding) {
        let labels = finding.labels.iter_mut().map(|(span, _)| span);
        for span in labels.chain(finding.fix.iter_mut().map(|edit| &mut edit.span)).chain([&mut finding.span]) {
            *span = self.trace(*span);
        }
    }

    /// The old offset of one that comes after the splices that `is_passed`. Within new text, it is that `edge` of the old.
    fn offset(&self, offset: u32, is_passed: impl Fn(&Splice) -> bool, edge: fn(&Range<u32>) -> u32) -> u32 {
        match self.splices[..self.splices.partition_point(is_passed)].last() {
            None => offset,
            Some(Splice { old, new }) if offset >= new.end => old.end + (offset - new.end),
            Some(Splice { old, .. }) => edge(old),
        }
    }
}
