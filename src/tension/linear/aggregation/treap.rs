//! Cost functions with many pieces, as treaps: a small function merges into one in logarithmic time a piece.

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Piece {
    pub length: i64,
    pub slope: i64,
}

impl Piece {
    pub fn append(pieces: &mut Vec<Piece>, piece: Piece) {
        match pieces.last_mut() {
            Some(last) if last.slope == piece.slope => last.length += piece.length,
            _ => pieces.push(piece),
        }
    }
}

pub(super) type Link = u32;
const NIL: Link = 0;

#[derive(Clone, Copy, Default)]
struct Node {
    piece: Piece,
    /// The length of the whole subtree.
    total: i64,
    /// Still to be added to the slopes of both children.
    pending: i64,
    children: [Link; 2],
}

/// The nodes of every treap of one aggregation. Pieces are in order of position, and so of slope.
pub(super) struct Treaps {
    nodes: Vec<Node>,
}

fn priority(link: Link) -> u32 {
    let mixed = (link ^ link >> 16).wrapping_mul(0x85eb_ca6b);
    let mixed = (mixed ^ mixed >> 13).wrapping_mul(0xc2b2_ae35);
    mixed ^ mixed >> 16
}

impl Treaps {
    pub fn new() -> Self {
        Self { nodes: vec![Node::default()] }
    }

    pub fn build(&mut self, pieces: &[Piece]) -> Link {
        pieces.iter().fold(NIL, |tree, &piece| {
            let leaf = self.leaf(piece);
            self.join(tree, leaf)
        })
    }

    pub fn length(&self, tree: Link) -> i64 {
        self.nodes[tree as usize].total
    }

    pub fn flatten(&mut self, tree: Link, pieces: &mut Vec<Piece>) {
        if tree != NIL {
            let [left, right] = self.open(tree);
            self.flatten(left, pieces);
            Piece::append(pieces, self.nodes[tree as usize].piece);
            self.flatten(right, pieces);
        }
    }

    /// Inserts a piece before those that are at least as steep. Returns the tree and the length before the piece.
    pub fn insert(&mut self, tree: Link, piece: Piece) -> (Link, i64) {
        let (mut at, mut before) = (tree, 0);
        while at != NIL {
            let [left, right] = self.open(at);
            let here = self.nodes[at as usize].piece;
            if here.slope < piece.slope {
                before += self.length(left) + here.length;
            }
            at = if here.slope < piece.slope { right } else { left };
        }
        let (left, right) = self.split(tree, before);
        let leaf = self.leaf(piece);
        let left = self.join(left, leaf);
        (self.join(left, right), before)
    }

    /// Drops the first `skipped` of the tree's length, adds the slopes of `pieces` to what follows, drops the rest.
    pub fn overlay(&mut self, tree: Link, skipped: i64, pieces: &[Piece]) -> Link {
        let (mut done, mut rest) = (NIL, self.split(tree, skipped).1);
        for piece in pieces {
            let covered;
            (covered, rest) = self.split(rest, piece.length);
            self.tilt(covered, piece.slope);
            done = self.join(done, covered);
        }
        done
    }

    fn leaf(&mut self, piece: Piece) -> Link {
        self.nodes.push(Node { piece, total: piece.length, ..Node::default() });
        self.nodes.len() as Link - 1
    }

    fn tilt(&mut self, tree: Link, slope: i64) {
        if tree != NIL {
            self.nodes[tree as usize].piece.slope += slope;
            self.nodes[tree as usize].pending += slope;
        }
    }

    /// Hands a node's pending slope to its children, and returns them.
    fn open(&mut self, tree: Link) -> [Link; 2] {
        let node = &mut self.nodes[tree as usize];
        let (pending, children) = (std::mem::take(&mut node.pending), node.children);
        if pending != 0 {
            children.into_iter().for_each(|child| self.tilt(child, pending));
        }
        children
    }

    fn close(&mut self, tree: Link, children: [Link; 2]) -> Link {
        let below = self.length(children[0]) + self.length(children[1]);
        let node = &mut self.nodes[tree as usize];
        (node.children, node.total) = (children, below + node.piece.length);
        tree
    }

    fn split(&mut self, tree: Link, at: i64) -> (Link, Link) {
        let (left, cut, right) = self.split_between_pieces(tree, at);
        let leaf = cut.map_or(NIL, |piece| self.leaf(piece));
        (left, self.join(leaf, right))
    }

    /// Also returns what was cut off a piece that straddles `at`.
    fn split_between_pieces(&mut self, tree: Link, at: i64) -> (Link, Option<Piece>, Link) {
        if at <= 0 {
            return (NIL, None, tree);
        } else if at >= self.length(tree) {
            return (tree, None, NIL);
        }
        let [left, right] = self.open(tree);
        let (inside, piece) = (at - self.length(left), self.nodes[tree as usize].piece);
        if inside <= 0 {
            let (before, cut, after) = self.split_between_pieces(left, at);
            (before, cut, self.close(tree, [after, right]))
        } else if inside >= piece.length {
            let (before, cut, after) = self.split_between_pieces(right, inside - piece.length);
            (self.close(tree, [left, before]), cut, after)
        } else {
            self.nodes[tree as usize].piece.length = inside;
            (self.close(tree, [left, NIL]), Some(Piece { length: piece.length - inside, ..piece }), right)
        }
    }

    fn join(&mut self, first: Link, second: Link) -> Link {
        if first == NIL || second == NIL {
            first | second
        } else if priority(first) > priority(second) {
            let [left, right] = self.open(first);
            let right = self.join(right, second);
            self.close(first, [left, right])
        } else {
            let [left, right] = self.open(second);
            let left = self.join(first, left);
            self.close(second, [left, right])
        }
    }
}
