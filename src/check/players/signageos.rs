//! signageOS's SMIL player.

use super::departure::{clip_begin, differs, ignored};
use super::habits::{Habits, Picking, Unbegun};
use crate::base::{Edit, Finding, Time, quoted};
use crate::model::{Document, ElementId, EndSync, Interrupt, Kind, Priority};

pub(super) const HABITS: Habits = Habits {
    reads_play_mode: true,
    picking: Picking::None,
    unbegun: Unbegun::IsFallback,
    peers: "peer",
    reads_higher: false,
    priority: Priority { peers: Interrupt::Never, higher: Interrupt::Stop, ..Priority::DEFAULT },
};

pub(super) fn check(document: &Document, id: ElementId, findings: &mut Vec<Finding>) {
    let (element, timing) = (&document[id], document[id].timing());
    if let Some(duration) = element.fixed_duration() {
        let text = document.text(duration.span);
        let digits: String = text.chars().filter(|character| character.is_ascii_digit() || *character == '.').collect();
        if let Some(read) = digits.parse::<Time>().ok().filter(|&read| read != duration.value && !text.contains('&')) {
            let finding = differs(
                duration.span,
                format!("signageOS keeps only the digits of {}, and plays it for {read}", quoted(text)),
            );
            findings.push(
                finding
                    .help(format!("write `{}`", duration.value))
                    .fix(Edit::new(duration.span, duration.value.to_string())),
            );
        }
    } else if element.duration.is_none() && matches!(element.kind, Kind::Image | Kind::Text) {
        findings.push(
            differs(element.tag, format!("signageOS shows {} for 5s, since it has no `dur`", document.name(id)))
                .help("give it a `dur`"),
        );
    }
    let attributes = [
        ("clipBegin", clip_begin(document, id)),
        ("repeatDur", timing.repeat_duration.map(|value| value.span)),
        (
            "endsync",
            timing.end_sync.filter(|end_sync| end_sync.value != EndSync::Foreground).map(|end_sync| end_sync.span),
        ),
    ];
    findings.extend(ignored("signageOS", attributes));
}
