//! A showing that keeps books in place of a list: a schedule.

use super::cast::Cast;
use super::lineup::Lineup;
use super::showing::Showing;
use crate::base::{Time, limits};
use crate::model::ElementId;
use crate::play::calendar::{Ledger, Staged, Tally};
use crate::play::tree::evaluate::Evaluator;
use crate::play::{Season, Viewing};

/// Plays a document from its epoch until `end`, with nobody touching it.
pub(crate) fn season(staged: &mut Staged, end: Time) -> Season {
    staged.prepare_season(end);
    let Staged { document, scenario, almanac } = &*staged;
    let (evaluator, viewing) = (Evaluator::run(document, scenario), Viewing::idle(end));
    let new_cast = |wires| Cast {
        ledger: Some(Ledger::new(document, almanac)),
        ..Cast::new(&evaluator, wires, &viewing, Some(almanac))
    };
    let Showing { mut cast, stopped, .. } = Showing::settle(document, &viewing, limits::SCHEDULE_STEPS, new_cast);
    let curtain = cast[ElementId::ROOT].part.ended.filter(|&ended| ended < end && !cast.is_playing(ElementId::ROOT));
    let ledger = cast.ledger.take().unwrap_or_else(|| Ledger::new(document, almanac));
    let mut season = ledger.close(stopped.unwrap_or(end), curtain);
    for pool in document.ids().filter(|&id| cast[id].clock.is_running).collect::<Vec<_>>() {
        cast.put_back_unseen_pick(pool, season.end);
    }
    // The innermost first, since an outer pool scales all that is in its children.
    for pool in cast.lineups.0.iter().rev().filter(|lineup| lineup.is_pool && lineup.made > 0) {
        average(&evaluator, pool, &mut season.tallies);
    }
    season
}

/// Gives each child of a pool what it would have had with an even share of the picks.
fn average(evaluator: &Evaluator, pool: &Lineup, tallies: &mut [Tally]) {
    let (document, count) = (evaluator.document, pool.order.len() as u64);
    let share = pool.made as f64 / count as f64;
    for (place, &child) in (0..).zip(&pool.order) {
        let picked = (pool.made + count - 1 - place) / count;
        for id in document.subtree(child).filter(|&id| document[id].kind.is_medium()) {
            let Tally { plays, seconds } = tallies[id.index()];
            tallies[id.index()] = match (picked, written_length(evaluator, id)) {
                (1.., _) => Tally { plays: plays * share / picked as f64, seconds: seconds * share / picked as f64 },
                // A short season has not come to this child, so its text has to tell.
                (0, Some(length)) => Tally { plays: share, seconds: share * length.seconds() },
                (0, None) => Tally::default(),
            };
        }
    }
}

fn written_length(evaluator: &Evaluator, id: ElementId) -> Option<Time> {
    let first = evaluator.slots[id.index()].outcome.locals.first()?;
    first.end?.within(first.begin)?.time()
}
