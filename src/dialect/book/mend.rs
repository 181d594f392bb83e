//! Mending a narration's clips: the boundaries on one audio file are a tension problem.
//!
//! Each boundary is a node, and an arc from the origin holds its written time. Overlaps close, empty clips get a
//! least length, clips that meet go on meeting, and a gap gives way only if nothing else can.

use rustc_hash::FxHashSet;

use super::voice::{Narrated, Voice};
use crate::base::{Edit, Span, Time};
use crate::model::Written;
use crate::parse::syntax::Style;
use crate::tension::{self, Arc, Cost, Method, Problem, UNBOUNDED};

/// What an empty clip is given: about the shortest spoken word.
const LEAST_LENGTH: Time = Time::from_millis(50);
/// So many sound clips on each side of a fault may lend it time.
const NEIGHBOURS: usize = 4;
/// Moving the edge of a gap counts as this many moves.
const GAP_WEIGHT: i64 = 16;

/// Edits that mend the clips whose start tags are `faulty`.
pub(super) fn mend_clips(voice: &Voice, faulty: &FxHashSet<Span>, options: &tension::Options) -> Vec<Edit> {
    let (clips, mut options) = (&voice.clips[..], options.clone());
    (options.cost, options.method, options.break_ties, options.on_progress) =
        (Cost::Discrete, Method::Auto, true, None);
    options.grid = Time::MILLISECOND.nanos();
    let faults: Vec<_> = (0..clips.len()).filter(|&index| faulty.contains(&clips[index].element().tag)).collect();
    let swaps: Vec<_> = faults.iter().filter_map(|&index| swap(clips, index)).flatten().collect();
    if !swaps.is_empty() {
        return swaps;
    }
    let mut stretches: Vec<std::ops::Range<usize>> = Vec::new();
    for index in faults {
        let around = index.saturating_sub(NEIGHBOURS)..clips.len().min(index + NEIGHBOURS + 1);
        match stretches.last_mut().filter(|last| last.end > around.start) {
            Some(last) => last.end = around.end,
            None => stretches.push(around),
        }
    }
    let stretch = |range: std::ops::Range<usize>| Stretch {
        is_open: (range.start == 0, range.end == clips.len()),
        clips: &clips[range],
        length: voice.length,
        faulty,
    };
    stretches.into_iter().flat_map(|range| stretch(range).mend(&options)).collect()
}

/// Exchanges the times of a reversed clip, if it then fits between its neighbours and meets one of them.
fn swap(clips: &[Narrated], index: usize) -> Option<[Edit; 2]> {
    let (clip, next) = (&clips[index], clips.get(index + 1).map(|next| next.begin));
    let previous = index.checked_sub(1).map_or(Time::ZERO, |earlier| clips[earlier].end);
    let fits = previous <= clip.end && clip.end < clip.begin && next.is_none_or(|next| clip.begin <= next);
    let meets = previous == clip.end || next.is_none_or(|next| next == clip.begin);
    let written = clip.element().clip();
    let (begin, end) = written.begin.zip(written.end).filter(|_| fits && meets && !clip.element().is_fixed())?;
    Some([(begin, end), (end, begin)].map(|(old, new)| Edit::new(old.span, clip.document.text(new.span))))
}

struct Stretch<'a> {
    clips: &'a [Narrated<'a>],
    /// Whether nothing comes before it, and after it. If something does, its outer boundary stays.
    is_open: (bool, bool),
    length: Option<Time>,
    faulty: &'a FxHashSet<Span>,
}

impl Stretch<'_> {
    fn written(&self, boundary: usize) -> Option<Written<Time>> {
        let clip = self.clips[boundary / 2].element().clip();
        if boundary.is_multiple_of(2) { clip.begin } else { clip.end }
    }

    fn time(&self, boundary: usize) -> i64 {
        let clip = &self.clips[boundary / 2];
        if boundary.is_multiple_of(2) { clip.begin } else { clip.end }.nanos()
    }

    /// Wants at least `least` between two boundaries. If that cannot be, it is given up, and the rest is still mended.
    fn wish(&self, from: usize, least: i64, most: i64) -> Arc {
        let now = self.time(from + 1) - self.time(from);
        let arc = Arc::new(from as u32 + 1, from as u32 + 2, least.min(now), most.max(now));
        if (least..=most).contains(&now) {
            arc
        } else {
            arc.with_ideal_range(least, most)
                .with_weight(4 * GAP_WEIGHT * self.clips.len() as i64)
                .with_reference(least, Time::LIMIT.nanos())
                .off_grid()
        }
    }

    fn mend(&self, options: &tension::Options) -> Vec<Edit> {
        let count = 2 * self.clips.len();
        let (mut problem, mut weights) = (Problem::new(count + 1), vec![1; count]);
        let mut is_pinned = vec![false; count];
        (is_pinned[0], is_pinned[count - 1]) = (!self.is_open.0, !self.is_open.1);
        for (index, clip) in self.clips.iter().enumerate() {
            let (begin, is_faulty, length) =
                (2 * index, self.faulty.contains(&clip.element().tag), clip.end - clip.begin);
            let least = match length > Time::ZERO {
                true => LEAST_LENGTH.min(length).nanos(),
                false => if is_faulty { LEAST_LENGTH } else { length }.nanos(),
            };
            problem.add(self.wish(begin, least, UNBOUNDED));
            let Some(earlier) = index.checked_sub(1).map(|earlier| &self.clips[earlier]) else { continue };
            let gap = (clip.begin - earlier.end).nanos();
            if earlier.end < earlier.begin && clip.begin > earlier.begin {
                // The end of a reversed clip is a slip, and the gap after it is not meant.
                problem.add(self.wish(begin - 1, 0, 0));
            } else if clip.end < clip.begin
                && clip.end > earlier.end
                && self.clips.get(index + 1).is_some_and(|next| next.begin <= clip.begin)
            {
                // Or else its begin is.
                problem.add(self.wish(begin - 1, 0, 0));
            } else if gap < 0
                && (clip.jumps_back_from(earlier)
                    || (clip.begin, clip.end) == (earlier.begin, earlier.end)
                    || !is_faulty)
            {
                // The same words twice are no misplaced boundary: sharing them out would spoil both clips.
                is_pinned[begin - 1..=begin].fill(true);
            } else if gap > 0 {
                weights[begin - 1..=begin].fill(GAP_WEIGHT);
                problem.add(self.wish(begin - 1, 0, UNBOUNDED));
            } else {
                problem.add(self.wish(begin - 1, 0, 0));
            }
        }
        for boundary in 0..count {
            let (now, is_fixed) = (
                self.time(boundary),
                is_pinned[boundary]
                    || self.written(boundary).is_none()
                    || self.clips[boundary / 2].element().is_fixed(),
            );
            let latest = self.length.map_or(UNBOUNDED, |length| length.nanos().max(now));
            let (min, max) = if is_fixed {
                (now, now)
            } else {
                (0, latest.min(now.max(self.time(count - 1)) + LEAST_LENGTH.nanos() * count as i64))
            };
            // With no known length, the last clip may be at the very end of its file.
            let weight = if boundary == count - 1 { GAP_WEIGHT } else { weights[boundary] };
            problem.add(
                Arc::new(0, boundary as u32 + 1, min, max)
                    .with_ideal(now)
                    .with_weight(weight)
                    .with_reference(now, Time::SECOND.nanos()),
            );
        }
        let dates = tension::solve(&problem, options).map(|solution| solution.dates).unwrap_or_default();
        let moved = dates.into_iter().skip(1).enumerate().filter(|&(boundary, date)| date != self.time(boundary));
        moved
            .filter_map(|(boundary, date)| {
                let span = self.written(boundary)?.span;
                Some(Edit::new(
                    span,
                    Style::of(self.clips[boundary / 2].document.text(span)).write(Time::from_nanos(date)),
                ))
            })
            .collect()
    }
}
