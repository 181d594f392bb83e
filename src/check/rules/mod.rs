//! The rules, and their manual pages.

mod beyond_media;
mod clip_empty;
mod conflicting_end;
mod cut;
pub(super) mod gap;
pub(super) mod narration;
mod never_plays;
pub(super) mod player_differs;
mod reading;
pub(super) mod stale_total;
mod timing_cycle;
mod too_long;
mod unknown_duration;
mod zero_duration;

use super::Context;
use crate::base::{Code, Finding};
use crate::model::{Document, ElementId};

/// What a finding says never happens. It stands only if that is so in every scenario.
pub(super) enum Subject {
    Element(ElementId),
    Link(usize),
}

/// The rules that need no timeline.
pub(super) fn check_text(document: &Document, findings: &mut Vec<Finding>) {
    for id in document.ids() {
        if document[id].clip.is_some() || document[id].timing.is_some() {
            let empty = clip_empty::check(document, id);
            findings.extend(
                empty.or_else(|| beyond_media::check(document, id)).or_else(|| conflicting_end::check(document, id)),
            );
        }
    }
    unknown_duration::check(document, findings);
}

pub(super) fn check_timeline(context: &Context, findings: &mut Vec<Finding>, unstarted: &mut Vec<(Subject, Finding)>) {
    let in_empty_loop = timing_cycle::check_loops(context, findings);
    zero_duration::check(context, &in_empty_loop, findings);
    gap::check(context, findings);
    too_long::check(context, findings);
    if context.playback.presences.iter().any(|presence| presence.fate.is_some()) || context.playback.trace.is_some() {
        let holds_missed = context.document.holds(|id| context.is_missed(id));
        cut::check(context, &holds_missed, findings);
        never_plays::check(context, &holds_missed, findings, unstarted);
    }
}

impl Code {
    /// The code's manual page, in Markdown: what it is, an example, and the mend.
    pub fn explanation(self) -> String {
        let page = match self {
            Self::XmlSyntax => reading::XML_SYNTAX,
            Self::InvalidTime => reading::INVALID_TIME,
            Self::InvalidAnnotation => reading::INVALID_ANNOTATION,
            Self::Infeasible => reading::INFEASIBLE,
            Self::UnknownReference => reading::UNKNOWN_REFERENCE,
            Self::DuplicateId => reading::DUPLICATE_ID,
            Self::NotAnalysed => reading::NOT_ANALYSED,
            Self::TimingCycle => timing_cycle::PAGE,
            Self::ClipEmpty => clip_empty::PAGE,
            Self::Cut => cut::PAGE,
            Self::MediaCut => cut::MEDIA_PAGE,
            Self::NeverPlays => never_plays::PAGE,
            Self::ConflictingEnd => conflicting_end::PAGE,
            Self::ZeroDuration => zero_duration::PAGE,
            Self::BeyondMedia => beyond_media::PAGE,
            Self::ClipOverlap => narration::OVERLAP_PAGE,
            Self::ClipOrder => narration::ORDER_PAGE,
            Self::StaleTotal => stale_total::PAGE,
            Self::PlayerDiffers => player_differs::PAGE,
            Self::Gap => gap::PAGE,
            Self::UnknownDuration => unknown_duration::PAGE,
        };
        format!("## {self} ({})\n\n{}\n\n```xml\n{}\n```\n\n{}\n", self.severity(), page.what, page.example, page.mend)
    }

    /// The first sentence of the manual page.
    pub(crate) fn summary(self) -> String {
        let page = self.explanation().replace('\n', " ");
        page.split_once(")  ").and_then(|(_, text)| text.split_inclusive(". ").next()).unwrap_or_default().trim().into()
    }
}

/// A manual page. Tests check that each example gives its finding.
#[derive(Clone, Copy)]
struct Page {
    what: &'static str,
    example: &'static str,
    mend: &'static str,
}
