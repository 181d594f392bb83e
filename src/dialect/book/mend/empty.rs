//! Giving empty clips a length: the boundaries around them are a tension problem.
//!
//! Each boundary is a node, and an arc from the origin holds its written time. Clips that meet go on meeting, and the edge
//! of a gap can only move into it, so nothing that was played is lost. It does so only if nothing else can.

use std::ops::Range;

use crate::base::Time;
use crate::dialect::book::slips::MOMENT;
use crate::dialect::book::voice::{Clip, Voice};
use crate::tension::{self, Arc, Cost, Method, Problem, UNBOUNDED};

/// What an empty clip is given: about the shortest spoken word.
const LEAST_LENGTH: Time = Time::from_millis(50);
/// So many clips on each side of an empty one may lend it time.
const NEIGHBOURS: usize = 4;
/// Moving the edge of a gap counts as this many moves.
const GAP_WEIGHT: i64 = 16;

pub(super) fn give_lengths<'a>(
    voice: &Voice,
    passage: &[Clip<'a>],
    is_faulty: &dyn Fn(&Clip) -> bool,
    options: &tension::Options,
) -> Vec<Clip<'a>> {
    let mut options = options.clone();
    (options.cost, options.method, options.break_ties, options.on_progress) =
        (Cost::Discrete, Method::Auto, true, None);
    options.grid = Time::MILLISECOND.nanos();
    let (is_wanted, mut clips) = (wanting(passage, is_faulty), passage.to_vec());
    for range in surroundings(&is_wanted) {
        let (is_first, is_last) = (range.start == 0, range.end == passage.len());
        let stretch = Stretch {
            clips: &passage[range.clone()],
            is_wanted: &is_wanted[range.clone()],
            is_first,
            is_last,
            length: voice.length(),
        };
        let Ok(solution) = tension::solve(&stretch.problem(), &options) else { continue };
        for (clip, dates) in clips[range].iter_mut().zip(solution.dates[1..].chunks(2)) {
            (clip.begin, clip.end) = (Time::from_nanos(dates[0]), Time::from_nanos(dates[1]));
        }
    }
    clips
}

/// For each clip, whether to give it a length. A long run of empty ones is text that was never aligned, and would take
/// more than a moment from the sentence beside it.
fn wanting(passage: &[Clip], is_faulty: &dyn Fn(&Clip) -> bool) -> Vec<bool> {
    let is_empty = |clip: &Clip| clip.begin == clip.end;
    let runs = passage.chunk_by(|one, other| is_empty(one) && is_empty(other));
    runs.flat_map(|run| {
        run.iter().map(|clip| is_empty(clip) && is_faulty(clip) && LEAST_LENGTH.times(run.len() as i64) <= MOMENT)
    })
    .collect()
}

/// The clips around those that are wanted, in ranges that do not overlap.
fn surroundings(is_wanted: &[bool]) -> Vec<Range<usize>> {
    let mut ranges: Vec<Range<usize>> = Vec::new();
    for index in (0..is_wanted.len()).filter(|&index| is_wanted[index]) {
        let around = index.saturating_sub(NEIGHBOURS)..is_wanted.len().min(index + NEIGHBOURS + 1);
        match ranges.last_mut().filter(|last| last.end > around.start) {
            Some(last) => last.end = around.end,
            None => ranges.push(around),
        }
    }
    ranges
}

/// Some clips of a passage. The begin of the clip at `index` is node `2 × index + 1`, and its end the next.
struct Stretch<'s> {
    clips: &'s [Clip<'s>],
    is_wanted: &'s [bool],
    /// Whether nothing comes before it, and after it. If something does, its outer boundary stays.
    is_first: bool,
    is_last: bool,
    length: Option<Time>,
}

/// What lies on the other side of a boundary.
#[derive(Clone, Copy, PartialEq)]
enum Beside {
    /// The boundary of a clip that this one meets.
    Clip,
    /// So much that is not played.
    Gap(Time),
    /// Something that must not be disturbed.
    Wall,
}

impl Stretch<'_> {
    /// What lies before the clip at `index`, which may be one past the last.
    fn beside(&self, index: usize) -> Beside {
        match (self.clips[..index].last(), self.clips.get(index)) {
            (Some(earlier), Some(clip))
                if earlier.end < earlier.begin || clip.end < clip.begin || clip.begin < earlier.end =>
            {
                Beside::Wall
            }
            (Some(earlier), Some(clip)) if earlier.end == clip.begin => Beside::Clip,
            (Some(earlier), Some(clip)) => Beside::Gap(clip.begin - earlier.end),
            (None, Some(clip)) if self.is_first && clip.end >= clip.begin => Beside::Gap(clip.begin),
            (Some(last), None) if self.is_last && last.end >= last.begin => {
                Beside::Gap(self.length.map_or(MOMENT, |length| (length - last.end).max(Time::ZERO)))
            }
            _ => Beside::Wall,
        }
    }

    fn problem(&self) -> Problem {
        let mut problem = Problem::new(2 * self.clips.len() + 1);
        for (index, clip) in self.clips.iter().enumerate() {
            let (begin, written) = (2 * index as u32 + 1, clip.element().clip());
            let sides = [
                (begin, written.begin, clip.begin, self.beside(index), -1),
                (begin + 1, written.end, clip.end, self.beside(index + 1), 1),
            ];
            for (node, written, now, beside, outwards) in sides {
                let (inward, outward, weight) = match beside {
                    _ if written.is_none() || clip.element().is_fixed() => (Time::ZERO, Time::ZERO, 1),
                    Beside::Wall => (Time::ZERO, Time::ZERO, 1),
                    Beside::Clip => (MOMENT, MOMENT, 1),
                    Beside::Gap(gap) => (Time::ZERO, gap.min(MOMENT), GAP_WEIGHT),
                };
                let [one, other] = [now - inward.times(outwards), now + outward.times(outwards)].map(Time::nanos);
                let arc = Arc::new(0, node, one.min(other), one.max(other)).with_ideal(now.nanos()).with_weight(weight);
                problem.add(arc.with_reference(now.nanos(), Time::SECOND.nanos()));
            }
            problem.add(self.length_arc(index));
            match self.beside(index) {
                _ if index == 0 => {}
                Beside::Wall => {}
                beside => {
                    problem.add(Arc::new(begin - 1, begin, 0, if beside == Beside::Clip { 0 } else { UNBOUNDED }));
                }
            }
        }
        problem
    }

    /// No clip gets shorter than the least length. That an empty one gets it is a wish, which outweighs every move.
    fn length_arc(&self, index: usize) -> Arc {
        let (begin, least) = (2 * index as u32 + 1, LEAST_LENGTH.nanos());
        let arc = Arc::new(begin, begin + 1, self.clips[index].length().nanos().min(least), UNBOUNDED);
        if !self.is_wanted[index] {
            return arc;
        }
        let weight = 4 * GAP_WEIGHT * self.clips.len() as i64;
        arc.with_ideal_range(least, UNBOUNDED).with_weight(weight).with_reference(least, Time::LIMIT.nanos()).off_grid()
    }
}
