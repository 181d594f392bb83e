//! Character references, and the entities of a DOCTYPE's internal subset. Nothing is ever fetched.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::base::{limits, quoted};

#[derive(Default)]
pub(super) struct Entities {
    /// `None` for an external entity.
    declared: FxHashMap<String, Option<String>>,
    /// An external subset may declare entities that are not known here.
    has_external_subset: bool,
}

/// What a reference in content stands for.
#[derive(PartialEq)]
pub(super) enum Replacement {
    Text,
    /// Markup, or an external file that may hold some.
    Markup,
}

pub(super) fn is_xml_character(character: char) -> bool {
    !matches!(character, '\0'..='\x08' | '\x0b' | '\x0c' | '\x0e'..='\x1f' | '\u{fffe}' | '\u{ffff}')
}

pub(super) fn is_name(name: &str) -> bool {
    let starts = |character: char| {
        character.is_ascii_alphabetic()
            || matches!(character, '_' | ':')
            || (character >= 'À' && !matches!(character, '×' | '÷' | '\u{2000}'..='\u{206f}' | '\u{3000}'))
    };
    let continues = |character: char| starts(character) || matches!(character, '0'..='9' | '-' | '.' | '·');
    name.starts_with(starts) && (name.bytes().all(|byte| byte.is_ascii_alphanumeric()) || name.chars().all(continues))
}

fn builtin(name: &str) -> Option<char> {
    let Some(number) = name.strip_prefix('#') else {
        return quick_xml::escape::resolve_xml_entity(name)?.chars().next();
    };
    let (digits, radix) = number.strip_prefix('x').map_or((number, 10), |digits| (digits, 16));
    let code = u32::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+'))?;
    char::from_u32(code).filter(|&character| is_xml_character(character))
}

/// An entity's value with its character references replaced, as they are when it is declared: `&#60;` opens a tag.
fn with_characters(value: &str) -> String {
    let mut parts = value.split('&');
    let mut text = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let reference = part.split_once(';').filter(|(name, _)| name.starts_with('#'));
        match reference.and_then(|(name, rest)| Some((builtin(name)?, rest))) {
            Some((character, rest)) => {
                text.push(character);
                text.push_str(rest);
            }
            None => text.extend(["&", part]),
        }
    }
    text
}

/// The markup declarations in a DOCTYPE, each from after its `<!`.
pub(super) fn declarations(doctype: &str) -> impl Iterator<Item = &str> {
    let mut rest = doctype.get(1..).unwrap_or_default();
    std::iter::from_fn(move || {
        rest = rest.split_once("<!")?.1;
        let mut quote = None;
        let is_close = |character: char| {
            quote = match quote {
                Some(open) => (open != character).then_some(open),
                None => matches!(character, '"' | '\'').then_some(character),
            };
            quote.is_none() && character == '>'
        };
        let end = if rest.starts_with("--") { rest.find("-->")? } else { rest.find(is_close)? };
        let declaration;
        (declaration, rest) = rest.split_at(end);
        Some(declaration)
    })
}

impl Entities {
    pub fn declare(&mut self, doctype: &str) {
        let head = doctype.split('[').next().unwrap_or_default();
        self.has_external_subset = head.contains("SYSTEM") || head.contains("PUBLIC");
        for declaration in declarations(doctype).filter_map(|declaration| declaration.strip_prefix("ENTITY")) {
            let Some((name, definition)) = declaration.trim().split_once(char::is_whitespace) else { continue };
            let definition = definition.trim_start();
            let text = ['"', '\''].into_iter().find_map(|quote| definition.strip_prefix(quote)?.strip_suffix(quote));
            self.has_external_subset |= name == "%";
            self.declared.entry(name.to_owned()).or_insert(text.map(with_characters));
        }
    }

    /// Checks the references in `text`, and takes what they expand to out of `budget`.
    pub fn check(&self, text: &str, depth: usize, budget: &mut usize) -> Result<Replacement, String> {
        let mut replacement = if depth > 0 && text.contains('<') { Replacement::Markup } else { Replacement::Text };
        for after in text.split('&').skip(1) {
            let name =
                after.split_once(';').map(|(name, _)| name).filter(|name| name.starts_with('#') || is_name(name));
            let name = name.ok_or("a bare `&`; write `&amp;`")?;
            match self.declared.get(name) {
                _ if builtin(name).is_some() => {}
                _ if name.starts_with('#') => {
                    return Err(format!("{} is not a character that XML allows", quoted(&format!("&{name};"))));
                }
                Some(Some(_)) if depth >= limits::INDIRECTION => {
                    return Err(format!(
                        "the entity {} refers to itself, or nests deeper than {}",
                        quoted(name),
                        limits::INDIRECTION
                    ));
                }
                Some(Some(inner)) => {
                    let exceeded =
                        || format!("entities expand to more than the limit of {} MiB", limits::ENTITY_BYTES >> 20);
                    *budget = budget.checked_sub(inner.len() + 1).ok_or_else(exceeded)?;
                    if self.check(inner, depth + 1, budget)? == Replacement::Markup {
                        replacement = Replacement::Markup;
                    }
                }
                Some(None) => replacement = Replacement::Markup,
                None if self.has_external_subset => {}
                None => return Err(format!("the entity {} is not declared", quoted(&format!("&{name};")))),
            }
        }
        Ok(replacement)
    }

    /// The text with its references replaced and its line breaks as spaces. What cannot be replaced stays.
    pub fn expand<'a>(&self, text: &'a str) -> Cow<'a, str> {
        if !text.contains(['&', '\n', '\r', '\t']) || self.check(text, 0, &mut { limits::ENTITY_BYTES }).is_err() {
            return text.into();
        }
        let mut expanded = String::new();
        self.expand_into(text, &mut expanded);
        expanded.into()
    }

    fn expand_into(&self, text: &str, expanded: &mut String) {
        for (index, mut part) in text.split('&').enumerate() {
            if let Some((name, rest)) = part.split_once(';').filter(|_| index > 0) {
                match (builtin(name), self.declared.get(name)) {
                    (Some(character), _) => expanded.push(character),
                    (None, Some(Some(inner))) => self.expand_into(inner, expanded),
                    (None, _) => expanded.extend(["&", name, ";"]),
                }
                part = rest;
            }
            expanded.push_str(&part.replace("\r\n", " ").replace(['\n', '\r', '\t'], " "));
        }
    }
}
