//! The edits of one round.

use crate::base::{Edit, Source, Sources};
use crate::model::Move;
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
    /// A mend whose edits each replace one value. `None` if they change nothing.
    pub(super) fn plain(sources: &Sources, mut edits: Vec<Edit>) -> Option<Self> {
        edits.retain(|edit| sources.get(edit.span.file).slice(edit.span) != edit.text);
        edits.sort();
        edits.dedup_by_key(|edit| edit.span);
        let changes: Vec<_> = edits.iter().map(|edit| change_of(&sources.get(edit.span.file), edit)).collect();
        (!changes.is_empty()).then_some(Self { edits, changes, moves: Vec::new(), is_proven: true })
    }
}

fn change_of(source: &Source, edit: &Edit) -> Change {
    Change {
        id: None,
        src: None,
        file: Some(source.path.as_path().into()),
        line: source.line(edit.span.start),
        attribute: attribute_before(&source.text[..edit.span.start as usize]).unwrap_or("total").to_owned().into(),
        from: Some(source.slice(edit.span).into()),
        to: edit.text.clone(),
    }
}

/// The name of the attribute whose value begins where `text` ends.
fn attribute_before(text: &str) -> Option<&str> {
    let name = text.trim_end().strip_suffix(['"', '\''])?.trim_end().strip_suffix('=')?;
    name.trim_end().rsplit(char::is_whitespace).next()
}
