//! How a piece plays otherwise than it did.

use rustc_hash::FxHashMap;

use super::piece::{Control, Performance, Piece, event, is_same, is_same_extent};
use crate::base::Time;
use crate::dialect::Mark;
use crate::report::timeline::Interval;

#[derive(Clone, Copy)]
pub(super) enum Departure<'a> {
    /// With the index of the first interval that differs.
    Times(usize),
    View(usize),
    /// One of the two goes on for ever.
    Endless,
    LostControl(&'a Control),
    AddedControl(&'a Control),
    /// The same deed, done to something else.
    Source(&'a Control, &'a Control),
    Restart,
    Target,
    Cycle,
    KeyTimes,
    Phase,
    Clip,
    Speed,
    Effect,
}

/// Compares the pieces of two documents.
pub(super) struct Judge<'a> {
    old: &'a Performance,
    new: &'a Performance,
    /// Which anchor of the new document each of the old has turned out to be, and the other way round.
    forth: FxHashMap<&'a str, &'a str>,
    back: FxHashMap<&'a str, &'a str>,
}

impl<'a> Judge<'a> {
    pub fn new(old: &'a Performance, new: &'a Performance) -> Self {
        Self { old, new, forth: FxHashMap::default(), back: FxHashMap::default() }
    }

    pub fn departure(&mut self, old: &'a Piece, new: &'a Piece) -> Option<Departure<'a>> {
        let is_cycle_kept = || old.cycle.zip(new.cycle).map_or(old.cycle == new.cycle, |(old, new)| is_same(old, new));
        self.in_times(old, new)
            .or_else(|| self.in_controls(old, new))
            .or_else(|| self.are_distinct(old.likeness.mark, new.likeness.mark).then_some(Departure::Target))
            .or_else(|| (!is_cycle_kept()).then_some(Departure::Cycle))
            .or_else(|| in_manner(old, new))
    }

    /// Marks that differ may be of one thing that a tool has rewritten, but not if both documents have both.
    fn are_distinct(&self, old: Option<Mark>, new: Option<Mark>) -> bool {
        old.zip(new)
            .is_some_and(|(old, new)| old != new && self.new.marks.contains(&old) && self.old.marks.contains(&new))
    }

    fn anchors_agree(&mut self, old: &'a Interval, new: &'a Interval) -> bool {
        match (old.anchor.as_deref(), new.anchor.as_deref()) {
            (Some(old), Some(new)) => {
                event(old) == event(new)
                    && *self.forth.entry(old).or_insert(new) == new
                    && *self.back.entry(new).or_insert(old) == old
            }
            (old, new) => old == new,
        }
    }

    fn in_times(&mut self, old: &Piece, new: &Piece) -> Option<Departure<'a>> {
        let (before, after) = (self.old.track(old), self.new.track(new));
        let shared = before.intervals.len().min(after.intervals.len());
        for (index, (one, other)) in before.intervals.iter().zip(&after.intervals).enumerate() {
            let waits_for = |piece: &Piece| piece.waits_for.get(index).copied().flatten();
            let is_anchored_alike =
                !self.are_distinct(waits_for(old), waits_for(new)) && self.anchors_agree(one, other);
            // What is frozen stays until the next turn, which may not be listed.
            let is_last_listed = (before.repeats || after.repeats) && index + 1 == shared;
            if !(is_anchored_alike && is_same(one.begin, other.begin) && is_same_extent(one.end, other.end)) {
                return Some(Departure::Times(index));
            } else if !is_last_listed && !is_same_extent(one.shown_until, other.shown_until) {
                return Some(Departure::View(index));
            }
        }
        if before.repeats != after.repeats && shared > 0 {
            return Some(Departure::Endless);
        }
        // Of two endless loops, more turns may be listed for one.
        let is_as_long = (before.repeats && after.repeats) || before.intervals.len() == after.intervals.len();
        (!is_as_long || old.may_play != new.may_play).then_some(Departure::Times(shared))
    }

    fn in_controls(&self, old: &'a Piece, new: &'a Piece) -> Option<Departure<'a>> {
        let mut unmatched = new.sorted_controls();
        for control in old.sorted_controls() {
            let alike = unmatched.iter().take_while(|other| other.deed() <= control.deed());
            let alike: Vec<_> =
                alike.copied().enumerate().filter(|(_, other)| other.deed() == control.deed()).collect();
            let same = alike.iter().find(|(_, other)| other.source == control.source);
            let possible = || alike.iter().find(|(_, other)| !self.are_distinct(control.source, other.source));
            match (same.or_else(possible), alike.first()) {
                (Some((_, other)), _) if other.restart != control.restart => return Some(Departure::Restart),
                (Some(&(index, _)), _) => _ = unmatched.remove(index),
                (None, Some((_, other))) => return Some(Departure::Source(control, other)),
                (None, None) => return Some(Departure::LostControl(control)),
            }
        }
        unmatched.first().map(|control| Departure::AddedControl(control))
    }
}

/// A difference in what happens within one turn.
pub(super) fn in_manner<'a>(old: &Piece, new: &Piece) -> Option<Departure<'a>> {
    let (before, after) = (&old.likeness.key_times, &new.likeness.key_times);
    let turn = old.cycle.unwrap_or_default().seconds();
    let is_kept = |(one, other): (&f64, &f64)| (one - other).abs() * turn < Time::MILLISECOND.seconds();
    let departures = [
        (old.likeness.is_void == new.likeness.is_void, Departure::Effect),
        (before.len() == after.len() && before.iter().zip(after).all(is_kept), Departure::KeyTimes),
        (is_same(old.lead, new.lead), Departure::Phase),
        (is_same(old.clip, new.clip), Departure::Clip),
        (old.speed == new.speed, Departure::Speed),
    ];
    departures.into_iter().find(|(is_kept, _)| !is_kept).map(|(_, departure)| departure)
}
