use crate::base::{Code, Finding, Time};
use crate::check::context::Context;
use crate::check::rule::{Doubt, Rule};
use crate::model::{Base, ElementId, Kind};

pub(super) const ZERO_DURATION: Rule = Rule {
    code: Code::ZeroDuration,
    is_quiet_under: &[Doubt::UnreadTime],
    what: "An image or a text takes no time and is never seen. With no `dur` it lasts 0s, and it stays in view only \
           while its\n`par` goes on. An SVG animation with no `dur`, or one of zero, never gets past its first value.",
    example: r#"<seq>
  <img src="a.png"/>
  <img src="b.png" dur="4s"/>
</seq>"#,
    mend: "Give it a `dur`, or put it in a `par` beside something that has one.",
};

pub(super) fn check(context: &Context, in_empty_loop: &[bool], findings: &mut Vec<Finding>) {
    let Context { document, playback } = *context;
    if document.nature.text_stays_in_view {
        return;
    }
    let mut is_template = vec![false; document.elements.len()];
    for id in document.ids().filter(|&id| document[id].kind.is_container() && document.children(id).next().is_none()) {
        is_template[document[id].parent.index()] = document[document[id].parent].kind == Kind::Par;
    }
    let is_unseen = |&id: &ElementId| {
        let (element, intervals) = (&document[id], &playback[id].intervals);
        let is_still = (element.kind == Kind::Image || element.kind == Kind::Text)
            && (element.medium.is_some() || matches!(document.tag_name(id), "smilText" | "brush"));
        // Where a link or another element's event ends it, that is the cause. Beside an empty container it is a template.
        let is_own_doing = || match playback.trace {
            Some(_) => element.fixed_duration().is_some_and(|duration| duration.value == Time::ZERO),
            None => {
                element.timing().end.iter().all(|end| end.value.base == Base::Implicit)
                    && !is_template[element.parent.index()]
                    && playback[id].displaced_by.is_none()
            }
        };
        is_still
            && !intervals.is_empty()
            && is_own_doing()
            && intervals
                .iter()
                .all(|interval| interval.shown_until == Some(interval.begin) && interval.begin.offset < Time::SATURATED)
            && in_empty_loop.get(id.index()) != Some(&true)
            && !element.has_shaped_duration()
    };
    let mut last_parent = None;
    for id in document.ids().filter(is_unseen) {
        let (element, parent) = (&document[id], document[id].parent);
        // The stills of one `par` are unseen for one reason.
        if let Some(earlier) = findings
            .last_mut()
            .filter(|_| last_parent.replace(parent) == Some(parent) && document[parent].kind == Kind::Par)
        {
            earlier.labels.push((element.tag, "nor is this".into()));
            continue;
        }
        last_parent = Some(parent);
        let mut finding = Finding::new(
            Code::ZeroDuration,
            element.tag,
            format!("{} takes no time and is never seen", document.name(id)),
        );
        finding.labels.extend(element.duration.map(|duration| (duration.span, "its duration".into())));
        finding.labels.extend(
            document[parent].timing().end_sync.map(|end_sync| (end_sync.span, "this ends its parent with it".into())),
        );
        findings.push(finding.help(if document[parent].kind == Kind::Par {
            "give it or its `par` a duration"
        } else {
            "give it a duration"
        }));
    }
}
