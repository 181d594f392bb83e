//! The `gap` of one zone of a screen: in a `par` that loops, its content is over before that of the zone beside it.

use crate::base::{Code, Finding, Time, quoted};
use crate::check::context::Context;
use crate::model::{Annotation, ElementId, Kind};

pub(super) fn check(context: &Context, findings: &mut Vec<Finding>) {
    let document = context.document;
    if document.regions.len() < 2 {
        return;
    }
    let mut uses = vec![0; document.regions.len()];
    for region in document.elements.iter().filter_map(|element| element.region) {
        uses[region as usize] += 1;
    }
    for screen in document.ids().filter(|&id| is_looping_screen(context, id)) {
        findings.extend(document.children(screen).filter_map(|zone| blank(context, screen, zone, &uses)));
    }
}

/// A `par` that takes its length from its content, and that is all there is to a loop.
fn is_looping_screen(&Context { document, .. }: &Context, id: ElementId) -> bool {
    let (element, parent) = (&document[id], &document[document[id].parent]);
    let is_only_child = element.parent.0 + 1 == id.0 && parent.after == element.after;
    element.kind == Kind::Par
        && element.duration.is_none()
        && (element.timing().loops_for_ever() || (is_only_child && parent.timing().loops_for_ever()))
        && !element
            .annotations
            .iter()
            .any(|annotation| matches!(annotation.value, Annotation::AllowPause(true) | Annotation::SyncEnd))
}

/// A zone is a child whose media have a region to themselves. One that is timed to come later is an overlay, and meant so.
fn blank(
    &Context { document, playback }: &Context,
    screen: ElementId,
    zone: ElementId,
    uses: &[usize],
) -> Option<Finding> {
    let media = || document.subtree(zone).filter(|&id| document[id].region.is_some());
    let region = document[media().next()?].region?;
    let is_own = media().all(|id| document[id].region == Some(region) && document[id].kind != Kind::Audio);
    let (plan, mut shown) = (playback[screen].plan?, None::<(Time, Time)>);
    for id in media() {
        let first = playback[id].intervals.first().filter(|_| !document[id].timing().replays())?;
        let (from, until) = (first.begin.since(plan.begin)?, first.shown_until?.since(plan.begin)?);
        shown = Some(shown.map_or((from, until), |shown| (shown.0.min(from), shown.1.max(until))));
    }
    let (from, until) = shown?;
    let zone_end = playback[zone].intervals.first()?.end?.since(plan.begin)?;
    let blank = plan.cycle? - until.max(zone_end);
    (is_own && media().count() == uses[region as usize] && from == Time::ZERO && blank > Time::ZERO).then(|| {
        let name = quoted(&document.regions[region as usize]);
        Finding::new(
            Code::Gap,
            document[zone].tag,
            format!("the region {name} is blank for {blank} a turn, from {until} on"),
        )
        .label(document[screen].tag, format!("a turn lasts {}", until.max(zone_end) + blank))
        .help("let each zone repeat by itself, keep its last image with `fill=\"freeze\"`, or `--sync` them")
    })
}
