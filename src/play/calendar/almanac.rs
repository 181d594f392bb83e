//! What the calendar holds for each element of one document. All times are the document's.

use std::cell::Cell;

use super::hours::{Call, Hours, Manners, Opening};
use crate::base::{Epoch, Time};
use crate::model::{Document, ElementId, Expr, Reading, Scenario};

/// An answer, and the stretch in which it stays the same.
#[derive(Clone, Copy, Default)]
struct Steady<T> {
    from: Time,
    until: Time,
    answer: T,
}

/// The answer that was kept, if it is good for `now`, or else a new one with the time until which that is.
fn remembered<T: Copy>(kept: &Cell<Steady<T>>, now: Time, ask: impl FnOnce() -> (T, Time)) -> Steady<T> {
    if !(kept.get().from..kept.get().until).contains(&now) {
        let (answer, until) = ask();
        kept.set(Steady { from: now, until, answer });
    }
    kept.get()
}

/// What the calendar has to say of one element.
#[derive(Default)]
pub(super) struct Page {
    pub hours: Option<Box<dyn Hours>>,
    pub expr: Option<Box<Expr>>,
    /// It is tried again and again until it may play. Another child of its `excl` only keeps it waiting.
    pub is_polled: bool,
    /// At its closing, its loops finish the turn that they are in.
    pub closes_softly: bool,
    /// Nothing in it goes on for ever, or waits for the wall clock.
    pub is_finite: bool,
    steady_hours: Cell<Steady<()>>,
    steady_expr: Cell<Steady<bool>>,
}

pub(crate) struct Almanac {
    pub epoch: Epoch,
    pub manners: &'static Manners,
    /// Nothing is asked about later times.
    end: Time,
    scenario: Scenario,

    /// One for each element.
    pages: Vec<Option<Box<Page>>>,
    /// The elements that have a page, in order.
    dated: Vec<ElementId>,
}

impl Almanac {
    pub(super) fn new(
        epoch: Epoch,
        manners: &'static Manners,
        scenario: Scenario,
        pages: Vec<Option<Box<Page>>>,
    ) -> Self {
        let dated = (0..).map(ElementId).zip(&pages).filter_map(|(id, page)| page.as_ref().map(|_| id)).collect();
        Self { epoch, manners, end: Time::ZERO, scenario, pages, dated }
    }

    /// Makes it ready for a showing that ends then.
    pub fn prepare(&mut self, end: Time) {
        self.end = end;
        for page in self.pages.iter_mut().flatten() {
            page.steady_expr.take();
        }
    }

    fn page(&self, id: ElementId) -> Option<&Page> {
        self.pages[id.index()].as_deref()
    }

    pub fn dated(&self) -> &[ElementId] {
        &self.dated
    }

    /// Those within an element that the calendar has a say in.
    pub fn dated_within(&self, document: &Document, id: ElementId) -> &[ElementId] {
        let from = self.dated.partition_point(|&other| other <= id);
        &self.dated[from..self.dated.partition_point(|other| other.0 < document[id].after)]
    }

    pub fn has_hours(&self, id: ElementId) -> bool {
        self.page(id).is_some_and(|page| page.hours.is_some())
    }

    pub fn expr(&self, id: ElementId) -> Option<&Expr> {
        self.page(id)?.expr.as_deref()
    }

    pub fn is_polled(&self, id: ElementId) -> bool {
        self.page(id).is_some_and(|page| page.is_polled)
    }

    pub fn closes_softly(&self, id: ElementId) -> bool {
        self.page(id).is_some_and(|page| page.closes_softly)
    }

    pub fn is_finite(&self, id: ElementId) -> bool {
        self.page(id).is_some_and(|page| page.is_finite)
    }

    /// Whether its `expr` holds, if it has one. One that only the player can decide is taken to.
    pub fn holds(&self, id: ElementId, now: Time) -> Option<bool> {
        Some(self.verdict(id, now)?.answer)
    }

    /// The first time from `now` on at which its `expr` holds, or with `wanted` false does not.
    pub fn first_verdict(&self, id: ElementId, mut now: Time, wanted: bool) -> Option<Time> {
        while now <= self.end {
            let verdict = self.verdict(id, now)?;
            if verdict.answer == wanted {
                return Some(now);
            }
            now = verdict.until;
        }
        None
    }

    fn verdict(&self, id: ElementId, now: Time) -> Option<Steady<bool>> {
        let (page, lookup) = (self.page(id)?, |name: &str| self.scenario.value(name));
        let expr = page.expr.as_deref()?;
        Some(remembered(&page.steady_expr, now, || {
            let holds = |at| expr.holds(self.reading(at), &lookup).unwrap_or(true);
            let (answer, mut at) = (holds(now), now);
            loop {
                let to_the_second = at - Time::from_nanos(self.epoch.instant(at).subsec_nanosecond().into());
                let boundary =
                    expr.steady_for(self.reading(at)).map(|seconds| to_the_second + Time::SECOND.times(seconds));
                // When the clocks go back, a date that was past comes again.
                at = boundary.into_iter().chain(self.epoch.change_after(at)).min().unwrap_or(Time::SATURATED);
                if at > self.end || at == Time::SATURATED || holds(at) != answer {
                    return (answer, at);
                }
            }
        }))
    }

    pub fn reading(&self, at: Time) -> Reading {
        let instant = self.epoch.instant(at);
        let utc = instant.as_second();
        Reading { local: utc + i64::from(self.epoch.zone.to_offset(instant).seconds()), utc: Some(utc) }
    }

    /// What is next for an element when its parent comes to it, if the calendar begins it.
    pub fn on_reaching(&self, id: ElementId, now: Time) -> Option<Call> {
        let page = self.page(id)?;
        if !page.is_polled {
            return page.hours.as_ref()?.on_reaching(&self.epoch, now);
        }
        let at_once = Call::Open(Opening { at: now, since: None, closing: None });
        match page.hours.as_ref().map_or(Some(at_once), |hours| hours.on_reaching(&self.epoch, now))? {
            Call::Open(_) if self.holds(id, now) == Some(false) => self.first_verdict(id, now, true).map(Call::AskAt),
            Call::Open(opening) => {
                let closing = opening.closing.into_iter().chain(self.first_verdict(id, now, false)).min();
                Some(Call::Open(Opening { closing, ..opening }))
            }
            again => Some(again),
        }
    }

    /// What is next for an element after this opening.
    pub fn after(&self, id: ElementId, opening: Opening) -> Option<Call> {
        match self.page(id)? {
            Page { is_polled: true, .. } => opening.closing.map(Call::AskAt),
            page => page.hours.as_ref()?.after(&self.epoch, opening),
        }
    }

    /// When an element has to end that something else begins now.
    pub fn closing(&self, id: ElementId, now: Time) -> Option<Time> {
        self.page(id)?.hours.as_ref()?.closing(&self.epoch, now)
    }

    /// Until when the calendar says the same of these elements as it does now.
    pub fn steady_until(&self, elements: &[ElementId], now: Time) -> Time {
        let of_hours = |page: &Page| {
            let next_change = |hours: &dyn Hours| ((), hours.next_change(&self.epoch, now).unwrap_or(Time::SATURATED));
            Some(
                remembered(&page.steady_hours, now, || {
                    page.hours.as_deref().map_or(((), Time::SATURATED), next_change)
                })
                .until,
            )
        };
        let changes =
            |&id: &ElementId| [self.page(id).and_then(of_hours), self.verdict(id, now).map(|verdict| verdict.until)];
        elements.iter().flat_map(changes).flatten().min().unwrap_or(Time::SATURATED)
    }
}
