//! The public data of a comparison.

use super::pairing::pair;
use super::piece::{Anchors, Departure, Performance, Piece, departure, is_same_extent};
use crate::base::Time;
use crate::report::timeline::{Extent, Track};

/// One thing that plays differently.
#[derive(Clone)]
#[non_exhaustive]
pub struct Difference {
    /// The element in the old document; `None` if it was added.
    pub old: Option<Track>,
    /// The element in the new document; `None` if it was lost.
    pub new: Option<Track>,
    /// What has changed, in words.
    pub message: String,
}

/// How two documents play differently.
pub struct Comparison {
    pub(super) differences: Vec<Difference>,
    /// The lengths of the two wholes, if they differ.
    pub(super) lengths: Option<(Extent, Extent)>,
    pub(super) compared: usize,
}

impl Comparison {
    pub(crate) fn new(old: Performance, new: Performance) -> Self {
        let (partners, mut anchors, mut differences) = (pair(&old, &new), Anchors::default(), Vec::new());
        let mut is_added = vec![true; new.pieces.len()];
        for (piece, partner) in old.pieces.iter().zip(partners) {
            let before = (piece, old.track(piece));
            let after = partner
                .inspect(|&index| is_added[index] = false)
                .map(|index| (&new.pieces[index], new.track(&new.pieces[index])));
            let message = match after {
                None => piece.may_play.then(|| format!("it played {}", when(before.1, 0))),
                Some(_) if !piece.may_play && after.is_some_and(|(piece, _)| !piece.may_play) => None,
                Some(after) => {
                    departure(before, after, &mut anchors).map(|departure| describe(departure, before, after))
                }
            };
            differences.extend(message.map(|message| Difference {
                old: Some(before.1.clone()),
                new: after.map(|after| after.1.clone()),
                message,
            }));
        }
        for (piece, _) in new.pieces.iter().zip(is_added).filter(|(piece, is_added)| *is_added && piece.may_play) {
            let track = new.track(piece);
            differences.push(Difference {
                old: None,
                new: Some(track.clone()),
                message: format!("it plays {}", when(track, 0)),
            });
        }
        let lengths = Some((old.timeline.duration(), new.timeline.duration()));
        let lengths =
            lengths.filter(|&(before, after)| old.has_length && new.has_length && !is_same_extent(before, after));
        Self { differences, lengths, compared: old.pieces.len() }
    }

    /// Whether nothing was added, lost or moved, and the whole is as long as it was.
    pub fn plays_alike(&self) -> bool {
        self.differences.is_empty() && self.lengths.is_none()
    }

    /// What was lost or moved, in the order of the old document, and then what was added.
    pub fn differences(&self) -> &[Difference] {
        &self.differences
    }
}

pub(super) fn spelt(extent: Extent) -> String {
    if let Extent::At(time) = extent { time.readable() } else { extent.to_string() }
}

/// The interval at an index.
fn when(track: &Track, index: usize) -> String {
    match track.intervals.get(index) {
        Some(interval) => {
            let anchor = interval.anchor.as_ref().map_or(String::new(), |anchor| format!(" after {anchor}"));
            let end =
                if interval.end == Extent::Indefinite { "on".into() } else { format!("to {}", spelt(interval.end)) };
            format!("from {} {end}{anchor}", interval.begin.readable())
        }
        None if track.repeats => "again".into(),
        None if index == 0 => "never".into(),
        None => "no more".into(),
    }
}

fn describe(departure: Departure, (old, before): (&Piece, &Track), (new, after): (&Piece, &Track)) -> String {
    let length = |time: Option<Time>| time.map_or("for ever".into(), Time::readable);
    match departure {
        Departure::Times(0) if before.intervals.is_empty() && after.intervals.is_empty() => {
            if new.may_play { "it could never play, and now can" } else { "it could play, and now never can" }.into()
        }
        Departure::Times(0) => format!("it played {}, and now {}", when(before, 0), when(after, 0)),
        Departure::Times(index) => format!(
            "after playing {}, it played {}, and now {}",
            when(before, index - 1),
            when(before, index),
            when(after, index)
        ),
        Departure::View(index) => {
            let [before, after] = [before, after].map(|track| spelt(track.intervals[index].shown_until));
            format!("it stayed in view until {before}, and now until {after}")
        }
        Departure::Cycle => format!("a turn took {}, and now {}", length(old.cycle), length(new.cycle)),
        Departure::Phase => format!("it started {} in, and now {}", old.lead, new.lead),
        Departure::Clip => format!("its clip began at {}, and now at {}", old.clip.readable(), new.clip.readable()),
        Departure::Speed => format!("its speed was {}, and is now {}", old.speed.value(), new.speed.value()),
        Departure::Effect if new.likeness.is_void => "its lists of values no longer agree, so it has no effect".into(),
        Departure::Effect => "it had no effect, and now has".into(),
    }
}
