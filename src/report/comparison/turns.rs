//! One loop in two spellings: as a repeat, as a list of begins, or written out.

use rustc_hash::{FxHashMap, FxHashSet};

use super::departure::in_manner;
use super::piece::{Performance, Piece, is_same, is_same_extent};
use crate::base::Time;
use crate::dialect::Mark;
use crate::report::timeline::Extent;

/// A piece with more turns is compared by its intervals alone.
const MOST_TURNS: usize = 10_000;
/// So many turns stand for an endless repeat.
const ENDLESS_TURNS: usize = 64;

/// What all the pieces that play one thing have in common.
pub(super) type Content<'a> = (&'a str, &'a str, Option<Mark>);

pub(super) fn content(Piece { likeness, .. }: &Piece) -> Content<'_> {
    (&likeness.subject, &likeness.detail, likeness.mark)
}

struct Turn<'a> {
    piece: &'a Piece,
    begin: Time,
    end: Extent,
    shown_until: Extent,
}

#[derive(Default)]
struct Plays<'a> {
    turns: Vec<Turn<'a>>,
    pieces: usize,
    is_endless: bool,
    /// Something outside has a say in it, or it has too many turns.
    is_uncounted: bool,
}

impl<'a> Plays<'a> {
    fn add(&mut self, performance: &Performance, piece: &'a Piece) {
        let track = performance.track(piece);
        self.pieces += 1;
        self.is_endless |= track.repeats;
        self.is_uncounted |= !piece.controls.is_empty() || piece.lead != Time::ZERO || track.intervals.is_empty();
        for interval in &track.intervals {
            self.is_uncounted |= interval.anchor.is_some();
            let (mut begin, first) = (interval.begin, self.turns.len());
            while let Some(cycle) = piece.cycle.filter(|&cycle| cycle > Time::ZERO && !self.is_uncounted) {
                let next = begin + cycle;
                match interval.end {
                    Extent::At(end) if next < end && !is_same(next, end) => {}
                    Extent::Indefinite if self.turns.len() - first < ENDLESS_TURNS => self.is_endless = true,
                    _ => break,
                }
                self.turns.push(Turn { piece, begin, end: Extent::At(next), shown_until: Extent::At(next) });
                self.is_uncounted = self.turns.len() > MOST_TURNS;
                begin = next;
            }
            self.turns.push(Turn { piece, begin, end: interval.end, shown_until: interval.shown_until });
        }
    }

    fn are_those_of(&self, other: &Self) -> bool {
        let is_same_turn = |(one, other): (&Turn, &Turn)| {
            let cycles = one.piece.cycle.zip(other.piece.cycle);
            is_same(one.begin, other.begin)
                && is_same_extent(one.end, other.end)
                && is_same_extent(one.shown_until, other.shown_until)
                && cycles.map_or(!one.piece.is_effect, |(one, other)| is_same(one, other))
                && in_manner(one.piece, other.piece).is_none()
        };
        let shared = self.turns.len().min(other.turns.len());
        let compared = match (self.is_endless, other.is_endless) {
            (false, false) if self.turns.len() == other.turns.len() => shared,
            // The last turn that is listed does not know of the next.
            (true, true) if (self.pieces, other.pieces) == (1, 1) && shared > 2 => shared - 1,
            _ => return false,
        };
        !self.is_uncounted
            && !other.is_uncounted
            && self.turns.iter().zip(&other.turns).take(compared).all(is_same_turn)
    }
}

/// Of these contents, those that both documents play in the same turns.
pub(super) fn played_alike<'a>(
    old: &'a Performance,
    new: &'a Performance,
    contents: &FxHashSet<Content<'a>>,
) -> FxHashSet<Content<'a>> {
    let [before, after] = [old, new].map(|performance| {
        let mut plays = FxHashMap::<_, Plays>::default();
        for piece in performance.pieces.iter().filter(|piece| piece.may_play && contents.contains(&content(piece))) {
            plays.entry(content(piece)).or_default().add(performance, piece);
        }
        plays.values_mut().for_each(|plays| plays.turns.sort_by_key(|turn| turn.begin));
        plays
    });
    let is_alike =
        |key: &&Content| before.get(*key).zip(after.get(*key)).is_some_and(|(old, new)| old.are_those_of(new));
    contents.iter().filter(is_alike).copied().collect()
}
