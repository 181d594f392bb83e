//! garlic-player.

use super::departure::{clip_begin, differs, ignored};
use super::habits::{Habits, Picking, Unbegun};
use crate::base::Finding;
use crate::model::{Base, Document, ElementId};
use crate::parse::xml;

pub(super) const HABITS: Habits =
    Habits { reads_play_mode: false, picking: Picking::AnyMetadata, unbegun: Unbegun::Waits, ..Habits::STANDARD };

pub(super) fn check(document: &Document, id: ElementId, findings: &mut Vec<Finding>) {
    let (element, timing) = (&document[id], document[id].timing());
    let old_repeat = timing
        .repeat_count
        .map(|count| count.span)
        .filter(|_| xml::value_in_tag(&document.source, element.tag, "repeatCount").is_none());
    let [min, max, repeat_duration] =
        [timing.min, timing.max, timing.repeat_duration].map(|value| value.map(|value| value.span));
    let attributes = [
        ("min", min),
        ("max", max),
        ("repeatDur", repeat_duration),
        ("clipBegin", clip_begin(document, id)),
        ("repeat", old_repeat),
    ];
    findings.extend(ignored("garlic-player", attributes));
    for trigger in
        timing.begin.iter().chain(&timing.end).filter(|trigger| matches!(trigger.value.base, Base::External(_)))
    {
        let period =
            document.text(trigger.span).strip_prefix("wallclock").and_then(|text| Some(text.rsplit_once("/P")?.1));
        if period.is_some_and(|period| !period.contains(|digit| matches!(digit, '1'..='9'))) {
            findings.push(differs(trigger.span, "a period of zero hangs garlic-player"));
        }
    }
}
