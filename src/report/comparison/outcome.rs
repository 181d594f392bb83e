//! The public data of a comparison.

use super::departure::{Departure, Judge};
use super::pairing::pair;
use super::piece::{Control, Performance, Piece, is_same_extent};
use super::turns::{content, played_alike};
use crate::base::{Time, counted};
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
        let (partners, mut judge, mut differences) = (pair(&old, &new), Judge::new(&old, &new), Vec::new());
        let mut is_added = vec![true; new.pieces.len()];
        for (piece, partner) in old.pieces.iter().zip(partners) {
            let before = (piece, old.track(piece));
            let after = partner
                .inspect(|&index| is_added[index] = false)
                .map(|index| (&new.pieces[index], new.track(&new.pieces[index])));
            let message = match after {
                None => piece.may_play.then(|| format!("it played {}", when(before.1, 0))),
                Some((other, _)) if !piece.may_play && !other.may_play => None,
                Some(after) => judge.departure(piece, after.0).map(|departure| describe(departure, before, after)),
            };
            let difference =
                |message| Difference { old: Some(before.1.clone()), new: after.map(|after| after.1.clone()), message };
            differences.extend(message.map(|message| (content(piece), difference(message))));
        }
        for (piece, _) in new.pieces.iter().zip(is_added).filter(|(piece, is_added)| *is_added && piece.may_play) {
            let track = new.track(piece);
            let message = format!("it plays {}", when(track, 0));
            differences.push((content(piece), Difference { old: None, new: Some(track.clone()), message }));
        }
        let respelt = played_alike(&old, &new, &differences.iter().map(|(content, _)| *content).collect());
        let differences = differences.into_iter().filter(|(content, _)| !respelt.contains(content));
        let differences = differences.map(|(_, difference)| difference).collect();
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

/// As in "`stop.click` ended it", with the verbs for a begin and for an end.
fn deed(control: &Control, [begins, ends]: [&str; 2]) -> String {
    let delay = if control.offset == Time::ZERO { String::new() } else { format!(" after {}", control.offset) };
    format!("`{}` {} it{delay}", control.name, if control.is_begin { begins } else { ends })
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
            let [before, after] = [before, after].map(|track| match track.intervals[index].shown_until {
                Extent::Indefinite => "for ever".into(),
                until => format!("until {}", spelt(until)),
            });
            let what = if old.is_effect { "its last value stayed" } else { "it stayed in view" };
            format!("{what} {before}, and now {after}")
        }
        Departure::Endless if before.repeats => {
            format!("it repeated for ever, and now plays {}", counted(after.intervals.len(), "time"))
        }
        Departure::Endless => {
            format!("it played {}, and now repeats for ever", counted(before.intervals.len(), "time"))
        }
        Departure::LostControl(control) => format!("{}, and no longer does", deed(control, ["began", "ended"])),
        Departure::AddedControl(control) => format!("now {}", deed(control, ["begins", "ends"])),
        Departure::Source(old, new) => format!("{}, and now `{}` does", deed(old, ["began", "ended"]), new.name),
        Departure::Restart => "its `restart` has changed, so a second begin has another effect".into(),
        Departure::Target if old.is_effect => format!("it animates another shape than `{}` did", before.name()),
        Departure::Target => format!("it plays in place of `{}`", before.name()),
        Departure::KeyTimes => "it reaches its values at other times within a turn".into(),
        Departure::Cycle => format!("a turn took {}, and now {}", length(old.cycle), length(new.cycle)),
        Departure::Phase => format!("it started {} in, and now {}", old.lead, new.lead),
        Departure::Clip => format!("its clip began at {}, and now at {}", old.clip.readable(), new.clip.readable()),
        Departure::Speed => format!("its speed was {}, and is now {}", old.speed.value(), new.speed.value()),
        Departure::Effect if new.likeness.is_void => "it had an effect, and now has none".into(),
        Departure::Effect => "it had no effect, and now has".into(),
    }
}
