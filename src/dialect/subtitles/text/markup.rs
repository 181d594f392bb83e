//! The tags within the text of a cue.

use super::stamp::Stamp;
use crate::base::Time;
use crate::dialect::frontend::Dialect;

/// No tag or character reference is longer than this, which keeps the search for its end short.
const LONGEST_TAG: usize = 400;
const LONGEST_REFERENCE: usize = 12;

/// A cue's text, taken apart.
#[derive(Default)]
pub(super) struct Content {
    /// What is read, with `\n` between its lines.
    pub plain: String,
    /// The tags that move it from the usual place.
    pub placing: String,
    /// The times at which its words come.
    pub stamps: Vec<Time>,
}

/// What lies before `close`, and after it.
fn enclosed(text: &str, close: char, longest: usize) -> Option<(&str, &str)> {
    let (at, _) = text.char_indices().take(longest).find(|&(_, character)| character == close)?;
    Some((&text[..at], &text[at + 1..]))
}

impl Content {
    pub fn add_line(&mut self, mut line: &str) {
        while let Some(at) = line.find(['<', '{', '&']) {
            self.plain += &line[..at];
            let (sign, rest) = line[at..].split_at(1);
            line = self.take_markup(sign, rest).unwrap_or_else(|| {
                self.plain += sign;
                rest
            });
        }
        self.plain += line;
        self.plain.push('\n');
    }

    /// The text after the markup that `sign` opens; `None` if the sign is text itself.
    fn take_markup<'a>(&mut self, sign: &str, text: &'a str) -> Option<&'a str> {
        match sign {
            "<" if text.starts_with(|first: char| first.is_ascii_alphanumeric() || first == '/') => {
                let (tag, rest) = enclosed(text, '>', LONGEST_TAG)?;
                // Ruby only says how to pronounce the text that it stands on.
                if tag == "rt" {
                    return Some(rest.find('<').map_or("", |at| &rest[at..]));
                }
                self.stamps.extend(Stamp::parse(tag, Dialect::WebVtt).ok().map(|stamp| stamp.time));
                self.plain.extend(tag.trim_end_matches([' ', '/']).eq_ignore_ascii_case("br").then_some('\n'));
                Some(rest)
            }
            // Many SRT files have SubStation's tags.
            "{" if text.starts_with('\\') => {
                let (tags, rest) = enclosed(text, '}', LONGEST_TAG)?;
                let is_placing = |tag: &&str| {
                    let alignment =
                        tag.strip_prefix("an").or(tag.strip_prefix('a')).and_then(|number| number.parse().ok());
                    tag.starts_with("pos(") || alignment.is_some_and(|number: u8| number != 2)
                };
                self.placing.extend(tags.split('\\').filter(is_placing));
                Some(rest)
            }
            "&" => {
                let (name, rest) = enclosed(text, ';', LONGEST_REFERENCE)?;
                self.plain.push(referent(name)?);
                Some(rest)
            }
            _ => None,
        }
    }
}

/// The character that a reference stands for. For counting, any letter will do for a name that is not listed.
fn referent(name: &str) -> Option<char> {
    const NAMES: [(&str, char); 8] = [
        ("amp", '&'),
        ("lt", '<'),
        ("gt", '>'),
        ("quot", '"'),
        ("apos", '\''),
        ("nbsp", ' '),
        ("lrm", '\u{200e}'),
        ("rlm", '\u{200f}'),
    ];
    match name.strip_prefix('#') {
        Some(number) => {
            let code =
                number.strip_prefix(['x', 'X']).map_or_else(|| number.parse(), |hex| u32::from_str_radix(hex, 16));
            char::from_u32(code.ok()?)
        }
        None if name.len() < 2 || !name.chars().all(|character| character.is_ascii_alphanumeric()) => None,
        None => NAMES
            .iter()
            .find(|(known, _)| *known == name)
            .map_or(name.chars().next(), |&(_, character)| Some(character)),
    }
}
