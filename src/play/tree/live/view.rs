//! Listing when each element plays, and when it leaves the view.

use super::cast::Cast;
use crate::base::{Time, with_stack};
use crate::model::{ElementId, Fill, Kind};
use crate::play::{Interval, Stamp};

impl Cast<'_> {
    /// An element begins, in place of its own last picture and that of the sibling before it.
    pub fn take_the_view(&mut self, id: ElementId, now: Time) {
        self.leave_the_view(id, now);
        self.displace(id, now);
        self[id].is_in_view = true;
        if let Some(ledger) = &mut self.ledger {
            ledger.rewind(id);
        }
        self.list_begin(id, now);
    }

    pub fn displace(&mut self, id: ElementId, now: Time) {
        let Some(parent) = self.document.parent(id) else { return };
        let before =
            self[parent].progress.latest.replace(id).filter(|&before| before != id && !self.is_playing(before));
        let takes_turns = matches!(self.document[parent].kind, Kind::Seq | Kind::Pool | Kind::Excl);
        if let Some(before) = before.filter(|&before| takes_turns && self.document[before].fill() == Fill::Freeze) {
            self.leave_the_view(before, now);
        }
    }

    pub fn leave_the_view(&mut self, id: ElementId, now: Time) {
        if std::mem::take(&mut self[id].is_in_view) {
            self.list_exit(id, now);
            for child in self.children(id).filter(|&child| !self.is_stray(child)).collect::<Vec<_>>() {
                with_stack(|| self.leave_the_view(child, now));
            }
        }
    }

    pub fn list_begin(&mut self, id: ElementId, now: Time) {
        if let Some(ledger) = &mut self.ledger {
            return ledger.show(id, now);
        }
        let (presence, actor) = (&mut self.presences[id.index()], &mut self.actors[id.index()]);
        if now < self.until && presence.intervals.len() < self.most {
            self.listed += 1;
            presence.intervals.push(Interval { begin: Stamp::START.plus(now), end: None, shown_until: None });
            (actor.is_listing, actor.is_showing) = (true, true);
        } else {
            presence.continues = true;
        }
    }

    /// One that `was_joined` part-way, and is over by then, was never seen.
    pub fn list_end(&mut self, id: ElementId, now: Time, was_joined: bool) {
        let (intervals, actor) = (&mut self.presences[id.index()].intervals, &mut self.actors[id.index()]);
        let Some(last) = intervals.last_mut().filter(|_| std::mem::take(&mut actor.is_listing)) else { return };
        if was_joined && now <= actor.part.run.started {
            intervals.pop();
            actor.is_showing = false;
        } else {
            last.end = Some(Stamp::START.plus(now.max(last.begin.offset)));
        }
    }

    pub fn list_pause(&mut self, id: ElementId, now: Time) {
        self.list_end(id, now, false);
        self.list_exit(id, now);
    }

    fn list_exit(&mut self, id: ElementId, now: Time) {
        if let Some(ledger) = &mut self.ledger {
            return ledger.hide(id, now);
        }
        if let Some(last) = self.presences[id.index()].intervals.last_mut()
            && std::mem::take(&mut self.actors[id.index()].is_showing)
        {
            last.shown_until = Some(Stamp::START.plus(now.max(last.begin.offset)));
        }
    }
}
