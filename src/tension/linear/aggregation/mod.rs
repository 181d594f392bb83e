//! Aggregation: folds the cost functions of series-parallel parts, and unfolds the dates.
//!
//! In series the slopes of two functions merge; in parallel they add. With the smaller merging into the larger, a
//! graph of `m` arcs takes O(m log² m) at worst. A series step notes only where the smaller function's pieces
//! landed, which is enough to split any tension optimally on the way back.

mod folding;
mod function;
mod treap;

pub(super) use self::folding::Folded;
