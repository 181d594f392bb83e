//! Places on one axis for times that have different anchors.
//!
//! An anchor is drawn a little after the earliest that it could come. Drawings mark such bars, since their place is
//! a convention and only their lengths and their order are known.

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::windows;
use crate::base::with_stack;
use crate::model::{Document, ElementId, Event, Transition};
use crate::play::{Anchor, Fate, Playback, Stamp};

/// One interval, in seconds along the axis.
#[derive(Clone, Copy, PartialEq, Serialize)]
pub(super) struct Bar {
    pub begin: f64,
    /// `None` if it never ends.
    pub end: Option<f64>,
    /// Where it leaves the view, if it freezes; `Some(None)` if it never does.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub frozen: Option<Option<f64>>,
    /// Where it would have ended, if it is cut.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub uncut: Option<f64>,
    /// It begins at an unknown time.
    #[serde(rename = "anchored")]
    pub is_anchored: bool,
    /// Its length is not known.
    #[serde(rename = "unresolved")]
    pub is_unresolved: bool,
}

pub(super) struct Layout<'a> {
    document: &'a Document,
    playback: &'a Playback,
    anchors: FxHashMap<Anchor, f64>,
    /// How long something of unknown length is drawn.
    unknown: f64,
    reach: f64,
}

impl<'a> Layout<'a> {
    pub fn new(document: &'a Document, playback: &'a Playback, origin: f64) -> Self {
        let media = document.ids().filter(|&id| document[id].kind.is_medium());
        let mut lengths: Vec<_> = media
            .filter_map(|id| playback[id].intervals.first()?.length())
            .map(|length| length.seconds())
            .filter(|&length| length > 0.0)
            .collect();
        lengths.sort_by(f64::total_cmp);
        let unknown = lengths.get(lengths.len() / 2).map_or(5.0, |median| 1.5 * median);
        Self { document, playback, anchors: FxHashMap::from_iter([(Anchor::Start, origin)]), unknown, reach: origin }
    }

    pub fn reach(&self) -> f64 {
        self.reach
    }

    fn at(&mut self, stamp: Stamp, user: ElementId) -> f64 {
        let known = self.anchors.get(&stamp.anchor).copied();
        let base = known.unwrap_or_else(|| {
            // Anchors can lead back to themselves.
            self.anchors.insert(stamp.anchor, self.reach);
            with_stack(|| self.earliest(stamp.anchor, user))
        });
        self.anchors.insert(stamp.anchor, base);
        base + stamp.offset.seconds()
    }

    fn begin_of(&mut self, id: ElementId) -> f64 {
        self.playback[id].intervals.first().map_or(self.anchors[&Anchor::Start], |first| self.at(first.begin, id))
    }

    /// A little after `host` appears, and well before it goes.
    fn within_window(&mut self, host: ElementId, user: ElementId) -> f64 {
        let parent = self.document[user].parent;
        let listening = if self.document.has_links() { f64::MIN } else { self.begin_of(parent) };
        let begin = self.begin_of(host).max(listening);
        let until = self.playback[host]
            .intervals
            .first()
            .and_then(|first| first.shown_until.filter(|until| until.anchor == first.begin.anchor));
        let room = until.map_or(f64::MAX, |until| (self.at(until, host) - begin).max(0.0));
        begin + 0.2 * self.unknown.min(room)
    }

    fn earliest(&mut self, anchor: Anchor, user: ElementId) -> f64 {
        let (document, playback) = (self.document, self.playback);
        if let Some(host) = windows::host(document, anchor) {
            return self.within_window(host, user);
        }
        match anchor {
            Anchor::End(id, earlier) => {
                let within = document.subtree(id).flat_map(|inner| {
                    playback[inner].intervals.first().map(|first| (inner, [Some(first.begin), first.end]))
                });
                let stamps: Vec<_> = within
                    .flat_map(|(inner, stamps)| stamps.into_iter().flatten().map(move |stamp| (inner, stamp)))
                    .filter(|(_, stamp)| stamp.anchor != anchor)
                    .collect();
                let begin = self.begin_of(id);
                let last = stamps.into_iter().map(|(inner, stamp)| self.at(stamp, inner)).fold(begin, f64::max);
                let room = if document[id].kind.is_container() {
                    0.0
                } else if last > begin {
                    0.3
                } else {
                    1.0
                };
                last + self.unknown * (room + f64::from(earlier))
            }
            Anchor::Link(link, _) => {
                let trigger = document.links[link as usize].triggers.first();
                let source = trigger.and_then(|trigger| trigger.target.first()).copied().unwrap_or(ElementId::ROOT);
                let awaits_end = trigger.is_some_and(|trigger| {
                    trigger.event == Event::Presentation && trigger.transition == Transition::Stops
                });
                match playback[source].intervals.first().and_then(|first| first.end).filter(|_| awaits_end) {
                    Some(end) => self.at(end, source),
                    None => self.within_window(source, user),
                }
            }
            _ => {
                let (parent, is_in_turn) =
                    (document[user].parent, document[document[user].parent].kind == crate::model::Kind::Seq);
                // The element before this one in the text is its previous sibling, or lies within that.
                let before = ElementId(user.0.saturating_sub(1));
                let previous = std::iter::once(before)
                    .chain(document.ancestors(before))
                    .find(|&id| document[id].parent == parent && id != parent)
                    .filter(|_| is_in_turn && before != parent);
                match previous.and_then(|id| Some((id, playback[id].intervals.first()?.end?))) {
                    Some((id, end)) => self.at(end, id),
                    None => self.begin_of(parent),
                }
            }
        }
    }

    pub fn bars(&mut self, id: ElementId) -> Vec<Bar> {
        let (playback, is_drawn_frozen) = (self.playback, !self.document[id].kind.is_container());
        let lost = if let Some(&Fate::Cut(cutter, lost)) = playback[id].fate.as_deref() {
            (!cutter.cuts_loop).then(|| lost.seconds())
        } else {
            None
        };
        let mut bars = Vec::with_capacity(playback[id].intervals.len());
        for interval in &playback[id].intervals {
            let (begin, is_unresolved) =
                (self.at(interval.begin, id), interval.end.is_some() && interval.length().is_none());
            let is_external =
                interval.end.is_some_and(|end| matches!(end.anchor, Anchor::External(_)) && is_unresolved);
            let end = interval
                .end
                .filter(|_| !is_external)
                .map(|end| self.at(end, id).max(begin + if is_unresolved { 0.2 * self.unknown } else { 0.0 }));
            let frozen = (interval.shown_until != interval.end && is_drawn_frozen && end.is_some())
                .then(|| interval.shown_until.map(|until| self.at(until, id)));
            let frozen = frozen.filter(|until| until.is_none_or(|until| Some(until) > end));
            let uncut =
                end.zip(lost).filter(|_| bars.is_empty()).map(|(end, lost)| end + lost.min(end.max(self.unknown)));
            self.reach = [Some(begin), end, frozen.flatten(), uncut].into_iter().flatten().fold(self.reach, f64::max);
            bars.push(Bar {
                begin,
                end,
                frozen,
                uncut,
                is_anchored: interval.begin.anchor != Anchor::Start,
                is_unresolved,
            });
        }
        bars
    }
}
