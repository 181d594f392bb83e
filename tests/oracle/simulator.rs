//! A naive SMIL player: it steps a clock by half seconds and applies the standard's rules at each tick.
//!
//! Time values point backwards in the tree, so siblings are played one after the other, each on its own run
//! of the clock. Only the children of an `excl` share one. Every time carries the event that it rests on, so that
//! nothing acts on it sooner. Where the rules leave a choice, the player goes on, but records a doubt.

mod content;
mod endsync;
mod listener;
mod pauses;
mod performance;
mod record;
mod signal;
mod stage;
mod time;

use std::collections::BTreeSet;

use self::record::Record;
use self::signal::{Scope, Signal};
use self::stage::Stage;
use self::time::{Moment, Occurrence};
pub use self::time::{Tick, seconds, ticks};
use crate::cli::{Timeline, clipped};
use crate::score::{Element, Kind, Trigger};

/// Events are heard, and endless repeats unrolled, for this many seconds.
pub const HORIZON: i64 = 60;

/// The document has no one right timeline on this clock.
pub struct Unsettled(pub &'static str);

/// What the viewer does, in order of time, and one thing at a time.
pub type Viewer = [(Tick, Trigger)];

pub struct Outcome {
    pub timeline: Timeline,
    /// The rules that came into play, each named once.
    pub cases: Vec<&'static str>,
}

pub fn play(root: &Element) -> Result<Timeline, Unsettled> {
    play_for(root, &[], ticks(HORIZON)).map(|outcome| outcome.timeline)
}

/// The timeline is right up to `horizon`.
pub fn play_for(root: &Element, viewer: &Viewer, horizon: Tick) -> Result<Outcome, Unsettled> {
    let record = run(root, viewer, horizon);
    if let Some(doubt) = record.doubts.first() {
        return Err(Unsettled(doubt.text));
    }
    for (index, &(now, trigger)) in viewer.iter().enumerate() {
        if matches!(trigger, Trigger::Click(id) if !playing_at(root, &viewer[..index], now).contains(&id)) {
            return Err(Unsettled("a click on what may not be in view"));
        }
    }
    let timeline = timeline(root, &record);
    // An event can withdraw or move a time that something was waiting for. No rule says how the wait ends then.
    for now in event_times(root, viewer, &record).into_iter().filter(|&now| now <= horizon) {
        let forecast = self::timeline(root, &run(root, viewer, now - 1));
        if clipped(&forecast, seconds(now)) != clipped(&timeline, seconds(now)) {
            return Err(Unsettled("an event overturns what was foreseen"));
        }
    }
    let mut cases: Vec<_> = record.cases.iter().map(|case| case.text).collect();
    cases.sort_unstable();
    cases.dedup();
    Ok(Outcome { timeline, cases })
}

/// The elements that play both just before and just after a time.
pub fn playing_at(root: &Element, viewer: &Viewer, now: Tick) -> Vec<usize> {
    let intervals = run(root, viewer, now).intervals.into_iter();
    let playing = intervals.filter(|it| it.pieces.iter().any(|&(from, to)| from < now && now < to));
    // In the time that `min` adds, it is active and may not be in view.
    let is_padded =
        |id: &usize| root.with_descendants().iter().any(|element| element.id == *id && element.min.is_some());
    playing.map(|it| it.id).filter(|id| !is_padded(id)).collect()
}

fn run(root: &Element, viewer: &Viewer, horizon: Tick) -> Record {
    let signals = viewer.iter().map(|&(at, trigger)| Signal::event(Occurrence { trigger, at })).collect();
    let scope = Scope { origin: Moment::scheduled(0), start: 0, horizon, signals };
    let body = Element { kind: Kind::Seq, ..Element::default() };
    Stage::play(&body, std::slice::from_ref(root), &scope)
}

fn timeline(root: &Element, record: &Record) -> Timeline {
    let row = |element: &Element| {
        let pieces = record.intervals_of(element.id).flat_map(|interval| &interval.pieces);
        let pieces = pieces.filter(|(from, to)| from < to).map(|&(from, to)| (seconds(from), seconds(to)));
        (format!("e{}", element.id), pieces.collect())
    };
    root.with_descendants().into_iter().map(row).collect()
}

fn event_times(root: &Element, viewer: &Viewer, record: &Record) -> BTreeSet<Tick> {
    let raised = record.signals().filter(|signal| signal.trigger.is_event() && root.content_names(signal.trigger));
    raised.map(|signal| signal.moment.time).chain(viewer.iter().map(|&(at, _)| at)).collect()
}
