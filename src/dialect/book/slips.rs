//! Clips in which one value is plainly a slip, and what was meant.
//!
//! The neighbours tell. In `0..10, 10..2, 20..30` the second clip begins where the first ends, so its end is the slip, and
//! the third says what it should be. Where they do not tell, or a second that is played would be lost, nothing is found.

use std::ops::Range;

use super::voice::{Clip, LONGEST_PAUSE, Voice};
use crate::base::Time;
use crate::model::PROBE_ERROR;

/// Clips that are this close are taken to meet: there is only a breath between them.
pub(super) const MOMENT: Time = Time::SECOND;
/// A clip that is guessed to be longer than this many times the longest sound one is not believed.
const PLAUSIBLE: i64 = 3;

/// What the chapter's declared total says to its playing so much longer through this clip: that it would then be right,
/// or wrong. `None` if it declares none.
pub(super) type Witness<'w> = &'w dyn Fn(&Clip, Time) -> Option<bool>;

/// A passage whose slips are being put right.
pub(super) struct Proofreader<'p, 'a> {
    clips: Vec<Clip<'a>>,
    voice: &'p Voice<'a>,
    witness: Witness<'p>,
    /// The usual gap between two clips, and the longest clip.
    usual_gap: Time,
    longest: Time,
}

impl<'p, 'a> Proofreader<'p, 'a> {
    /// Puts right the slips of the clips that are `faulty`.
    pub fn read(
        voice: &'p Voice<'a>,
        passage: &[Clip<'a>],
        witness: Witness<'p>,
        faulty: &dyn Fn(&Clip) -> bool,
    ) -> Vec<Clip<'a>> {
        let pairs = passage.windows(2).filter(|pair| pair[0].is_sound() && pair[1].is_sound());
        let mut gaps: Vec<_> = pairs.map(|pair| pair[1].begin - pair[0].end).collect();
        gaps.sort_unstable();
        let usual_gap = gaps.get(gaps.len().saturating_sub(1) / 2).copied().unwrap_or_default();
        let longest = passage.iter().map(Clip::length).max().unwrap_or_default();
        let mut reader = Self { clips: passage.to_vec(), voice, witness, usual_gap, longest };
        for index in (0..passage.len()).filter(|&index| faulty(&passage[index]) && !voice.has_unread_clip) {
            if !reader.clips[index].is_sound() {
                reader.restore(index);
                continue;
            }
            if index > 0 {
                reader.part(index - 1, index);
            }
            if index + 1 < passage.len() && voice.is_past_end(reader.clips[index].end) {
                reader.part(index, index + 1);
            }
            reader.end_with_recording(index);
        }
        reader.clips
    }

    fn set(&mut self, index: usize, begin: Time, end: Time) {
        let clip = &mut self.clips[index];
        if !clip.element().is_fixed() {
            (clip.begin, clip.end) = (begin, end);
        }
    }

    /// Gives a reversed or an empty clip the stretch that its neighbours leave.
    fn restore(&mut self, index: usize) {
        let clip = self.clips[index];
        let before = self.clips[..index].last().filter(|before| clip.follows(before));
        let after = self.clips.get(index + 1).filter(|after| after.follows(&clip));
        // A neighbour with a fault of its own is no guide.
        let (from, to) = (
            before.map_or(Some(Time::ZERO), |before| before.is_sound().then_some(before.end)),
            match after {
                Some(after) => after.is_sound().then_some(after.begin),
                None => self.voice.length().filter(|_| !self.voice.is_damaged()),
            },
        );
        let meets = |time: Time, edge: Option<Time>| {
            edge.is_some_and(|edge| (time - edge).abs() <= self.usual_gap.max(Time::ZERO) + MOMENT)
        };
        let is_swapped = clip.end < clip.begin
            && from.is_some_and(|from| from <= clip.end)
            && to.map_or(after.is_none(), |to| clip.begin <= to)
            && ((before.is_some() && from == Some(clip.end))
                || to == Some(clip.begin)
                || (meets(clip.end, from) && meets(clip.begin, to)));
        let is_believed = |begin: Time, end: Time, has_neighbour: bool| {
            // An aligner leaves empty clips in pauses that are meant, so these count only where clips otherwise abut.
            let widest_gap = if clip.end == clip.begin { Time::ZERO } else { MOMENT };
            let is_plain =
                has_neighbour && self.usual_gap <= widest_gap && end - begin <= self.longest.times(PLAUSIBLE);
            begin < end
                && (is_plain
                    || (clip.end < clip.begin || end - begin > MOMENT)
                        && (self.witness)(&clip, end - begin) == Some(true))
        };
        // The first clip of a recording may begin anywhere, and the last end anywhere.
        let holds_begin = before.is_none() || meets(clip.begin, from);
        let holds_end = after.is_none() || meets(clip.end, to);
        let by_end =
            to.filter(|&to| holds_begin && is_believed(clip.begin, to, after.is_some())).map(|to| (clip.begin, to));
        let by_begin = from
            .filter(|&from| holds_end && is_believed(from, clip.end, before.is_some()))
            .map(|from| (from, clip.end));
        match (by_end, by_begin) {
            _ if is_swapped => self.set(index, clip.end, clip.begin),
            (Some((begin, end)), None) | (None, Some((begin, end))) => self.set(index, begin, end),
            _ => {}
        }
    }

    /// Where one of two neighbours covers the other, it has the slip. Its surplus has to be played by others, unless
    /// it comes from a boundary that was left out.
    fn part(&mut self, first: usize, second: usize) {
        let (earlier, later) = (self.clips[first], self.clips[second]);
        if !earlier.is_sound() || later.end < later.begin || later.overlap_with(&earlier).is_none() {
            return;
        }
        if earlier.begin < later.begin && earlier.end >= later.end {
            let end = self.voice.length().map_or(earlier.end, |length| earlier.end.min(length - PROBE_ERROR));
            if earlier.element().clip().end.is_none()
                || reach(self.clips[second..].iter().map(|clip| clip.begin..clip.end), later.begin, end)
            {
                self.set(first, earlier.begin, later.begin);
            }
        } else if later.begin <= earlier.begin && later.end > earlier.end {
            let mirrored = self.clips[..=first].iter().rev().map(|clip| -clip.end..-clip.begin);
            if later.element().clip().begin.is_none() || reach(mirrored, -earlier.end, -later.begin) {
                self.set(second, earlier.end, later.end);
            }
        }
    }

    /// Ends the last clip with its recording, unless it may be the recording that is too short.
    fn end_with_recording(&mut self, index: usize) {
        let clip = self.clips[index];
        let Some(length) = self.voice.length().filter(|&length| clip.begin < length && length < clip.end) else {
            return;
        };
        let is_slip = clip.end - length <= LONGEST_PAUSE || (self.witness)(&clip, Time::ZERO) != Some(false);
        if is_slip && index + 1 == self.clips.len() && !self.voice.is_damaged() {
            self.set(index, clip.begin, length);
        }
    }
}

/// Whether these stretches, taken in turn, play everything from `from` to `to`.
fn reach(mut stretches: impl Iterator<Item = Range<Time>>, mut from: Time, to: Time) -> bool {
    while from < to
        && let Some(next) = stretches.next().filter(|next| next.start <= from)
    {
        from = from.max(next.end);
    }
    from >= to
}
