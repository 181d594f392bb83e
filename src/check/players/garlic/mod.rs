//! garlic-player: its Qt engine, from version 0.6.

mod attributes;
mod expr;
mod markup;
mod queue;
mod wallclock;

pub(super) use self::markup::check as check_markup;
pub(super) use self::queue::check as check_queues;
use super::habits::{Habits, Picking, Unbegun};
use super::rereading::Rereading;
use crate::model::Document;
use crate::play::Manners;

pub(super) const HABITS: Habits =
    Habits { reads_play_mode: false, picking: Picking::AnyMetadata, unbegun: Unbegun::Waits, ..Habits::STANDARD };

pub(super) const MANNERS: Manners = Manners { hours: wallclock::hours, serves_last_first: true, ..Manners::STANDARD };

pub(super) fn reread(document: &Document) -> Rereading<'_> {
    let mut rereading = Rereading::new("garlic-player", document);
    for id in document.ids() {
        attributes::reread(&mut rereading, id);

        wallclock::check(&mut rereading, id);
        rereading.reread_expr(id, expr::read, expr::respell);
    }
    rereading
}
