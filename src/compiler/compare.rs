//! `diff`: what one document plays, in a form that can be set beside another's.

use std::path::Path;

use super::error::Error;
use crate::analysis::Analysis;
use crate::base::{Time, host};
use crate::dialect::{Likeness, Mark, Notation, Scenery};
use crate::model::{Base, Document, ElementId, Kind, Restart};
use crate::parse::Loader;
use crate::play::{self, Anchor, Playback, Silence, Unroll};
use crate::report::{Control, Part, Performance, Piece, Report, Summary, Timeline};

/// The endings of addresses that programs answer.
const PROGRAMS: [&str; 7] = ["php", "asp", "aspx", "ashx", "jsp", "cgi", "pl"];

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
    let part = |(document, playback)| Part {
        document,
        playback,
        written: None,
        viewing: None,
        ranges: Default::default(),
        turns: Default::default(),
    };
    let parts: Vec<_> = documents().zip(&playbacks).map(part).collect();
    let timeline = Timeline::new(
        path,
        &*analysis.notation,
        &parts,
        &[],
        Report::new(loader, Vec::new(), Vec::new()),
        Summary::UNCHANGED,
    );
    let (notation, scenery) = (&*analysis.notation, analysis.notation.scenery());
    let stages = documents().zip(&playbacks).map(|(document, playback)| Stage {
        notation,
        scenery: &scenery,
        document,
        playback,
    });
    let elements = stages.flat_map(|stage| stage.document.ids().map(move |id| (stage, id)));
    let pieces: Vec<_> = elements.enumerate().filter_map(|(track, (stage, id))| stage.piece(id, track)).collect();
    let marks = pieces.iter().filter_map(|piece| piece.likeness.mark).chain(scenery.marks.iter().copied()).collect();
    Ok(Performance { pieces, marks, has_length: documents().all(|document| document.nature.is_playlist), timeline })
}

/// A medium's name wherever it is served from. A query belongs to it only if a program answers, and otherwise defeats caches.
fn name_of(src: &str) -> String {
    let address = src.split('#').next().unwrap_or(src);
    let (path, query) = address.split_once('?').unwrap_or((address, ""));
    let file = host::file_name(path);
    let is_program = file.rsplit_once('.').is_none_or(|(_, ending)| PROGRAMS.contains(&ending));
    if is_program { format!("{file}?{query}") } else { file.into() }
}

/// One document as it plays.
#[derive(Clone, Copy)]
struct Stage<'a> {
    notation: &'a dyn Notation,
    scenery: &'a Scenery,
    document: &'a Document,
    playback: &'a Playback,
}

impl Stage<'_> {
    /// `None` for what the audience does not meet, such as a container.
    fn piece(self, id: ElementId, track: usize) -> Option<Piece> {
        let (document, element, presence) = (self.document, &self.document[id], &self.playback[id]);
        let is_met = match document.states_times() {
            true => document.title(id).is_some(),
            false => {
                element.kind.is_shown()
                    && (element.kind != Kind::Text || element.medium.is_some() || !document.has_links())
            }
        };
        let likeness = || {
            let src = document.medium(id).map(|medium| &*medium.src);
            let subject = src.map_or_else(|| document.title(id).unwrap_or(document.tag_name(id)).into(), name_of);
            Likeness { subject, detail: src.unwrap_or_default().into(), mark: self.mark(id), ..Likeness::default() }
        };
        let is_effect = element.kind == Kind::Effect;
        let cycle = presence.plan.and_then(|plan| plan.cycle).filter(|_| element.timing().replays() || is_effect);
        let lead =
            presence.plan.zip(presence.intervals.first()).and_then(|(plan, first)| first.begin.since(plan.begin));
        let within_turn =
            |lead: Time| cycle.and_then(|cycle| lead.nanos().checked_rem(cycle.nanos())).map_or(lead, Time::from_nanos);
        is_met.then(|| Piece {
            track,
            likeness: self.notation.likeness(id).unwrap_or_else(likeness),
            lead: lead.map(within_turn).unwrap_or_default(),
            cycle,
            clip: element.clip().start(),
            speed: element.timing().speed(),
            may_play: !presence.intervals.is_empty()
                || presence.silence() == Some(Silence::Skipped)
                || (is_effect && element.timing().waits_for_script()),
            is_effect,
            controls: self.controls(id),
            waits_for: presence.intervals.iter().map(|interval| self.source(interval.begin.anchor)).collect(),
        })
    }

    fn mark(self, id: ElementId) -> Option<Mark> {
        self.document.medium(id).map(|medium| Mark::of(&*medium.src))
    }

    /// The mark of what an anchor happens to.
    fn source(self, anchor: Anchor) -> Option<Mark> {
        match anchor {
            Anchor::Start | Anchor::Link(_, None) => None,
            Anchor::Begin(id) | Anchor::End(id, _) => self.mark(id),
            Anchor::External(index) => match self.document.externals[index as usize].source {
                Some(id) => self.mark(id),
                None => *self.scenery.sources.get(index as usize)?,
            },
            Anchor::Link(link, Some(trigger)) => {
                self.mark(*self.document.links[link as usize].triggers.get(usize::from(trigger))?.target.first()?)
            }
        }
    }

    fn controls(self, id: ElementId) -> Vec<Control> {
        let mut controls = Vec::new();
        for timing in std::iter::once(id).chain(self.document.ancestors(id)).map(|id| self.document[id].timing()) {
            let entries =
                timing.begin.iter().map(|entry| (true, entry)).chain(timing.end.iter().map(|entry| (false, entry)));
            for (is_begin, entry) in entries {
                let Base::External(index) = entry.value.base else { continue };
                controls.push(Control {
                    is_begin,
                    name: self.document.externals[index as usize].name.clone(),
                    offset: entry.value.offset,
                    source: self.source(Anchor::External(index)),
                    restart: if is_begin { timing.restart } else { Restart::Always },
                });
            }
        }
        controls
    }
}
