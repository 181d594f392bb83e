//! The `never-plays` of what waits for the viewer in vain.

use super::unstarted::Subject;
use crate::base::{Code, Finding, Time, quoted};
use crate::check::context::Context;
use crate::model::ElementId;

/// `waiting` has each such element, in order, with the external that it waits for.
pub(super) fn check_reach(context: &Context, waiting: &[(ElementId, u32)], unstarted: &mut Vec<(Subject, Finding)>) {
    let Context { document, playback } = *context;
    let ends_at_once =
        |id: ElementId| playback[id].intervals.iter().all(|interval| interval.length() == Some(Time::ZERO));
    let has_one_cause = |one: &(ElementId, u32), next: &(ElementId, u32)| {
        document[one.0].parent == document[next.0].parent && ends_at_once(document[one.0].parent)
    };
    for group in waiting.chunk_by(has_one_cause) {
        let ((id, external), parent) = (group[0], document[group[0].0].parent);
        let (external, holder) = (&document.externals[external as usize], document.name(parent));
        let (why, cause, help) = match external.source {
            _ if ends_at_once(parent) => (
                format!("{holder} ends at once, since it does not wait for {}", quoted(&external.name)),
                (parent, "this takes no time"),
                "give the container a `dur`, such as `indefinite`",
            ),
            Some(source) if source == id => (
                "it waits for an event on itself, and is not in view until then".into(),
                (id, "nothing else starts it"),
                "name the element that the viewer acts on, as in `button.activateEvent`",
            ),
            // One that never plays has a finding of its own.
            Some(source) if !playback[source].intervals.is_empty() => (
                format!("{} is not in view while {holder} plays", document.name(source)),
                (source, "the viewer would have to act on this"),
                "an event is only heard while the parent is playing; put the two in one `par`",
            ),
            _ => continue,
        };
        let finding =
            Finding::new(Code::NeverPlays, document[id].tag, format!("{} never plays: {why}", document.name(id)));
        let finding = finding.label(document[cause.0].tag, cause.1).help(help);
        let others = group[1..].iter().map(|(other, _)| document[*other].tag);
        unstarted.push((
            Subject::Element(id),
            others.fold(finding, |finding, other| finding.label(other, "this never plays either")),
        ));
    }
}
