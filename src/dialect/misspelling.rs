//! Near misses of the names that a dialect times things by. Names that are merely unknown are a player's own business.

use crate::base::{Code, Edit, Finding, Span, quoted};
use crate::parse::xml::{Attribute, Node};

/// A name, and the other words that people write for it.
pub(super) type Name = (&'static str, &'static [&'static str]);

/// Whether two names differ only in case and in how their words are joined.
fn is_restyled(written: &str, name: &str) -> bool {
    fn letters(text: &str) -> impl Iterator<Item = u8> {
        text.bytes().filter(|byte| !b"-_".contains(byte)).map(|byte| byte.to_ascii_lowercase())
    }
    letters(written).eq(letters(name))
}

/// The name that was meant. Where what it stands on `is_telling`, a slip of a letter or another word counts too.
pub(super) fn meant(written: &str, names: &[Name], is_telling: bool) -> Option<&'static str> {
    if written.contains(':') || names.iter().any(|(name, _)| *name == written) {
        return None;
    }
    let is_slip = |&&(name, words): &&Name| {
        let tolerance = 1 + usize::from(name.len() >= 9);
        words.iter().any(|word| is_restyled(written, word))
            || (written.len().abs_diff(name.len()) <= tolerance
                && written.len() > 2
                && strsim::osa_distance(&written.to_lowercase(), &name.to_lowercase()) <= tolerance)
    };
    let restyled = names.iter().find(|(name, _)| is_restyled(written, name));
    restyled.or_else(|| names.iter().filter(|_| is_telling).find(is_slip)).map(|(name, _)| *name)
}

/// Whether a value begins as a time or a count does, or names an element's event.
pub(super) fn looks_timed(value: &str) -> bool {
    let number = value.trim_start_matches(['+', '-', '.']).strip_prefix(|character: char| character.is_ascii_digit());
    number.is_some_and(|rest| !rest.ends_with(['%', 'x']) && !rest.contains(','))
        || ["indefinite", "npt=", "wallclock("].iter().any(|start| value.starts_with(start))
        || [".end", ".begin", ".activateEvent"].iter().any(|event| value.contains(event))
}

/// The finding on a misspelt name that stands at these places.
pub(super) fn misspelt(written: &str, meant: &str, what: &str, places: &[Span]) -> Finding {
    let message = format!("{} is no {what} that players know, so they pass over it", quoted(written));
    let finding = Finding::new(Code::UnknownAttribute, places[0], message).help(format!("write `{meant}`"));
    places.iter().fold(finding, |finding, &place| finding.fix(Edit::new(place, meant)))
}

pub(super) fn check_attribute(node: Node, attribute: Attribute, names: &[Name]) -> Option<Finding> {
    let written = attribute.qualified_name();
    let meant = meant(written, names, looks_timed(&attribute.value()))?;
    // Beside the real one, it is somebody's own. Of two slips, the first is mended.
    let is_rival = |other: Attribute| {
        other.qualified_name() == meant
            || (other.whole() < attribute.whole() && self::meant(other.qualified_name(), names, true) == Some(meant))
    };
    let place = Span { end: attribute.whole().start + written.len() as u32, ..attribute.whole() };
    (!node.attributes().any(is_rival)).then(|| misspelt(written, meant, "attribute", &[place]))
}

pub(super) fn check_element(node: Node, names: &[Name], is_telling: bool) -> Option<Finding> {
    let (written, source) = (node.qualified_name(), &node.tree.source);
    let meant = meant(written, names, is_telling)?;
    let name_at = |start: usize| source.span(start..start + written.len());
    let mut places = vec![name_at(node.tag().start as usize + 1)];
    if node.span() != node.tag() {
        let end_tag = source.slice(node.span()).rfind("</")? + node.span().start as usize + 2;
        places.push(Some(name_at(end_tag)).filter(|_| source.text[end_tag..].starts_with(written))?);
    }
    Some(misspelt(written, meant, "element", &places))
}
