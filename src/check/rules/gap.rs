use crate::base::{Code, Finding, Time};
use crate::check::context::Context;
use crate::check::rule::{Doubt, Rule};
use crate::model::{Annotation, Document, ElementId, Kind};
use crate::play::{Anchor, Playback, Stamp};

pub(super) const GAP: Rule = Rule {
    code: Code::Gap,
    is_quiet_under: &[Doubt::UnreadTime, Doubt::BrokenMarkup],
    what: "For a while nothing is seen or heard, or one region of a looping `par` is blank for a part of each turn. \
           Timers,\n`el:delay` and `el:pause=\"allow\"` are pauses that are meant, and are not reported.",
    example: r#"<seq>
  <img src="a.png" dur="4s"/>
  <img src="b.png" begin="2s" dur="4s"/>
</seq>"#,
    mend: "Close the gap, or keep the image before it in view with `fill=\"freeze\"`.",
};

/// A stretch in which nothing plays.
pub(crate) struct Gap {
    /// What ends where it begins; `None` at the start.
    pub before: Option<ElementId>,
    /// What begins where it ends; the root at the end.
    pub after: ElementId,
    /// Which of the two the finding points at. With the root nothing plays at all, which other findings explain.
    pub subject: ElementId,
    from: Time,
    to: Time,
}

pub(super) fn check(&Context { document, playback }: &Context, findings: &mut Vec<Finding>) {
    for Gap { after, subject, from, to, .. } in
        gaps(document, playback).into_iter().filter(|gap| gap.subject != ElementId::ROOT)
    {
        let (place, name) = (if subject == after { "before" } else { "after" }, document.name(subject));
        let message = format!("nothing plays for {} {place} {name}, from {from} to {to}", to - from);
        findings.push(Finding::new(Code::Gap, document[subject].tag, message));
    }
}

/// The gaps that are not plainly meant, in the part of the main timeline whose times are known.
pub(crate) fn gaps(document: &Document, playback: &Playback) -> Vec<Gap> {
    let known = |stamp: Stamp| (stamp.anchor == Anchor::Start).then_some(stamp.offset);
    let mut horizon = playback.end().and_then(known).unwrap_or(Time::SATURATED);
    let mut covered: Vec<(Time, Time, ElementId)> = Vec::new();
    for id in document.ids() {
        let (element, presence) = (&document[id], &playback[id]);
        let allows_pause =
            element.annotations.iter().any(|annotation| annotation.value == Annotation::AllowPause(true));
        // Of a pool's picks, only the first has a place on the timeline.
        let is_content = (!element.kind.is_container() && element.kind != Kind::Command) || element.picks() > 1;
        let parent_begin = || playback[element.parent].intervals.first().and_then(|first| known(first.begin));
        for interval in &presence.intervals {
            let (begin, until) =
                (known(interval.begin), interval.shown_until.and_then(known).unwrap_or(Time::SATURATED));
            match begin {
                Some(begin) if is_content && until > begin || allows_pause => covered.push((begin, until, id)),
                // A condition or the wall clock may put it anywhere in its parent.
                None if matches!(interval.begin.anchor, Anchor::Begin(_) | Anchor::External(_)) => {
                    horizon = parent_begin().map_or(horizon, |begin| horizon.min(begin))
                }
                _ => {}
            }
        }
        let last = presence.intervals.last().and_then(|last| last.shown_until.and_then(known));
        // Later turns of a repeat are not listed, and are like the first.
        let later_turns = presence
            .plan
            .and_then(|plan| Some((known(plan.begin)? + plan.cycle?, last.unwrap_or(Time::SATURATED))))
            .filter(|_| element.timing().replays());
        covered.extend(later_turns.map(|(from, until)| (from, until, id)));
        if presence.continues && presence.plan.is_some_and(|plan| !plan.is_only || document.has_links()) {
            horizon = horizon.min(last.unwrap_or(horizon));
        }
    }
    covered.sort_unstable_by_key(|&(begin, _, id)| (begin, id));
    let is_wanted = |id: ElementId| {
        std::iter::once(id).chain(document.ancestors(id).take(2)).any(|id| document[id].has_elastic_delay())
    };
    let delayed: rustc_hash::FxHashSet<_> = document
        .actions
        .iter()
        .filter(|action| !action.annotations.is_empty())
        .flat_map(|action| &action.target)
        .collect();
    let (mut reached, mut before, mut gaps) = (Time::ZERO, None, Vec::new());
    let ending = playback.end().and_then(known).map(|end| (end, end, ElementId::ROOT));
    for (begin, until, id) in covered.into_iter().chain(ending).take_while(|&(begin, ..)| begin <= horizon) {
        if begin > reached && !is_wanted(id) && !delayed.contains(&id) {
            let subject =
                if id == ElementId::ROOT || document[id].kind.is_container() { before.unwrap_or(id) } else { id };
            gaps.push(Gap { before, after: id, subject, from: reached, to: begin });
        }
        if until > reached {
            (reached, before) = (until, Some(id));
        }
    }
    gaps
}
