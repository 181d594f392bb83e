//! Interactions that can never come while anything listens. What they would start is taken out of the timeline.

use crate::base::Time;
use crate::model::{Base, Document, ElementId, ExternalKind};
use crate::play::{Anchor, Fate, Interval, Presence, Silence, Stamp};

pub(super) fn drop_unreachable(document: &Document, presences: &mut [Presence]) {
    // A hyperlink can wind the document to any moment.
    if document.externals.is_empty() || !document.hyperlinks.is_empty() {
        return;
    }
    let mut is_heard: Vec<_> =
        document.externals.iter().map(|external| external.kind != ExternalKind::Interaction).collect();
    let mut is_awaited = vec![false; is_heard.len()];
    for id in document.ids() {
        for index in awaited(document, id) {
            is_awaited[index] = true;
            is_heard[index] |= can_hear(document, presences, id, document.externals[index].source);
        }
    }
    let is_unreachable = |interval: &Interval| matches!(interval.begin.anchor, Anchor::External(index) if is_awaited[index as usize] && !is_heard[index as usize]);
    for id in document.ids().filter(|_| is_awaited.iter().zip(&is_heard).any(|(awaited, heard)| *awaited && !heard)) {
        let is_orphan = presences[document[id].parent.index()].intervals.is_empty();
        let presence = &mut presences[id.index()];
        if !presence.intervals.is_empty() && presence.intervals.iter().all(is_unreachable) {
            let own = awaited(document, id).next().filter(|_| !is_orphan);
            let silence = own.map_or(Silence::Inherited, |index| Silence::OutOfReach(index as u32));
            (presence.fate, presence.continues) = (Some(Box::new(Fate::Silent(silence))), false);
        }
        presence.intervals.retain(|interval| !is_unreachable(interval));
    }
}

/// The externals that an element begins on.
fn awaited(document: &Document, id: ElementId) -> impl Iterator<Item = usize> {
    let begins = document[id].timing().begin.iter();
    begins.filter_map(|begin| if let Base::External(index) = begin.value.base { Some(index as usize) } else { None })
}

/// An event is only heard while the listener's parent is active, and only comes while its source is in view.
fn can_hear(document: &Document, presences: &[Presence], listener: ElementId, source: Option<ElementId>) -> bool {
    let parent = &presences[document[listener].parent.index()];
    let is_in_time = |active: &Interval| match source.map(|source| &presences[source.index()]) {
        _ if active.length() == Some(Time::ZERO) => false,
        Some(source) if !source.continues && !parent.continues && source.silence() != Some(Silence::Skipped) => source
            .intervals
            .iter()
            .any(|shown| may_precede(shown.begin, active.end) && may_precede(active.begin, shown.shown_until)),
        _ => true,
    };
    let waits_for_itself = source == Some(listener) && document[listener].timing().begin.len() == 1;
    // What a signal starts has a parent with no interval.
    parent.intervals.is_empty() || (!waits_for_itself && parent.intervals.iter().any(is_in_time))
}

fn may_precede(begin: Stamp, end: Option<Stamp>) -> bool {
    end.and_then(|end| end.since(begin)).is_none_or(|distance| distance > Time::ZERO)
}
