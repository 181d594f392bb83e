//! A narration's clips, by the recording that they play.

use std::path::PathBuf;

use rustc_hash::FxHashMap;

use super::contents::Contents;
use crate::base::{Span, Time, host};
use crate::model::{Document, Element, ElementId, Kind, Medium, PROBE_ERROR};
use crate::parse::Loader;
use crate::play::Played;

/// A stretch of a recording that is longer than this is no pause: something was said in it.
pub(super) const LONGEST_PAUSE: Time = Time::from_millis(3000);

/// A book as it plays.
pub(super) struct Narration<'a> {
    pub contents: &'a Contents,
    pub loader: &'a Loader<'a>,
    documents: &'a [Played],
    pub voices: Vec<Voice<'a>>,
}

/// One clip of a narration.
#[derive(Clone, Copy)]
pub(super) struct Clip<'a> {
    pub document: &'a Document,
    /// The document's place in the reading order.
    pub chapter: usize,
    pub id: ElementId,
    pub begin: Time,
    pub end: Time,
}

/// One recording, and the clips of it.
pub(super) struct Voice<'a> {
    /// Where it is, or its URL if it is remote.
    pub path: PathBuf,
    pub medium: &'a Medium,
    /// Runs of clips that should follow each other: the main reading, and then each note that was recorded elsewhere.
    pub passages: Vec<Vec<Clip<'a>>>,
    /// Clips that follow no other: alternatives, and those that play the whole recording.
    pub loose: Vec<Clip<'a>>,
    /// Some clip has a time that cannot be read, so what lies between its neighbours is not known.
    pub has_unread_clip: bool,
}

impl<'a> Clip<'a> {
    pub fn element(&self) -> &'a Element {
        &self.document[self.id]
    }

    pub fn length(&self) -> Time {
        self.end - self.begin
    }

    pub fn is_sound(&self) -> bool {
        self.end > self.begin
    }

    /// Whether this clip lies wholly before `earlier`, or so far back that it is no overlap.
    pub fn jumps_back_from(&self, earlier: &Self) -> bool {
        self.begin < earlier.begin && self.end < earlier.end
    }

    /// Whether it should go on from `earlier`. A note that nothing marks may borrow its audio from a distant chapter.
    pub fn follows(&self, earlier: &Self) -> bool {
        self.chapter <= earlier.chapter + 1
    }

    /// For how long it plays again what `earlier` has just played.
    pub fn overlap_with(&self, earlier: &Self) -> Option<Time> {
        let is_overlap = self.begin < earlier.end && self.follows(earlier) && !self.jumps_back_from(earlier);
        is_overlap.then(|| earlier.end - self.begin)
    }
}

impl<'a> Voice<'a> {
    pub fn length(&self) -> Option<Time> {
        self.medium.length.time()
    }

    pub fn is_damaged(&self) -> bool {
        self.medium.length.flaw().is_some()
    }

    /// Whether a time lies past the end of the recording, by more than a probe can be off.
    pub fn is_past_end(&self, time: Time) -> bool {
        self.length().is_some_and(|length| time > length + PROBE_ERROR)
    }

    pub fn clips(&self) -> impl Iterator<Item = &Clip<'a>> {
        self.passages.iter().flatten().chain(&self.loose)
    }

    /// The first clip in reading order.
    pub fn first(&self) -> Option<&Clip<'a>> {
        self.clips().min_by_key(|clip| (clip.chapter, clip.id))
    }
}

/// Each clip of a passage with the one before it. A reversed clip says nothing about where the reading is.
pub(super) fn neighbours<'p, 'a>(passage: &'p [Clip<'a>]) -> impl Iterator<Item = (&'p Clip<'a>, &'p Clip<'a>)> {
    let clips = || passage.iter().filter(|clip| clip.end >= clip.begin);
    clips().zip(clips().skip(1))
}

/// A clip in reading order, with the extent of the aside that it is in.
struct Placed<'a> {
    clip: Clip<'a>,
    aside: Option<Span>,
}

impl<'a> Narration<'a> {
    pub fn new(contents: &'a Contents, documents: &'a [Played], loader: &'a Loader<'a>) -> Self {
        let mut narration = Self { contents, loader, documents, voices: Vec::new() };
        let (mut known, mut ordered) = (FxHashMap::default(), Vec::new());
        for chapter in 0..contents.chapters.len() {
            narration.add_chapter(chapter, &mut known, &mut ordered);
        }
        for (voice, clips) in narration.voices.iter_mut().zip(ordered) {
            voice.passages = passages(&clips);
        }
        narration
    }

    pub fn played(&self, chapter: usize) -> Option<&'a Played> {
        self.contents.chapters[chapter].document.map(|index| &self.documents[index])
    }

    /// Whether every chapter could be read.
    pub fn is_whole(&self) -> bool {
        self.contents.package.is_some() && self.contents.chapters.iter().all(|chapter| chapter.is_well_formed)
    }

    /// `known` has each voice's index by its path, and `ordered` each voice's clips so far.
    fn add_chapter(
        &mut self,
        chapter: usize,
        known: &mut FxHashMap<PathBuf, usize>,
        ordered: &mut Vec<Vec<Placed<'a>>>,
    ) {
        let Some(Played { document, .. }) = self.played(chapter) else { return };
        let (asides, mut voice_of) = (&self.contents.chapters[chapter].marks.asides, FxHashMap::default());
        for id in document.ids().filter(|&id| document[id].kind == Kind::Audio) {
            let (element, Some(medium)) = (&document[id], document.medium(id)) else { continue };
            let index = *voice_of.entry(element.medium).or_insert_with(|| {
                let path = host::locate(&document.source.path, medium.url()).into_iter().next();
                *known.entry(path.unwrap_or_else(|| medium.url().into())).or_insert_with_key(|path| {
                    let (path, passages, loose) = (path.clone(), Vec::new(), Vec::new());
                    self.voices.push(Voice { path, medium, passages, loose, has_unread_clip: false });
                    ordered.push(Vec::new());
                    self.voices.len() - 1
                })
            });
            let (voice, written) = (&mut self.voices[index], element.clip());
            let end = written.end.map(|end| end.value).or(medium.length.time());
            let clip = Clip { document, chapter, id, begin: written.start(), end: end.unwrap_or(Time::SATURATED) };
            voice.has_unread_clip |= element.is_opaque;
            if element.is_opaque
                || element.clip.is_none()
                || end.is_none()
                || document[element.parent].kind == Kind::Switch
            {
                voice.loose.push(clip);
            } else {
                let begun = &asides[..asides.partition_point(|aside| aside.start <= element.tag.start)];
                ordered[index]
                    .push(Placed { clip, aside: begun.last().filter(|aside| aside.contains(element.tag)).copied() });
            }
        }
    }
}

/// The main reading, with the asides that were recorded in their place; and then each of the others.
fn passages<'a>(clips: &[Placed<'a>]) -> Vec<Vec<Clip<'a>>> {
    let (mut passages, mut rest) = (vec![Vec::<Clip>::new()], clips);
    let mut resumes_at = None;
    for run in clips.chunk_by(|one, other| one.aside == other.aside) {
        rest = &rest[run.len()..];
        if run[0].aside.is_none() || resumes_at.is_none() {
            resumes_at = Some(rest.iter().find(|next| next.aside.is_none()).map(|next| next.clip.begin));
        }
        let (begin, last) = (run[0].clip.begin, passages[0].last());
        let is_in_place = last.is_none_or(|last| begin >= last.begin)
            && match resumes_at.flatten() {
                Some(next) => begin <= next,
                None => last.is_none_or(|last| begin <= last.end + LONGEST_PAUSE),
            };
        let clips = run.iter().map(|placed| placed.clip);
        if run[0].aside.is_none() || is_in_place { passages[0].extend(clips) } else { passages.push(clips.collect()) }
    }
    passages
}
