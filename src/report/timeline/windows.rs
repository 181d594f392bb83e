//! When an interaction can come: while what it happens to is there.

use std::collections::BTreeSet;

use crate::base::Time;
use crate::model::{Document, ElementId, Event};
use crate::play::{Anchor, Interval, Playback, Stamp};

/// What has to be there for the viewer to bring the anchor about, if it is such a one.
pub(super) fn host(document: &Document, anchor: Anchor) -> Option<ElementId> {
    match anchor {
        Anchor::Link(link, Some(trigger)) => {
            let trigger = document.links[link as usize].triggers.get(usize::from(trigger))?;
            trigger.target.first().copied().filter(|_| matches!(trigger.event, Event::Selection(_)))
        }
        Anchor::External(index) => document.externals[index as usize].source.or_else(|| {
            let link =
                document.hyperlinks.iter().find(|link| document[link.target].timing().hyperlink == Some(index))?;
            Some(link.source)
        }),
        _ => None,
    }
}

/// One sentence for each interaction that something in the timeline is measured from.
pub(super) fn describe(document: &Document, playback: &Playback) -> Vec<String> {
    let intervals = playback.presences.iter().flat_map(|presence| &presence.intervals);
    let anchors: BTreeSet<_> = intervals.map(|interval| interval.begin.anchor).collect();
    let sentence = |anchor: Anchor| {
        let host = host(document, anchor)?;
        let (name, there) = (anchor.name(document)?, &playback[host]);
        Some(match there.intervals[..] {
            [Interval { begin: Stamp { anchor: Anchor::Start, offset }, shown_until, .. }] if !there.continues => {
                format!("{name} can come from {}{}", offset.readable(), until(document, shown_until))
            }
            _ => format!("{name} can come while {} plays", document.label(host)),
        })
    };
    let mut sentences: Vec<_> = anchors.into_iter().filter_map(sentence).collect();
    sentences.dedup();
    sentences
}

fn until(document: &Document, end: Option<Stamp>) -> String {
    match end.map(|end| (end.anchor.name(document), end.offset)) {
        None => " on".into(),
        Some((None, offset)) => format!(" to {}", offset.readable()),
        Some((Some(anchor), Time::ZERO)) => format!(" to {anchor}"),
        Some((Some(anchor), offset)) => format!(" to {} after {anchor}", offset.readable()),
    }
}
