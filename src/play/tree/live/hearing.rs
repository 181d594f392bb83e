//! Carrying begins, ends and events to the elements that listen for them.

use smallvec::SmallVec;

use super::cast::{Cast, Phase};
use super::wires::{Happening, indices};
use crate::base::Time;
use crate::model::{Base, Edge, ElementId, Restart};

impl Cast<'_> {
    /// An element that begins has heard no end yet.
    pub fn forget_ends(&mut self, id: ElementId) {
        for wire in indices(&self.wires.by_listener, id) {
            let wire = &mut self.wires.all[wire];
            if wire.is_end && wire.is_event() {
                wire.heard.clear();
            }
        }
    }

    /// A child in a new turn of its parent only hears what comes from outside in the instant that the turn starts.
    pub fn forget_begins(&mut self, id: ElementId) {
        let (document, started) = (self.document, self.outer(id).started);
        for wire in indices(&self.wires.by_listener, id) {
            let wire = &mut self.wires.all[wire];
            let is_outside = matches!(wire.trigger.base, Base::Element { id: source, .. } if !document.contains(document[id].parent, source));
            if !wire.is_end && wire.is_event() {
                wire.heard.retain(|happening| is_outside && happening.at >= started);
            }
        }
    }

    pub fn raise(&mut self, id: ElementId, edge: Edge, now: Time) {
        self.notify(id, edge, true, Happening { at: now, known: now });
    }

    pub fn notify(&mut self, source: ElementId, edge: Edge, is_event: bool, happening: Happening) {
        self.carry(&self.awaiting(source, edge, is_event), happening);
    }

    /// A listener that is cut off together with the source goes by the source's `own` end, and not by the cut.
    pub fn notify_end(&mut self, source: ElementId, happening: Happening, own: Option<Time>) {
        let is_cut_too = |&wire: &usize| self.wires.all[wire].scope.is_some_and(|scope| !self[scope].clock.is_running);
        let (within, outside): (Vec<_>, Vec<_>) =
            self.awaiting(source, Edge::End, false).into_iter().partition(is_cut_too);
        let planned = own.filter(|&own| own > happening.at && !self.document.nature.foresees_restarts);
        match planned {
            Some(planned) => outside.into_iter().for_each(|wire| self.carry_restart(wire, happening, planned)),
            None => _ = self.carry(&outside, happening),
        }
        if let Some(at) = own {
            self.carry(&within, Happening { at, ..happening });
        }
    }

    /// A listener with a negative offset may have acted on the `planned` end already. Any other learns of the `cut` as it comes.
    fn carry_restart(&mut self, wire: usize, cut: Happening, planned: Time) {
        let has_acted = planned + self.wires.all[wire].trigger.offset <= cut.at;
        self.carry(
            &[wire],
            if has_acted { Happening { at: planned, ..cut } } else { Happening { known: cut.at, ..cut } },
        );
    }

    fn awaiting(&self, source: ElementId, edge: Edge, is_event: bool) -> SmallVec<[usize; 4]> {
        let is_awaited = |base: Base| match base {
            Base::Element { edge: Edge::Repeat(None), .. } => matches!(edge, Edge::Repeat(_)),
            Base::Element { edge: awaited, is_event: as_event, .. } => awaited == edge && as_event == is_event,
            _ => false,
        };
        let mut wires = indices(&self.wires.by_source, source);
        wires.retain(|wire| is_awaited(self.wires.all[*wire].trigger.base));
        wires
    }

    /// Has these wires carry one thing that has happened. Says whether any listener hears it.
    pub fn carry(&mut self, wires: &[usize], happening: Happening) -> bool {
        let hearing: Vec<_> = wires.iter().copied().filter(|&wire| self.hears(wire, wires, happening.at)).collect();
        for &index in &hearing {
            let turn = self.wires.all[index].scope.map(|scope| self[scope].clock.started);
            let wire = &mut self.wires.all[index];
            wire.heard.insert(wire.heard.partition_point(|&earlier| earlier <= happening), happening);
            wire.record.extend(turn.filter(|_| wire.looks_ahead).map(|turn| (turn, happening)));
            let listener = wire.listener;
            self.replan(listener, happening.at);
        }
        !hearing.is_empty()
    }

    /// An element hears an end only while it is active, and one event never gives it both a begin and an end.
    fn hears(&self, index: usize, together: &[usize], now: Time) -> bool {
        let wire = &self.wires.all[index];
        let (id, clock) = (wire.listener, self.outer(wire.listener));
        let (part, restart) = (&self[id].part, self.document[id].timing().restart);
        let is_active = || {
            let end = self.deadline(id, &part.run, part.phase != Phase::Active);
            self.is_playing(id) && end.is_none_or(|end| end > clock.local(now))
        };
        let restarts = || {
            let begins_too =
                together.iter().any(|&other| self.wires.all[other].listener == id && !self.wires.all[other].is_end);
            restart == Restart::Always && !self.document[self.document[id].parent].kind.takes_turns() && begins_too
        };
        match (wire.is_event(), wire.is_end) {
            (false, _) => true,
            (true, true) => is_active() && !restarts(),
            // The parent may yet begin in this instant, unless it is the viewer who acts.
            (true, false) => {
                (clock.is_running || self.is_signal(wire) || matches!(wire.trigger.base, Base::Element { .. }))
                    && (restart == Restart::Always || !is_active())
            }
        }
    }
}
