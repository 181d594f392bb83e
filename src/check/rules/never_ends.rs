use rustc_hash::FxHashSet;

use crate::base::{Code, Finding};
use crate::check::context::Context;
use crate::check::rule::{Doubt, Rule};
use crate::model::{ElementId, Event, Kind, Verb};
use crate::play::{Anchor, Run, Trace};

pub(super) const NEVER_ENDS: Rule = Rule {
    code: Code::NeverEnds,
    is_quiet_under: &[Doubt::BrokenLinks, Doubt::UnreadTime],
    what: "An NCL document outlives its programme, because a still with no duration is never stopped. One that loops, runs a\n\
           script, shows a broadcast or waits for the viewer is meant to go on, and is not reported.",
    example: r#"<ncl>
  <body>
    <port id="p1" component="film"/>
    <port id="p2" component="logo"/>
    <media id="film" src="film.mp4"><property name="explicitDur" value="60s"/></media>
    <media id="logo" src="logo.png"/>
  </body>
</ncl>"#,
    mend: "Stop it with a link at the end of the programme, or give it an `explicitDur`.",
};

pub(super) fn check(&Context { document, playback }: &Context, findings: &mut Vec<Finding>) {
    let Some(trace) = playback.trace.as_ref().filter(|_| playback.end().is_none() && playback.faults.is_empty()) else {
        return;
    };
    let media = || {
        trace.runs.iter().filter(|run| {
            run.branch == 0 && (document[run.element].kind.is_medium() || document[run.element].kind == Kind::Timer)
        })
    };
    let left: Vec<_> = media().filter(|run| run.end.is_none()).map(|run| run.element).collect();
    let triggers = document.links.iter().flat_map(|link| &link.triggers);
    let selectable: FxHashSet<_> =
        triggers.filter(|it| matches!(it.event, Event::Selection(_))).flat_map(|it| &it.target).collect();
    let is_meant = |&id: &ElementId| {
        let is_offered = std::iter::once(id).chain(document.ancestors(id)).any(|id| selectable.contains(&id));
        !document[id].kind.is_still() || document[id].duration.is_some() || is_offered
    };
    let is_damaged = document.elements.iter().any(|element| element.is_doubtful);
    let loops = playback.presences.iter().any(|presence| presence.continues);
    let Some(programme) = programme(trace, media()).filter(|_| !is_damaged && !loops && !left.iter().any(is_meant))
    else {
        return;
    };
    // Properties are often kept on a medium with no source, which shows nothing.
    let Some(&first) = left.iter().find(|&&id| document[id].kind != Kind::Timer).or(left.first()) else { return };
    let stops = document.actions.iter().filter(|action| matches!(action.verb, Verb::Stop | Verb::Abort));
    let is_tried = stops.flat_map(|action| &action.target).any(|&target| target == first);
    let why = if is_tried { "no link stops it after its last start" } else { "nothing stops it" };
    let message =
        format!("the document never ends: {} outlives {}, and {why}", document.name(first), document.name(programme));
    let mut finding = Finding::new(Code::NeverEnds, document[first].tag, message);
    finding
        .labels
        .extend(left.iter().filter(|&&id| id != first).map(|&id| (document[id].tag, "this stays too".into())));
    findings
        .push(finding.help(format!("stop it on the end of {}, or give it an `explicitDur`", document.name(programme))));
}

/// The medium that ends last of itself. One of unknown length outlasts every known time.
fn programme<'a>(trace: &Trace, media: impl Iterator<Item = &'a Run>) -> Option<ElementId> {
    let ended = media.filter(|run| run.end.is_some()).filter_map(|run| Some((trace.stamp(run.natural?), run.element)));
    ended.max_by_key(|(end, _)| (end.anchor != Anchor::Start, end.offset)).map(|(_, id)| id)
}
