//! What the viewer does: keys, clicks, and the hyperlinks that those follow.

use super::cast::{Cast, Cue, Phase};
use super::wires::Happening;
use crate::base::{Time, with_stack};
use crate::model::{Base, Document, ElementId, External, Hyperlink, Kind};
use crate::play::Miss;
use crate::play::tree::moment::Moment;

/// The element that an event happens to, by its id, and the event. An id alone means a click.
fn parts<'n>(document: &Document, name: &'n str) -> (Option<ElementId>, &'n str) {
    let find = |id: &str| document.ids().find(|&element| document[element].id.as_deref() == Some(id));
    match name.rsplit_once('.').and_then(|(id, event)| Some((find(id)?, event))) {
        Some((source, event)) => (Some(source), event),
        None => find(name).map_or((None, name), |source| (Some(source), "click")),
    }
}

fn is_click(event: &str) -> bool {
    matches!(event, "click" | "activateEvent")
}

/// Whether the viewer's event is the one that the document waits for. A click also reaches what holds its target.
fn is_meant(document: &Document, external: &External, name: &str, (source, event): (Option<ElementId>, &str)) -> bool {
    let awaited = external.name.rsplit('.').next().unwrap_or_default();
    let on_element = external.source.zip(source).is_some_and(|(awaited_on, source)| match is_click(event) {
        true => is_click(awaited) && document.contains(awaited_on, source),
        false => awaited == event && awaited_on == source,
    });
    let key = external.name.strip_prefix("accesskey(").and_then(|rest| rest.strip_suffix(')'));
    on_element
        || key == Some(name)
        || *external.name == *name
        || (external.source.is_none()
            && (external.name.strip_suffix(".click") == Some(name)
                || (awaited == name && external.name.contains("]."))))
        || (key.is_some() && name.replacen('K', "k", 1) == *external.name)
}

impl Cast<'_> {
    /// Does what the viewer does, or says why it has no effect.
    pub fn interact(&mut self, name: &str, now: Time) -> Result<(), Miss> {
        let document = self.document;
        let (source, event) = parts(document, name);
        let is_awaited = |base: Base| matches!(base, Base::External(index) if is_meant(document, &document.externals[index as usize], name, (source, event)));
        let wires: Vec<_> =
            (0..self.wires.all.len()).filter(|&wire| is_awaited(self.wires.all[wire].trigger.base)).collect();
        let link = document.hyperlinks.iter().rev().find(|link| match name.strip_prefix('#') {
            Some(id) => document[link.target].id.as_deref() == Some(id),
            None => is_click(event) && source.is_some_and(|source| document.contains(link.source, source)),
        });
        let Some(listener) = wires.first().map(|&wire| self.wires.all[wire].listener).or(link.map(|link| link.target))
        else {
            return Err(Miss::Unknown);
        };
        let leads_there =
            |other: &&Hyperlink| Some(other.target) == link.map(|link| link.target) && self[other.source].is_in_view;
        let clicked = source.or_else(|| document.hyperlinks.iter().find(leads_there).or(link).map(|link| link.source));
        let is_raised_by_player = wires.iter().any(|&wire| self.is_signal(&self.wires.all[wire]));
        if let Some(absent) = clicked.filter(|&clicked| !self[clicked].is_in_view && !is_raised_by_player) {
            return Err(Miss::Absent(absent));
        }
        let is_heard = self.carry(&wires, Happening { at: now, known: now });
        if let Some(link) = link {
            self.follow(link.target, now);
        }
        if is_heard || link.is_some() { Ok(()) } else { Err(Miss::Unheard(listener)) }
    }

    /// Starts the target of a hyperlink. As far up as its begin is scheduled, what holds it is wound to that moment.
    fn follow(&mut self, target: ElementId, now: Time) {
        let (mut top, mut lead) = (target, Time::ZERO);
        while let Some(parent) = self.document.parent(top)
            && let Some(begin) = self.scheduled_begin(top)
        {
            (top, lead) = (parent, lead + begin);
        }
        self.force(top, lead, now);
    }

    fn scheduled_begin(&self, id: ElementId) -> Option<Time> {
        let first = self.written.slots[id.index()].outcome.locals.first()?;
        Moment::time(first.start()).filter(|_| !first.is_optional).map(|begin| begin.max(Time::ZERO))
    }

    /// Begins an element so far in, whatever its own lists say.
    fn force(&mut self, id: ElementId, lead: Time, now: Time) {
        let parent = self.document.parent(id);
        if let Some(parent) =
            parent.filter(|&parent| self[parent].part.phase != Phase::Active || !self[parent].clock.is_running)
        {
            with_stack(|| self.follow(parent, now));
            // It must not end for want of something to do before the target is in it.
            self.catch_up(now);
        }
        let at = self.outer(id).local(now);
        let run = self.new_run(id, Cue { effect: at, ..Cue::at(at - lead, now) }, true);
        match parent.map(|parent| (parent, self.document[parent].kind)) {
            Some((_, Kind::Excl)) => return self.contend(id, run, now),
            Some((parent, Kind::Seq | Kind::Pool)) => {
                if let Some(current) = self[parent].progress.current {
                    self.stop(current, now);
                    self.replan(current, now);
                }
                for later in self.document.later_siblings(id) {
                    (self[later].part.has_begun, self[later].part.taken) = (false, None);
                }
                (self[parent].progress.current, self[parent].progress.base) = (Some(id), Some(run.begin));
            }
            _ => {}
        }
        self.stop(id, now);
        self.begin(id, run);
    }
}
