//! Writing new times into `begin`, `end` and `dur`.

use std::collections::BTreeSet;

use super::clock::{Clock, Exact};
use super::timing::Attributes;
use crate::base::Time;
use crate::dialect::rewrite::set_attribute;
use crate::dialect::subtitles::cue::{Cue, Moves, Writer};
use crate::model::{Document, Rewrite, Written};

/// How the times of a cue are written.
pub(super) struct Holder {
    pub attributes: Attributes,
    /// What `begin` and `end` count from.
    pub base: Exact,
    /// That is the end of the cue before it.
    pub follows: bool,
}

pub(super) struct Holders {
    pub clock: Clock,
    pub list: Vec<Holder>,
}

impl Writer for Holders {
    fn write(&self, document: &Document, cues: &[Cue], moves: &Moves) -> Vec<Rewrite> {
        let (clock, mut rewrites) = (&self.clock, Vec::new());
        let (mut pending, mut last_end): (BTreeSet<_>, _) = (moves.keys().copied().collect(), None);
        while let Some(index) = pending.pop_first() {
            let Holder { attributes, base: old_base, follows } = self.list[index];
            let Some(old_end) = attributes.end_from(old_base) else { continue };
            let base = last_end.filter(|&(before, _)| follows && before + 1 == index).map_or(old_base, |(_, end)| end);
            // One that only follows a moved cue keeps its place.
            let unmoved = (clock.time(attributes.begin_from(old_base)), clock.time(old_end));
            let (begin, end) = moves.get(&index).map_or(unmoved, |times| (times.begin, times.end));

            let (id, model) = (cues[index].element, attributes.end.or(attributes.duration));
            let mut set = |name, old: Option<Written<Exact>>, from: Exact, target: Time| {
                let written = from + old.map_or(0, |old| old.value);
                if clock.time(written) == target {
                    return written;
                }
                let (text, exact) = clock.spell(old.or(model).map_or("", |old| document.text(old.span)), from, target);
                rewrites.push(set_attribute(document, id, name, old.map(|old| old.span), text));
                exact
            };
            let begin = set("begin", attributes.begin, base, begin);
            let mut new_end = Exact::MAX;
            for (name, old, old_from, from) in [
                ("end", attributes.end, old_base, base),
                ("dur", attributes.duration, attributes.begin_from(old_base), begin),
            ] {
                // The later of the two only changes if it would now cut the cue.
                let decides =
                    |old: &Written<Exact>| old_from + old.value == old_end || clock.time(from + old.value) < end;
                if old.is_some_and(|old| decides(&old)) {
                    new_end = new_end.min(set(name, old, from, end));
                }
            }
            last_end = Some((index, new_end));
            if new_end != old_end && self.list.get(index + 1).is_some_and(|next| next.follows) {
                pending.insert(index + 1);
            }
        }
        rewrites
    }
}
