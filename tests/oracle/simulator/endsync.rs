//! When an element with no `dur` ends by itself.

use super::record::{Flaw, Interval, Record};
use super::signal::Scope;
use super::time::{Moment, is_endless, ticks};
use crate::score::{Element, EndSync, Kind};

pub fn implicit_end(element: &Element, scope: &Scope, content: &mut Record) -> Moment {
    let end = match element.kind {
        Kind::Image => scope.origin,
        Kind::Set => Moment::NEVER,
        Kind::Clip(_, length) => end_of_clip(element, scope.origin.plus(ticks(length)), scope, content),
        Kind::Seq => end_of_seq(element, scope, content),
        Kind::Par | Kind::Excl(_) => synchronised_end(element, scope, content),
    };
    end.moved_to(end.time.max(scope.origin.time)).resting_on(scope.origin)
}

fn end_of_clip(clip: &Element, media_end: Moment, scope: &Scope, content: &mut Record) -> Moment {
    let rule = clip.endsync.unwrap_or(EndSync::Media);
    if rule == EndSync::Media || clip.children.is_empty() {
        return media_end;
    }
    let end = synchronised_end(clip, scope, content);
    let medium_would_decide = match rule {
        EndSync::First => media_end.time < end.time,
        EndSync::Last | EndSync::All => media_end.time > end.time,
        EndSync::Media | EndSync::Child(_) => false,
    };
    if medium_would_decide {
        content.doubt(end.time.min(media_end.time), "a medium that may count among its own children");
    }
    content.case(scope.origin.time, "endsync on media");
    end
}

fn end_of_seq(seq: &Element, scope: &Scope, content: &mut Record) -> Moment {
    let mut end = scope.origin;
    for child in &seq.children {
        if is_endless(end.time) {
            break;
        }
        let Some(interval) = content.intervals_of(child.id).last() else {
            content.doubt(end.time, "the end of a seq that has stopped");
            return Moment::NEVER;
        };
        end = interval.end;
    }
    end
}

fn synchronised_end(parent: &Element, scope: &Scope, content: &mut Record) -> Moment {
    let first_end = |id| content.intervals_of(id).next().map_or(Moment::NEVER, |interval| interval.end);
    let first_ends = parent.children.iter().map(|child| first_end(child.id));
    let rule = parent.endsync.unwrap_or(EndSync::Last);
    let end = match rule {
        EndSync::First => first_ends.min_by_key(|end| (end.time, end.known_at())).unwrap_or(scope.origin),
        EndSync::Child(id) => first_end(id),
        EndSync::Last | EndSync::Media => last_end(parent, scope.origin, scope, content),
        EndSync::All => {
            let each_has_ended = first_ends.fold(scope.origin, later);
            let end = last_end(parent, each_has_ended, scope, content);
            if of_children(parent, content).any(|it| (each_has_ended.time..end.time).contains(&it.entered)) {
                content.doubt(each_has_ended.time, "a child that plays again after all have ended");
            }
            end
        }
    };
    let is_awaited =
        |id| rule == EndSync::Child(id) || (rule == EndSync::All && parent.children.iter().any(|it| it.id == id));
    if let Some(refused) = content.intervals.iter().find(|it| it.flaw == Some(Flaw::Refused) && is_awaited(it.id)) {
        content.doubt(refused.entered, "an endsync on what an excl refuses");
    }
    end
}

/// Waits for every interval whose begin is resolved in time, but not for an event to come.
fn last_end(parent: &Element, mut end: Moment, scope: &Scope, content: &mut Record) -> Moment {
    let mut intervals: Vec<_> = of_children(parent, content).cloned().collect();
    intervals.sort_by_key(|interval| interval.begin.known_at());
    for interval in intervals {
        let known_at = interval.begin.known_at();
        if known_at > scope.origin.known_at() {
            if known_at > end.time {
                content.case(end.time, "a parent ends before an event");
                break;
            }
            if known_at == end.time && !interval.follows_on {
                content.doubt(end.time, "an event as the parent ends");
            }
            if interval.entered > end.time {
                content.case(end.time, "a parent waits after an event");
            }
        }
        end = later(end, interval.end);
    }
    end
}

fn of_children<'a>(parent: &'a Element, content: &'a Record) -> impl Iterator<Item = &'a Interval> {
    parent.children.iter().flat_map(|child| content.intervals_of(child.id))
}

fn later(one: Moment, other: Moment) -> Moment {
    one.moved_to(one.time.max(other.time)).resting_on(other)
}
