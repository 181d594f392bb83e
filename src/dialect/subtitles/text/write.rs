//! Writing times back into their lines.

use super::stamp::Stamp;
use crate::base::{Source, Span};
use crate::dialect::subtitles::cue::{Cue, Moves, Writer};
use crate::model::{Document, Rewrite, Written};

/// The begin and the end of each cue.
pub(super) struct Stamps(pub Vec<[Written<Stamp>; 2]>);

impl Writer for Stamps {
    fn write(&self, document: &Document, cues: &[Cue], moves: &Moves) -> Vec<Rewrite> {
        let mut rewrites = Vec::new();
        for (&index, times) in moves {
            let id = cues[index].element;
            for (old, (name, time)) in self.0[index].iter().zip([("begin", times.begin), ("end", times.end)]) {
                if time != old.value.time {
                    rewrites.push(Rewrite::replacing(
                        Some(id),
                        document[id].tag,
                        name,
                        old.span,
                        old.value.write(time),
                    ));
                }
            }
        }
        rewrites
    }
}

/// Which part of a line of times a place is.
pub(in crate::dialect::subtitles) fn name_of(source: &Source, span: Span) -> &'static str {
    let has_arrow = |text: &str| text.contains(['>', '→']);
    match source.line_range(source.line(span.start)).start {
        _ if has_arrow(source.slice(span)) => "arrow",
        start if has_arrow(&source.text[start..span.start as usize]) => "end",
        _ => "begin",
    }
}
