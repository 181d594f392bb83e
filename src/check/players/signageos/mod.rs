//! signageOS's SMIL player, version 3.2.

mod attributes;
mod expr;
mod markup;
mod structure;
mod wallclock;

pub(super) use self::attributes::STEP;
pub(super) use self::markup::check as check_markup;
use super::habits::{Habits, Picking, Unbegun};
use super::rereading::Rereading;
use crate::model::{Document, ElementId, Interrupt, Kind, Priority, Test};
use crate::play::Manners;

pub(super) const HABITS: Habits = Habits {
    reads_play_mode: true,
    picking: Picking::None,
    unbegun: Unbegun::IsFallback,
    peers: "peer",
    reads_higher: false,
    priority: Priority { peers: Interrupt::Never, higher: Interrupt::Stop, ..Priority::DEFAULT },
};

pub(super) const MANNERS: Manners = Manners {
    hours: wallclock::hours,
    has_hours_in_sequences: true,
    polls: true,
    serves_last_first: false,
    restarts_body: true,
    order: structure::order,
};

const UNPLAYED: [&str; 3] = ["text", "brush", "audio"];

pub(super) fn reread(document: &Document) -> Rereading<'_> {
    let mut rereading = Rereading::new("signageOS", document);
    let is_unplayed = |id: ElementId| UNPLAYED.contains(&document.tag_name(id));
    let shows = document.holds(|id| document[id].kind.is_medium() && !is_unplayed(id));
    for tag in UNPLAYED {
        let mut all = document.ids().filter(|&id| document.tag_name(id) == tag).map(|id| document[id].tag);
        let first = all.next().map(|first| rereading.finding(first, format!("plays no `{tag}`")));
        rereading
            .findings
            .extend(first.map(|first| all.fold(first, |finding, other| finding.label(other, "nor this"))));
    }
    for id in document.ids() {
        if is_unplayed(id) {
            rereading.read[id].timing_mut().test = Some(Test::Any(Vec::new()));
            continue;
        }
        let told = rereading.findings.len();
        attributes::reread(&mut rereading, id);
        wallclock::check(&mut rereading, id);
        structure::check(&mut rereading, &shows, id);
        rereading.reread_expr(id, expr::read, expr::respell);
        // What shows nothing, such as a timer for prefetching, only matters as a pause between media.
        let parent = document[id].parent;
        let is_pause = document[id].kind == Kind::Timer && document[parent].kind.takes_turns() && shows[parent.index()];
        if !shows[id.index()] && !is_pause {
            rereading.findings.truncate(told);
        }
    }
    rereading
}
