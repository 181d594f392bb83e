//! Convex piecewise-linear functions, up to a constant, and the two ways to combine them.
//!
//! The smaller function always merges into the larger. Lists of like size merge in linear time; a long list that
//! meets a much shorter one becomes a treap.

use super::treap::{Link, Piece, Treaps};
use crate::tension::network::Kinks;

#[derive(Default)]
pub(super) struct Function {
    pub min: i64,
    /// The pieces, by rising slope, unless they are in `tree`.
    pub pieces: Vec<Piece>,
    /// The treap, and an upper estimate of its number of pieces.
    tree: Option<(Link, u32)>,
    /// It is stored as a function of the negated tension: turning a large function round would cost too much.
    pub is_mirrored: bool,
}

impl Function {
    pub fn size(&self) -> usize {
        self.tree.map_or(self.pieces.len(), |(_, size)| size as usize)
    }

    /// The cheapest point that is nearest zero. The function must be flat.
    pub fn cheapest(&self) -> i64 {
        let until = |slope| self.min + self.pieces.iter().filter(|p| p.slope < slope).map(|p| p.length).sum::<i64>();
        0.clamp(until(0), until(1))
    }
}

/// Where one piece of the smaller function of a series lies in the combined function.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    pub start: i64,
    pub length: i64,
}

/// Below this many pieces, a list is faster than a treap whatever it meets.
const SHORT_LIST: usize = 384;
/// A treap operation costs about as much as copying this many pieces of a list.
const TREAP_OVERHEAD: usize = 48;

pub(super) struct Algebra {
    treaps: Treaps,
    spare: Vec<Vec<Piece>>,
}

impl Algebra {
    pub fn new() -> Self {
        Self { treaps: Treaps::new(), spare: Vec::new() }
    }

    fn list(&mut self) -> Vec<Piece> {
        self.spare.pop().unwrap_or_else(|| Vec::with_capacity(8))
    }

    pub fn recycle(&mut self, mut pieces: Vec<Piece>) {
        pieces.clear();
        self.spare.push(pieces);
    }

    pub fn of_arc(&mut self, cost: Kinks) -> Function {
        let mut pieces = self.list();
        pieces.extend(cost.0.windows(2).map(|pair| Piece { length: pair[1].at - pair[0].at, slope: pair[0].slope }));
        Function { min: cost.min(), pieces, tree: None, is_mirrored: false }
    }

    /// Makes the function a list, stored the given way round.
    pub fn flatten(&mut self, function: &mut Function, is_mirrored: bool) {
        if let Some((tree, _)) = function.tree.take() {
            self.treaps.flatten(tree, &mut function.pieces);
        }
        if function.is_mirrored != is_mirrored {
            function.is_mirrored = is_mirrored;
            function.pieces.reverse();
            function.min = -function.min;
            for piece in &mut function.pieces {
                piece.slope = -piece.slope;
                function.min -= piece.length;
            }
        }
    }

    /// Picks the form of `large` that suits a merge with `small`, and turns `small` to match.
    pub fn align(&mut self, large: &mut Function, small: &mut Function) {
        self.flatten(small, large.is_mirrored);
        // The thresholds differ so that a function does not change form at every step.
        if large.tree.is_none() && large.size() > SHORT_LIST + TREAP_OVERHEAD * small.size() {
            large.tree = Some((self.treaps.build(&large.pieces), large.size() as u32));
            large.pieces = Vec::new();
        } else if large.tree.is_some() && large.size() < 4 * small.size() {
            self.flatten(large, large.is_mirrored);
        }
    }

    /// The least cost of two aligned functions whose tensions add up: their pieces, merged by slope.
    pub fn series(&mut self, mut large: Function, small: Function, marks: &mut Vec<Mark>) -> Function {
        large.min += small.min;
        if let Some((tree, size)) = &mut large.tree {
            for &piece in &small.pieces {
                let before;
                (*tree, before) = self.treaps.insert(*tree, piece);
                marks.push(Mark { start: large.min + before, length: piece.length });
            }
            *size += small.pieces.len() as u32;
        } else {
            let mut merged = self.list();
            merged.reserve(large.pieces.len() + small.pieces.len());
            let (mut start, mut rest) = (large.min, &large.pieces[..]);
            for &piece in &small.pieces {
                let flatter = rest.iter().take_while(|other| other.slope < piece.slope);
                let (count, length) = flatter.fold((0, 0), |(count, length), other| (count + 1, length + other.length));
                merged.extend_from_slice(&rest[..count]);
                marks.push(Mark { start: start + length, length: piece.length });
                let twin = rest.get(count).filter(|other| other.slope == piece.slope);
                let joined = piece.length + twin.map_or(0, |twin| twin.length);
                merged.push(Piece { length: joined, slope: piece.slope });
                (start, rest) = (start + length + joined, &rest[count + usize::from(twin.is_some())..]);
            }
            merged.extend_from_slice(rest);
            self.recycle(std::mem::replace(&mut large.pieces, merged));
        }
        self.recycle(small.pieces);
        large
    }

    /// The sum of two aligned functions of one tension, or `None` if no tension suits both.
    pub fn parallel(&mut self, mut large: Function, small: Function) -> Option<Function> {
        let end = |function: &Function, treaps: &Treaps| match function.tree {
            Some((tree, _)) => function.min + treaps.length(tree),
            None => function.min + function.pieces.iter().map(|piece| piece.length).sum::<i64>(),
        };
        let (min, max) = (large.min.max(small.min), end(&large, &self.treaps).min(end(&small, &self.treaps)));
        if min > max {
            return None;
        }
        let mut sum = self.list();
        if let Some((tree, size)) = &mut large.tree {
            let mut at = min;
            for (until, slope) in ends(&small).filter(|&(until, _)| until > min) {
                sum.push(Piece { length: until.min(max) - at, slope });
                at = until.min(max);
            }
            *tree = self.treaps.overlay(*tree, min - large.min, &sum);
            *size += sum.len() as u32;
        } else {
            let (mut ones, mut others) = (ends(&large), ends(&small));
            let (mut at, mut one, mut other) = (min, (large.min, 0), (small.min, 0));
            while at < max {
                while one.0 <= at {
                    one = ones.next()?;
                }
                while other.0 <= at {
                    other = others.next()?;
                }
                let until = one.0.min(other.0);
                sum.push(Piece { length: until - at, slope: one.1 + other.1 });
                at = until;
            }
            drop(ones);
            std::mem::swap(&mut large.pieces, &mut sum);
        }
        large.min = min;
        self.recycle(sum);
        self.recycle(small.pieces);
        Some(large)
    }
}

/// A flat function's pieces as `(until, slope)`.
pub(super) fn ends(function: &Function) -> impl Iterator<Item = (i64, i64)> {
    function.pieces.iter().scan(function.min, |at, piece| {
        *at += piece.length;
        Some((*at, piece.slope))
    })
}
