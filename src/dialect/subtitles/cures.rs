//! The mends of `fix`. Each cures its fault in full, so a second run finds nothing to do and no time drifts twice.

use super::captions::{Captions, Neighbours};
use super::cue::{Moves, Sheet, Times};
use super::house::Rules;
use crate::base::{Code, Time};
use crate::model::ElementId;

/// The cures of the first kind that has any for the findings that are wanted. Each kind changes what the next has to do.
pub(super) fn next_round(captions: &Captions, is_wanted: impl Fn(Code, ElementId) -> bool) -> Moves {
    let Captions { sheet, rules, list } = captions;
    let reversed = (0..sheet.cues.len()).filter(|&index| is_wanted(Code::ConflictingEnd, sheet.cues[index].element));
    let swaps: Moves = reversed.filter_map(|index| Some((index, swapped(sheet, rules, index)?))).collect();
    if !swaps.is_empty() {
        return swaps;
    }
    let mut times = captions.written();
    let neighbours = captions.neighbours(&times);
    let having = |code| {
        let is_wanted = &is_wanted;
        (0..list.len()).filter(move |&index| is_wanted(code, list[index].element))
    };
    for (index, next) in having(Code::CueOverlap).filter_map(|index| Some((index, neighbours[index].clash?))) {
        if let Some((end, begin)) = parted(captions, index, next) {
            (times[index].end, times[next].begin) = (end, begin.max(times[next].begin));
        }
    }
    if times == captions.written() {
        for index in having(Code::CueTooShort) {
            times[index] = extended(captions, neighbours[index], index).unwrap_or(times[index]);
        }
    }
    captions.moves(times.into_iter().enumerate())
}

/// The times of a reversed cue the other way round, if they then lie between its neighbours. Otherwise one time is mistyped,
/// and the mend would be a guess.
pub(super) fn swapped(sheet: &Sheet, rules: &Rules, index: usize) -> Option<Times> {
    let cue = &sheet.cues[index];
    let times = Times { begin: cue.times.end, end: cue.times.begin };
    let follows = sheet.cues[..index].last().is_none_or(|before| before.times.begin <= times.begin);
    let precedes = sheet.cues.get(index + 1).is_none_or(|after| times.end <= after.times.end.max(after.times.begin));
    (cue.held.is_none() && follows && precedes && times.length() <= rules.max_length.times(2)).then_some(times)
}

/// The times of a short caption whose end can grow into free time until it can be read. One in an overlap has to be
/// parted first.
pub(super) fn extended(captions: &Captions, neighbours: Neighbours, index: usize) -> Option<Times> {
    let caption = &captions.list[index];
    let Times { begin, end } = caption.times;
    let free =
        neighbours.clear.map_or(Time::SATURATED, |next| captions.list[next].times.begin - captions.gap(index, next));
    let latest = caption.room.latest.end.min(free).min(begin + captions.rules.max_length);
    let end = caption.lattice.points(end, begin + caption.need, latest).next()?;
    (neighbours.clash.is_none() && !neighbours.is_run_into).then_some(Times { begin, end })
}

/// A new end for a caption and a new begin for the one that it runs into. They leave the gap if the limits allow that.
pub(super) fn parted(captions: &Captions, index: usize, next: usize) -> Option<(Time, Time)> {
    let (first, second) = (&captions.list[index], &captions.list[next]);
    // Each keeps over half, so that a caption which is mended at both ends is still there.
    let most_lost = |times: Times| Time::from_nanos((times.length().nanos() - 1) / 2);
    let (one, two) = (first.times, second.times);
    let earliest = first.room.earliest.end.max(one.end - most_lost(one)).max(one.begin + first.room.least_length);
    let latest = second.room.latest.begin.min(two.begin + most_lost(two)).min(two.end - second.room.least_length);
    let latest = captions.list.get(next + 1).map_or(latest, |third| latest.min(third.times.begin));

    let ending_from = |earliest: Time, latest: Time, gap: Time| {
        if let Some(end) = first.lattice.last(one.end, earliest, two.begin - gap) {
            return Some((end, two.begin));
        }
        let end = first.lattice.points(one.end, earliest, one.end).next().unwrap_or(one.end);
        Some((end, second.lattice.points(two.begin, end + gap, latest).next()?))
    };
    let with_gap = |gap: Time| {
        let readable = ending_from(earliest.max(one.begin + first.need), latest.min(two.end - second.need), gap);
        readable.or_else(|| ending_from(earliest, latest, gap))
    };
    with_gap(captions.gap(index, next)).or_else(|| with_gap(Time::ZERO))
}
