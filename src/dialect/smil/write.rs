//! Chosen values as SMIL attributes.
//!
//! A time is written as plain decimal seconds, since some signage players read no other form. Only a duration that
//! was in milliseconds stays so, as messaging phones expect, and a value that follows a change of pace keeps its form.

use crate::base::{Decimal, Ratio, Span, Time};
use crate::dialect::rewrite::{set_attribute, time_text};
use crate::model::{Base, Document, Duration, ElementId, Fill, Kind, Move, Rewrite, Setting, Trigger, Written};
use crate::parse::{syntax, xml};

/// The moves must be in order of their settings.
pub(super) fn write(document: &Document, moves: &[Move]) -> Vec<Rewrite> {
    let new_value = |setting| moves.binary_search_by_key(&setting, |moved| moved.setting).ok().map(|at| moves[at].to);
    let mut rewrites = Vec::with_capacity(moves.len());
    for moved @ &Move { setting, to, .. } in moves {
        let Some(id) = setting.element() else { continue };
        let (element, timing) = (&document[id], document[id].timing());
        let plain = |attribute, old: Option<Written<Duration>>| {
            let old = old.map(|old| old.span).or_else(|| xml::value_in_tag(&document.source, element.tag, attribute));
            set_attribute(document, id, attribute, old, time_text(moved, old.map(|old| document.text(old))))
        };
        let entry = |attribute, trigger: Option<&Written<Trigger>>| {
            let text = trigger.map_or_else(|| to.to_string(), |trigger| with_offset(document, trigger, moved));
            set_attribute(document, id, attribute, trigger.map(|trigger| trigger.span), text)
        };
        // A length that `end` gives moves with the begin.
        let end_for = |length: Time| {
            let begin = new_value(Setting::Offset(id, 0)).or(timing.begin_offset()).unwrap_or_default();
            set_attribute(document, id, "end", timing.end_offset().map(|end| end.span), (begin + length).to_string())
        };
        let ended_length = element.written_length().filter(|_| element.duration.is_none());
        match setting {
            Setting::Length(_) if moved.keeps_form => rewrites.push(plain("dur", element.duration)),
            Setting::Length(_) if ended_length.is_some() => rewrites.push(end_for(to)),
            Setting::Length(_) => rewrites.push(duration(document, id, to)),
            Setting::Speed(_) => {
                let written = element.fixed_duration().map(|duration| duration.value);
                let length = written.or(document.natural_length(id)).unwrap_or(to);
                let old = timing.speed.map(|speed| speed.span);
                rewrites.push(set_attribute(document, id, "speed", old, speed(length, to)));
            }
            Setting::RepeatDuration(_) => rewrites.push(plain("repeatDur", timing.repeat_duration)),
            Setting::Min(_) => rewrites.push(plain("min", timing.min)),
            Setting::Max(_) => rewrites.push(plain("max", timing.max)),
            Setting::End(_, index) => rewrites.push(entry("end", timing.end.get(index as usize))),
            Setting::Offset(_, index) => {
                rewrites.push(entry("begin", timing.begin.get(index as usize)));
                let is_end_moved = new_value(Setting::Length(id)).or(new_value(Setting::End(id, 0))).is_some();
                if let Some(length) = ended_length.filter(|_| element.has_elastic_delay() && !is_end_moved) {
                    rewrites.push(end_for(length.value));
                }
            }
            Setting::AreaBegin(_) | Setting::AreaEnd(_) | Setting::Delay(_) => {}
        }
    }
    rewrites
}

fn duration(document: &Document, id: ElementId, to: Time) -> Rewrite {
    let element = &document[id];
    // A `dur` that was invalid or zero is not in the model, but is still in the text.
    let old = element
        .duration
        .map(|duration| duration.span)
        .or_else(|| xml::value_in_tag(&document.source, element.tag, "dur"));
    let step = Time::MILLISECOND.nanos();
    let is_in_milliseconds = old.is_some_and(|old| document.text(old).ends_with("ms")) && to.nanos() % step == 0;
    let text = if is_in_milliseconds { format!("{}ms", to.nanos() / step) } else { to.to_string() };
    let mut rewrite = set_attribute(document, id, "dur", old, text);
    // Adding a `dur` turns the default fill from freeze to remove.
    if element.timing().fill.is_none() && element.fill() == Fill::Freeze && element.kind != Kind::Audio {
        let old = xml::value_in_tag(&document.source, element.tag, "fill");
        rewrite.edits.extend(set_attribute(document, id, "fill", old, "freeze".into()).edits);
    }
    rewrite
}

/// The entry with its own base and another offset.
fn with_offset(document: &Document, trigger: &Written<Trigger>, moved: &Move) -> String {
    let text = document.text(trigger.span);
    if trigger.value.base == Base::Implicit {
        return time_text(moved, Some(text));
    } else if let Some((id, old)) = text.split_once(')').filter(|_| text.starts_with("id(") && !text.ends_with("(end)"))
    {
        let old = Some(old.trim_matches(['(', ')'])).filter(|old| syntax::signed_clock(old).is_ok());
        return format!("{id})({})", time_text(moved, old));
    }
    let sign = text.rfind(['+', '-']).filter(|&at| syntax::signed_clock(&text[at..]).is_ok());
    let base = text[..sign.unwrap_or(text.len())].trim_end();
    let base = base
        .strip_prefix("id(")
        .and_then(|rest| rest.split_once(')'))
        .map_or(base.into(), |(id, _)| format!("{id}.end"));
    let offset = time_text(moved, sign.map(|at| &text[at..]));
    if moved.to == Time::ZERO {
        base
    } else {
        format!("{base}{}{offset}", if moved.to > Time::ZERO { "+" } else { "" })
    }
}

/// The shortest decimal speed at which `length` takes `wanted`, to the nanosecond.
fn speed(length: Time, wanted: Time) -> String {
    let at = |places: u32| {
        let (length, wanted) = (length.nanos() as u128 * 10u128.pow(places), wanted.nanos().max(1) as u128);
        u64::try_from((length + wanted / 2) / wanted)
            .ok()
            .filter(|&scaled| (1..10u64.pow(18)).contains(&scaled))
            .map(|scaled| Decimal { is_negative: false, scaled, places })
    };
    let is_exact = |speed: &Decimal| length.scaled(Ratio::new(10u64.pow(speed.places), speed.scaled)) == wanted;
    (0..18).filter_map(at).find(is_exact).map_or("1".into(), |speed| speed.to_string())
}

/// Writes an implicit length as `dur`, and lists of times as plain offsets.
pub(super) fn write_explicit(
    document: &Document,
    id: ElementId,
    length: Option<Time>,
    lists: [Option<&[Time]>; 2],
) -> Vec<Rewrite> {
    let timing = document[id].timing();
    let list = |(attribute, triggers, times): (_, &[Written<Trigger>], Option<&[Time]>)| {
        let span = Span { end: triggers.last()?.span.end, ..triggers.first()?.span };
        Some(set_attribute(
            document,
            id,
            attribute,
            Some(span),
            times?.iter().map(Time::to_string).collect::<Vec<_>>().join("; "),
        ))
    };
    let lists =
        [("begin", &timing.begin[..], lists[0]), ("end", &timing.end[..], lists[1])].into_iter().filter_map(list);
    lists.chain(length.map(|length| duration(document, id, length))).collect()
}
