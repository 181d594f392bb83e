//! What a mend wants: that nothing written is cut, that everything plays, and that an element's values agree.

use super::lowering::{Lowering, Stage};
use crate::base::Time;
use crate::fit::graph::{Node, Role};
use crate::model::{ElementId, EndSync, Kind};
use crate::play::Fate;

/// How long something endless is shown when a mend first lets it play.
const FIRST_SHOWING: Time = Time::SECOND;

/// An event that must come at least so long before the end of whatever holds it.
type Need = (Node, Time);

impl Lowering<'_, '_> {
    pub(super) fn wish_nothing_cut(&mut self) {
        let document = self.builder.document;
        let mut needs = vec![Vec::<Need>::new(); document.elements.len()];
        for id in document.ids().rev() {
            let inner = std::mem::take(&mut needs[id.index()]);
            let Some(begin) = self.node(id, Stage::Begin).filter(|_| self.is_regular(id)) else { continue };
            self.wish_within(id, begin, &inner);
            let mut own = self.needs_of(id, begin, inner);
            let (parent, siblings) = (&document[document[id].parent], &mut needs[document[id].parent.index()]);
            // Later siblings come first here. In a sequence, what they need covers this one.
            let is_covered = parent.kind == Kind::Seq
                && siblings.last().is_some_and(|later| self.builder.distance(begin, later.0).is_some());
            if !is_covered && id != ElementId::ROOT {
                if own.len() > siblings.len() && parent.kind != Kind::Seq {
                    std::mem::swap(&mut own, siblings);
                }
                siblings.append(&mut own);
            }
        }
    }

    /// The element's own written limits cut neither its content nor each other.
    fn wish_within(&mut self, id: ElementId, begin: Node, inner: &[Need]) {
        let (element, timing) = (&self.builder.document[id], self.builder.document[id].timing());
        let by_duration =
            element.fixed_duration().and_then(|duration| Some((self.node(id, Stage::Simple)?, duration.span)));
        let by_end = timing
            .end_offset()
            .and_then(|end| Some((self.slots[id.index()].written_end?, end.span)))
            .filter(|_| !timing.replays());
        let by_max = timing
            .clamps(None)
            .1
            .zip(timing.max)
            .filter(|_| !timing.replays())
            .map(|(max, written)| (self.builder.rigid(begin, max, Role::Length(id), written.span), written.span));
        if let Some((natural, _)) = by_duration.filter(|_| !timing.warps_time()) {
            if let Some((end, cause)) = by_end {
                self.builder.wish(natural, end, (Time::ZERO, Some(Time::ZERO)), cause);
            }
            if let Some((most, cause)) = by_max {
                self.builder.wish(natural, most, (Time::ZERO, None), cause);
            }
        }
        for (limit, cause) in
            [by_duration, by_end, by_max].into_iter().flatten().filter(|_| element.kind.is_container())
        {
            for &(event, margin) in inner {
                self.builder.wish(event, limit, (margin, None), cause);
            }
        }
    }

    fn needs_of(&mut self, id: ElementId, begin: Node, inner: Vec<Need>) -> Vec<Need> {
        let (element, presence) = (&self.builder.document[id], &self.builder.playback[id]);
        let (timing, end) = (element.timing(), self.node(id, Stage::End));
        let is_cut = matches!(presence.fate.as_deref(), Some(Fate::Cut(..)));
        let showing = (begin, if presence.intervals.is_empty() { FIRST_SHOWING } else { self.builder.grid });
        let is_written = element.written_length().is_some() || timing.replays();
        let is_transparent =
            element.kind.is_container() && !is_written && timing.end.is_empty() && timing.end_sync() == EndSync::Last;
        match end.filter(|&end| self.builder.distance(begin, end).is_some()) {
            _ if is_transparent => inner,
            _ if matches!(element.kind, Kind::Command | Kind::Effect | Kind::Area) => Vec::new(),
            Some(end) if timing.repeat_duration.is_none() && (is_written || !is_cut) => vec![(end, Time::ZERO)],
            _ => vec![showing],
        }
    }
}
