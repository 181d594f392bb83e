//! The public data of a timeline.

use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::layout::{Bar, Layout};
use super::windows;
use crate::base::{Code, Finding, Source, Span, Time};
use crate::dialect::{Dialect, Notation};
use crate::model::{Document, ElementId, Kind};
use crate::play::{self, Anchor, Stamp};
use crate::report::{Report, Summary};

/// Where something ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    /// At this time.
    At(Time),
    /// Never.
    Indefinite,
    /// At a time that is not known from where it begins.
    Unresolved,
}

impl Extent {
    pub(crate) fn of(begin: Anchor, end: Option<Stamp>, shift: Time) -> Self {
        end.map_or(
            Self::Indefinite,
            |end| if end.anchor == begin { Self::At(end.offset + shift) } else { Self::Unresolved },
        )
    }
}

impl std::fmt::Display for Extent {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::At(time) => time.fmt(formatter),
            Self::Indefinite => formatter.write_str("indefinite"),
            Self::Unresolved => formatter.write_str("unresolved"),
        }
    }
}

/// A stretch in which an element is active, after cuts by its ancestors.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Interval {
    /// What the times count from; `None` for the start of the document.
    pub anchor: Option<String>,
    /// When it begins.
    pub begin: Time,
    /// When it ends.
    pub end: Extent,
    /// When it leaves the view: after its end if it freezes.
    pub shown_until: Extent,
}

/// One element of a timeline.
#[derive(Clone)]
#[non_exhaustive]
pub struct Track {
    /// Its id.
    pub id: Option<String>,
    /// Its element name.
    pub tag: String,
    /// Its `src`.
    pub src: Option<String>,
    /// The line of its start tag, from 1.
    pub line: usize,
    /// How many elements it lies within.
    pub depth: usize,
    /// Empty if it never plays.
    pub intervals: Vec<Interval>,
    /// It plays more often than is listed.
    pub repeats: bool,
    /// The shortest and the longest turn of its content, if that depends on what a pool picks.
    pub turn: Option<(Time, Time)>,
    /// It lies in a pool, and is shown as if it were picked first.
    pub is_picked: bool,
    pub(super) title: Option<String>,
    pub(super) source: Arc<Source>,
    pub(super) span: Span,
    pub(super) kind: Kind,
    /// What to say if it has no intervals.
    pub(super) absence: &'static str,
    pub(super) bars: Vec<Bar>,
    /// Its bars as written, if they are shown beside the fitted ones.
    pub(super) written: Option<Vec<Bar>>,
    pub(super) range: Option<(Time, Option<Time>)>,
    pub(super) findings: Vec<(Code, String)>,
}

impl Track {
    /// The file that it is written in.
    pub fn path(&self) -> &Path {
        &self.source.path
    }

    pub(in crate::report) fn name(&self) -> &str {
        self.title
            .as_deref()
            .or(self.id.as_deref())
            .or(self.src.as_deref().and_then(|src| src.split('?').next()?.rsplit('/').next()))
            .unwrap_or_default()
    }
}

/// One document of a timeline.
pub(crate) struct Part<'a> {
    pub document: &'a Document,
    pub playback: &'a play::Playback,
    pub written: Option<&'a play::Playback>,
    pub viewing: Option<&'a play::Viewing>,
    pub ranges: FxHashMap<ElementId, (Time, Option<Time>)>,
    pub turns: FxHashMap<ElementId, (Time, Time)>,
}

/// When everything in a document or a book plays.
pub struct Timeline {
    pub(super) title: String,
    pub(super) dialect: Dialect,
    /// Its parts are the chapters of a book.
    pub(super) is_collection: bool,
    /// Its elements state their own times.
    pub(super) has_cues: bool,
    pub(super) duration: Extent,
    /// Every interval that it has was asked for.
    pub(super) is_unrolled: bool,
    /// When each interaction can come, in words.
    pub(super) windows: Vec<String>,
    pub(super) tracks: Vec<Track>,
    /// How far the drawing reaches, in seconds.
    pub(super) width: f64,
    pub(super) errors: Report,
    pub(super) summary: Summary,
}

impl Timeline {
    /// The parts of a book play one after another.
    pub(crate) fn new(
        path: &Path,
        notation: &dyn Notation,
        parts: &[Part],
        findings: &[Finding],
        errors: Report,
        summary: Summary,
    ) -> Self {
        let title = path.display().to_string();
        let mut timeline = Self {
            title,
            dialect: notation.dialect(),
            is_collection: !notation.collection_files().is_empty(),
            has_cues: parts.iter().any(|part| part.document.states_times()),
            duration: Extent::At(Time::ZERO),
            is_unrolled: parts.iter().any(|part| part.viewing.is_some()),
            windows: Vec::new(),
            tracks: Vec::new(),
            width: 0.0,
            errors,
            summary,
        };
        let mut start = (None, Time::ZERO);
        for part in parts {
            timeline.add(part, &start);
            let end = part.playback.end();
            start = match end {
                Some(Stamp { anchor: Anchor::Start, offset }) => (start.0, start.1 + offset),
                _ => (
                    Some(format!("{}.end", part.document.source.path.file_name().unwrap_or_default().display())),
                    Time::ZERO,
                ),
            };
            timeline.duration = match (end, &start) {
                (None, _) => Extent::Indefinite,
                (_, (None, elapsed)) => Extent::At(*elapsed),
                _ => Extent::Unresolved,
            };
        }
        let mut by_place: Vec<_> =
            timeline.tracks.iter().enumerate().map(|(index, track)| (track.span, index)).collect();
        by_place.sort_unstable();
        for finding in findings {
            // A finding on a link or in a head goes to the element before it, or else to the first.
            let at = by_place
                .partition_point(|(span, _)| (span.file, span.start) <= (finding.span.file, finding.span.start));
            if let Some(&(_, index)) = by_place.get(at.saturating_sub(1)) {
                let track = if timeline.tracks[index].span.contains(finding.span) { index } else { 0 };
                timeline.tracks[track].findings.push((finding.code, finding.message.clone()));
            }
        }
        timeline
    }

    fn add(
        &mut self,
        Part { document, playback, written, viewing, ranges, turns }: &Part,
        (start_anchor, start): &(Option<String>, Time),
    ) {
        let interval = |interval: &play::Interval| {
            let (anchor, shift) =
                (interval.begin.anchor, if interval.begin.anchor == Anchor::Start { *start } else { Time::ZERO });
            Interval {
                anchor: anchor.name(document).or_else(|| start_anchor.clone()),
                begin: interval.begin.offset + shift,
                end: Extent::of(anchor, interval.end, shift),
                shown_until: Extent::of(anchor, interval.shown_until, shift),
            }
        };
        let (first, origin) = (self.tracks.len(), self.width);
        let holds_played = document.holds(|id| !playback[id].intervals.is_empty() && !document.has_links());
        let has_fallbacks =
            playback.presences.iter().any(|presence| matches!(presence.silence(), Some(play::Silence::Excluded(_))));
        let (mut layout, mut written) =
            (Layout::new(document, playback, origin), written.map(|written| Layout::new(document, written, origin)));
        for id in document.ids() {
            let (element, track) = (&document[id], &playback[id]);
            self.tracks.push(Track {
                id: element.id.as_deref().map(str::to_owned),
                tag: document.tag_name(id).into(),
                src: document.medium(id).map(|medium| medium.src.to_string()),
                line: document.line(element.tag),
                depth: document.parent(id).map_or(0, |parent| self.tracks[first + parent.index()].depth + 1),
                intervals: track.intervals.iter().map(interval).collect(),
                repeats: track.continues,
                turn: turns.get(&id).copied(),
                is_picked: document.parent(id).is_some_and(|parent| {
                    viewing.is_none()
                        && (document[parent].kind == Kind::Pool || self.tracks[first + parent.index()].is_picked)
                }),
                title: document.title(id).map(str::to_owned),
                source: document.source_of(element.tag).clone(),
                span: element.tag,
                kind: element.kind,
                absence: match track.silence() {
                    _ if track.continues => "plays later",
                    Some(play::Silence::Skipped)
                        if document[document.original(id)].kind == Kind::Command && document.has_links() =>
                    {
                        "holds the settings"
                    }
                    Some(play::Silence::Skipped) => "not chosen",
                    _ if !document.nature.is_playlist && element.timing().waits_for_script() => "waits for a script",
                    _ if holds_played[id.index()] => "holds what is triggered",
                    _ if has_fallbacks && playback.is_fallback(document, id) => "is a fallback",
                    _ if viewing.is_some_and(|viewing| !viewing.events.is_empty()) => "not in this scenario",
                    _ if viewing.is_some_and(|viewing| viewing.is_dated) => "not in this time",
                    _ => "never plays",
                },
                bars: layout.bars(id),
                written: written.as_mut().map(|written| written.bars(id)),
                range: ranges.get(&id).copied(),
                findings: Vec::new(),
            });
        }
        self.windows.extend(windows::describe(
            document,
            playback,
            viewing.is_none_or(|viewing| viewing.events.is_empty()),
        ));
        self.width = layout.reach().max(written.map_or(0.0, |written| written.reach()));
    }

    /// The language of the document.
    pub fn dialect(&self) -> Dialect {
        self.dialect
    }

    /// How long the whole lasts.
    pub fn duration(&self) -> Extent {
        self.duration
    }

    /// The timed elements, in document order.
    pub fn tracks(&self) -> &[Track] {
        &self.tracks
    }

    /// The first element with this id.
    pub fn track(&self, id: &str) -> Option<&Track> {
        self.tracks.iter().find(|track| track.id.as_deref() == Some(id))
    }

    /// The values that could not be read, and that the timeline therefore ignores as a player would. For a scenario, also
    /// the events that had no effect and the lengths that it lacked.
    pub fn errors(&self) -> &Report {
        &self.errors
    }

    /// What fitting moved, if the timeline is a fitted one.
    pub fn summary(&self) -> &Summary {
        &self.summary
    }

    /// The width of a drawing: a little past the last known time, so that what goes on can be seen to.
    pub(super) fn extent(&self) -> f64 {
        let goes_on = self.tracks.iter().any(|track| track.repeats || track.bars.iter().any(|bar| bar.end.is_none()));
        (self.width * if goes_on { 1.12 } else { 1.0 }).max(1.0)
    }
}
