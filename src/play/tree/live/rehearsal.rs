//! How long an element would have played from a begin that came before the document was loaded.

use super::cast::Cast;
use crate::base::{Time, with_stack};
use crate::model::{Count, ElementId};

/// More turns than this are taken to be as short as they can be.
const TURNS: u64 = 100;

impl Cast<'_> {
    /// `None` if it does not end of itself.
    pub fn end_if_begun(&self, id: ElementId, begin: Time) -> Option<Time> {
        let simple = self.written.slots[id.index()].simple?;
        if let Some(turn) = simple.time() {
            return Some(begin + self.content_length(id, Some(turn))?);
        }
        self.almanac.filter(|almanac| almanac.is_finite(id))?;
        self.rehearse(id, begin).or_else(|| Some(begin + self.content_length(id, Some(simple.earliest()))?))
    }

    /// Goes through plain sequences, testing each `expr` as it would have come, and picking in the written order.
    fn rehearse(&self, id: ElementId, mut now: Time) -> Option<Time> {
        let (element, timing) = (&self.document[id], self.document[id].timing());
        if let Some(turn) = self.written.slots[id.index()].simple?.time() {
            return Some(now + self.content_length(id, Some(turn))?);
        }
        let turns = match timing.repeat_count.map(|count| count.value) {
            None => 1,
            Some(Count::Times(count)) => count.whole().filter(|&count| count <= TURNS)?,
            Some(Count::Indefinite) => return None,
        };
        let children: Vec<_> = self.children(id).collect();
        (element.kind.takes_turns() || children.len() == 1).then_some(())?;
        let picks = timing.picks.map_or(children.len(), |picks| picks.value as usize);
        for &child in children.iter().cycle().take(picks * turns as usize) {
            let timing = self.document[child].timing();
            (timing.begin.is_empty() && timing.end.is_empty()).then_some(())?;
            if self.almanac?.holds(child, now) != Some(false) {
                now = with_stack(|| self.rehearse(child, now))?;
            }
        }
        Some(now)
    }
}
