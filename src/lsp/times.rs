//! Hover and inlay hints: when an element plays, what fitting makes of it, and the range that it could take.

use std::path::Path;

use gen_lsp_types::{Position, Range};
use serde_json::{Value, json};

use super::workspace::Snapshot;
use crate::base::quoted;
use crate::compiler::steps;
use crate::fit::Fitter;
use crate::model::{Document, ElementId};
use crate::parse::{Carriers, Loader};
use crate::play::{self, Played, Presence, Silence};
use crate::{Error, Time, dialect, fit};

/// A document as written and, if fitting moves anything, as fitted.
struct Both {
    written: Played,
    fitted: Option<play::Playback>,
}

impl Both {
    fn new(loader: &Loader, path: &Path) -> Result<Option<Self>, Error> {
        let mut input = dialect::read(loader.read(path)?, loader, Carriers::All)?;
        let Some(loaded) = input.documents.pop().filter(|_| input.notation.collection_files().is_empty()) else {
            return Ok(None);
        };
        let fit = || {
            steps::parse(loader, path).and_then(|parsed| steps::fit_and_rewrite(loader, parsed, &|_, _, _, _| ())).ok()
        };
        let fitted = if steps::may_move(&loaded.document) { fit() } else { None };
        let fitted = fitted.map(|mut fitted| fitted.analysis.documents.swap_remove(0).playback);
        Ok(Some(Self { written: Played::new(loaded.document, loaded.scenario), fitted }))
    }

    /// The element's times as written, and as fitted if those differ.
    fn times(&self, id: ElementId) -> (String, Option<String>) {
        let written = describe(&self.written.document, &self.written.playback[id]);
        let fitted = self
            .fitted
            .as_ref()
            .map(|fitted| describe(&self.written.document, &fitted[id]))
            .filter(|fitted| *fitted != written);
        (written, fitted)
    }
}

fn describe(document: &Document, presence: &Presence) -> String {
    let Some(first) = presence.intervals.first() else {
        return if presence.silence() == Some(Silence::Skipped) { "not chosen" } else { "never plays" }.into();
    };
    let end = crate::Extent::of(first.begin.anchor, first.end, Time::ZERO);
    let anchor =
        first.begin.anchor.name(document).map_or(String::new(), |anchor| format!(" after {}", quoted(&anchor)));
    format!(
        "{} to {end}{anchor}{}",
        first.begin.offset,
        if presence.continues || presence.intervals.len() > 1 { ", and again" } else { "" }
    )
}

pub(super) fn inlay_hints(snapshot: &Snapshot, range: Range) -> Result<Value, Error> {
    snapshot.compiler.with_loader(&snapshot.path, |loader| {
        let Some(both) = Both::new(loader, &snapshot.path)? else { return Ok(json!([])) };
        let (document, source) = (&both.written.document, &both.written.document.source);
        let shown = snapshot.places(source).offset(range.start)..=snapshot.places(source).offset(range.end);
        // The body of an SRT or WebVTT file has no tag to stand beside.
        let has_own_tag = |id: ElementId| document[id].tag.file == source.id && !document[id].is_shared && !document[id].tag.range().is_empty();
        let is_shown = |&id: &ElementId| has_own_tag(id) && shown.contains(&(document[id].tag.end as usize));
        let hint = |id: ElementId| {
            let (written, fitted) = both.times(id);
            let label = fitted.map_or(written.clone(), |fitted| format!("{written}; fitted {fitted}")).replace('`', "");
            json!({"position": snapshot.places(source).position(document[id].tag.end), "label": label, "paddingLeft": true})
        };
        Ok(document.ids().filter(is_shown).map(hint).collect())
    })
}

pub(super) fn hover(snapshot: &Snapshot, position: Position) -> Result<Value, Error> {
    snapshot.compiler.with_loader(&snapshot.path, |loader| {
        let Some(both) = Both::new(loader, &snapshot.path)? else { return Ok(Value::Null) };
        let Played { document, playback, .. } = &both.written;
        let cursor = snapshot.places(&document.source).offset(position);
        let is_under = |&id: &ElementId| document[id].tag.file == document.source.id && document[id].tag.range().contains(&cursor);
        let Some(id) = document.ids().find(is_under) else { return Ok(Value::Null) };
        let length = |playback: &play::Playback| playback[id].intervals.first().and_then(|first| first.length()).map_or(String::new(), |length| format!(", for {length}"));
        let (written, fitted) = both.times(id);
        let mut lines = vec![format!("{}: {written}{}", document.name(id), length(playback))];
        lines.extend(fitted.zip(both.fitted.as_ref()).map(|(fitted, playback)| format!("fitted: {fitted}{}", length(playback))));
        if fit::is_needed(document) {
            let graph = Fitter::of(&both.written, loader.settings).probe().graph;
            let range = |(min, max): (Time, Option<Time>)| max.map_or(format!("{min} or more"), |max| format!("{min} to {max}"));
            let (declared, feasible) = (graph.ranges().remove(&id), fit::feasible_lengths(&graph, id, loader.settings));
            lines.extend(declared.map(|declared| format!("may last {}", range(declared))));
            lines.extend(feasible.filter(|&feasible| Some(feasible) != declared && (declared.is_some() || Some(feasible.0) != feasible.1)).map(|feasible| format!("with every constraint met: {}", range(feasible))));
        }
        // Plain text, so that an id cannot be taken for markup.
        Ok(json!({"contents": {"kind": "plaintext", "value": lines.join("\n")}, "range": snapshot.places(&document.source).range(document[id].tag)}))
    })
}
