//! The timing attributes that signageOS ignores or misreads.

use crate::base::{Ratio, Time, quoted};
use crate::check::players::rereading::{CLIP_BEGIN, CLIP_END, REPEAT_DURATION, Rereading, Take};
use crate::model::{Base, Count, Duration, ElementId, EndSync, ExternalKind, Kind, PROBE_ERROR, Trigger, Written};

/// It counts the time of a still down in steps of this.
pub(in crate::check::players) const STEP: Time = Time::from_millis(100);

/// How long it shows a still that has no `dur`.
const USUAL_LENGTH: Time = Time::from_millis(5000);

const END_SYNC: (&str, Take) = ("endsync", |element| {
    element
        .timing
        .as_mut()?
        .end_sync
        .take()
        .filter(|end_sync| end_sync.value != EndSync::Foreground)
        .map(|end_sync| end_sync.span)
});

pub(super) fn reread(rereading: &mut Rereading, id: ElementId) {
    let element = &rereading.written[id];
    rereading.ignore(id, &[CLIP_BEGIN, CLIP_END, REPEAT_DURATION, END_SYNC]);
    rereading.ignore_fill(id);
    lists(rereading, id);
    if element.kind.is_medium() {
        let count = rereading.read[id].timing.as_mut().and_then(|timing| timing.repeat_count.take());
        if let Some(count) = count.filter(|count| count.value != Count::Times(Ratio::ONE)) {
            rereading.report(count.span, "repeats no medium", "put it in a `seq` that has the `repeatCount`");
        }
        medium_duration(rereading, id);
    } else {
        rereading.ignore_old_repeat(id);
        container_duration(rereading, id);
    }
}

fn container_duration(rereading: &mut Rereading, id: ElementId) {
    let document = rereading.written;
    let is_trigger = |begin: &Written<Trigger>| {
        document.external(begin.value.base).is_some_and(|external| external.kind == ExternalKind::Signal)
    };
    if document[id].timing().begin.iter().any(is_trigger) {
        return;
    }
    if let Some(duration) = rereading.read[id].duration.take().filter(|duration| duration.value.time().is_some()) {
        rereading.report(duration.span, "ignores the `dur` of a container", "give the time to the media in it");
    }
}

fn medium_duration(rereading: &mut Rereading, id: ElementId) {
    let (document, element) = (rereading.written, &rereading.written[id]);
    let Some(Written { value, span }) = element.fixed_duration() else {
        if element.duration.is_none()
            && matches!(element.kind, Kind::Image | Kind::Text)
            && matches!(document.tag_name(id), "img" | "ref")
        {
            let does = format!("shows {} for {USUAL_LENGTH}, since it has no `dur`", document.name(id));
            rereading.report(element.tag, does, "give it a `dur`");
            rereading.read[id].duration = Some(Written { value: Duration::Time(USUAL_LENGTH), span: element.tag });
        }
        return;
    };
    let text = document.text(span);
    let digits: String = text.chars().filter(|character| character.is_ascii_digit() || *character == '.').collect();
    let read = digits.parse::<Time>().ok().filter(|_| !text.contains('&')).unwrap_or(value);
    let own = rereading.read.natural_length(id).filter(|&own| element.kind == Kind::Video && own + PROBE_ERROR < read);
    if read != value {
        rereading.respell(
            span,
            format!("keeps only the digits of {}, and plays it for {read}", quoted(text)),
            &value.to_string(),
        );
    } else if let Some(own) = own {
        let does = format!("moves on when {} ends, after {own} and not {value}", document.name(id));
        rereading.report(span, does, "give the rest of the time to a still");
    } else if element.kind.is_still() && value.rounded(STEP) != value {
        let does = format!("counts a still down in steps of {STEP}, so this one runs over");
        rereading.report(span, does, &format!("give it a multiple of {STEP}"));
    }
    let read =
        if element.kind.is_still() { STEP.times((read.nanos() + STEP.nanos() - 1) / STEP.nanos()) } else { read };
    rereading.read[id].duration = Some(Written { value: Duration::Time(own.unwrap_or(read)), span });
}

/// Of `begin` and `end` it reads the wall clock on containers, triggers, and the end of prefetching.
fn lists(rereading: &mut Rereading, id: ElementId) {
    let (document, Some(mut timing)) = (rereading.written, rereading.read[id].timing.take()) else { return };
    let is_prefetching = |base: Base| match base {
        Base::Element { id: source, .. } => document[source].id.as_deref() == Some("__prefetchEnd"),
        _ => document.external(base).is_some_and(|external| external.kind == ExternalKind::Ready),
    };
    for (name, list) in [("begin", &mut timing.begin), ("end", &mut timing.end)] {
        list.retain_mut(|entry| {
            let Trigger { base, offset } = entry.value;
            let does = match base {
                // With no `dur` on containers, that takes no time.
                _ if is_prefetching(base) => {
                    entry.value = Trigger { base: Base::Implicit, offset: Time::ZERO };
                    return true;
                }
                Base::Implicit if offset == Time::ZERO && name == "begin" => return true,
                Base::Implicit => format!("ignores an offset in `{name}`"),
                Base::Element { .. } => format!("ignores another element's time in `{name}`"),
                _ if document.is_wall_clock(base) && !matches!(document.tag_name(id), "par" | "seq") => {
                    "reads `wallclock()` only on `par` and `seq`".into()
                }
                _ => return true,
            };
            rereading.findings.push(rereading.finding(entry.span, does));
            false
        });
    }
    timing.is_fallback |= timing.begin.is_empty() && document[document[id].parent].kind == Kind::Excl;
    rereading.read[id].timing = Some(timing);
}
