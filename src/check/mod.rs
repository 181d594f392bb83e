//! Findings about how a document plays: the rules that hold in every dialect, and where players depart from them.

mod context;
mod document;
pub(crate) mod players;
mod rule;
mod rules;
mod tidy;

pub(crate) use self::document::check;
pub(crate) use self::rule::{Damage, Doubt, Rule};
pub(crate) use self::rules::{Gap, RULES, closed_cycle, gaps};
pub(crate) use self::tidy::tidy;
