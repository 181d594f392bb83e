//! A primal network simplex on the dual circulation that takes piecewise arcs as they are.
//!
//! A tree arc sits on a kink: its tension is fixed and its flow is free between two slopes. Any other arc sits on
//! a piece: its flow is that slope, and it may enter when its tension leaves the piece. An entering arc passes as
//! many kinks in one pivot as its cycle allows. The tree is kept strongly feasible, so pivots cannot cycle.

mod pivots;
mod tree;

pub(super) use self::pivots::solve;
