//! The timing attributes that garlic-player ignores or misreads.

use crate::base::{Ratio, Time};
use crate::check::players::rereading::{CLIP_BEGIN, CLIP_END, REPEAT_DURATION, Rereading, Take};
use crate::model::{Base, Count, Duration, ElementId, Written};

const MIN: (&str, Take) = ("min", |element| element.timing.as_mut()?.min.take().map(|min| min.span));
const MAX: (&str, Take) = ("max", |element| element.timing.as_mut()?.max.take().map(|max| max.span));

pub(super) fn reread(rereading: &mut Rereading, id: ElementId) {
    rereading.ignore(id, &[MIN, MAX, REPEAT_DURATION, CLIP_BEGIN, CLIP_END]);
    rereading.ignore_old_repeat(id);
    rereading.ignore_fill(id);
    milliseconds(rereading, id);
    repeat_count(rereading, id);
}

fn milliseconds(rereading: &mut Rereading, id: ElementId) {
    let (document, element) = (rereading.written, &rereading.written[id]);
    let is_misread = |time: &Written<Time>| time.value != Time::ZERO && document.text(time.span).ends_with("ms");
    if let Some(Written { value, span }) = element.fixed_duration().filter(is_misread) {
        let harm = if element.kind.is_still() { format!(", and skips {}", document.name(id)) } else { String::new() };
        rereading.respell(span, format!("reads any time in `ms` as zero{harm}"), &value.to_string());
        rereading.read[id].duration =
            element.kind.is_still().then_some(Written { value: Duration::Time(Time::ZERO), span });
    }
    let Some(mut timing) = rereading.read[id].timing.take() else { return };
    for entry in timing.begin.iter_mut().chain(&mut timing.end).filter(|entry| entry.value.base == Base::Implicit) {
        if is_misread(&Written { value: entry.value.offset, span: entry.span }) {
            let offset = std::mem::take(&mut entry.value.offset);
            rereading.respell(entry.span, "reads any time in `ms` as zero", &offset.to_string());
        }
    }
    rereading.read[id].timing = Some(timing);
}

fn repeat_count(rereading: &mut Rereading, id: ElementId) {
    let (document, timing) = (rereading.written, rereading.read[id].timing());
    let Some(Written { value, span }) = timing.repeat_count.filter(|count| count.value != Count::Times(Ratio::ONE))
    else {
        return;
    };
    let begins_again = !document[document[id].parent].kind.takes_turns()
        && timing.begin.iter().any(|begin| document.wall_clock(begin).is_some_and(|clock| clock.repeat.is_some()));
    match value {
        _ if begins_again => {
            let help = "put the `repeatCount` on a `seq` within this element";
            rereading.report(
                span,
                "ignores `repeatCount` while more begins are to come, and plays it once each time",
                help,
            );
        }
        Count::Times(count) if count.whole().is_none() => {
            rereading.report(span, "plays it once, since the count is not whole", "give it a whole count");
        }
        _ => return,
    }
    rereading.read[id].timing_mut().repeat_count = None;
}
