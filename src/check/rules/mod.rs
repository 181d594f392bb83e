//! The rules for every dialect. Each file is named for a fault. A code has one `Rule`, and one or more files that check for it.

mod beyond_media;
mod blank_zone;
mod clip_empty;
mod conflicting_end;
mod cut;
mod damaged_media;
mod gap;
mod link_order;
mod misplaced_hours;
mod never_ends;
mod never_plays;
mod out_of_reach;
mod out_of_season;
mod overfull_pool;
mod player_differs;
mod reading;
mod skipped_begin;
mod timing_cycle;
mod too_long;
mod unknown_duration;
mod unstarted;
mod zero_duration;

pub(crate) use self::gap::{Gap, gaps};
pub(super) use self::link_order::check as check_link_order;
pub(crate) use self::timing_cycle::closed as closed_cycle;
pub(super) use self::unstarted::Subject;
use crate::base::{Finding, Settings};
use crate::check::context::Context;
use crate::check::players;
use crate::check::rule::Rule;
use crate::model::Document;
use crate::play::Played;

pub(crate) const RULES: &[Rule] = &[
    reading::XML_SYNTAX,
    reading::LOOSE_XML,
    reading::INVALID_TIME,
    reading::INVALID_ANNOTATION,
    reading::INFEASIBLE,
    reading::UNKNOWN_REFERENCE,
    reading::UNKNOWN_ATTRIBUTE,
    reading::DUPLICATE_ID,
    reading::NOT_ANALYSED,
    reading::FIT_NOTE,
    reading::WRONG_DURATION,
    beyond_media::BEYOND_MEDIA,
    clip_empty::CLIP_EMPTY,
    conflicting_end::CONFLICTING_END,
    cut::CUT,
    cut::MEDIA_CUT,
    damaged_media::DAMAGED_MEDIA,
    gap::GAP,
    link_order::LINK_ORDER,
    never_ends::NEVER_ENDS,
    never_plays::NEVER_PLAYS,
    player_differs::PLAYER_DIFFERS,
    timing_cycle::TIMING_CYCLE,
    unknown_duration::UNKNOWN_DURATION,
    zero_duration::ZERO_DURATION,
];

/// The rules that need no playback.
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
    damaged_media::check(document, findings);
}

/// The rules about one way that the document plays.
pub(super) fn check_playback(context: &Context, findings: &mut Vec<Finding>, unstarted: &mut Vec<(Subject, Finding)>) {
    let in_empty_loop = timing_cycle::check_loops(context, findings);
    zero_duration::check(context, &in_empty_loop, findings);
    gap::check(context, findings);
    blank_zone::check(context, findings);
    too_long::check(context, findings);
    overfull_pool::check(context, findings);
    never_ends::check(context, findings);
    if context.playback.presences.iter().any(|presence| presence.fate.is_some() || presence.displaced_by.is_some())
        || context.document.has_links()
    {
        let holds_missed = context.document.holds(|id| context.is_missed(id));
        cut::check(context, &holds_missed, findings);
        never_plays::check(context, &holds_missed, findings, unstarted);
    }
}

/// The rules about the wall clock. Some need the moment at which the document starts.
pub(super) fn check_calendar(played: &Played, settings: &Settings, findings: &mut Vec<Finding>) {
    if !played.document.externals.is_empty() && !players::manners(settings.player).has_hours_in_sequences {
        misplaced_hours::check(&played.document, findings);
    }
    if let Some(epoch) = settings.epoch() {
        let staged = players::stage(settings.player, played, epoch);
        skipped_begin::check(&played.document, &staged.almanac, findings);
        out_of_season::check(&played.document, staged, findings);
    }
}
