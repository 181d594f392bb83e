//! Finding each piece of one document in another.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::piece::{Performance, Piece, event};
use crate::dialect::Mark;
use crate::report::timeline::Extent;

/// Something that two pieces may have in common, besides their subject.
#[derive(Clone, Copy, PartialEq)]
enum Trait {
    Mark,
    Timing,
    /// The kinds of event that begin and end it.
    Controls,
    Detail,
    Id,
}

/// From the surest to the weakest. Within one, pieces are paired in the order of their documents.
const TESTS: [&[Trait]; 13] = {
    use Trait::{Controls, Detail, Id, Mark, Timing};
    [
        &[Mark, Timing, Controls, Detail, Id],
        &[Mark, Timing, Controls, Detail],
        &[Mark, Timing, Controls],
        &[Mark, Timing],
        &[Mark, Detail, Id],
        &[Mark, Detail],
        &[Timing, Controls, Detail, Id],
        &[Timing, Controls, Detail],
        &[Timing, Controls],
        &[Detail, Id],
        &[Controls, Detail],
        &[Detail],
        &[],
    ]
};

#[derive(PartialEq, Eq, Hash)]
struct Key<'a> {
    subject: &'a str,
    mark: Option<Mark>,
    /// The first intervals, the cycle and the clip, in milliseconds.
    timing: Vec<(&'a str, i64, i64)>,
    controls: Vec<(bool, &'a str)>,
    detail: &'a str,
    id: Option<&'a str>,
}

/// `None` if the test asks for a mark that the piece lacks.
fn key<'a>(performance: &'a Performance, piece: &'a Piece, test: &[Trait]) -> Option<Key<'a>> {
    let (track, asks) = (performance.track(piece), |wanted| test.contains(&wanted));
    let intervals = track.intervals.iter().take(2).map(|interval| {
        let end = if let Extent::At(end) = interval.end { end.to_millis().nanos() } else { -1 };
        (interval.anchor.as_deref().map_or("", event), interval.begin.to_millis().nanos(), end)
    });
    let within =
        ("", piece.cycle.unwrap_or_default().to_millis().nanos(), (piece.clip + piece.lead).to_millis().nanos());
    let controls = if asks(Trait::Controls) { piece.sorted_controls() } else { Vec::new() };
    let mut controls: Vec<_> = controls.iter().map(|control| (control.is_begin, event(&control.name))).collect();
    controls.dedup();
    Some(Key {
        subject: &piece.likeness.subject,
        mark: if asks(Trait::Mark) { Some(piece.likeness.mark?) } else { None },
        timing: if asks(Trait::Timing) { intervals.chain([within]).collect() } else { Vec::new() },
        controls,
        detail: if asks(Trait::Detail) { &piece.likeness.detail } else { "" },
        id: track.id.as_deref().filter(|_| asks(Trait::Id)),
    })
}

/// For each old piece, the index of the new one that it has become.
pub(super) fn pair(old: &Performance, new: &Performance) -> Vec<Option<usize>> {
    let (mut partners, mut is_taken) = (vec![None; old.pieces.len()], vec![false; new.pieces.len()]);
    for test in TESTS {
        let mut waiting = FxHashMap::<_, VecDeque<_>>::default();
        for (index, piece) in new.pieces.iter().enumerate().filter(|(index, _)| !is_taken[*index]) {
            if let Some(key) = key(new, piece, test) {
                waiting.entry(key).or_default().push_back(index);
            }
        }
        for (piece, partner) in old.pieces.iter().zip(&mut partners).filter(|(_, partner)| partner.is_none()) {
            *partner = key(old, piece, test).and_then(|key| waiting.get_mut(&key)?.pop_front());
            partner.inspect(|&index| is_taken[index] = true);
        }
    }
    partners
}
