use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::out_of_reach::check_reach;
use super::unstarted::{Subject, check_links, check_waits};
use crate::base::{Code, Finding, counted};
use crate::check::context::Context;
use crate::check::rule::{Doubt, Rule};
use crate::model::ElementId;
use crate::play::Silence;

pub(super) const NEVER_PLAYS: Rule = Rule {
    code: Code::NeverPlays,
    is_quiet_under: &[Doubt::UnreadTime, Doubt::BrokenLinks],
    what: "An element is never seen or heard. It would begin after its parent ends, it follows something endless, a \
           sibling\nin an `excl` stops it, or nothing starts it. In NCL, a link that can never fire is reported too.\nSo is an `expr` that is never true, and with `--start` what has expired or is always hidden by a higher class.",
    example: r#"<seq>
  <img src="a.png" dur="indefinite"/>
  <img src="b.png" dur="4s"/>
</seq>"#,
    mend: "Give what comes before it an end, make room in its parent, or add the port or link that starts it. `fix` \
           makes room.",
};

/// Everything but what is shut out by a cut, which that rule reports.
pub(super) fn check(
    context: &Context,
    holds_missed: &[bool],
    findings: &mut Vec<Finding>,
    unstarted: &mut Vec<(Subject, Finding)>,
) {
    let Context { document, playback } = *context;
    let never = |id: ElementId, why: String| {
        Finding::new(Code::NeverPlays, document[id].tag, format!("{} never plays: {why}", document.name(id)))
    };
    let mut behind_endless = BTreeMap::<ElementId, Vec<ElementId>>::new();
    let mut behind_unplayed = behind_endless.clone();
    let mut out_of_reach = Vec::new();
    for id in document.ids().filter(|id| holds_missed[id.index()]) {
        let timing = document[id].timing();
        match playback[id].silence() {
            Some(Silence::Excluded(_)) if playback.is_fallback(document, id) => {}
            Some(Silence::OutOfReach(external)) => out_of_reach.push((id, external)),
            Some(Silence::FollowsEndless(endless)) => behind_endless.entry(endless).or_default().push(id),
            Some(Silence::FollowsUnplayed(before)) => behind_unplayed.entry(before).or_default().push(id),
            Some(Silence::Excluded(rival)) => findings.push(
                never(id, format!("{} does not give way", document.name(rival)))
                    .label(document[rival].tag, "this is playing"),
            ),
            Some(Silence::EndsBeforeBegin) if timing.begin_offset().and(timing.end_offset()).is_none() => {
                findings.push(never(id, "its end comes before its begin".into()))
            }
            Some(Silence::TooEarly) if timing.begin.iter().any(|begin| timing.begins_on_event(begin.value.base)) => {
                findings.push(never(id, "it is over by the time its event comes".into()))
            }
            Some(Silence::TooEarly) => findings.push(never(id, "it is over before its parent begins".into())),
            _ => {}
        }
    }
    for id in document.ids().filter(|&id| document[id].kind.is_medium() && is_never_seen(context, id)) {
        if let Some(rival) = playback[id].displaced_by {
            let finding = never(id, format!("{} stops it as it begins", document.name(rival)));
            findings.push(finding.label(document[rival].tag, "this begins at the same moment").help(TAKE_TURNS));
        }
    }
    check_reach(context, &out_of_reach, unstarted);
    for (endless, followers) in behind_endless {
        let finding = never(followers[0], format!("it follows {}, which never ends", document.name(endless)))
            .label(document[endless].tag, "this never ends");
        let finding = match playback.endless_cause(document, endless).filter(|&(cause, _)| cause != endless) {
            Some((cause, why)) => finding.label(document[cause].tag, format!("since this {why}")),
            None => finding,
        };
        let finding = followers[1..]
            .iter()
            .fold(finding, |finding, &id| finding.label(document[id].tag, "this never plays either"));
        findings.push(finding.help("give it an end, or put them side by side in a `par`"));
    }
    if document.has_links() && !document.links.iter().any(|link| link.is_port && link.context == ElementId::ROOT) {
        let finding =
            Finding::new(Code::NeverPlays, document[ElementId::ROOT].tag, "nothing plays, since the body has no port");
        let is_reported = document.text(document[ElementId::ROOT].span()).contains("<port");
        return findings.extend(
            (holds_missed[0] && !is_reported).then(|| finding.help("add a `port` for what should play first")),
        );
    }
    let named = check_waits(context, holds_missed, unstarted);
    check_links(context, &named, unstarted);
    if !behind_unplayed.is_empty() {
        mention_followers(context, holds_missed, behind_unplayed, findings, unstarted);
    }
}

pub(super) const TAKE_TURNS: &str =
    "begin one of them later, or have them take turns with `<priorityClass peers=\"defer\">`";

fn is_never_seen(context: &Context, id: ElementId) -> bool {
    context.playback[id].intervals.iter().all(|interval| interval.shown_until == Some(interval.begin))
}

/// A sequence stops at a child that does not play. The finding on that child also tells of those behind it.
fn mention_followers(
    context: &Context,
    holds_missed: &[bool],
    mut behind: BTreeMap<ElementId, Vec<ElementId>>,
    findings: &mut Vec<Finding>,
    unstarted: &mut [(Subject, Finding)],
) {
    let document = context.document;
    let blockers: FxHashMap<_, _> = behind.keys().map(|&id| (document[id].tag, id)).collect();
    let told = findings.iter_mut().chain(unstarted.iter_mut().map(|(_, finding)| finding));
    for finding in told.filter(|finding| matches!(finding.code, Code::NeverPlays | Code::ConflictingEnd)) {
        if let Some(followers) = blockers.get(&finding.span).and_then(|blocker| behind.remove(blocker)) {
            finding.message += &format!("; its `seq` stops there, before {}", counted(followers.len(), "more element"));
            finding.labels.extend(followers.iter().map(|&id| (document[id].tag, "this never plays either".into())));
        }
    }
    // What shows nothing has no finding of its own, unless it names an id that is not there.
    for (blocker, followers) in behind {
        let is_reported = holds_missed[blocker.index()] || document[blocker].timing().waits_for_missing();
        if !is_reported {
            let (first, name) = (followers[0], document.name(blocker));
            let message = format!("{} never plays: it follows {name}, which never begins", document.name(first));
            let finding = Finding::new(Code::NeverPlays, document[first].tag, message);
            findings.push(finding.label(document[blocker].tag, "its `seq` stops here"));
        }
    }
}
