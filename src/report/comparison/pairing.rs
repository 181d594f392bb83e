//! Finding each piece of one document in another.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::piece::{Performance, Piece, event};
use crate::report::timeline::Extent;

/// What two pieces must have in common, besides their subject.
#[derive(Clone, Copy)]
struct Test {
    timing: bool,
    detail: bool,
    id: bool,
}

/// From the surest to the weakest. Within one, pieces are paired in the order of their documents.
const TESTS: [Test; 6] = [
    Test { timing: true, detail: true, id: true },
    Test { timing: true, detail: true, id: false },
    Test { timing: true, detail: false, id: false },
    Test { timing: false, detail: true, id: true },
    Test { timing: false, detail: true, id: false },
    Test { timing: false, detail: false, id: false },
];

#[derive(PartialEq, Eq, Hash)]
struct Key<'a> {
    subject: &'a str,
    /// The first intervals, the cycle and the clip, in milliseconds.
    timing: Vec<(&'a str, i64, i64)>,
    detail: &'a str,
    id: Option<&'a str>,
}

fn key<'a>(performance: &'a Performance, piece: &'a Piece, test: Test) -> Key<'a> {
    let track = performance.track(piece);
    let intervals = track.intervals.iter().take(2).map(|interval| {
        let end = if let Extent::At(end) = interval.end { end.to_millis().nanos() } else { -1 };
        (interval.anchor.as_deref().map_or("", event), interval.begin.to_millis().nanos(), end)
    });
    let within =
        ("", piece.cycle.unwrap_or_default().to_millis().nanos(), (piece.clip + piece.lead).to_millis().nanos());
    Key {
        subject: &piece.likeness.subject,
        timing: if test.timing { intervals.chain([within]).collect() } else { Vec::new() },
        detail: if test.detail { &piece.likeness.detail } else { "" },
        id: track.id.as_deref().filter(|_| test.id),
    }
}

/// For each old piece, the index of the new one that it has become.
pub(super) fn pair(old: &Performance, new: &Performance) -> Vec<Option<usize>> {
    let (mut partners, mut is_taken) = (vec![None; old.pieces.len()], vec![false; new.pieces.len()]);
    for test in TESTS {
        let mut waiting = FxHashMap::<_, VecDeque<_>>::default();
        for (index, piece) in new.pieces.iter().enumerate().filter(|(index, _)| !is_taken[*index]) {
            waiting.entry(key(new, piece, test)).or_default().push_back(index);
        }
        for (piece, partner) in old.pieces.iter().zip(&mut partners).filter(|(_, partner)| partner.is_none()) {
            *partner = waiting.get_mut(&key(old, piece, test)).and_then(VecDeque::pop_front);
            partner.inspect(|&index| is_taken[index] = true);
        }
    }
    partners
}
