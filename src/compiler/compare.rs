//! `diff`: what one document plays, in a form that can be set beside another's.

use std::path::Path;

use super::error::Error;
use crate::analysis::Analysis;
use crate::base::host;
use crate::dialect::{Likeness, Notation};
use crate::model::{Document, ElementId, Kind};
use crate::parse::Loader;
use crate::play::{self, Playback, Silence, Unroll};
use crate::report::{Part, Performance, Piece, Report, Summary, Timeline};

pub(super) fn performance(loader: &Loader, path: &Path) -> Result<Performance, Error> {
    let analysis = Analysis::of(loader, path)?;
    if !analysis.is_well_formed() {
        return Err(Error::rejection(loader, analysis.findings));
    }
    let documents = || analysis.documents.iter().map(|played| &played.document);
    let playbacks: Vec<_> = analysis
        .documents
        .iter()
        .map(|played| play::play(&played.document, &played.scenario, Unroll::Finite))
        .collect();
    let part =
        |(document, playback)| Part { document, playback, written: None, viewing: None, ranges: Default::default() };
    let parts: Vec<_> = documents().zip(&playbacks).map(part).collect();
    let timeline = Timeline::new(
        path,
        &*analysis.notation,
        &parts,
        &[],
        Report::new(loader, Vec::new(), Vec::new()),
        Summary::UNCHANGED,
    );
    let elements = documents()
        .zip(&playbacks)
        .flat_map(|(document, playback)| document.ids().map(move |id| (document, playback, id)));
    let pieces = elements
        .enumerate()
        .filter_map(|(track, (document, playback, id))| piece(&*analysis.notation, document, playback, id, track));
    Ok(Performance {
        pieces: pieces.collect(),
        has_length: documents().all(|document| document.nature.is_playlist),
        timeline,
    })
}

/// `None` for what the audience does not meet, such as a container.
fn piece(
    notation: &dyn Notation,
    document: &Document,
    playback: &Playback,
    id: ElementId,
    track: usize,
) -> Option<Piece> {
    let (element, presence) = (&document[id], &playback[id]);
    let is_met = match document.states_times() {
        true => document.title(id).is_some(),
        false => {
            element.kind.is_shown() && (element.kind != Kind::Text || element.medium.is_some() || !document.has_links())
        }
    };
    let likeness = || {
        let src = document.medium(id).map(|medium| &*medium.src);
        let file = src.map(|src| host::file_name(src.split(['#', '?']).next().unwrap_or(src)));
        let subject = file.or(document.title(id)).unwrap_or(document.tag_name(id));
        Likeness { subject: subject.into(), detail: src.unwrap_or_default().into(), is_void: false }
    };
    let is_repeated = element.timing().replays();
    is_met.then(|| Piece {
        track,
        likeness: notation.likeness(id).unwrap_or_else(likeness),
        lead: presence
            .plan
            .zip(presence.intervals.first())
            .and_then(|(plan, first)| first.begin.since(plan.begin))
            .unwrap_or_default(),
        cycle: presence.plan.and_then(|plan| plan.cycle).filter(|_| is_repeated || element.kind == Kind::Effect),
        clip: element.clip().start(),
        speed: element.timing().speed(),
        may_play: !presence.intervals.is_empty()
            || presence.silence() == Some(Silence::Skipped)
            || (element.kind == Kind::Effect && element.timing().waits_for_script()),
    })
}
