//! Making a document ready to be played on the calendar.

use super::almanac::{Almanac, Page};
use super::hours::Manners;
use crate::base::{Epoch, Time};
use crate::model::{
    Base, Count, Document, Duration, ElementId, ExternalKind, Kind, Length, Scenario, Trigger, Written,
};

/// What a schedule takes audio or video to last if nothing says. The blanks hardly depend on it.
pub(crate) const ASSUMED_LENGTH: Time = Time::from_millis(30_000);

/// A document as a player has it once its media are fetched, and its almanac. Its elements are those of the original.
pub(crate) struct Staged {
    pub document: Document,
    pub scenario: Scenario,
    pub almanac: Almanac,
}

impl Staged {
    /// The document must be as the player reads it, whose `manners` these are.
    pub fn new(mut document: Document, scenario: Scenario, epoch: Epoch, manners: &'static Manners) -> Self {
        let is_endless = |id: ElementId| {
            let element = &document[id];
            element.timing().loops_for_ever()
                || element.duration.is_some_and(|duration| duration.value == Duration::Indefinite)
        };
        let holds_endless_medium = document.holds(|id| document[id].kind.is_medium() && is_endless(id));
        let is_open_ended =
            document.holds(|id| is_endless(id) || document.children(id).any(|child| document.has_hours(child)));
        let pages = document.ids().map(|id| {
            let mut page = page(&mut document, &scenario, manners, id)?;
            page.is_finite = !is_open_ended[id.index()];
            page.closes_softly = page.is_polled && !holds_endless_medium[id.index()];
            Some(Box::new(page))
        });
        let almanac = Almanac::new(epoch, manners, scenario.clone(), pages.collect());
        if manners.restarts_body {
            let span = document[ElementId::ROOT].tag;
            document[ElementId::ROOT].timing_mut().repeat_count = Some(Written { value: Count::Indefinite, span });
        }
        Self { document, scenario, almanac }
    }

    /// Makes it ready for a schedule that ends then, which can leave nothing open.
    pub fn prepare_season(&mut self, end: Time) {
        self.almanac.prepare(end);
        for medium in self.document.media.iter_mut().filter(|medium| matches!(medium.length, Length::Unknown(_))) {
            medium.length = Length::Given(ASSUMED_LENGTH);
        }
        for element in
            self.document.elements.iter_mut().filter(|element| element.kind.is_container() && element.bends_time())
        {
            element.is_opaque = false;
            let timing = element.timing_mut();
            (timing.speed, timing.is_backwards, timing.auto_reverses) = (None, false, false);
        }
    }
}

/// Moves what the calendar decides from the element to a page of the almanac. `None` if it decides nothing.
fn page(document: &mut Document, scenario: &Scenario, manners: &Manners, id: ElementId) -> Option<Page> {
    let (is_in_turn, is_rival) =
        (document[document[id].parent].kind.takes_turns(), document[document[id].parent].kind == Kind::Excl);
    if document[id].timing.is_none() && !is_rival {
        return None;
    }
    let mut timing = document[id].timing().clone();
    let kind = |entry: &Written<Trigger>| document.external(entry.value.base).map(|external| external.kind);
    let is_dated = |entry: &Written<Trigger>| kind(entry) == Some(ExternalKind::WallClock);
    let is_misplaced = is_in_turn && !manners.has_hours_in_sequences && timing.begin.iter().any(is_dated);
    let hours = if is_misplaced { None } else { (manners.hours)(document, id) };
    for list in [&mut timing.begin, &mut timing.end] {
        list.retain(|entry| !(is_misplaced && is_dated(entry)));
        for entry in list.iter_mut().filter(|entry| kind(entry) == Some(ExternalKind::Ready)) {
            entry.value.base = Base::Implicit;
        }
    }
    let is_settled = scenario.condition(document, id).is_some();
    let expr = timing.expr.take().filter(|_| !is_settled);
    let waits_for_event = timing.begin.iter().any(|entry| entry.value.base != Base::Implicit && !is_dated(entry));
    let is_asked = hours.is_some() || expr.is_some() || is_rival;
    let is_polled =
        timing.is_fallback || (manners.polls && document[id].kind.is_container() && is_asked && !waits_for_event);
    if is_polled {
        timing.begin =
            vec![Written { value: Trigger { base: Base::Indefinite, offset: Time::ZERO }, span: document[id].tag }];
        timing.end.retain(|entry| !is_dated(entry));
    }
    if expr.is_none() && !is_settled {
        timing.condition = None;
    }
    *document[id].timing_mut() = timing;
    let mut page = Page::default();
    (page.hours, page.expr, page.is_polled) = (hours, expr, is_polled);
    (page.hours.is_some() || page.expr.is_some() || is_polled).then_some(page)
}
