//! The `never-plays` that needs a clock: what has expired, is always outranked, or has hours that never come.

use crate::base::{Code, Finding, Time};
use crate::model::{Document, ElementId};
use crate::parse::syntax::EARLIEST;
use crate::play::{self, Almanac, Call, FORESIGHT, Season, Staged};

/// Reports the outermost of the elements that the calendar has a say in, and that show nothing in a year.
pub(super) fn check(document: &Document, mut staged: Staged, findings: &mut Vec<Finding>) {
    if staged.almanac.dated().is_empty() {
        return;
    }
    let season = play::season(&mut staged, FORESIGHT);
    let (almanac, skipped) = (&staged.almanac, staged.scenario.skipped(&staged.document));
    let has_media = document.holds(|id| document[id].kind.is_medium() && !skipped[id.index()]);
    let is_shown = document.holds(|id| season.tallies[id.index()].seconds > 0.0);
    let mut after = 0;
    for id in document.ids().filter(|id| has_media[id.index()] && !is_shown[id.index()]) {
        let is_awaited = document.waits_for_viewer(id);
        let finding = (id.0 >= after && !is_awaited).then(|| judge(document, almanac, &season, id)).flatten();
        if finding.is_some() || is_awaited || comes_later(almanac, id, season.end) {
            after = after.max(document[id].after);
        }
        findings.extend(finding);
    }
    if season.end < FORESIGHT {
        let message = format!(
            "the calendar is only checked until {}, where it reaches a limit",
            almanac.epoch.readable(season.end)
        );
        findings.push(Finding::new(Code::NotAnalysed, document[ElementId::ROOT].tag, message));
    }
}

/// Whether the calendar only comes to it after the season.
fn comes_later(almanac: &Almanac, id: ElementId, end: Time) -> bool {
    let has_later_hours = matches!(almanac.on_reaching(id, Time::ZERO), Some(Call::Open(opening)) if opening.at >= end);
    let holds_later = almanac.expr(id).is_some_and(|expr| {
        almanac.first_verdict(id, Time::ZERO, true).is_none() && expr.can_hold(almanac.reading(end).local)
    });
    has_later_hours || holds_later
}

fn judge(document: &Document, almanac: &Almanac, season: &Season, id: ElementId) -> Option<Finding> {
    let (name, timing, from) = (document.name(id), document[id].timing(), almanac.epoch.readable(Time::ZERO));
    let never = |why: String| Finding::new(Code::NeverPlays, document[id].tag, format!("{name} {why}"));
    let expired = "give it new dates, or take it out";
    if let Some(rival) = season.rivals[id.index()] {
        let finding = never(format!("is always hidden by {} in the year from {from}", document.name(rival)));
        return Some(
            finding.label(document[rival].tag, "this outranks it").help("give it hours of its own, or a higher class"),
        );
    } else if let Some(expr) = almanac.expr(id).filter(|expr| !expr.can_hold(almanac.reading(Time::ZERO).local)) {
        // One that has never held has been reported.
        let finding = never(format!("has expired: its `expr` is never true from {from} on"));
        return expr.can_hold(EARLIEST).then(|| finding.help(expired));
    } else if comes_later(almanac, id, season.end) {
        let message = format!("{name} only comes after the year from {from}, which is all that is checked");
        return Some(Finding::new(Code::NotAnalysed, document[id].tag, message).help("see that its date is as meant"));
    } else if !(almanac.has_hours(id) || almanac.expr(id).is_some()) {
        return None;
    }
    let is_over = |entries: &[_]| {
        !entries.is_empty()
            && entries.iter().all(|entry| document.wall_clock(entry).is_some_and(|clock| clock.is_over(&almanac.epoch)))
    };
    Some(match is_over(&timing.end) || is_over(&timing.begin) {
        true => never(format!("has expired: its last time is over by {from}")).help(expired),
        false => never(format!("does not play in the year from {from}"))
            .help("see that its hours meet those of what holds it, and that what comes before it ends"),
    })
}
