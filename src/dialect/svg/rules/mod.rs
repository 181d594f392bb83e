//! The rules that only SVG has.

pub(super) mod invalid_keyframes;
pub(super) mod never_starts;

use crate::check::Rule;

pub(super) const RULES: &[Rule] = &[invalid_keyframes::INVALID_KEYFRAMES];
