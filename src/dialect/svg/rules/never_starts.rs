//! The `never-plays` and `timing-cycle` of animations, and ends that never come.

use petgraph::graphmap::DiGraphMap;

use crate::base::{Code, Finding, Span};
use crate::check::closed_cycle;
use crate::model::{Base, Edge, ElementId, Trigger, Written};
use crate::play::{Played, Silence};

/// The animations that a list waits for.
fn sources(list: &[Written<Trigger>]) -> impl Iterator<Item = (ElementId, Edge, Span)> {
    list.iter().filter_map(|entry| match entry.value.base {
        Base::Element { id, edge, .. } => Some((id, edge, entry.span)),
        _ => None,
    })
}

/// Only the root of each chain of waiting is reported, and not if reading has said what is wrong with it.
pub(in crate::dialect::svg) fn check(played @ Played { document, playback, .. }: &Played, findings: &mut Vec<Finding>) {
    let is_silent = |id: ElementId| playback[id].intervals.is_empty();
    let mut waits = DiGraphMap::<ElementId, (), rustc_hash::FxBuildHasher>::default();
    for id in document.ids().filter(|&id| is_silent(id)) {
        waits.add_node(id);
        for (source, ..) in sources(&document[id].timing().begin).filter(|source| is_silent(source.0)) {
            waits.add_edge(id, source, ());
        }
    }
    for mut members in petgraph::algo::kosaraju_scc(&waits) {
        members.sort_unstable();
        let is_root =
            members.iter().flat_map(|&id| waits.neighbors(id)).all(|other| members.binary_search(&other).is_ok());
        let is_excused = |&id: &ElementId| {
            let is_scripted =
                |id: ElementId| document[id].timing().end.iter().any(|end| end.value.base == Base::Indefinite);
            document[id].is_doubtful
                || sources(&document[id].timing().begin).any(|source| is_scripted(source.0))
                || document[id].timing().waits_for_script()
                || playback[id].silence() == Some(Silence::Skipped)
        };
        if is_root && !members.iter().any(is_excused) {
            let entries = members.iter().flat_map(|&id| sources(&document[id].timing().begin));
            let cause = members.iter().find_map(|&id| cause(played, id));
            findings.push(cause.unwrap_or_else(|| closed_cycle(document, &members, entries.map(|entry| entry.2))));
        }
    }
    for id in document.ids().filter(|&id| is_endless(played, id)) {
        if let Some((source, _, span)) = sources(&document[id].timing().end)
            .find(|&(source, edge, _)| edge == Edge::End && is_endless(played, source))
        {
            let message = format!("{} is to end with {}, which never ends", document.name(id), document.name(source));
            findings.push(
                Finding::new(Code::ConflictingEnd, span, message)
                    .label(document[source].tag, "this never ends")
                    .help(GIVE_AN_END),
            );
        }
    }
}

const GIVE_AN_END: &str = "give that a `dur`, and no `repeatCount=\"indefinite\"`; or wait for its `repeatEvent`";

/// One that a script may end is not.
fn is_endless(Played { document, playback, .. }: &Played, id: ElementId) -> bool {
    let may_be_ended =
        document[id].timing().end.iter().any(|end| matches!(end.value.base, Base::Indefinite | Base::External(_)));
    !may_be_ended
        && !playback[id].intervals.is_empty()
        && playback[id].intervals.iter().all(|interval| interval.end.is_none())
}

/// Why an animation does not play, unless it only waits for others that do not.
fn cause(played @ Played { document, playback, .. }: &Played, id: ElementId) -> Option<Finding> {
    let never = |why: &str| {
        Finding::new(Code::NeverPlays, document[id].tag, format!("{} never plays: {why}", document.name(id)))
    };
    match playback[id].silence() {
        Some(Silence::TooEarly) => {
            return Some(
                never("it is over by the time the document loads").help("begin it less than its length before 0s"),
            );
        }
        Some(Silence::EndsBeforeBegin) => return Some(never("every `end` comes before its `begin`")),
        _ => {}
    }
    let (source, edge, span) =
        sources(&document[id].timing().begin).find(|source| !playback[source.0].intervals.is_empty())?;
    let name = document.name(source);
    let finding = match edge {
        Edge::End if is_endless(played, source) => {
            never(&format!("it waits for the end of {name}, which never ends")).help(GIVE_AN_END)
        }
        Edge::Repeat(_) => {
            never(&format!("{name} does not repeat so often")).help("`repeat(1)` is the start of the second turn")
        }
        _ => never(&format!("what it waits for does not happen to {name}")),
    };
    Some(finding.label(span, "it waits here").label(document[source].tag, "for this"))
}
