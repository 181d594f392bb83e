//! The two problems that retiming solves.

use super::chain::Point::{Begin, End};
use super::chain::{BEGINS, Chain, MOVES};
use crate::base::Time;
use crate::dialect::subtitles::captions::{Captions, Neighbours};
use crate::dialect::subtitles::cue::{Room, Times};
use crate::tension::{Cost, Error, Goal, Options};

const OVERLAPS: u8 = 2;
/// Small gaps and long cues.
const BREACHES: u8 = 3;
const LENGTHS: u8 = 4;

/// The first step leaves a cue at least this long: one frame at 24 a second.
const ONE_FRAME: Time = Time::from_millis(42);
/// An export has no ranks. There, a millisecond of shortfall costs as much as a second of movement.
const SHORTFALL_RATE: i64 = 1000;

/// The first step: the times with the fewest overlaps, then the fewest small gaps and long cues, then the least movement.
/// It takes from ends before it delays begins, since a late subtitle is noticed more.
pub(super) fn separate(captions: &Captions, options: &Options) -> Result<Vec<Times>, Error> {
    let (written, max_length) = (captions.written(), captions.rules.max_length);
    let neighbours = captions.neighbours(&written);
    let mut rooms = rooms(captions, &written, &neighbours);
    for (room, times) in rooms.iter_mut().zip(&written) {
        room.earliest.begin = times.begin;
    }
    let (mut chain, mut is_faulty) = (Chain::new(captions, &rooms, 2)?, false);
    for (index, (caption, times)) in captions.list.iter().zip(&written).enumerate() {
        let least = times.length().min(ONE_FRAME).max(caption.room.least_length);
        let mut length = chain.arc(Begin(index), End(index), (Some(least), Some(times.length().max(max_length))));
        // A begin is not delayed to trim a cue that could then not be read.
        let may_trim = caption.need <= max_length || caption.room.earliest.end <= times.begin + max_length;
        if times.length() > max_length && may_trim && !caption.may_be_long {
            (length, is_faulty) = (chain.wanting(length, (None, Some(max_length)), BREACHES), true);
        }
        chain.problem.add(length);

        let Some(next) = neighbours[index].clash.or(neighbours[index].clear) else { continue };
        let (gap, wanted) = (written[next].begin - times.end, captions.gap(index, next));
        let arc = chain.arc(End(index), Begin(next), (Some(gap.min(wanted)), None));
        if gap < Time::ZERO {
            chain.problem.add(chain.wanting(arc.clone(), (Some(Time::ZERO), None), OVERLAPS));
        }
        chain.problem.add(chain.wanting(arc, (Some(wanted), None), BREACHES));
        is_faulty |= gap < wanted;
    }
    let goals =
        [Goal::new(Cost::Discrete, OVERLAPS), Goal::new(Cost::Discrete, BREACHES), Goal::new(Cost::Linear, MOVES)];
    if is_faulty { chain.solve(&goals, options) } else { Ok(written) }
}

/// The second step's problem. No caption may lose time that it needs, and no gap or length may get worse than in `start`.
pub(super) fn lengthening<'a>(captions: &'a Captions, start: &[Times]) -> Result<Chain<'a>, Error> {
    let neighbours = captions.neighbours(start);
    let mut chain = Chain::new(captions, &rooms(captions, start, &neighbours), 1)?;
    for (index, (caption, times)) in captions.list.iter().zip(start).enumerate() {
        let least = times.length().min(caption.need).max(caption.room.least_length);
        let length =
            chain.arc(Begin(index), End(index), (Some(least), Some(times.length().max(captions.rules.max_length))));
        chain.problem.add(chain.wanting(length, (Some(caption.need), None), LENGTHS).with_rates(SHORTFALL_RATE, 0));
        if let Some(next) = neighbours[index].clear {
            let least = captions.gap(index, next).min(start[next].begin - times.end);
            chain.problem.add(chain.arc(End(index), Begin(next), (Some(least), None)));
        }
    }
    Ok(chain)
}

/// The second step: the fewest short captions, then the least shortfall, then the least movement.
pub(super) fn lengthen(
    captions: &Captions,
    start: &[Times],
    cost: Cost,
    options: &Options,
) -> Result<Vec<Times>, Error> {
    let mut chain = lengthening(captions, start)?;
    let (short, shortfall) = (Goal::new(Cost::Discrete, LENGTHS), Goal::new(Cost::Linear, LENGTHS));
    if cost == Cost::Discrete {
        return chain.solve(&[short, Goal::new(cost, MOVES), shortfall, Goal::new(Cost::Linear, MOVES)], options);
    }
    chain.price_begins();
    chain.solve(&[short, shortfall, Goal::new(cost, MOVES), Goal::new(Cost::Linear, BEGINS)], options)
}

/// How far each caption may move from these times. Where captions overlap, no arc keeps their begins in order or the
/// overlap from growing, so fences do.
fn rooms(captions: &Captions, times: &[Times], neighbours: &[Neighbours]) -> Vec<Room> {
    let mut rooms: Vec<_> = captions.list.iter().map(|caption| caption.room).collect();
    for (index, Neighbours { clash, clear, covered_until }) in neighbours.iter().enumerate() {
        if clash.is_some() || covered_until.is_some_and(|until| until > times[index].end) {
            rooms[index].latest.end = times[index].end;
        }
        if covered_until.is_some() {
            rooms[index].earliest.begin = times[index].begin;
        }
        if let Some(next) = times.get(index + 1).filter(|_| *clear != Some(index + 1)) {
            rooms[index].latest.begin = rooms[index].latest.begin.min(next.begin);
            rooms[index + 1].earliest.begin = next.begin;
        }
    }
    rooms
}
