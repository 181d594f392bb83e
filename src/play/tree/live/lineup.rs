//! The sequences whose children do not play in the written order: pools, and those that a player puts in another.
//!
//! A pool takes its children in turn, as players do once they have shuffled them.

use crate::model::{Document, ElementId};
use crate::play::Almanac;

pub(super) struct Lineup {
    pub sequence: ElementId,
    pub order: Vec<ElementId>,
    /// How many it plays in a turn, and how many of those are left in this one.
    picks: usize,
    left: usize,
    /// How many it has picked in all.
    pub made: u64,
    pub is_pool: bool,
}

/// In the order of the document.
pub(super) struct Lineups(pub Vec<Lineup>);

impl Lineup {
    pub fn begin_turn(&mut self) {
        self.left = self.picks;
        // Only a pool goes on from where a turn was cut off.
        if !self.is_pool {
            self.made = 0;
        }
    }

    pub fn pick(&mut self) -> Option<ElementId> {
        self.left = self.left.checked_sub(1)?;
        self.made += 1;
        Some(self.order[self.place(self.made - 1)])
    }

    /// Where in its order it is after so many picks.
    pub fn place(&self, made: u64) -> usize {
        (made % self.order.len() as u64) as usize
    }
}

impl Lineups {
    pub fn new(document: &Document, almanac: Option<&Almanac>) -> Self {
        let lineup = |sequence: ElementId| {
            let picks = document[sequence].timing().picks.map(|picks| picks.value as usize).filter(|&picks| picks > 0);
            let players = almanac.and_then(|almanac| (almanac.manners.order)(document, sequence));
            let order = players.or_else(|| picks.map(|_| document.children(sequence).collect()))?;
            Some(Lineup {
                sequence,
                picks: picks.unwrap_or(order.len()),
                left: 0,
                made: 0,
                is_pool: picks.is_some(),
                order,
            })
        };
        Self(document.ids().filter(|&id| document[id].kind.takes_turns()).filter_map(lineup).collect())
    }

    pub fn of(&mut self, sequence: ElementId) -> Option<&mut Lineup> {
        let index = self.0.binary_search_by_key(&sequence, |lineup| lineup.sequence).ok()?;
        Some(&mut self.0[index])
    }

    /// The pools at an element or within it.
    pub fn pools_in(&mut self, document: &Document, id: ElementId) -> impl Iterator<Item = &mut Lineup> {
        let from = self.0.partition_point(|lineup| lineup.sequence < id);
        self.0[from..]
            .iter_mut()
            .take_while(move |lineup| document.contains(id, lineup.sequence))
            .filter(|lineup| lineup.is_pool)
    }
}
