//! What is compared.

use rustc_hash::FxHashMap;

use crate::base::{Ratio, Time};
use crate::dialect::Likeness;
use crate::report::timeline::{Extent, Interval, Timeline, Track};

/// Times that are closer than this are the same, since formats round differently.
const TOLERANCE: Time = Time::MILLISECOND;

/// Something that the audience meets.
pub(crate) struct Piece {
    /// An index into the timeline.
    pub track: usize,
    pub likeness: Likeness,
    /// How far in it is when it first plays.
    pub lead: Time,
    pub cycle: Option<Time>,
    /// Where it starts in its recording.
    pub clip: Time,
    pub speed: Ratio,
    /// It plays, or would for a script or under other settings.
    pub may_play: bool,
}

pub(crate) struct Performance {
    pub timeline: Timeline,
    pub pieces: Vec<Piece>,
    /// The length of the whole is more than the end of its last piece.
    pub has_length: bool,
}

impl Performance {
    pub(super) fn track(&self, piece: &Piece) -> &Track {
        &self.timeline.tracks()[piece.track]
    }
}

fn is_same(one: Time, other: Time) -> bool {
    (one - other).abs() < TOLERANCE
}

pub(super) fn is_same_extent(one: Extent, other: Extent) -> bool {
    if let (Extent::At(one), Extent::At(other)) = (one, other) { is_same(one, other) } else { one == other }
}

/// What happens at an anchor, without the id of what it happens to.
pub(super) fn event(anchor: &str) -> &str {
    match anchor.find('(').unwrap_or(anchor.len()) {
        _ if anchor.starts_with("link to ") => "link",
        _ if anchor.contains("(line ") => anchor.rsplit(").").next().unwrap_or(anchor),
        end => anchor[..end].rfind('.').map_or(anchor, |dot| &anchor[dot + 1..]),
    }
}

/// Which anchor of the new document each of the old has turned out to be, and the other way round.
#[derive(Default)]
pub(super) struct Anchors<'a> {
    forth: FxHashMap<&'a str, &'a str>,
    back: FxHashMap<&'a str, &'a str>,
}

impl<'a> Anchors<'a> {
    fn agree(&mut self, old: &'a Interval, new: &'a Interval) -> bool {
        match (old.anchor.as_deref(), new.anchor.as_deref()) {
            (Some(old), Some(new)) => {
                event(old) == event(new)
                    && *self.forth.entry(old).or_insert(new) == new
                    && *self.back.entry(new).or_insert(old) == old
            }
            (old, new) => old == new,
        }
    }
}

/// How a piece plays otherwise than it did.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Departure {
    /// With the index of the first interval that differs.
    Times(usize),
    View(usize),
    Cycle,
    Phase,
    Clip,
    Speed,
    Effect,
}

pub(super) fn departure<'a>(
    old: (&Piece, &'a Track),
    new: (&Piece, &'a Track),
    anchors: &mut Anchors<'a>,
) -> Option<Departure> {
    let (before, after) = (&old.1.intervals, &new.1.intervals);
    for (index, (one, other)) in before.iter().zip(after).enumerate() {
        // What is frozen stays until the next turn, which may not be listed.
        let is_last_listed = old.1.repeats && index + 1 == before.len().min(after.len());
        if !(anchors.agree(one, other) && is_same(one.begin, other.begin) && is_same_extent(one.end, other.end)) {
            return Some(Departure::Times(index));
        } else if !is_last_listed && !is_same_extent(one.shown_until, other.shown_until) {
            return Some(Departure::View(index));
        }
    }
    // Of two endless loops, more turns may be listed for one.
    let is_as_long = old.1.repeats == new.1.repeats && (old.1.repeats || before.len() == after.len());
    let (old, new) = (old.0, new.0);
    let departures = [
        (is_as_long && old.may_play == new.may_play, Departure::Times(before.len().min(after.len()))),
        (old.likeness.is_void == new.likeness.is_void, Departure::Effect),
        (old.cycle.zip(new.cycle).map_or(old.cycle == new.cycle, |(old, new)| is_same(old, new)), Departure::Cycle),
        (is_same(old.lead, new.lead), Departure::Phase),
        (is_same(old.clip, new.clip), Departure::Clip),
        (old.speed == new.speed, Departure::Speed),
    ];
    departures.into_iter().find(|(is_kept, _)| !is_kept).map(|(_, departure)| departure)
}
