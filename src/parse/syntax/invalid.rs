//! Values that do not parse: what was expected, and what the author must have meant.

use crate::base::{Code, Edit, Finding, Span, quoted};
use crate::parse::xml;

/// A value that does not parse.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}{}", .help.as_ref().map_or(String::new(), |help| format!("; {help}")))]
pub struct InvalidValue {
    pub(crate) message: String,
    pub(crate) help: Option<String>,
    /// What the author must have meant.
    pub(crate) reading: Option<String>,
}

impl InvalidValue {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), help: None, reading: None }
    }

    pub(crate) fn expected(what: &str, found: &str) -> Self {
        Self::new(format!("expected {what}, found {}", if found.is_empty() { "nothing".into() } else { quoted(found) }))
    }

    pub(crate) fn not_one_of<'a>(what: &str, found: &str, names: impl Iterator<Item = &'a str> + Clone) -> Self {
        let help = match nearest(found, names.clone()) {
            Some(name) => format!("did you mean `{name}`?"),
            None => format!("use one of {}", names.collect::<Vec<_>>().join(", ")),
        };
        Self { help: Some(help), ..Self::expected(what, found) }
    }

    /// Accepts `keyword` misspelt as `text`, as this fault's reading.
    pub(crate) fn or_keyword(self, text: &str, keywords: &[&str]) -> Self {
        match nearest(text, keywords.iter().copied()) {
            Some(keyword) if self.reading.is_none() => Self { reading: Some(keyword.into()), ..self },
            _ => self,
        }
    }
}

/// The one name that `text` is a slip of, if there is one.
pub(crate) fn nearest<'a>(text: &str, names: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let (text, tolerance) = (text.to_lowercase(), (text.len() / 4).min(2));
    let is_near = |name: &&str| {
        name.len().abs_diff(text.len()) <= 2 && strsim::osa_distance(&name.to_lowercase(), &text) <= tolerance
    };
    let mut near = names.filter(is_near);
    near.next().filter(|first| near.all(|other| other == *first))
}

/// One of some keywords.
pub(crate) fn keyword<T: Copy>(text: &str, options: &[(&str, T)]) -> Result<T, InvalidValue> {
    options.iter().find(|option| option.0 == text).map(|option| option.1).ok_or_else(|| {
        let names: Vec<_> = options.iter().map(|option| option.0).collect();
        InvalidValue::expected(&format!("one of {}", names.join(", ")), text).or_keyword(text, &names)
    })
}

impl std::str::FromStr for Code {
    type Err = InvalidValue;

    fn from_str(text: &str) -> Result<Self, InvalidValue> {
        let names = || Self::ALL.iter().map(|code| code.name());
        let found = Self::ALL.iter().copied().find(|code| code.name() == text);
        found.ok_or_else(|| InvalidValue::not_one_of("a finding's code", text, names()))
    }
}

impl Finding {
    /// A value that does not parse. Its one reading, if it has one, is the fix.
    pub(crate) fn invalid(code: Code, span: Span, fault: InvalidValue) -> Self {
        let finding = Self { help: fault.help, ..Self::new(code, span, fault.message) };
        match fault.reading {
            Some(reading) => finding.help(format!("write `{reading}`")).fix(Edit::new(span, xml::escape(&reading))),
            None => finding,
        }
    }
}
