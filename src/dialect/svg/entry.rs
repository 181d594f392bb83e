//! One entry of `begin` or `end`, as browsers read it.

use super::browsers::Support;
use super::value;
use crate::base::Time;
use crate::model::Edge;
use crate::parse::syntax::{self, InvalidValue};

/// What an entry counts from.
#[derive(Clone, Copy)]
pub(super) enum Origin<'a> {
    Load,
    Indefinite,
    /// `accessKey(a)` or `wallclock(…)`.
    Call(&'a str),
    /// The id is as written, with its backslashes.
    Edge {
        id: &'a str,
        edge: Edge,
        is_event: bool,
    },
    /// With no id, it happens to what is animated.
    Event {
        id: Option<&'a str>,
        name: &'a str,
    },
}

#[derive(Clone, Copy)]
pub(super) struct Entry<'a> {
    pub origin: Origin<'a>,
    pub offset: Time,
    /// The text of the offset without its sign. It may be empty.
    pub magnitude: &'a str,
    /// Of the offset's spelling, and of the id's.
    pub offset_support: Support,
    pub id_support: Support,
}

/// The size of an offset, from the text after its first sign.
fn offset(text: &str) -> Result<(Time, &str, Support), InvalidValue> {
    let magnitude = text.trim_start().trim_start_matches('-');
    let (time, support) = value::time(magnitude)?;
    let is_negated = magnitude.len() < text.trim_start().len();
    Ok((
        if is_negated { -time } else { time },
        magnitude,
        support.and(Support::of(!magnitude.contains(':'), !is_negated)),
    ))
}

impl<'a> Entry<'a> {
    /// Real files seldom escape the signs in an id, so `is_id` decides whether one starts an offset.
    pub fn parse(text: &'a str, is_id: impl Fn(&str) -> bool) -> Result<Self, InvalidValue> {
        let plain = |origin| Self {
            origin,
            offset: Time::ZERO,
            magnitude: "",
            offset_support: Support::Both,
            id_support: Support::Both,
        };
        let (head, sign, tail) = split_offset(text);
        let (id, name) = split_id(head);
        let looks_timed = text.starts_with(|first: char| first.is_ascii_digit() || "+-.,".contains(first));
        if text == "indefinite" {
            return Ok(plain(Origin::Indefinite));
        } else if text.starts_with("wallclock(") {
            return Ok(plain(Origin::Call(text)));
        } else if looks_timed
            && !(id.is_some_and(|id| is_id(&id.replace('\\', ""))) && name.starts_with(char::is_alphabetic))
        {
            return Self::from_load(text);
        }
        let origin = origin(id, name, head).map_err(|fault| InvalidValue {
            reading: fault.reading.map(|head| head + &text[text.len() - tail.len() - sign.len()..]),
            ..fault
        })?;
        let mut entry =
            Self { id_support: id.map_or(Support::Both, |id| id_support(id, sign == "+")), ..plain(origin) };
        if !sign.is_empty() {
            let with_head = |fault: InvalidValue| InvalidValue {
                reading: fault.reading.map(|reading| format!("{head}{sign}{reading}")),
                ..fault
            };
            (entry.offset, entry.magnitude, entry.offset_support) = offset(tail.trim_start()).map_err(with_head)?;
            entry.offset = if sign == "-" { -entry.offset } else { entry.offset };
        }
        Ok(entry)
    }

    fn from_load(text: &'a str) -> Result<Self, InvalidValue> {
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let (sign, magnitude) = (&text[..text.len() - unsigned.len()], unsigned.trim_start());
        let with_sign = |fault: InvalidValue| InvalidValue {
            reading: fault.reading.map(|reading| format!("{sign}{reading}")),
            ..fault
        };
        let (time, support) = value::time(magnitude).map_err(with_sign)?;
        let is_tight = sign.is_empty() || (magnitude == unsigned && !magnitude.contains(':'));
        Ok(Self {
            origin: Origin::Load,
            offset: if sign == "-" { -time } else { time },
            magnitude,
            offset_support: support.and(Support::of(is_tight, true)),
            id_support: Support::Both,
        })
    }
}

/// What comes before the offset, its sign, and the rest. The sign is the first that follows the name of an event.
fn split_offset(text: &str) -> (&str, &str, &str) {
    let starts_offset = |&(at, _): &(usize, &str)| {
        let (before, after) = (text[..at].trim_end(), text[at + 1..].trim_start_matches([' ', '-']));
        let is_number = after.starts_with(|first: char| first.is_ascii_digit() || first == '.');
        let goes_on_to_event =
            after.rsplit_once('.').is_some_and(|(_, name)| name.starts_with(char::is_alphabetic) && name.len() > 2);
        !before.is_empty() && !before.ends_with(['\\', '(']) && is_number && !goes_on_to_event
    };
    match text.match_indices(['+', '-']).find(starts_offset) {
        Some((at, sign)) => (text[..at].trim_end(), sign, &text[at + 1..]),
        None => (text, "", ""),
    }
}

fn split_id(head: &str) -> (Option<&str>, &str) {
    let dot = head[..head.find('(').unwrap_or(head.len())].rfind('.').filter(|&dot| !head[..dot].ends_with('\\'));
    dot.map_or((None, head), |dot| (Some(&head[..dot]), &head[dot + 1..]))
}

fn origin<'a>(id: Option<&'a str>, name: &'a str, head: &'a str) -> Result<Origin<'a>, InvalidValue> {
    let reading =
        |reading: String, why: &str| InvalidValue { reading: Some(reading), ..InvalidValue::expected(why, head) };
    let turn = name.strip_prefix("repeat(").and_then(|rest| rest.strip_suffix(')')?.parse().ok());
    let (edge, is_event) = match (id, name) {
        (None, _) if name.to_lowercase().starts_with("accesskey(") => return Ok(Origin::Call(name)),
        (None, _)
            if let Some((id, edge)) =
                name.strip_prefix("id(").and_then(|rest| rest.strip_suffix(')')?.split_once(")(")) =>
        {
            return Err(reading(format!("{id}.{edge}"), "`id.begin` or `id.end`"));
        }
        (Some(id), _) if id.starts_with('#') || id.ends_with(' ') || name.starts_with(' ') => {
            return Err(reading(format!("{}.{}", id.trim_matches(['#', ' ']), name.trim()), "`id.begin` or `id.end`"));
        }
        (Some(_), "begin") => (Edge::Begin, false),
        (Some(_), "end") => (Edge::End, false),
        (Some(_), "beginEvent") => (Edge::Begin, true),
        (Some(_), "endEvent") => (Edge::End, true),
        (Some(_), "repeatEvent") => (Edge::Repeat(None), true),
        (Some(_), _) if turn.is_some_and(|turn| turn > 0) => (Edge::Repeat(turn), true),
        (Some(id), _) if let Some(edge) = ["begin", "end"].iter().find(|edge| edge.eq_ignore_ascii_case(name)) => {
            return Err(reading(format!("{id}.{edge}"), &format!("`{edge}` in lower case")));
        }
        (None, _) if syntax::nearest(name, std::iter::once("indefinite")).is_some() => {
            return Err(reading("indefinite".into(), "`indefinite`"));
        }
        _ if !name.is_empty() && name.chars().all(|letter| letter.is_alphanumeric() || "_-:".contains(letter)) => {
            return Ok(Origin::Event { id, name });
        }
        _ => return Err(InvalidValue::expected("a time such as `2s`, `a.end+1s` or `click`", head)),
    };
    Ok(Origin::Edge { id: id.unwrap_or_default(), edge, is_event })
}

/// Chromium cuts an entry at its first `+`, or else at its first `-`, escaped or not. Firefox wants a name with escapes.
fn id_support(id: &str, has_plus_offset: bool) -> Support {
    let has_bare = |sign: char| id.match_indices(sign).any(|(at, _)| !id[..at].ends_with('\\'));
    let is_name = !id.starts_with(|first: char| first.is_ascii_digit()) && !id.contains([' ', '+']);
    Support::of(
        !has_bare('.') && !id.contains('+') && (has_plus_offset || !id.contains('-')),
        is_name && !has_bare('.') && !has_bare('-'),
    )
}
