//! The annotations that flags give.

use std::fmt::Write;
use std::path::Path;

use crate::base::{Code, Finding, Settings, Sources};
use crate::model::{Amount, Annotation, Constraint, Demand, Written};
use crate::parse::syntax::InvalidValue;

/// The name under which flags are shown in a finding.
pub(crate) const COMMAND_LINE: &str = "<command line>";

/// The annotations that flags give, with spans in a text made of those flags.
#[derive(Default)]
pub(crate) struct Flags {
    pub(super) rules: Vec<(Written<String>, Written<Annotation>)>,
    pub(super) total: Option<Constraint>,
}

impl Flags {
    pub fn new(settings: &Settings, sources: &Sources, findings: &mut Vec<Finding>) -> Self {
        let flex = settings.flex.iter().map(|(selector, amount)| {
            ("flex", selector, format!("={amount}"), Amount::parse(amount, false).map(Annotation::Flex))
        });
        let sync = settings.sync.iter().map(|selector| ("sync", selector, String::new(), Ok(Annotation::SyncEnd)));
        let keep = settings.keep.iter().map(|selector| ("keep", selector, String::new(), Ok(Annotation::Fixed(true))));
        let (mut text, mut rules) = (String::new(), Vec::new());
        let mut add = |flag: std::fmt::Arguments| {
            let start = text.len();
            let _ = write!(text, "{flag} ");
            start..text.len() - 1
        };
        let total = settings.duration.map(|(min, max)| {
            (
                Demand::Total(min, max),
                if min == max {
                    add(format_args!("--duration {min}"))
                } else {
                    add(format_args!("--duration {min}..{max}"))
                },
            )
        });
        for (flag, selector, value, annotation) in flex.chain(sync).chain(keep) {
            rules.push((selector.clone(), annotation, add(format_args!("--{flag} {selector}{value}"))));
        }
        if text.is_empty() {
            return Self::default();
        }
        let source = sources.add(Path::new(COMMAND_LINE), text.into_bytes());
        let rule = |(selector, annotation, range): (String, Result<Annotation, InvalidValue>, _)| {
            let span = source.span(range);
            let value = annotation
                .map_err(|fault| findings.push(Finding::invalid(Code::InvalidAnnotation, span, fault)))
                .ok()?;
            Some((Written { value: selector, span }, Written { value, span }))
        };
        let total = total.map(|(demand, range)| Constraint { demand, span: source.span(range) });
        Self { rules: rules.into_iter().filter_map(rule).collect(), total }
    }
}
