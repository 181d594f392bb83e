use crate::base::{Code, Finding, Span, Time};
use crate::check::context::Context;
use crate::check::rule::{Doubt, Rule};
use crate::model::{Base, Document, ElementId, Trigger, Written};
use crate::play::Fault;

pub(super) const TIMING_CYCLE: Rule = Rule {
    code: Code::TimingCycle,
    is_quiet_under: &[Doubt::BrokenLinks],
    what: "Elements wait for each other and nothing starts any of them, or a loop takes no time. The first never \
           plays, and\nthe second can hang a player. A cycle that something starts and that takes time is an \
           ordinary loop.",
    example: r#"<par>
  <img id="a" src="a.png" begin="b.end" dur="4s"/>
  <img id="b" src="b.png" begin="a.end" dur="4s"/>
</par>"#,
    mend: "Start one of them, as in `begin=\"0s; b.end\"`. Give a loop something that has a duration.",
};

/// Elements that only start each other.
pub(crate) fn closed(document: &Document, members: &[ElementId], waits: impl Iterator<Item = Span>) -> Finding {
    let message = match members {
        [only] => format!("{} waits for itself, and nothing starts it", document.name(*only)),
        [first, second] => format!(
            "{} and {} wait for each other, and nothing starts them",
            document.name(*first),
            document.name(*second)
        ),
        _ => format!(
            "{} and {} others wait for each other, and nothing starts them",
            document.name(members[0]),
            members.len() - 1
        ),
    };
    let finding = waits.fold(Finding::new(Code::TimingCycle, document[members[0]].tag, message), |finding, span| {
        finding.label(span, "waits here")
    });
    finding.help("start one of them from outside the cycle")
}

/// Reports loops that take no time. Returns, for each element, whether it is in one; or nothing if none is.
pub(super) fn check_loops(context: &Context, findings: &mut Vec<Finding>) -> Vec<bool> {
    let Context { document, playback } = *context;
    for fault in &playback.faults {
        if let Fault::ZeroTimeLoop(link) = *fault {
            let finding =
                Finding::new(Code::TimingCycle, link, "this link sets itself off again with no time passing, for ever");
            findings.push(finding.help("put a delay or a duration in the cycle"));
        }
    }
    let is_instant =
        |id: ElementId| playback[id].intervals.first().is_some_and(|first| first.length() == Some(Time::ZERO));
    // An element that is begun again at the very moment that it began has only the one interval.
    let restarts_at_once = |id: ElementId| {
        let begins = &document[id].timing().begin;
        let is_echo = |source: ElementId| {
            source >= id
                && is_instant(source)
                && playback[source].intervals[0].begin == playback[id].intervals[0].begin
                && (source == id
                    || document[source]
                        .timing()
                        .begin
                        .iter()
                        .any(|back| matches!(back.value.base, Base::Element { .. })))
        };
        let follows_echo = |begin: &Written<Trigger>| {
            begin.value.offset == Time::ZERO
                && matches!(begin.value.base, Base::Element { id: source, .. } if is_echo(source))
        };
        begins.len() > 1 && is_instant(id) && begins.iter().any(follows_echo)
    };
    let (mut is_inside, mut next) = (Vec::new(), 0);
    for id in document.ids().filter(|&id| document[id].timing.is_some()) {
        let is_empty = document[id].timing().loops_for_ever()
            && playback[id].plan.is_some_and(|plan| plan.cycle == Some(Time::ZERO));
        if id.0 < next || !(is_empty || restarts_at_once(id)) {
            continue;
        }
        next = document[id].after;
        let Some(still) = document
            .subtree(id)
            .find(|&inner| document[inner].kind.is_still() && !playback[inner].intervals.is_empty())
        else {
            continue;
        };
        // A loading screen that is ended from outside shows its one image, whatever the standard says.
        let is_placeholder = document
            .ancestors(id)
            .take(1)
            .any(|parent| document[parent].timing().end.iter().any(|end| end.value.base != Base::Implicit));
        is_inside.resize(document.elements.len(), false);
        is_inside[id.index()..next as usize].fill(true);
        if !is_placeholder {
            let finding = Finding::new(
                Code::TimingCycle,
                document[id].tag,
                format!("{} loops for ever, but one turn takes no time", document.name(id)),
            );
            findings.push(finding.label(document[still].tag, "this lasts 0s").help("give it a `dur`"));
        }
    }
    is_inside
}
