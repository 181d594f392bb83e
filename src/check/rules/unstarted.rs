//! The `never-plays` of what waits to be started, traced to the root of each chain of waiting.

use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::timing_cycle;
use crate::base::{Code, Finding, Span};
use crate::check::context::Context;
use crate::model::{Base, Edge, ElementId, Event, Kind, Link, Transition, Verb};
use crate::play::Silence;

/// Something that would start an element: the text that says so, and the elements that it waits for.
struct Cause {
    span: Span,
    sources: Vec<(ElementId, bool)>,
}

/// What could start each element that does not play.
fn causes(context: &Context) -> FxHashMap<ElementId, Vec<Cause>> {
    let Context { document, playback } = *context;
    let mut causes = FxHashMap::<_, Vec<_>>::default();
    for id in document.ids().filter(|&id| playback[id].intervals.is_empty()) {
        for trigger in &document[id].timing().begin {
            if let Base::Element { id: source, edge, .. } = trigger.value.base {
                causes
                    .entry(id)
                    .or_default()
                    .push(Cause { span: trigger.span, sources: vec![(source, edge == Edge::End)] });
            }
        }
    }
    for action in document
        .actions
        .iter()
        .filter(|action| matches!(action.verb, Verb::Start) && !document.links[action.link].is_port)
    {
        let link = &document.links[action.link];
        for &target in &action.target {
            let target = if document[target].kind == Kind::Area { document.medium_of(target) } else { target };
            // Starting something wakes the contexts between it and the link.
            for id in std::iter::once(target)
                .chain(document.ancestors(target))
                .take_while(|&id| playback[id].intervals.is_empty())
            {
                let sources = link.triggers.iter().flat_map(|trigger| {
                    trigger.target.iter().map(|&source| {
                        (source, trigger.transition == Transition::Stops && trigger.event == Event::Presentation)
                    })
                });
                causes.entry(id).or_default().push(Cause { span: link.tag, sources: sources.collect() });
            }
        }
    }
    causes
}

/// Reports the elements at the root of each chain of waiting. Returns the links that those findings name.
pub(super) fn check_waits(
    context: &Context,
    holds_missed: &[bool],
    unstarted: &mut Vec<(Subject, Finding)>,
) -> FxHashSet<Span> {
    let Context { document, playback } = *context;
    let (causes, is_silent) = (causes(context), |id: ElementId| playback[id].intervals.is_empty());
    let mut waits = DiGraphMap::<ElementId, (), rustc_hash::FxBuildHasher>::default();

    for id in document.ids().filter(|&id| is_silent(id)) {
        match playback[id].silence() {
            Some(Silence::Unstarted | Silence::Unheard) => _ = waits.add_node(id),
            Some(Silence::Inherited) => _ = waits.add_edge(id, document[id].parent, ()),
            Some(Silence::FollowsUnplayed(before)) => _ = waits.add_edge(id, before, ()),
            _ => continue,
        }
        for &(source, _) in
            causes.get(&id).into_iter().flatten().flat_map(|cause| &cause.sources).filter(|source| is_silent(source.0))
        {
            waits.add_edge(id, source, ());
        }
    }
    let stored = document
        .actions
        .iter()
        .filter(|action| matches!(action.verb, Verb::Set { .. }))
        .flat_map(|action| &action.target);
    let stored = stored.filter(|&&id| document[id].kind == Kind::Timer && document[id].duration.is_none());
    let doubtful = || document.ids().filter(|&id| document[id].is_doubtful);
    let copied = document.elements.iter().filter_map(|element| element.timing().copy_of);
    let mut excused: FxHashSet<_> = doubtful().chain(stored.copied()).chain(copied).collect();
    excused.extend(doubtful().flat_map(|id| document.ancestors(id).take_while(|&id| is_silent(id))));
    let is_excused = |id: &ElementId| excused.contains(id) || document[*id].timing().waits_for_missing();
    let mut named = FxHashSet::default();
    for mut component in petgraph::algo::kosaraju_scc(&waits) {
        component.sort_unstable();
        let is_root_cause =
            component.iter().flat_map(|&id| waits.neighbors(id)).all(|other| component.binary_search(&other).is_ok());
        let waiting: Vec<_> = component
            .iter()
            .copied()
            .filter(|&id| {
                matches!(playback[id].silence(), Some(Silence::Unstarted | Silence::Unheard))
                    && document[id].kind != Kind::Area
            })
            .collect();
        let Some(&id) = waiting.first().filter(|_| is_root_cause && !component.iter().any(is_excused)) else {
            continue;
        };
        let own_causes = waiting.iter().flat_map(|id| causes.get(id)).flatten();
        named.extend(own_causes.clone().map(|cause| cause.span));
        let is_faulty_area =
            |id: ElementId| document[id].kind == Kind::Area && super::beyond_media::check(document, id).is_some();
        if own_causes.clone().flat_map(|cause| &cause.sources).any(|source| is_faulty_area(source.0)) {
            continue;
        }
        let waits_on_live = own_causes.clone().flat_map(|cause| &cause.sources).any(|source| !is_silent(source.0));
        if !waits_on_live && (waiting.len() > 1 || (!document.has_links() && own_causes.clone().next().is_some())) {
            unstarted.push((
                Subject::Element(id),
                timing_cycle::closed(document, &waiting, own_causes.map(|cause| cause.span)),
            ));
        } else if waiting.iter().any(|id| holds_missed[id.index()]) {
            unstarted.push((Subject::Element(id), unstarted_finding(context, id, own_causes.collect())));
        }
    }
    named
}

fn unstarted_finding(context: &Context, id: ElementId, causes: Vec<&Cause>) -> Finding {
    let Context { document, playback } = *context;
    let is_endless = |&&(source, at_end): &&(ElementId, bool)| {
        at_end && playback[source].intervals.last().is_some_and(|last| last.end.is_none())
    };
    let endless = causes.iter().flat_map(|cause| &cause.sources).find(is_endless).map(|source| source.0);
    let is_live = causes.iter().flat_map(|cause| &cause.sources).any(|source| !playback[source.0].intervals.is_empty());
    let (why, help) = match (endless, document.has_links()) {
        (Some(source), _) => {
            (format!("it waits for the end of {}, which never ends", document.name(source)), "give that a duration")
        }
        (None, _) if playback[id].silence() == Some(Silence::Unheard) => (
            format!("the event that it waits for comes while {} is not playing", document.name(document[id].parent)),
            "a container does not wait for an event; write `.end` for `.endEvent`, or `.begin` for `.beginEvent`",
        ),
        (None, _) if is_live => (
            "what it waits for never happens while it could start".into(),
            "check the event, and that its parent is playing by then",
        ),
        (None, true) => ("no link starts it, nor any port in use".into(), "add a port or a link for it, or remove it"),
        (None, false) => ("nothing starts it".into(), "give it a `begin`; in an `excl`, a child has none by default"),
    };
    let mut finding =
        Finding::new(Code::NeverPlays, document[id].tag, format!("{} never plays: {why}", document.name(id)))
            .help(help);
    finding.labels.extend(causes.iter().map(|cause| (cause.span, "this would start it".into())));
    finding.labels.extend(endless.map(|source| (document[source].tag, "this never ends".into())));
    finding
}

/// Reports links whose objects all play, and yet never do what the link waits for.
pub(super) fn check_links(context: &Context, named: &FxHashSet<Span>, unstarted: &mut Vec<(Subject, Finding)>) {
    let Context { document, playback } = *context;
    let is_sound = playback.faults.is_empty() && !document.elements.iter().any(|element| element.is_doubtful);
    let Some(trace) = playback.trace.as_ref().filter(|_| is_sound) else {
        return;
    };
    let is_live = |link: &Link| {
        let plays = |id: &ElementId| {
            !playback[*id].intervals.is_empty()
                && super::beyond_media::check(document, *id).or(super::clip_empty::check(document, *id)).is_none()
        };
        link.triggers.iter().all(|trigger| trigger.event == Event::Presentation && trigger.target.iter().any(plays))
    };
    for (index, link) in document
        .links
        .iter()
        .enumerate()
        .filter(|(index, link)| !trace.fired[*index] && !named.contains(&link.tag) && is_live(link))
    {
        let Some((trigger, &source)) = link.triggers.iter().find_map(|trigger| {
            Some((trigger, trigger.target.first()?)).filter(|_| trigger.transition != Transition::Starts)
        }) else {
            continue;
        };
        let has_happened = trigger.transition == Transition::Stops
            && playback[source].intervals.iter().any(|interval| interval.end.is_some());
        let verb = ["never begins", "never ends", "is never aborted", "is never paused", "is never resumed"]
            [trigger.transition as usize];
        let why =
            if has_happened { "its condition never holds".into() } else { format!("{} {verb}", document.name(source)) };
        unstarted.push((
            Subject::Link(index),
            Finding::new(Code::NeverPlays, link.tag, format!("this link never fires: {why}"))
                .label(trigger.span, "it waits for this"),
        ));
    }
}

/// What a finding says never happens. It stands only if that is so in every scenario.
pub(in crate::check) enum Subject {
    Element(ElementId),
    Link(usize),
}
