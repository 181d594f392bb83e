//! Pools: a length that is asked for has to hold whatever is picked.
//!
//! In the graph a pool's turn is its longest child, once for each pick. The other children are held so near to that one that
//! no pick leaves the range that is asked for. For an exact length, they all become equal.

use rustc_hash::FxHashMap;

use super::lowering::{Lowering, Shortfall};
use crate::base::{Ratio, Time};
use crate::fit::graph::asked::Synced;
use crate::fit::graph::declared::Declared;
use crate::fit::graph::{Elastic, Node, Role};
use crate::model::{Count, ElementId, Goal};

/// A pool within something whose length is asked for.
struct Asked {
    pool: ElementId,
    /// How many turns of the pool one of that holds.
    turns: i64,
    /// What each child lacks of the longest, from the least.
    shortfalls: Vec<Time>,
}

impl Lowering<'_, '_> {
    /// Decides for each pool how equal its children have to be, and narrows the lengths that are asked for by what is left.
    pub(super) fn survey_pools(&mut self) {
        let mut by_whole = FxHashMap::<(ElementId, Time), Vec<Asked>>::default();
        for pool in self.builder.document.pools().filter(|_| !self.builder.is_mending()) {
            if let Some(((whole, width, turns), shortfalls)) = self.asker(pool).zip(self.shortfalls(pool)) {
                by_whole.entry((whole, width)).or_default().push(Asked { pool, turns, shortfalls });
            }
        }
        for ((whole, width), pools) in by_whole {
            let picks = |asked: &Asked| self.builder.document[asked.pool].picks();
            let least: Time = pools
                .iter()
                .map(|it| it.shortfalls.iter().take(picks(it)).copied().sum::<Time>().times(it.turns))
                .sum();
            let most: Time = pools
                .iter()
                .map(|it| it.shortfalls.iter().rev().take(picks(it)).copied().sum::<Time>().times(it.turns))
                .sum();
            let count =
                pools.iter().map(|asked| asked.turns.saturating_mul(picks(asked) as i64)).fold(0, i64::saturating_add);
            let each = Time::from_nanos(width.nanos() / count / self.builder.grid.nanos() * self.builder.grid.nanos());
            let (shortfall, margins) = match most - least <= width {
                true => (Shortfall::AsWritten, (most, least)),
                false => (Shortfall::UpTo(each), (each.times(count), Time::ZERO)),
            };
            self.pools.extend(pools.iter().map(|asked| (asked.pool, shortfall)));
            self.builder.margins.insert(whole, margins);
            self.builder.graph.is_narrowed |= width > Time::ZERO;
        }
    }

    /// What a pool's length counts in, how wide a range that may last, and how many of the pool's turns it holds.
    fn asker(&self, pool: ElementId) -> Option<(ElementId, Time, i64)> {
        let (document, mut turns, mut innermost_loop) = (self.builder.document, 1i64, None);
        let is_related = |id| {
            let mut pairs = document.constraints.iter().filter_map(|constraint| constraint.elements());
            pairs.any(|[one, other]| [one, other, document.common_ancestor(one, other)].contains(&id))
        };
        for id in std::iter::once(pool).chain(document.ancestors(pool)) {
            let (timing, declared) = (document[id].timing(), Declared::of(document, id));
            let is_slot = document[id].written_length().is_some();
            let is_filled = is_slot && self.builder.way.elastic != Elastic::Everything && self.content_gives(id);
            let is_bounded = declared.shaped_at.is_some() && !is_slot;
            if declared.sync.is_some() || is_filled || is_bounded || is_related(id) {
                return Some((id, Time::ZERO, turns));
            } else if is_slot {
                return None;
            }
            innermost_loop = innermost_loop.or(timing.loops_for_ever().then_some(id));
            if let Some(Count::Times(count)) =
                timing.repeat_count.map(|count| count.value).filter(|_| innermost_loop.is_none())
            {
                turns = turns.saturating_mul(count.value().ceil() as i64);
            }
            match document.goals().find(|goal| goal.0 == id) {
                Some((_, Goal::Between(least, greatest))) => {
                    return Some((innermost_loop.unwrap_or(id), greatest - least, turns));
                }
                // A change of pace scales each child, and so each pick.
                Some((_, Goal::Share(_))) => return None,
                None => {}
            }
        }
        None
    }

    fn shortfalls(&self, pool: ElementId) -> Option<Vec<Time>> {
        let origin = self.plan(pool)?.begin;
        let lengths = self.members(pool).into_iter().map(|child| self.plan(child)?.end?.since(origin));
        let mut lengths = lengths.collect::<Option<Vec<_>>>()?;
        lengths.sort_unstable();
        Some(lengths.iter().rev().map(|&length| lengths[lengths.len() - 1] - length).collect())
    }

    /// The end of one turn of a pool, given the end of each of its children.
    pub(super) fn turn_of_pool(&mut self, id: ElementId, origin: Node, ends: Vec<(ElementId, Node)>) -> Node {
        let longest = ends.iter().map(|end| end.1).max_by_key(|&end| self.builder.distance(origin, end));
        let is_known = ends.iter().all(|end| self.builder.distance(origin, end.1).is_some());
        let longest = match (longest.filter(|_| is_known), self.pools.get(&id)) {
            (None, _) => return self.builder.fresh(),
            (Some(longest), Some(&shortfall)) => self.hold_near(id, longest, &ends, shortfall),
            (Some(_), None) => self.latest(id, origin, ends.iter().map(|end| end.1).collect()),
        };
        match self.builder.document[id].picks() {
            1 => longest,
            picks => self.builder.mirrored(origin, (origin, longest), Ratio::new(picks as u64, 1), id),
        }
    }

    fn hold_near(&mut self, id: ElementId, longest: Node, ends: &[(ElementId, Node)], shortfall: Shortfall) -> Node {
        let (document, mut is_uneven) = (self.builder.document, false);
        let span = document[id].timing().picks.map_or(document[id].tag, |picks| picks.span);
        for &(_, end) in ends.iter().filter(|end| end.1 != longest) {
            let written = self.builder.own_distance(end, longest).unwrap_or_default();
            let (least, most) = match shortfall {
                Shortfall::AsWritten => (written, written),
                Shortfall::UpTo(most) => (Time::ZERO, most),
            };
            self.builder.demand(end, longest, Role::Pick(id), span, (Some(least), Some(most)));
            is_uneven |= written > Time::ZERO;
        }
        if is_uneven {
            self.builder.synced.push(Synced { container: id, span, members: ends.iter().map(|end| end.0).collect() });
        }

        longest
    }
}
