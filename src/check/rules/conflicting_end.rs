use crate::base::{Code, Edit, Finding, Time};
use crate::check::rule::Rule;
use crate::model::{Document, ElementId};

pub(super) const CONFLICTING_END: Rule = Rule {
    code: Code::ConflictingEnd,
    is_quiet_under: &[],
    what: "Two written values of one element disagree about when it ends. The earlier of `dur` and `end` wins, and \
           `max`\ncuts `dur`. If `min` is over `max`, players ignore both. A cue or an SVG animation gets it for an end that\ncomes before its begin, or never comes.",
    example: r#"<img src="a.png" begin="2s" dur="10s" end="8s"/>"#,
    mend: "Remove one of the values, or make them agree. `fix` makes `dur` agree with `end` or `max`.",
};

pub(super) fn check(document: &Document, id: ElementId) -> Option<Finding> {
    let (element, timing) = (&document[id], document[id].timing());
    let finding = |message: String| Finding::new(Code::ConflictingEnd, element.tag, message);
    let name = || document.name(id);
    let bounds = timing
        .min
        .zip(timing.max)
        .and_then(|(min, max)| Some((min.value.time()?, min.span, max.value.time()?, max.span)));
    if let Some((min, min_span, max, max_span)) = bounds.filter(|bounds| bounds.0 > bounds.2) {
        let message = format!("the `min` of {} is {min} and its `max` is {max}, so players ignore both", name());
        return Some(finding(message).label(min_span, "the minimum").label(max_span, "the maximum"));
    }
    let window = timing.begin_offset().zip(timing.end_offset());
    if let Some((begin, end)) = window.filter(|(begin, end)| end.value < *begin) {
        return Some(
            finding(format!("{} ends at {}, before it begins at {begin}, so it never plays", name(), end.value))
                .label(end.span, "it ends here"),
        );
    }
    let duration = element.fixed_duration().filter(|_| !timing.replays() && !timing.warps_time())?;
    if let Some((begin, end)) = window.filter(|(begin, end)| end.value - *begin != duration.value) {
        let message =
            format!("{} has a `dur` of {}, but its `end` gives it {}", name(), duration.value, end.value - begin);
        let (by_duration, by_end) = if end.value - begin < duration.value {
            ("this is cut", "this wins")
        } else {
            ("this wins", "this has no effect")
        };
        let (mut finding, played) = (finding(message), end.value - begin);
        // The graph never moves audio or video, and this leaves it playing just as long.
        if element.kind.is_continuous() && !element.is_fixed() && (Time::MILLISECOND..duration.value).contains(&played)
        {
            finding = finding.fix(Edit::new(duration.span, played.to_string()));
        }
        return Some(finding.label(duration.span, by_duration).label(end.span, by_end));
    }
    let (max, written) = timing.clamps(None).1.zip(timing.max).filter(|(max, _)| *max < duration.value)?;
    Some(
        finding(format!("{} has a `dur` of {}, but its `max` is {max}", name(), duration.value))
            .label(duration.span, "this is cut")
            .label(written.span, "this wins"),
    )
}
