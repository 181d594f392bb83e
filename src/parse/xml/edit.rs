//! Edits to markup that look as if its author had made them.

use std::borrow::Cow;

use crate::base::{Edit, Source, Span};

/// Makes text safe as content or within quotes of either kind.
pub(crate) fn escape(text: &str) -> Cow<'_, str> {
    quick_xml::escape::escape(text)
}

/// A text for the attribute whose value is at `span`, in which the other kind of quote stays as it is.
pub(crate) fn escape_value(source: &Source, span: Span, text: &str) -> String {
    let escaped = quick_xml::escape::minimal_escape(text);
    match source.text[..span.start as usize].chars().rfind(|sign| matches!(sign, '"' | '\'')) {
        Some('\'') => escaped.replace('\'', "&apos;"),
        _ => escaped.replace('"', "&quot;"),
    }
}

/// The text that the raw value of an attribute stands for, as far as XML's own entities go.
pub(crate) fn unescape(raw: &str) -> Cow<'_, str> {
    quick_xml::escape::unescape(raw).unwrap_or(Cow::Borrowed(raw))
}

/// Adds attributes at the end of a start tag, in the quotes that the tag uses.
pub(crate) fn add_attributes(source: &Source, tag: Span, attributes: &[(&str, &str)]) -> Edit {
    let before_close = source.slice(tag).trim_end_matches(['>', '/']).trim_end();
    let quote = if before_close.ends_with('\'') { '\'' } else { '"' };
    let text: String =
        attributes.iter().map(|(name, value)| format!(" {name}={quote}{}{quote}", escape(value))).collect();
    Edit::new(tag.at(tag.start + before_close.len() as u32), text)
}

/// The line break and indentation before `offset`, or nothing if other text stands there.
fn line_start(source: &Source, offset: u32) -> &str {
    let before = &source.text[..offset as usize];
    let unindented = before.trim_end_matches([' ', '\t']);
    let ending = ["\r\n", "\n", "\r"].into_iter().find(|ending| unindented.ends_with(ending));
    ending.map_or("", |ending| &before[unindented.len() - ending.len()..])
}

/// Adds children to the element with this start tag and this extent, after those it has and laid out like them.
pub(crate) fn add_children(source: &Source, tag: Span, whole: Span, children: &[String]) -> Edit {
    let (own_line, text) = (line_start(source, tag.start), source.slice(whole));
    let deeper = match own_line {
        "" => String::new(),
        _ if own_line.ends_with('\t') => format!("{own_line}\t"),
        _ => format!("{own_line}  "),
    };
    let lines = |start: &str| children.iter().map(|child| format!("{start}{child}")).collect::<String>();
    if tag == whole {
        let name =
            text[1..].split(|character: char| character.is_whitespace() || character == '/').next().unwrap_or_default();
        return Edit::new(Span { start: tag.end - 2, ..tag }, format!(">{}{own_line}</{name}>", lines(&deeper)));
    }
    let content = text[..text.rfind("</").unwrap_or(text.len())].trim_end();
    let inner = &source.text[tag.end as usize..whole.end as usize];
    let first = tag.end + (inner.len() - inner.trim_start().len()) as u32;
    let start =
        if inner.trim_start().starts_with("</") && first > tag.end { &deeper } else { line_start(source, first) };
    Edit::new(whole.at(whole.start + content.len() as u32), lines(start))
}

/// Removes an attribute with the space before it, or an element with the line that it has to itself.
pub(crate) fn remove(source: &Source, span: Span) -> Edit {
    let (before, after) = (&source.text[..span.start as usize], &source.text[span.end as usize..]);
    let own_line = line_start(source, span.start);
    let space = match source.slice(span).starts_with('<') {
        true if after.trim_start_matches([' ', '\t']).starts_with(['\n', '\r']) => own_line.len(),
        true => 0,
        false => before.len() - before.trim_end().len(),
    };
    Edit::new(Span { start: span.start - space as u32, ..span }, "")
}

/// Where the value of an attribute lies in a start tag.
pub(crate) fn value_in_tag(source: &Source, tag: Span, name: &str) -> Option<Span> {
    let content = source.slice(tag).strip_prefix('<')?.trim_end_matches(['>', '/']);
    let mut attributes = quick_xml::events::attributes::Attributes::new(content, content.find(char::is_whitespace)?);
    let found = attributes.with_checks(false).map_while(Result::ok).find(|attribute| attribute.key.0 == name)?;
    Some(source.span_of(&found.value))
}
