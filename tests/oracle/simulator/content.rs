//! Plays what is inside an element, once for each repeat.

use super::endsync::implicit_end;
use super::record::{Flaw, Record};
use super::signal::Scope;
use super::stage::Stage;
use super::time::{Moment, is_endless, ticks};
use crate::score::{Element, EndSync, FOREVER, Kind};

/// Plays every repeat, and says when the last one ends. Each lasts as long as its own content makes it.
pub fn play_repeats(element: &Element, scope: &Scope) -> (Record, Moment) {
    let limit = scope.origin.plus(element.repeat_dur.map_or(FOREVER, ticks));
    let mut halves_left = element.repeat_halves.unwrap_or(if element.repeat_dur.is_some() { FOREVER } else { 2 });
    let mut record = Record::default();
    let mut round = scope.clone();
    let mut first_length = None;
    loop {
        let (mut content, simple_end) = play_once(element, &round);
        let length = simple_end.time - round.origin.time;
        let is_half = halves_left == 1 && !is_endless(length);
        if is_half && length % 2 == 1 {
            content.doubt(round.origin.time, "a repeat ends between ticks");
        }
        if length != *first_length.get_or_insert(length) && (is_half || length == 0) {
            content.doubt(round.origin.time, "a part or an instant among unequal repeats");
        }
        let end = if is_half { simple_end.plus(-length / 2) } else { simple_end };
        let end = if end.time > limit.time { limit } else { end };
        content.confine(round.start, end, element.dur.is_none() && end.time == simple_end.time);
        if round.origin.time > scope.origin.time && content.hears_the_viewer() {
            content.case(round.origin.time, "the viewer is heard in a repeat");
        }
        round = scope.from(end);
        round.overhear(&content, element);
        record.append(content);

        halves_left -= 2;
        if halves_left <= 0 || length == 0 || end.time == limit.time {
            return (record, end);
        }
        if is_endless(halves_left) && end.time > scope.horizon {
            return (record, limit);
        }
    }
}

/// Plays one simple duration, and says when it ends.
fn play_once(element: &Element, scope: &Scope) -> (Record, Moment) {
    if let Some(dur) = element.dur {
        let end = scope.origin.plus(ticks(dur));
        return (play_children(element, Scope { horizon: scope.horizon.min(end.time), ..scope.clone() }), end);
    }
    let mut content = play_children(element, scope.clone());
    if element.end.is_empty() || element.repeats() {
        let end = implicit_end(element, scope, &mut content);
        return (content, end);
    }
    if matches!(element.endsync, Some(EndSync::First | EndSync::Child(_))) {
        let early_end = implicit_end(element, scope, &mut content);
        if !is_endless(early_end.time) {
            content.doubt(early_end.time, "an endsync that would come before `end`");
        }
    }
    (content, Moment::NEVER)
}

fn play_children(parent: &Element, mut scope: Scope) -> Record {
    if matches!(parent.kind, Kind::Excl(_)) {
        return Stage::play(parent, &parent.children, &scope);
    }
    let mut record = Record::default();
    for (index, child) in parent.children.iter().enumerate() {
        let played = Stage::play(parent, std::slice::from_ref(child), &scope);
        scope.learn(&played, parent);
        record.append(played);
        if parent.kind == Kind::Seq && index + 1 < parent.children.len() {
            let Some((end, flaw)) = record.intervals_of(child.id).last().map(|it| (it.end, it.flaw)) else {
                record.case(scope.origin.time, "a seq stops at a child with no interval");
                break;
            };
            if is_endless(end.time) {
                break;
            }
            if flaw == Some(Flaw::EndedLate) {
                record.doubt(end.time, "a dependant of an end in the past");
            }
            scope = scope.from(end);
        }
    }
    record
}
