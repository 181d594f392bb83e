//! The mends of `fix`. Each cures its fault in full, so a second run finds nothing to do and no time drifts twice.

use super::captions::{Caption, Captions, Neighbours};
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
        if let Some((end, begin)) = parted(captions, &neighbours, index, times[index]) {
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
    let latest = last_free_end(captions, neighbours, index)?;
    let end = caption.lattice.points(end, begin + caption.need, latest).next()?;
    (neighbours.clash.is_none() && neighbours.covered_until.is_none()).then_some(Times { begin, end })
}

/// A new end for a caption and a new begin for the one that it runs into. They leave the gap if the limits allow that, and
/// neither stops being readable. The first has the times `one` by now.
pub(super) fn parted(captions: &Captions, neighbours: &[Neighbours], index: usize, one: Times) -> Option<(Time, Time)> {
    let next = neighbours[index].clash?;
    let (first, second) = (&captions.list[index], &captions.list[next]);
    let two = second.times;
    // One that cannot be read anyway keeps over half of its time.
    let kept = |caption: &Caption, times: Times| match times.length() < caption.need {
        true => times.length() - Time::from_nanos((times.length().nanos() - 1).max(0) / 2),
        false => caption.need,
    };
    let earliest = first.room.earliest.end.max(one.begin + kept(first, one).max(first.room.least_length));
    let latest = second.room.latest.begin.min(two.end - second.room.least_length.max(Time::MILLISECOND));
    let latest = captions.list.get(next + 1).map_or(latest, |third| latest.min(third.times.begin));
    // What the second loses, a later round may add to its end.
    let is_freed =
        neighbours[next].clash.is_none() && neighbours[index].covered_until.is_none_or(|until| until <= two.begin);
    let regrown = is_freed.then(|| last_free_end(captions, neighbours[next], next)).flatten();
    let spared = two.end - kept(second, two);
    let limits = [spared, regrown.map_or(spared, |end| spared.max(end - second.need))].map(|limit| limit.min(latest));

    let parting = |gap: Time, latest: Time| {
        if let Some(end) = first.lattice.last(one.end, earliest, two.begin - gap) {
            return Some((end, two.begin));
        }
        let end = first.lattice.points(one.end, earliest, one.end).next().unwrap_or(one.end);
        Some((end, second.lattice.points(two.begin, end + gap, latest).next()?))
    };
    [captions.gap(index, next), Time::ZERO]
        .into_iter()
        .find_map(|gap| limits.into_iter().find_map(|latest| parting(gap, latest)))
}

/// The latest end that leaves the gap to the next caption.
fn last_free_end(captions: &Captions, neighbours: Neighbours, index: usize) -> Option<Time> {
    let Caption { times, room, lattice, .. } = captions.list[index];
    let free =
        neighbours.clear.map_or(Time::SATURATED, |next| captions.list[next].times.begin - captions.gap(index, next));
    lattice.last(times.end, times.end, room.latest.end.min(free).min(times.begin + captions.rules.max_length))
}
