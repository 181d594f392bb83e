//! The rules that only books have.

mod clip_order;
mod stale_total;

use crate::base::{Finding, Sources};
use crate::check::Rule;
use crate::dialect::book::contents::Contents;
use crate::play::Played;

pub(super) const RULES: &[Rule] = &[clip_order::CLIP_OVERLAP, clip_order::CLIP_ORDER, stale_total::STALE_TOTAL];

pub(super) fn check(contents: &Contents, documents: &[Played], sources: &Sources, findings: &mut Vec<Finding>) {
    clip_order::check(documents, findings);
    stale_total::check(contents, documents, sources, findings);
}
