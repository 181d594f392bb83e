//! The law that a mend loses no content: what played before it plays after it.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::PathBuf;

use rustc_hash::FxHashMap;

use crate::base::{Time, host};
use crate::model::{Clip, Document, ElementId, PROBE_ERROR};
use crate::play::Playback;

/// What an input plays.
pub(super) struct Content {
    /// Each medium that plays at all, with how many boundaries its clip has.
    media: BTreeMap<Place, usize>,
    /// Of each recording, the stretches that are heard, in order of their begins.
    recordings: FxHashMap<PathBuf, Vec<Heard>>,
}

/// A document's index in its input, and an element of it. A mend adds and removes no element.
pub(super) type Place = (usize, ElementId);

struct Heard {
    stretch: Range<Time>,
    place: Place,
    /// The user has let its length move.
    is_elastic: bool,
}

impl Content {
    pub fn of<'a>(documents: impl IntoIterator<Item = (&'a Document, &'a Playback)>) -> Self {
        let mut content = Self { media: BTreeMap::new(), recordings: FxHashMap::default() };
        for (index, (document, playback)) in documents.into_iter().enumerate() {
            let mut by_medium = FxHashMap::<u32, Vec<Heard>>::default();
            for id in document.ids().filter(|&id| document[id].kind.is_medium() && !playback[id].intervals.is_empty()) {
                let Clip { begin, end } = document[id].clip();
                content.media.insert((index, id), begin.iter().chain(&end).count());
                if let Some((medium, stretch)) = document[id].medium.zip(heard(document, playback, id)) {
                    let is_elastic = document[id].has_shaped_duration();
                    by_medium.entry(medium).or_default().push(Heard { stretch, place: (index, id), is_elastic });
                }
            }
            for (medium, stretches) in by_medium {
                let url = document.media[medium as usize].url();
                let path = host::locate(&document.source.path, url).into_iter().next().unwrap_or_else(|| url.into());
                content.recordings.entry(path).or_default().extend(stretches);
            }
        }
        for stretches in content.recordings.values_mut() {
            stretches.sort_by_key(|heard| heard.stretch.start);
        }
        content
    }

    /// The first element that plays here and not in `after`, or that plays seconds here which nothing does there.
    pub fn lost_in(&self, after: &Self) -> Option<Place> {
        let mut lost: Vec<_> = self.media.keys().filter(|place| !after.media.contains_key(place)).copied().collect();
        // A clip that lacked a boundary ran on over its neighbours, and was never meant to play what lay beyond them.
        let is_meant =
            |heard: &&Heard| !heard.is_elastic && after.media.get(&heard.place) <= self.media.get(&heard.place);
        for (path, stretches) in &self.recordings {
            let kept = merged(after.recordings.get(path).map_or(&[], Vec::as_slice));
            let is_kept = |Range { start, end }: &Range<Time>| {
                kept[..kept.partition_point(|run| run.start <= *start)].last().is_some_and(|run| run.end >= *end)
            };
            lost.extend(
                stretches.iter().filter(is_meant).filter(|heard| !is_kept(&heard.stretch)).map(|heard| heard.place),
            );
        }
        lost.into_iter().min()
    }
}

/// The stretch of its recording that an element plays, as far as that is known.
fn heard(document: &Document, playback: &Playback, id: ElementId) -> Option<Range<Time>> {
    let element = Some(&document[id]).filter(|element| element.kind.is_continuous() && !element.is_opaque)?;
    let active =
        playback[id].intervals.iter().map(|interval| interval.length().unwrap_or(Time::SATURATED)).sum::<Time>();
    let length = active.scaled(element.timing().speed()).min(document.natural_length(id).unwrap_or(Time::SATURATED));
    let begin = element.clip().start();
    // A probe cannot tell where the last moment of a recording is.
    let last = document.medium(id)?.length.time().map_or(Time::SATURATED, |length| length - PROBE_ERROR);
    Some(begin..(begin + length).min(last)).filter(|stretch| !stretch.is_empty())
}

fn merged(stretches: &[Heard]) -> Vec<Range<Time>> {
    let mut runs: Vec<Range<Time>> = Vec::new();
    for Heard { stretch, .. } in stretches {
        match runs.last_mut().filter(|last| last.end >= stretch.start) {
            Some(last) => last.end = last.end.max(stretch.end),
            None => runs.push(stretch.clone()),
        }
    }
    runs
}
