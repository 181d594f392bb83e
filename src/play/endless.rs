//! Why something never ends.

use super::Playback;
use crate::model::{Document, Duration, ElementId, Kind};

impl Playback {
    /// The innermost element that keeps this one from ending, with the reason: "`logo` *has no duration*".
    pub fn endless_cause(&self, document: &Document, mut id: ElementId) -> Option<(ElementId, &'static str)> {
        loop {
            let (element, timing) = (&document[id], document[id].timing());
            let goes_on = |&child: &ElementId| {
                let presence = &self[child];
                let is_endless = presence.plan.is_some_and(|plan| !plan.is_optional && plan.end.is_none());
                let is_restarted =
                    presence.continues && (document.has_links() || presence.plan.is_some_and(|plan| !plan.is_only));
                (is_endless || is_restarted) && document[child].kind != Kind::Command
            };
            let reason = match element.duration.map(|duration| duration.value) {
                _ if timing.loops_for_ever() => "repeats for ever",
                _ if self[id].plan.is_some_and(|plan| plan.end.is_some()) => "is started again and again",
                Some(Duration::Indefinite) => "has `dur=\"indefinite\"`",
                _ if !timing.end.is_empty() => "has an `end` that never comes",
                _ if element.kind.is_container() => {
                    id = document.children(id).find(goes_on)?;
                    continue;
                }
                _ if document[id].kind.is_continuous() && document.is_open_ended(id) => "is a live broadcast",
                _ if document.has_links() => "has no duration, and no link stops it",
                _ => "has no duration",
            };
            return Some((id, reason));
        }
    }
}
