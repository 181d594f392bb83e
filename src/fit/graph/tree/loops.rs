//! The cycles that `--duration` is about when a document never ends.

use super::lowering::{Lowering, Stage};
use crate::base::with_stack;
use crate::fit::graph::Role;
use crate::fit::graph::asked::Cycle;
use crate::model::{Base, ElementId, Setting, Written};
use crate::play::Anchor;

impl Lowering<'_, '_> {
    /// One cycle of each outermost loop: each zone of a screen has its own. Loops that only an event starts or ends, such as
    /// a loading screen, count only if there are no others. Those that show nothing, such as a prefetch timer, come last.
    pub(super) fn cycles(&mut self, holder: ElementId) -> Vec<Cycle> {
        let (document, mut idle) = (self.builder.document, Vec::new());
        let shows = |cycle: &Cycle| document.subtree(cycle.element).any(|id| document[id].kind.is_shown());
        for takes_asides in [false, true] {
            let mut cycles = Vec::new();
            self.find_cycles(holder, takes_asides, &mut cycles);
            if cycles.iter().any(shows) {
                cycles.retain(shows);
                return cycles;
            } else if idle.is_empty() {
                idle = cycles;
            }
        }
        idle
    }

    fn is_aside(&self, id: ElementId) -> bool {
        let (document, element) = (self.builder.document, &self.builder.document[id]);
        let external = |index: u32| &document.externals[index as usize];

        let anchor = self.plan(id).map(|plan| plan.begin.anchor);
        let is_signalled = matches!(anchor, Some(Anchor::External(index)) if !external(index).kind.is_certain());
        is_signalled
            || (element.fixed_duration().is_some() && !element.timing().loops_for_ever())
            || element.timing().end.iter().any(|end| !document.is_wall_clock(end.value.base))
    }

    fn find_cycles(&mut self, id: ElementId, takes_asides: bool, cycles: &mut Vec<Cycle>) {
        let (document, found) = (self.builder.document, cycles.len());
        let (timing, gives) = (document[id].timing(), self.slots[id.index()].holds_elastic);
        let Some(from) = self.node(id, Stage::Origin).filter(|_| takes_asides || !self.is_aside(id)) else { return };
        let own = timing.loops_for_ever().then(|| self.node(id, Stage::Simple)).flatten().map(|to| Cycle {
            element: id,
            from,
            to,
            gives,
        });
        if own.as_ref().is_none_or(|own| self.builder.distance(from, own.to).is_none()) {
            for child in document.children(id) {
                with_stack(|| self.find_cycles(child, takes_asides, cycles));
            }
        }
        if cycles.len() > found {
            return;
        }
        cycles.extend(own);
        // In a loop of syncbases, the cycle closes where the first element is begun again.
        let is_first = self.plan(id).is_some_and(|plan| !plan.is_only) && self.builder.playback[id].continues;
        for (index, trigger) in (0..).zip(&timing.begin).filter(|_| is_first && timing.begin.len() > 1) {
            if let (Base::Element { id: source, edge, .. }, true) =
                (trigger.value.base, self.plan(id).is_some_and(|plan| plan.begun_by != Some(index)))
            {
                let heard = self.syncbase(source, edge, id).unwrap_or_else(|| self.builder.fresh());
                let offset = Written { value: trigger.value.offset, span: trigger.span };
                let to =
                    self.builder.following(heard, Setting::Offset(id, index.into()), offset, Role::Offset(Some(id)));
                return cycles.push(Cycle {
                    element: id,
                    from,
                    to,
                    gives: self.slots[document[id].parent.index()].holds_elastic,
                });
            }
        }
    }
}
