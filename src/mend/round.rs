//! The edits of one round.

use crate::base::{Edit, Source, Sources};
use crate::dialect::Notation;
use crate::model::{Document, Move};
use crate::report::Change;

pub(crate) struct Mend {
    pub edits: Vec<Edit>,
    pub changes: Vec<Change>,
    /// The values that it moves, if it comes from the temporal graph.
    pub moves: Vec<Move>,
    /// No mend with fewer changes exists.
    pub is_proven: bool,
}

impl Mend {
    pub(super) fn of_moves(document: &Document, notation: &dyn Notation, moves: &[Move], is_proven: bool) -> Self {
        let mut rewrites = notation.write(document, moves);
        let mut changes = Change::list(document, &mut rewrites);
        for change in &mut changes {
            change.file = Some(document.source.path.as_path().into());
        }
        let edits = rewrites.into_iter().flat_map(|rewrite| rewrite.edits).collect();
        Self { edits, changes, moves: moves.to_vec(), is_proven }
    }

    /// A mend whose edits each replace one value. `None` if they change nothing.
    pub fn plain(sources: &Sources, notation: &dyn Notation, mut edits: Vec<Edit>) -> Option<Self> {
        edits.retain(|edit| sources.get(edit.span.file).slice(edit.span) != edit.text);
        edits.sort();
        // Several things may be added at one place.
        edits
            .dedup_by(|next, kept| next.span == kept.span && (!next.span.range().is_empty() || next.text == kept.text));
        let is_end_tag = |edit: &&Edit| sources.get(edit.span.file).text[..edit.span.start as usize].ends_with("</");
        let changes: Vec<_> = edits
            .iter()
            .filter(|edit| !is_end_tag(edit))
            .map(|edit| change_of(&sources.get(edit.span.file), notation, edit))
            .collect();
        (!changes.is_empty()).then_some(Self { edits, changes, moves: Vec::new(), is_proven: true })
    }
}

fn change_of(source: &Source, notation: &dyn Notation, edit: &Edit) -> Change {
    let added = edit.text.trim();
    let (attribute, from, to) = match added.split_once('=') {
        // A new element, and its content.
        Some(_) if added.starts_with(['<', '>']) => {
            ("total", None, added.split("</").next().and_then(|open| open.rsplit('>').next()).unwrap_or(added))
        }
        Some((name, value)) if edit.span.range().is_empty() => (name, None, value.trim_matches(['"', '\''])),
        _ => {
            let (before, after) = (&source.text[..edit.span.start as usize], &source.text[edit.span.end as usize..]);
            let is_name = before.ends_with('<') || after.trim_start().starts_with('=');
            let name = notation.name_of(source, edit.span).or_else(|| attribute_around(before));
            let name = name.unwrap_or(if is_name { "name" } else { "total" });
            (name, Some(source.slice(edit.span).to_owned()), &*edit.text)
        }
    };
    let (file, line) = (Some(source.path.as_path().into()), source.line(edit.span.start));
    Change { id: None, src: None, file, line, attribute: attribute.to_owned().into(), from, to: to.to_owned() }
}

/// The name of the attribute within whose value `text` ends.
fn attribute_around(text: &str) -> Option<&str> {
    let mut rest = &text[text.rfind('<')?..];
    loop {
        let (before, value) = rest.split_at(rest.find(['"', '\'', '>'])?);
        let quote = value.chars().next().filter(|&sign| sign != '>')?;
        match value[1..].split_once(quote) {
            Some((_, after)) => rest = after,
            None => return before.trim_end().strip_suffix('=')?.trim_end().rsplit(char::is_whitespace).next(),
        }
    }
}
