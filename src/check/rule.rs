//! What a rule declares besides its check: its manual page, and the damage under which it stays quiet.

use std::collections::BTreeSet;

use crate::base::{Code, Finding, Span};

pub(crate) struct Rule {
    pub code: Code,
    /// Damage that could be all there is behind one of its findings.
    pub is_quiet_under: &'static [Doubt],
    /// The manual page: what the fault is, an example, and the mend. A test checks that the example gives the finding.
    pub what: &'static str,
    pub example: &'static str,
    pub mend: &'static str,
}

/// Damage that has been reported, and that makes the rest of a document look worse than it is.
#[derive(Clone, Copy)]
pub(crate) enum Doubt {
    /// The file is not well-formed, so elements may be missing from it.
    BrokenMarkup,
    /// The same, where links start the elements: one that is lost silences others.
    BrokenLinks,
    /// An element that the finding points at has a time that cannot be read.
    UnreadTime,
}

/// The faults of reading in one input.
pub(crate) struct Damage {
    markup_faults: Vec<Span>,
    unread_times: BTreeSet<Span>,
    has_links: bool,
}

impl Damage {
    pub fn new(findings: &[Finding], has_links: bool) -> Self {
        let places = |code| findings.iter().filter(move |finding| finding.code == code).map(|finding| finding.span);
        let markup_faults: Vec<_> = places(Code::XmlSyntax).collect();
        let unread_times = places(Code::InvalidTime)
            .chain(places(Code::UnknownAttribute))
            .filter(|&time| !markup_faults.iter().any(|fault| fault.touches(time)))
            .collect();
        Self { markup_faults, unread_times, has_links }
    }

    pub fn is_none(&self) -> bool {
        self.markup_faults.is_empty() && self.unread_times.is_empty()
    }

    /// Whether `rule` holds back this finding of its own. Every rule does so at the very place of a fault in the markup.
    pub fn silences(&self, rule: &Rule, finding: &Finding) -> bool {
        let is_at_fault = || self.markup_faults.iter().any(|fault| fault.touches(finding.span));
        finding.code != Code::XmlSyntax
            && (is_at_fault() || rule.is_quiet_under.iter().any(|&doubt| self.casts(doubt, finding)))
    }

    fn casts(&self, doubt: Doubt, finding: &Finding) -> bool {
        let is_in_broken_file = || self.markup_faults.iter().any(|fault| fault.file == finding.span.file);
        match doubt {
            Doubt::BrokenMarkup => is_in_broken_file(),
            Doubt::BrokenLinks => self.has_links && is_in_broken_file(),
            Doubt::UnreadTime => finding
                .places()
                .any(|tag| self.unread_times.range(tag..).next().is_some_and(|&time| tag.contains(time))),
        }
    }
}
