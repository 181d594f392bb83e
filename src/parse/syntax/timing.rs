//! The values of SMIL's `begin` and `end`.

use std::ops::Range;

use nom::branch::alt;
use nom::bytes::complete::{is_not, tag, tag_no_case, take_until};
use nom::character::complete::{anychar, char, multispace0, u32 as whole};
use nom::combinator::{all_consuming, opt};
use nom::sequence::{delimited, preceded};
use nom::{IResult, Parser};

use super::wallclock::{WallClockParts, wall_clock};
use super::{InvalidValue, clock, signed_clock};
use crate::base::Time;
use crate::model::{Edge, WallClock};

/// One entry of a list.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Instant {
    Offset(Time),
    Indefinite,
    /// `x.end+1s`, `x.endEvent`, `id(x)(2s)`. An empty id is the element itself.
    Element {
        id: String,
        edge: Edge,
        is_event: bool,
        offset: Time,
    },
    /// `x.click`, `accesskey(a)`, `x.marker(m)`, or a name that the player gives meaning to.
    Event {
        id: Option<String>,
        name: String,
        offset: Time,
    },
    /// Its text, and its value if that can be read.
    WallClock(String, Option<WallClock>),
}

/// The entries of a list that parse, each with its place in `text`, and the first fault.
///
/// Real files seldom escape the hyphens in an id, so `is_id` decides whether one starts an offset.
pub(crate) fn instants(
    text: &str,
    is_id: impl Fn(&str) -> bool,
) -> (Vec<(Instant, Range<usize>)>, Option<InvalidValue>) {
    let (mut entries, mut faults, mut mended) = (Vec::new(), Vec::new(), Some(String::new()));
    let mut copied = 0;
    for part in text.split(';').map(str::trim_ascii).filter(|part| !part.is_empty()) {
        let start = part.as_ptr() as usize - text.as_ptr() as usize;
        let (instant, fault) = on_wall_clock(part).unwrap_or_else(|| match instant(part, &is_id) {
            Ok(instant) => (Some(instant), None),
            Err(fault) => (None, Some(fault)),
        });
        entries.extend(instant.map(|instant| (instant, start..start + part.len())));
        if let Some(fault) = fault {
            mended =
                mended.zip(fault.reading.as_ref()).map(|(mended, reading)| mended + &text[copied..start] + reading);
            copied = start + part.len();
            faults.push(fault);
        }
    }
    if entries.is_empty() && faults.is_empty() {
        return (entries, Some(InvalidValue::expected("a time or an event", text)));
    }
    (
        entries,
        faults
            .into_iter()
            .next()
            .map(|fault| InvalidValue { reading: mended.map(|mended| mended + &text[copied..]), ..fault }),
    )
}

fn parenthesised(input: &str) -> IResult<&str, &str, ()> {
    delimited((multispace0, char('(')), take_until(")"), char(')')).map(str::trim).parse(input)
}

/// `None` if the entry is not about the wall clock. One with a fault stays in its list, since it was never meant to be at once.
fn on_wall_clock(text: &str) -> Option<(Option<Instant>, Option<InvalidValue>)> {
    let wrap = |value: &str| format!("wallclock({value})");
    let (value, fault) = match all_consuming(preceded(tag_no_case("wallclock"), parenthesised)).parse(text) {
        Ok((_, inner)) if text.starts_with("wallclock") => {
            let (value, fault) = wall_clock(inner);
            (value, fault.map(|fault| InvalidValue { reading: fault.reading.as_deref().map(wrap), ..fault }))
        }
        Ok((_, inner)) => {
            let fault = InvalidValue::expected("`wallclock`", &text[.."wallclock".len()]);
            (wall_clock(inner).0, Some(InvalidValue { reading: Some(wrap(inner)), ..fault }))
        }
        Err(_) if text.starts_with("wallclock(") => {
            (None, Some(InvalidValue::expected("`wallclock(…)` with nothing after it", text)))
        }
        Err(_) => {
            WallClockParts::of(text)?.date?;
            let fault = InvalidValue::new("a date has to stand within `wallclock(…)`");
            (wall_clock(text).0, Some(InvalidValue { reading: Some(wrap(text)), ..fault }))
        }
    };
    Some((Some(Instant::WallClock(text.into(), value)), fault))
}

fn instant(text: &str, is_id: &impl Fn(&str) -> bool) -> Result<Instant, InvalidValue> {
    let offset = |rest: &str| match rest.trim_ascii_start() {
        "" => Ok(Time::ZERO),
        signed if signed.starts_with(['+', '-']) => {
            signed_clock(signed).map_err(|fault| fault.after(&text[..text.len() - signed.len()]))
        }
        other => Err(InvalidValue::expected("an offset such as `+2s`", other)),
    };
    if text == "indefinite" {
        return Ok(Instant::Indefinite);
    } else if let Ok((rest, key)) = delimited(tag_no_case::<_, _, ()>("accesskey("), anychar, char(')')).parse(text) {
        return Ok(Instant::Event { id: None, name: format!("accesskey({key})"), offset: offset(rest)? });
    } else if let Ok((_, (id, moment))) =
        all_consuming((preceded(tag("id"), parenthesised), opt(parenthesised))).parse(text)
    {
        let (edge, offset) = match moment {
            None | Some("begin") => (Edge::Begin, Time::ZERO),
            Some("end") => (Edge::End, Time::ZERO),
            Some(time) => (Edge::Begin, clock(time).map_err(|fault| InvalidValue { reading: None, ..fault })?),
        };
        return Ok(Instant::Element { id: id.into(), edge, is_event: false, offset });
    } else if text.starts_with(|character: char| character.is_ascii_digit() || "+-.,".contains(character)) {
        // An id may not start with a digit, but some do.
        if !text.rsplit_once('.').is_some_and(|(id, event)| is_id(id) && event.starts_with(char::is_alphabetic)) {
            return signed_clock(text).map(Instant::Offset);
        }
    }

    let starts_offset = |&(at, sign): &(usize, &str)| {
        let (before, after) = (&text[..at], text[at + 1..].trim_ascii_start());
        let is_in_name = sign == "-"
            && !before.ends_with(' ')
            && (!before.contains(['.', ')'])
                || is_id(text.rsplit_once('.').map_or(text, |(id, _)| id))
                    && after.contains('.')
                    && clock(after).is_err());
        !before.ends_with('\\') && !is_in_name && (sign == "+" || !after.starts_with(char::is_alphabetic))
    };
    let (head, rest) =
        text.split_at(text.rmatch_indices(['+', '-']).take(1).find(starts_offset).map_or(text.len(), |(at, _)| at));
    let (head, offset) = (head.trim_ascii_end(), offset(rest)?);
    let name_end = head.find('(').unwrap_or(head.len());
    let (id, name) = head[..name_end]
        .rfind('.')
        .filter(|&dot| !head[..dot].ends_with('\\'))
        .map_or(("", head), |dot| (&head[..dot], &head[dot + 1..]));
    let call = all_consuming((is_not::<_, _, ()>("( \t\"'<>=,"), opt(parenthesised))).parse(name);
    if call.is_err() || id.contains(char::is_whitespace) {
        return Err(InvalidValue::expected("a time such as `5s`, `x.end+1s` or `x.click`", text));
    }
    let id = id.replace('\\', "");
    let nth_repeat = all_consuming(delimited(tag::<_, _, ()>("repeat("), whole, char(')')));
    let (edge, is_event) =
        match (name, alt((nth_repeat.map(Some), all_consuming(tag("repeatEvent")).map(|_| None))).parse(name)) {
            ("begin", _) if !id.is_empty() => (Edge::Begin, false),
            ("end", _) if !id.is_empty() => (Edge::End, false),
            ("beginEvent", _) => (Edge::Begin, true),
            ("endEvent", _) => (Edge::End, true),
            (_, Ok((_, iteration))) => (Edge::Repeat(iteration), true),
            _ => {
                let keywords: &[&str] = if id.is_empty() {
                    &["indefinite"]
                } else {
                    &["begin", "end", "beginEvent", "endEvent", "activateEvent"]
                };
                // `ended` and the like are events in their own right; of the short names, only a slip of case is certain.
                let is_event_slip = |keyword: &str| keyword.ends_with("Event") && name.starts_with(&keyword[..3]);
                let slip = super::nearest(name, keywords.iter().copied())
                    .filter(|keyword| *keyword != name)
                    .filter(|keyword| id.is_empty() || keyword.eq_ignore_ascii_case(name) || is_event_slip(keyword));
                return match slip {
                    Some(keyword) => {
                        let reading =
                            Some(format!("{}{keyword}{}", &head[..head.len() - name.len()], &text[head.len()..]));
                        Err(InvalidValue { reading, ..InvalidValue::expected(&format!("`{keyword}`"), name) })
                    }
                    None => Ok(Instant::Event { id: Some(id).filter(|id| !id.is_empty()), name: name.into(), offset }),
                };
            }
        };
    Ok(Instant::Element { id, edge, is_event, offset })
}
