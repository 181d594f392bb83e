//! How Ginga plays what it has loaded. The evaluator of links can follow each of its departures, so one is reported only if it changes
//! how this document plays.

use crate::base::{Code, Finding};
use crate::check::players::departure::differs;
use crate::play;
use crate::play::{Played, Quirk, Telling};

pub(in crate::check) fn check(played: &Played, findings: &mut Vec<Finding>) {
    let document = &played.document;
    // With the player named, the order of links is no longer open.
    findings.retain(|finding| finding.code != Code::LinkOrder);
    findings.extend(departures(played, |_| true));
    if let Some(&span) = document.annotation_spans.iter().find(|&&span| !document.text(span).starts_with("xmlns")) {
        findings.push(
            differs(span, "Ginga refuses a document with annotations in it")
                .help("play what `elastime build` writes, or move them to elastime.toml"),
        );
    }
}

pub(in crate::check) fn lost_delays(played: &Played) -> Vec<Finding> {
    departures(played, |quirk| quirk == Quirk::DelayedActionLost)
}

/// The departures of these kinds that change how the document plays.
fn departures(played: &Played, counts: fn(Quirk) -> bool) -> Vec<Finding> {
    let document = &played.document;
    let finding = |Telling { departure: (quirk, span), changed, .. }| {
        let finding =
            Finding { help: remedy(quirk).map(Into::into), ..differs(span, format!("Ginga {}", describe(quirk))) };
        if document[changed].tag == span {
            finding
        } else {
            finding.label(document[changed].tag, "so this plays otherwise")
        }
    };
    play::telling(document, &played.scenario, &played.playback, counts).into_iter().map(finding).collect()
}

fn describe(quirk: Quirk) -> &'static str {
    match quirk {
        Quirk::ConditionDelayIgnored => "ignores the delay of a condition",
        Quirk::CompoundDelayIgnored => "ignores the delay of a compound action",
        Quirk::AndIsOr => "takes `and` for `or`, and fires this link on each trigger",
        Quirk::BindOrder => "runs these actions in the order of the binds, not of the connector",
        Quirk::DelayedActionLost => {
            "ends the context during this delay, since nothing else plays, and the action is lost"
        }
        Quirk::OpenAreaNeverEnds => "never fires the end of an area that has no `end`",
        Quirk::StoppedChildUnheard => "does not fire this when the context around the object is stopped",
        Quirk::StopEndsOnlyArea => "stops only the area, not its whole medium",
        Quirk::StartsAreaEarly => "begins this area early, though its medium is playing already",
        Quirk::StartRestartsPaused => "restarts an object that is started while paused",
        Quirk::RepeatIgnored => "ignores `repeat`",
        Quirk::ReferSharesInstance => "makes no new instance for `refer`",
        Quirk::SwitchNeverEnds => "never ends a switch when its child ends",
        Quirk::WholeSecondSeek => "cuts the begin and the length of a started area to whole seconds",
        Quirk::AreaStartUnheard => "does not fire the begin of a medium that is started at an area",
        Quirk::EmptyDurationHides => "lets an `explicitDur` with no value hide the descriptor's",
        Quirk::ContentEndsFirst => "ends a medium with its content, before this duration is over",
        Quirk::NestedPortUnheard => "does not hear an object through the ports of two contexts, so this never fires",
        Quirk::DurationFromSeek => {
            "counts this duration from the area that the medium is started at, not from its beginning"
        }
        Quirk::LastLinkFirst => "runs this link before the earlier one on the same event; NCL leaves their order open",
    }
}

/// A spelling that Ginga plays as the standard says, where there is a plain one.
fn remedy(quirk: Quirk) -> Option<&'static str> {
    Some(match quirk {
        Quirk::ConditionDelayIgnored | Quirk::CompoundDelayIgnored => "put the delay on each simple action",
        Quirk::BindOrder => "write the binds in the order of the connector's actions",
        Quirk::DelayedActionLost => "keep something playing in the context meanwhile, such as a medium with no `src`",
        Quirk::OpenAreaNeverEnds => "give the area an `end`, or wait for the end of the medium",
        Quirk::SwitchNeverEnds => "what waits for the switch to end goes on waiting; add a link that stops the switch",
        Quirk::EmptyDurationHides => "remove the property, or give it a value",
        Quirk::LastLinkFirst => "put the actions in one link",
        _ => return None,
    })
}
