//! What is compared.

use rustc_hash::FxHashSet;

use crate::base::{Ratio, Time};
use crate::dialect::{Likeness, Mark};
use crate::model::Restart;
use crate::report::timeline::{Extent, Timeline, Track};

/// Times that are closer than this are the same, since formats round differently.
const TOLERANCE: Time = Time::MILLISECOND;

/// Something from outside that begins or ends a piece, or what holds it.
pub(crate) struct Control {
    pub is_begin: bool,
    /// The name of the external.
    pub name: Box<str>,
    pub offset: Time,
    pub source: Option<Mark>,
    /// What a begin does once the piece has begun.
    pub restart: Restart,
}

impl Control {
    pub(super) fn deed(&self) -> (bool, &str, Time) {
        (self.is_begin, event(&self.name), self.offset.to_millis())
    }
}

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
    pub is_effect: bool,
    pub controls: Vec<Control>,
    /// For each interval, the mark of what it is measured from.
    pub waits_for: Vec<Option<Mark>>,
}

impl Piece {
    /// Its controls, in an order that does not depend on how they are written.
    pub(super) fn sorted_controls(&self) -> Vec<&Control> {
        let mut controls: Vec<_> = self.controls.iter().collect();
        controls.sort_by_key(|control| control.deed());
        controls
    }
}

pub(crate) struct Performance {
    pub timeline: Timeline,
    pub pieces: Vec<Piece>,
    /// The length of the whole is more than the end of its last piece.
    pub has_length: bool,
    /// Those of all its media and shapes.
    pub marks: FxHashSet<Mark>,
}

impl Performance {
    pub(super) fn track(&self, piece: &Piece) -> &Track {
        &self.timeline.tracks()[piece.track]
    }
}

pub(super) fn is_same(one: Time, other: Time) -> bool {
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
