//! Times that add up to more than can be counted.

use crate::base::{Code, Finding, Time};
use crate::check::context::Context;
use crate::model::ElementId;

/// Reports the innermost element that reaches the limit, as the others reach it through that one.
pub(super) fn check(&Context { document, playback }: &Context, findings: &mut Vec<Finding>) {
    let reaches_limit = |&id: &ElementId| {
        let plan = playback[id].plan;
        plan.is_some_and(|plan| {
            plan.begin.offset < Time::SATURATED && plan.end.is_some_and(|end| end.offset == Time::SATURATED)
        })
    };
    if let Some(id) = document.ids().rev().find(reaches_limit) {
        let message = format!("{} ends past the limit of 100 years, and is taken to end there", document.name(id));
        findings.push(
            Finding::new(Code::NotAnalysed, document[id].tag, message)
                .help("for an endless loop, write `repeatCount=\"indefinite\"`"),
        );
    }
}
