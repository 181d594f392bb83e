//! The annotations that flags give.

use std::ops::Range;
use std::path::Path;

use crate::base::{Code, FileId, Finding, Settings, Source, Sources};
use crate::model::{Amount, Annotation, Goal, Written};
use crate::parse::syntax::{InvalidValue, keyword};

/// The name under which flags are shown in a finding.
pub(crate) const COMMAND_LINE: &str = "<command line>";

/// The annotations that flags give, each with its selector. Their spans are in a text made of those flags.
#[derive(Default)]
pub(crate) struct Flags {
    pub(super) rules: Vec<(Written<String>, Written<Annotation>)>,
    /// An empty selector stands for the whole document.
    pub(super) durations: Vec<(Written<String>, Goal)>,
    /// The `--set` flags that settle an `expr`, each with the `#name` of its element.
    pub(super) conditions: Vec<Written<String>>,
    /// The names of the flags that only subtitles take.
    pub(super) for_subtitles: Vec<Written<String>>,
    pub(super) file: Option<FileId>,
}

/// One flag, with its place in the text.
struct Flag<'a, T> {
    selector: &'a str,
    value: Result<T, InvalidValue>,
    range: Range<usize>,
}

impl<'a, T> Flag<'a, T> {
    /// Adds the flag to `text`.
    fn new(text: &mut String, name: &str, selector: &'a str, argument: &str, value: Result<T, InvalidValue>) -> Self {
        let (start, sign) = (text.len(), if selector.is_empty() || argument.is_empty() { "" } else { "=" });
        *text += &format!("--{name} {selector}{sign}{argument} ");
        Self { selector, value, range: start..text.len() - 1 }
    }

    fn read(self, source: &Source, findings: &mut Vec<Finding>) -> Option<(Written<String>, T)> {
        let span = source.span(self.range);
        let value = self.value.map_err(|fault| findings.push(Finding::invalid(Code::InvalidAnnotation, span, fault)));
        Some((Written { value: self.selector.into(), span }, value.ok()?))
    }
}

impl Flags {
    pub fn new(settings: &Settings, sources: &Sources, findings: &mut Vec<Finding>) -> Self {
        let (mut text, mut durations, mut rules) = (String::new(), Vec::new(), Vec::new());
        if let Some(goal) = settings.duration.map(|(least, greatest)| Goal::Between(least, greatest)) {
            durations.push(Flag::new(&mut text, "duration", "", &goal.to_string(), Ok(goal)));
        }
        for (selector, length) in &settings.durations {
            durations.push(Flag::new(&mut text, "duration", selector, length, Goal::typed(length)));
        }
        for (selector, amount) in &settings.flex {
            rules.push(Flag::new(&mut text, "flex", selector, amount, Amount::typed(amount).map(Annotation::Flex)));
        }
        for (name, selectors, annotation) in [
            ("sync", &settings.sync, Annotation::SyncEnd),
            ("ripple", &settings.ripple, Annotation::Ripple(true)),
            ("keep", &settings.keep, Annotation::Fixed(true)),
        ] {
            rules.extend(
                selectors.iter().map(|selector| Flag::new(&mut text, name, selector, "", Ok(annotation.clone()))),
            );
        }
        let mut conditions = Vec::new();
        for (name, value) in settings.variables.iter().filter(|(name, _)| name.starts_with('#')) {
            conditions.push(Flag::new(&mut text, "set", name, value, keyword(value, &[("true", ()), ("false", ())])));
        }
        let for_subtitles: Vec<_> =
            settings.subtitles.flags().into_iter().map(|name| Flag::new(&mut text, name, "", "", Ok(name))).collect();
        if text.is_empty() {
            return Self::default();
        }
        let source = sources.add(Path::new(COMMAND_LINE), text.into_bytes());
        let durations = durations.into_iter().filter_map(|flag| flag.read(&source, findings)).collect();
        let conditions = conditions.into_iter().filter_map(|flag| Some(flag.read(&source, findings)?.0)).collect();
        let named = |(flag, name): (Written<String>, &str)| Written { value: name.to_owned(), span: flag.span };
        let for_subtitles =
            for_subtitles.into_iter().filter_map(|flag| flag.read(&source, findings).map(named)).collect();
        let rule = |flag: Flag<Annotation>| {
            let (selector, value) = flag.read(&source, findings)?;
            let span = selector.span;
            Some((selector, Written { value, span }))
        };
        Self {
            rules: rules.into_iter().filter_map(rule).collect(),
            durations,
            conditions,
            for_subtitles,
            file: Some(source.id),
        }
    }
}
