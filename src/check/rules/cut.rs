use std::collections::BTreeMap;

use super::conflicting_end;
use super::never_plays::TAKE_TURNS;
use crate::base::{Code, Finding, Time, counted};
use crate::check::context::Context;
use crate::check::rule::{Doubt, Rule};
use crate::model::{ElementId, Kind};
use crate::play::{Cutter, Fate, Limit, Silence};

pub(super) const CUT: Rule = Rule {
    code: Code::Cut,
    is_quiet_under: &[Doubt::UnreadTime],
    what: "A written duration is cut short by another written value: a container's `dur`, `end` or `max`, its window \
           on the\nwall clock, or an NCL stop link.\nCuts that are plainly meant are not reported: loops, indefinite content, `endsync`, \
           `repeatDur`, and what the viewer does.",
    example: r#"<seq dur="10s">
  <img src="a.png" dur="6s"/>
  <img src="b.png" dur="6s"/>
</seq>"#,
    mend: "Shorten the content or lengthen its slot. `fix` does whichever changes the fewest values, and those least.",
};

pub(super) const MEDIA_CUT: Rule = Rule {
    code: Code::MediaCut,
    is_quiet_under: &[Doubt::UnreadTime, Doubt::BrokenMarkup],
    what: "Audio or video with no written duration is cut before its natural end. For a music bed that is as it \
           should be.",
    example: r#"<par dur="10s">
  <audio src="talk.mp3" clipEnd="24s"/>
</par>"#,
    mend: "If the cut is meant, say so with `dur` or `clipEnd` on the medium. Otherwise lengthen its slot.",
};

/// Those that one value cuts or shuts out.
struct Sufferers {
    cutter: Cutter,
    written: Vec<(ElementId, Time)>,
    media: Vec<(ElementId, Time)>,
    shut_out: Vec<(ElementId, Option<Time>)>,
}

/// One finding for each value that cuts: `cut`, or else `never-plays`, or else `media-cut`.
pub(super) fn check(context: &Context, holds_missed: &[bool], findings: &mut Vec<Finding>) {
    let Context { document, playback } = *context;
    let mut causes = BTreeMap::new();
    for id in document.ids() {
        let Some(&(Fate::Cut(cutter, _) | Fate::Silent(Silence::TooLate(cutter, _)))) = playback[id].fate.as_deref()
        else {
            continue;
        };
        let element = &document[id];
        let cause = causes.entry((cutter.span, cutter.element)).or_insert(Sufferers {
            cutter,
            written: Vec::new(),
            media: Vec::new(),
            shut_out: Vec::new(),
        });
        let is_meant = cutter.cuts_loop
            || !matches!(cutter.limit, Limit::Written | Limit::Window | Limit::Stop)
            || matches!(element.kind, Kind::Area | Kind::Effect);
        let ends_at_once =
            || playback[cutter.element].intervals.first().and_then(|first| first.length()) == Some(Time::ZERO);
        match playback[id].fate.as_deref() {
            Some(&Fate::Cut(_, lost))
                if !is_meant && (element.written_length().is_some() || element.timing().replays()) =>
            {
                cause.written.push((id, lost))
            }
            Some(&Fate::Cut(_, lost))
                if !is_meant && element.kind.is_continuous() && element.timing().end.is_empty() =>
            {
                cause.media.push((id, lost))
            }
            Some(&Fate::Silent(Silence::TooLate(_, late))) if holds_missed[id.index()] => {
                // A still that ends its parent at once has a finding of its own.
                let is_reported = cutter.limit == Limit::EndSync && ends_at_once();
                cause.shut_out.extend((!is_reported).then_some((id, late)));
            }
            _ => {}
        }
    }
    let is_reported_already = |cause: &Sufferers| {
        let (element, span) = (cause.cutter.element, cause.cutter.span);
        let conflict = conflicting_end::check(document, element)
            .filter(|_| document[element].duration.is_some_and(|duration| duration.span != span));
        conflict.is_some_and(|conflict| conflict.labels.iter().any(|label| label.0 == span))
    };
    findings.extend(
        causes.into_values().filter(|cause| !is_reported_already(cause)).filter_map(|cause| finding(context, &cause)),
    );
}

fn finding(context: &Context, cause: &Sufferers) -> Option<Finding> {
    let (document, cutter) = (context.document, cause.cutter);
    let holder = document.name(cutter.element);
    let by = match document.window(cutter.element).filter(|_| cutter.limit == Limit::Window) {
        Some(window) => format!("the end of {holder}, whose window is {}", window.readable()),
        None if cutter.limit == Limit::Stop => "a link that stops it".into(),
        None => format!("the end of {holder}"),
    };
    let mut shut_out = &cause.shut_out[..];
    let mut finding = match (cause.written.first(), shut_out.first(), cause.media.first()) {
        (Some(&(id, lost)), ..) => {
            let length =
                document[id].written_length().map_or(String::new(), |length| format!(" of its {}", length.value));
            let rest = if shut_out.is_empty() {
                String::new()
            } else {
                format!(", and {} after it never", counted(shut_out.len(), "element"))
            };
            let verb = ["", " plays", " play"][shut_out.len().min(2)];
            Finding::new(
                Code::Cut,
                document[id].tag,
                format!("{} loses {lost}{length} to {by}{rest}{verb}", document.name(id)),
            )
        }
        (None, Some(&(id, late)), _) => {
            shut_out = &shut_out[1..];
            let ending = match cutter.limit {
                Limit::Sibling(sibling) => format!("{} stops {holder}", document.name(sibling)),
                _ => format!("{holder} ends"),
            };
            let when = late.map_or("after".into(), |late| {
                if late == Time::ZERO { "just as".into() } else { format!("{late} after") }
            });
            let rest = if shut_out.is_empty() {
                String::new()
            } else {
                format!(", and {} more would begin too late", shut_out.len())
            };
            Finding::new(
                Code::NeverPlays,
                document[id].tag,
                format!("{} never plays: it would begin {when} {ending}{rest}", document.name(id)),
            )
        }
        (None, None, Some(&(id, lost))) => Finding::new(
            Code::MediaCut,
            document[id].tag,
            format!("{} loses its last {lost} to {by}", document.name(id)),
        ),
        (None, None, None) => return None,
    };
    finding.labels.push((
        cutter.span,
        if cutter.limit == Limit::Stop { "this stops it".into() } else { format!("this ends {holder}") },
    ));
    let others = cause.written.iter().chain(&cause.media).filter(|(id, _)| document[*id].tag != finding.span);
    let others: Vec<_> = others.map(|&(id, lost)| (document[id].tag, format!("this loses {lost}"))).collect();
    finding.labels.extend(
        others.into_iter().chain(shut_out.iter().map(|&(id, _)| (document[id].tag, "this never plays".into()))),
    );
    let help = match finding.code {
        Code::MediaCut => "if that is meant, say so with a duration or a clip on the medium",
        _ if cause.written.iter().any(|&(id, _)| document[id].has_shaped_duration())
            && cutter.limit == Limit::Written =>
        {
            "`elastime build` fits the elastic durations to their slot"
        }
        _ if matches!(cutter.limit, Limit::Sibling(_)) => TAKE_TURNS,
        _ if cutter.limit == Limit::Meant => "shorten what comes before it, or end the container later",
        _ if cutter.limit == Limit::Window && document.window(cutter.element) == Some(Time::ZERO) => {
            "give it a later end; a date alone is the start of that day, and `T24:00` is its end"
        }
        _ if cutter.limit == Limit::Window => "shorten the content, or widen the window",
        _ if cutter.limit == Limit::EndSync => "shorten what comes before it, or end the container on another child",
        _ => "shorten the content or end it later; `elastime fix` finds the smallest change",
    };
    Some(finding.help(help))
}
