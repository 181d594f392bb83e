//! When an interaction can come: while what it happens to is there.

use std::collections::BTreeSet;

use crate::base::Time;
use crate::model::{Document, ElementId, Event, LinkTrigger, Verb};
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

/// One sentence for each interaction that something in the timeline is measured from, and with `lists_all` for every
/// other that a link waits for.
pub(super) fn describe(document: &Document, playback: &Playback, lists_all: bool) -> Vec<String> {
    let intervals = playback.presences.iter().flat_map(|presence| &presence.intervals);
    let mut anchors: BTreeSet<_> = intervals.map(|interval| interval.begin.anchor).collect();
    for (index, link) in (0..).zip(&document.links).filter(|_| lists_all) {
        let triggers = (0..=u8::MAX).take(link.triggers.len()).map(|trigger| Anchor::Link(index, Some(trigger)));
        anchors.extend(
            triggers.filter(|&anchor| host(document, anchor).is_some_and(|host| !playback[host].intervals.is_empty())),
        );
    }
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
    let mut seen = BTreeSet::new();
    sentences.retain(|sentence| seen.insert(sentence.clone()));
    if may_be_stopped(document, playback) {
        sentences.push("a link may stop what an interaction starts sooner than is listed; `--event` shows that".into());
    }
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

/// Whether a link that the viewer does not fire stops something that is listed in full after an interaction.
fn may_be_stopped(document: &Document, playback: &Playback) -> bool {
    let is_in_full =
        |interval: &Interval| host(document, interval.begin.anchor).is_some() && interval.length().is_some();
    let holds_one = document.holds(|id| playback[id].intervals.iter().any(is_in_full));
    let is_scheduled = |trigger: &LinkTrigger| {
        let mut sources = trigger.target.iter().flat_map(|&source| &playback[source].intervals);
        trigger.event == Event::Presentation && sources.any(|interval| interval.begin.anchor == Anchor::Start)
    };
    document.actions.iter().filter(|action| matches!(action.verb, Verb::Stop | Verb::Abort)).any(|action| {
        document.links[action.link].triggers.iter().any(is_scheduled)
            && action.target.iter().any(|target| holds_one[target.index()])
    })
}
