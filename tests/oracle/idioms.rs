//! Works events, and the rules that go with them, into the elements of a random score.

use fastrand::Rng;

use crate::score::{Edge, Element, EndSync, FOREVER, Kind, Restart, TimeValue, Trigger};
use crate::seeds::{one_in, pick};

/// What the time values of an element may name.
#[derive(Clone, Default)]
pub struct Reach {
    pub syncbases: Vec<usize>,
    pub events: Vec<Trigger>,
    /// The earlier children of its `excl`.
    pub peers: Vec<usize>,
    pub viewer: Vec<Trigger>,
}

impl Reach {
    /// Leaves out the events that are likely to come at time zero, where they race with every other begin.
    pub fn add_events_of(&mut self, source: &Element) {
        if takes_time(source) {
            self.events.push(Trigger::Edge(source.id, Edge::EndEvent));
        }
        if !source.begin.is_empty() && source.begin.iter().all(|value| value.offset > 0) {
            self.events.push(Trigger::Edge(source.id, Edge::BeginEvent));
        }
        for child in &source.children {
            self.add_events_of(child);
        }
    }

    fn event(&self, rng: &mut Rng) -> Option<Trigger> {
        if !self.viewer.is_empty() && !one_in(rng, 4) {
            return Some(pick(rng, &self.viewer));
        }
        rng.choice(&self.events).copied()
    }

    pub fn event_value(&self, rng: &mut Rng) -> Option<TimeValue> {
        Some(TimeValue { trigger: Some(self.event(rng)?), offset: pick(rng, &[0, 0, 0, 1, 2, 4, -1, -1, -2]) })
    }

    fn peer_value(&self, rng: &mut Rng) -> Option<TimeValue> {
        let edge = pick(rng, &[Edge::Begin, Edge::End, Edge::BeginEvent, Edge::EndEvent]);
        Some(TimeValue { trigger: Some(Trigger::Edge(*rng.choice(&self.peers)?, edge)), offset: rng.i64(0..=3) })
    }
}

fn takes_time(element: &Element) -> bool {
    let is_scheduled = |child: &Element| child.begin.iter().all(|value| value.trigger.is_none());
    let has_length = element.dur.is_some_and(|dur| element.begin.iter().all(|value| value.offset + dur > 0));
    has_length
        || (element.dur.is_none() && matches!(element.kind, Kind::Clip(..)))
        || element.children.iter().any(|child| is_scheduled(child) && takes_time(child))
}

/// Rewrites the begin and end of an element that has no content yet.
pub fn react(rng: &mut Rng, element: &mut Element, parent: Kind, reach: &Reach) {
    if parent == Kind::Seq {
        if one_in(rng, 3) {
            element.end.extend(reach.event_value(rng));
        }
        return;
    }
    if !reach.peers.is_empty() && rng.bool() {
        let list = if one_in(rng, 4) { &mut element.end } else { &mut element.begin };
        return write(list, reach.peer_value(rng), rng);
    }
    match rng.u32(..18) {
        0..=3 => write(&mut element.begin, reach.event_value(rng), rng),
        4..=5 => {
            element.begin = vec![TimeValue::plain(rng.i64(0..=2))];
            element.dur = element.dur.map(|dur| (dur + 5).min(FOREVER));
            write(&mut element.end, reach.event_value(rng), rng);
        }
        6 => write(&mut element.end, reach.event_value(rng), rng),
        7 => begin_and_end_on_one_event(rng, element, reach),
        8 => element.begin = vec![TimeValue::plain(rng.i64(-2..=-1))],
        _ => {}
    }
}

/// Puts a value in the place of a list, or adds it.
fn write(list: &mut Vec<TimeValue>, value: Option<TimeValue>, rng: &mut Rng) {
    if value.is_some() && !one_in(rng, 3) {
        list.clear();
    }
    list.extend(value);
}

fn begin_and_end_on_one_event(rng: &mut Rng, element: &mut Element, reach: &Reach) {
    let Some(event) = reach.event(rng) else { return };
    let mut value = || vec![TimeValue { trigger: Some(event), offset: pick(rng, &[0, 0, 0, 1, 2]) }];
    (element.begin, element.end) = (value(), value());
    // Most events come only once, so the element is often made active beforehand.
    element.begin.extend((!one_in(rng, 4)).then(|| TimeValue::plain(0)));
    element.dur = element.dur.map(|dur| (dur + 6).min(FOREVER));
    element.restart = Some(pick(rng, &[Restart::Always, Restart::WhenNotActive, Restart::Never]));
}

/// Adjusts a container whose content is written.
pub fn arrange(rng: &mut Rng, parent: &mut Element) {
    match parent.kind {
        // Lets times between the children point forwards too.
        Kind::Excl(_) if rng.bool() => parent.children.reverse(),
        Kind::Clip(..) => {
            let child = EndSync::Child(parent.children[0].id);
            let rule = pick(rng, &[EndSync::Media, EndSync::First, EndSync::Last, EndSync::Last, EndSync::All, child]);
            parent.endsync = (!one_in(rng, 6)).then_some(rule);
            // Whether the medium counts among the children is not settled, so it is mostly kept from deciding.
            if let (Kind::Clip(_, length), false) = (&mut parent.kind, one_in(rng, 4)) {
                *length = match rule {
                    EndSync::First => *length + 10,
                    EndSync::Last | EndSync::All => 1,
                    EndSync::Media | EndSync::Child(_) => *length,
                };
            }
        }
        Kind::Seq if parent.children.len() > 1 && one_in(rng, 3) => {
            let index = rng.usize(..parent.children.len() - 1);
            parent.children[index].begin = vec![TimeValue::plain(rng.i64(3..=5))];
            parent.children[index].end = vec![TimeValue::plain(rng.i64(1..=2))];
            // When such a `seq` ends by itself is not settled.
            parent.dur = Some(rng.i64(6..=16));
        }
        _ => {}
    }
}
