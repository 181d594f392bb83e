//! Random hours for an element: its `begin` and its `end`.

use fastrand::Rng;

use super::clock::{Clock, add_days, random_time};
use super::timetable::{Period, WallClock};
use crate::seeds::{one_in, pick};

pub fn random_hours(rng: &mut Rng, clock: &Clock) -> (Vec<WallClock>, Vec<WallClock>) {
    let count = if one_in(rng, 5) { 2 } else { 1 };
    let (begins, mut ends): (Vec<_>, Vec<_>) = (0..count).map(|_| window(rng, clock)).unzip();
    if one_in(rng, 5) {
        ends.clear();
    }
    (begins, ends)
}

fn window(rng: &mut Rng, clock: &Clock) -> (WallClock, WallClock) {
    let day_played = add_days(clock.first_day, rng.i64(0..clock.days));
    let date = add_days(day_played, -rng.i64(0..4));
    let once = WallClock { date, weekday: None, time: random_time(rng), period: None, count: None };
    let count = one_in(rng, 4).then(|| rng.i64(1..7));
    match rng.u8(..8) {
        0 => (once, end_within_a_day(rng, WallClock { date: day_played, ..once })),
        1 => {
            let begin = WallClock { period: Some(Period::Days(1)), ..once };
            (begin, end_within_a_day(rng, WallClock { date: day_played, ..once }))
        }
        2 | 3 => {
            let weekday = day_played.weekday().to_monday_one_offset() * pick(rng, &[1, 1, 1, -1]);
            let date = add_days(day_played, -rng.i64(0..10));
            let begin = WallClock { date, weekday: Some(weekday), period: Some(Period::Week), count, ..once };
            (begin, end_within_a_day(rng, begin))
        }
        4 => {
            let period = Period::Minutes(pick(rng, &[45, 60, 100, 300, 24 * 60]));
            let begin = WallClock { period: Some(period), count: count.map(|count| count * 9), ..once };
            (begin, end_within_a_day(rng, begin))
        }
        _ => {
            let begin = WallClock { period: Some(Period::Days(pick(rng, &[1, 1, 1, 2]))), count, ..once };
            (begin, end_within_a_day(rng, begin))
        }
    }
}

/// An earlier time of day makes a window over midnight.
fn end_within_a_day(rng: &mut Rng, begin: WallClock) -> WallClock {
    let time = random_time(rng);
    if time > begin.time {
        return WallClock { time, ..begin };
    }
    let weekday = begin.weekday.map(|day| day.signum() * (day.abs() % 7 + 1));
    WallClock { date: add_days(begin.date, 1), weekday, time, ..begin }
}
