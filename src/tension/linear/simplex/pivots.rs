//! Choosing the arc that enters, and pivoting on it.

use super::tree::Tree;
use crate::tension::adjacency::{Adjacency, Side};
use crate::tension::network::{Kink, Network, WALL};

/// What pricing reads of an arc: its ends, and the tensions that suit its flow.
#[derive(Clone, Copy)]
struct Window {
    tail: u32,
    head: u32,
    low: i64,
    high: i64,
}

struct Simplex {
    windows: Vec<Window>,
    /// Each arc's kinks after a wall, with a piece of slope zero among them, if need be of no length.
    kinks: Vec<Kink>,
    /// The kink that a tree arc sits on, or that starts the piece of any other.
    seats: Vec<u32>,
    tree: Tree,
    dates: Vec<i64>,
    cursor: usize,
    block: usize,
}

/// Optimal dates, or `None` if the network is infeasible.
pub(in crate::tension::linear) fn solve(network: &Network) -> Option<Vec<i64>> {
    let mut simplex = Simplex::new(network);
    while let Some(entering) = simplex.price() {
        simplex.pivot(entering)?;
    }
    let origin = simplex.dates.pop()?;
    Some(simplex.dates.into_iter().map(|date| date.wrapping_sub(origin)).collect())
}

impl Simplex {
    /// Starts from no flow at all, with a shallow tree of arcs at their cheapest.
    fn new(network: &Network) -> Self {
        let (mut kinks, mut seats, mut windows) = (Vec::new(), Vec::new(), Vec::new());
        for (cost, &(tail, head)) in network.costs().zip(&network.ends) {
            let rising = cost.0.partition_point(|kink| kink.slope < 0);
            kinks.push(Kink { at: -WALL, slope: -WALL });
            kinks.extend_from_slice(&cost.0[..rising]);
            let seat = kinks.len();
            if cost.0[rising].slope > 0 {
                kinks.push(Kink { at: cost.0[rising].at, slope: 0 });
            }
            kinks.extend_from_slice(&cost.0[rising..]);
            seats.push(seat as u32);
            windows.push(Window { tail, head, low: kinks[seat].at, high: kinks[seat + 1].at });
        }
        let forest = Adjacency::new(network.nodes, &network.ends).forest(|_| true);
        let parent = |reached: Option<(Side, usize)>| reached.map_or(network.nodes, |(_, from)| from) as u32;
        let order: Vec<_> = forest.iter().map(|&(node, reached)| (node as u32, parent(reached))).collect();
        let (tree, dates) = (Tree::new(network.nodes, &order), vec![0; network.nodes + 1]);
        let block = (network.arcs().isqrt() / 4).max(8);
        let mut simplex = Self { windows, kinks, seats, tree, dates, cursor: 0, block };
        for (node, reached) in forest {
            if let Some((side, from)) = reached {
                let upward = side.reversed();
                let seat = simplex.seats[side.index()] as usize + usize::from(!upward.is_reversed());
                simplex.dates[node] = simplex.dates[from] + side.signed(simplex.kinks[seat].at);
                simplex.seat_in_tree(node as u32, upward, seat, 0);
            }
        }
        simplex
    }

    fn tension(&self, window: &Window) -> i64 {
        self.dates[window.head as usize].wrapping_sub(self.dates[window.tail as usize])
    }

    /// The worst arc of the next block that has a bad one, in the direction that wants more flow.
    fn price(&mut self) -> Option<Side> {
        let (mut worst, mut entering, mut left) = (0, 0, self.windows.len());
        while worst == 0 && left > 0 {
            let end = (self.cursor + self.block).min(self.windows.len());
            for (offset, window) in self.windows[self.cursor..end].iter().enumerate() {
                let tension = self.tension(window);
                let violation = (tension - window.high).max(window.low - tension);
                if violation > worst {
                    (worst, entering) = (violation, self.cursor + offset);
                }
            }
            left = left.saturating_sub(end - self.cursor);
            self.cursor = if end == self.windows.len() { 0 } else { end };
        }
        (worst > 0).then(|| Side::new(entering, self.tension(&self.windows[entering]) < self.windows[entering].low))
    }

    /// Sends flow around the cycle of `entering`. Returns `None` if nothing limits it.
    fn pivot(&mut self, entering: Side) -> Option<()> {
        let (arc, window) = (entering.index(), self.windows[entering.index()]);
        let (from, to) = if entering.is_reversed() { (window.head, window.tail) } else { (window.tail, window.head) };

        // Of the arcs that block equally, the last one met on the way round from the apex must leave.
        let (mut descent, mut ascent) = ((i64::MAX, from), (i64::MAX, to));
        let (mut one, mut other) = (from, to);
        while one != other {
            let (below, above) = (&self.tree.links[one as usize], &self.tree.links[other as usize]);
            if below.size < above.size {
                descent = if below.down < descent.0 { (below.down, one) } else { descent };
                one = below.parent;
            } else {
                ascent = if above.up <= ascent.0 { (above.up, other) } else { ascent };
                other = above.parent;
            }
        }
        let (apex, room, blocks_ascent) = (one, descent.0.min(ascent.0), ascent.0 <= descent.0);

        let (tension, mut piece) = (self.tension(&window), self.seats[arc] as usize);
        let old_flow = self.kinks[piece].slope;
        let (amount, seat) = loop {
            let (kink, next) = if entering.is_reversed() { (piece, piece - 1) } else { (piece + 1, piece + 1) };
            if entering.signed(tension - self.kinks[kink].at) <= 0 {
                break (entering.signed(self.kinks[piece].slope - old_flow), None);
            }
            let needed = entering.signed(self.kinks[next].slope - old_flow);
            if needed > room || (needed == room && blocks_ascent) {
                break (room, Some(kink));
            } else if needed >= WALL / 2 {
                return None;
            }
            piece = next;
        };
        if amount >= WALL / 2 {
            return None;
        } else if amount > 0 {
            for (mut node, upward) in [(from, -amount), (to, amount)] {
                while node != apex {
                    let link = &mut self.tree.links[node as usize];
                    (link.up, link.down, node) = (link.up - upward, link.down + upward, link.parent);
                }
            }
        }
        let Some(seat) = seat else {
            self.seat_on_piece(arc, piece);
            return Some(());
        };

        let (top, inner, outer) = if blocks_ascent { (ascent.1, to, from) } else { (descent.1, from, to) };
        let leaving = self.tree.links[top as usize].arc;
        let was_lowered = leaving.is_reversed() == blocks_ascent;
        self.seat_on_piece(leaving.index(), self.seats[leaving.index()] as usize - usize::from(was_lowered));
        let upward = if blocks_ascent { entering.reversed() } else { entering };
        self.tree.shift(top, upward.signed(tension - self.kinks[seat].at), &mut self.dates);
        self.tree.rehang(top, inner, outer, apex);
        self.seat_in_tree(inner, upward, seat, old_flow + entering.signed(amount));
        Some(())
    }

    fn seat_on_piece(&mut self, arc: usize, piece: usize) {
        self.seats[arc] = piece as u32;
        (self.windows[arc].low, self.windows[arc].high) = (self.kinks[piece].at, self.kinks[piece + 1].at);
    }

    fn seat_in_tree(&mut self, node: u32, upward: Side, kink: usize, flow: i64) {
        let (arc, at) = (upward.index(), self.kinks[kink].at);
        self.seats[arc] = kink as u32;
        (self.windows[arc].low, self.windows[arc].high) = (at, at);
        let (least, most) = upward.range((self.kinks[kink - 1].slope - flow, self.kinks[kink].slope - flow));
        let link = &mut self.tree.links[node as usize];
        (link.arc, link.up, link.down) = (upward, most, -least);
    }
}
