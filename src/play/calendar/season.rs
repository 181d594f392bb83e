//! What comes of playing a document over the calendar. All times are the document's.

use std::ops::Range;

use crate::base::Time;
use crate::model::ElementId;

/// How often a medium plays, and for how many seconds it is shown. Within a pool, both are averages.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tally {
    pub plays: f64,
    pub seconds: f64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Content {
    Media,
    /// Timers: pauses that are meant.
    Pauses,
    /// `adapi:blankScreen`, which with no region is for the whole screen.
    BlankScreen,
}

/// What one programme shows in one region. A programme is a loop, or something that is scheduled by itself.
pub(crate) struct Lane {
    pub region: Option<u32>,
    pub programme: ElementId,
    pub content: Content,
    /// In order, and apart.
    pub stretches: Vec<Range<Time>>,
    /// In order. Each lasts until the next.
    pub spells: Vec<Spell>,
}

/// A time in which the calendar says the same of all in a programme.
pub(crate) struct Spell {
    pub begin: Time,
    pub until: Time,
    pub media: Vec<ElementId>,
    /// The shortest and the longest turn of the programme, if it is a loop and has had a whole one.
    pub turn: Option<(Time, Time)>,
}

/// A medium that is shown as the season ends.
#[derive(Clone, Copy)]
pub(crate) struct OnAir {
    pub medium: ElementId,
    pub lane: usize,
    pub since: Time,
}

pub(crate) struct Season {
    /// Earlier than was asked for if a limit was reached.
    pub end: Time,
    /// When the document itself ends, if that is within the season.
    pub curtain: Option<Time>,
    /// One for each element.
    pub tallies: Vec<Tally>,
    /// For each element, the last sibling in an `excl` that kept it waiting or stopped it.
    pub rivals: Vec<Option<ElementId>>,
    pub lanes: Vec<Lane>,
    pub on_air: Vec<OnAir>,
}
