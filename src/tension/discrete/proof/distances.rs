//! How far apart any two dates can be under the limits that hold, and why.
//!
//! A limit says `date[to] - date[from] <= most`. The table has the shortest path for each pair, so it shows at once every other
//! limit that follows. A new limit only changes the rows that gain by it and the columns that do. Each change is logged, to be
//! taken back, and to tell afterwards which limits a path is made of.

use super::literal::Literal;

/// The cause of a distance that holds whatever is assumed.
const GIVEN: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(super) struct Limit {
    pub from: u32,
    pub to: u32,
    pub most: i64,
}

impl Limit {
    pub fn opposite(self) -> Self {
        Self { from: self.to, to: self.from, most: -self.most - 1 }
    }
}

/// A cell as it was before a literal lowered it.
#[derive(Clone, Copy)]
struct Change {
    cell: u32,
    by: Literal,
    distance: i64,
    cause: u32,
}

pub(super) struct Distances {
    nodes: usize,
    /// Row by row.
    table: Vec<i64>,
    /// For each cell, its last change in the log.
    causes: Vec<u32>,
    log: Vec<Change>,
    /// What each literal says, if it is about dates.
    limits: Vec<Option<Limit>>,
    /// For each cell, the literals about it with their `most`, the loosest first.
    literals: Vec<Vec<(i64, Literal)>>,
    /// Whether it has any. Most have none, and this is quicker to read.
    is_watched: Vec<bool>,
    /// Room for the rows and the columns that gain by a limit.
    gainers: [Vec<(usize, i64)>; 2],
    pub work: usize,
}

impl Distances {
    /// From the table that holds whatever is assumed. It has no infinite cell.
    pub fn new(nodes: usize, table: Vec<i64>) -> Self {
        Self {
            nodes,
            table,
            causes: vec![GIVEN; nodes * nodes],
            log: Vec::new(),
            limits: Vec::new(),
            literals: vec![Vec::new(); nodes * nodes],
            is_watched: vec![false; nodes * nodes],
            gainers: [vec![(0, 0); nodes], vec![(0, 0); nodes]],
            work: 0,
        }
    }

    fn cell(&self, from: u32, to: u32) -> usize {
        from as usize * self.nodes + to as usize
    }

    pub fn holds(&self, limit: Limit) -> bool {
        self.table[self.cell(limit.from, limit.to)] <= limit.most
    }

    /// Gives a literal its meaning, and its negation the opposite one.
    pub fn define(&mut self, literal: Literal, limit: Limit) {
        self.limits.resize(self.limits.len().max(2 * literal.variable() + 2), None);
        for (literal, limit) in [(literal, limit), (!literal, limit.opposite())] {
            let cell = self.cell(limit.from, limit.to);
            let place = self.literals[cell].partition_point(|other| other.0 > limit.most);
            self.literals[cell].insert(place, (limit.most, literal));
            (self.limits[literal.index()], self.is_watched[cell]) = (Some(limit), true);
        }
    }

    fn limit(&self, literal: Literal) -> Option<Limit> {
        *self.limits.get(literal.index())?
    }

    /// Takes in a literal whose opposite does not follow yet, and adds to `implied` those that follow anew.
    pub fn impose(&mut self, literal: Literal, implied: &mut Vec<Literal>) {
        let Some(Limit { from, to, most }) = self.limit(literal).filter(|&limit| !self.holds(limit)) else { return };
        let Self { nodes, table, causes, log, literals, is_watched, gainers: [rows, columns], .. } = self;
        let (nodes, from, to) = (*nodes, from as usize, to as usize);
        let rows = gainers(rows, table.chunks_exact(nodes).map(|row| (row[from] + most, row[to])));
        let (direct, onward) = (&table[from * nodes..][..nodes], &table[to * nodes..][..nodes]);
        let columns = gainers(columns, onward.iter().zip(direct).map(|(&onward, &direct)| (onward, direct - most)));
        self.work += nodes + rows.len() * columns.len();
        for &(row, first) in rows {
            for &(column, rest) in columns {
                let (cell, new) = (row * nodes + column, first + rest);
                let old = table[cell];
                if new < old {
                    log.push(Change { cell: cell as u32, by: literal, distance: old, cause: causes[cell] });
                    (table[cell], causes[cell]) = (new, log.len() as u32 - 1);
                    if is_watched[cell] {
                        let about = &literals[cell];
                        let open = &about[about.partition_point(|other| other.0 >= old)..];
                        implied.extend(open.iter().take_while(|other| other.0 >= new).map(|other| other.1));
                    }
                }
            }
        }
    }

    /// A place in the log, to come back to.
    pub fn mark(&self) -> usize {
        self.log.len()
    }

    pub fn undo(&mut self, mark: usize) {
        self.work += self.log.len() - mark;
        for change in self.log.drain(mark..).rev() {
            (self.table[change.cell as usize], self.causes[change.cell as usize]) = (change.distance, change.cause);
        }
    }

    /// Keeps for good all that has been imposed.
    pub fn settle(&mut self) {
        self.log.drain(..).for_each(|change| self.causes[change.cell as usize] = GIVEN);
    }

    /// Adds the negations of literals from which this one follows. All were imposed before it followed.
    pub fn explain(&self, literal: Literal, clause: &mut Vec<Literal>) {
        if let Some(limit) = self.limit(literal) {
            self.trace(limit, clause);
        }
    }

    /// Follows the earliest path that is short enough, and gives its length.
    fn trace(&self, Limit { from, to, most }: Limit, clause: &mut Vec<Literal>) -> i64 {
        let (distance, cause) = self.rewound(self.cell(from, to), |_, change| change.distance <= most);
        let step = self.log.get(cause as usize).and_then(|change| Some((change.by, self.limit(change.by)?)));
        let Some((by, step)) = step else { return distance };
        clause.push(!by);
        let (rest, _) = self.rewound(self.cell(step.to, to), |later, _| later > cause);
        let first = self.trace(Limit { from, to: step.from, most: most - step.most - rest }, clause) + step.most;
        first + self.trace(Limit { from: step.to, to, most: most - first }, clause)
    }

    /// A cell's distance and its cause, without the last changes that pass a test.
    fn rewound(&self, cell: usize, is_left_out: impl Fn(u32, &Change) -> bool) -> (i64, u32) {
        let (mut distance, mut cause) = (self.table[cell], self.causes[cell]);
        while let Some(change) = self.log.get(cause as usize).filter(|change| is_left_out(cause, change)) {
            (distance, cause) = (change.distance, change.cause);
        }
        (distance, cause)
    }

    /// Dates that keep every limit that holds.
    pub fn dates(&self) -> Vec<i64> {
        self.table[..self.nodes].to_vec()
    }
}

/// The nodes whose new distance is less than their old one, each with the new. It has no branch, since none could be foreseen.
fn gainers(room: &mut [(usize, i64)], distances: impl Iterator<Item = (i64, i64)>) -> &[(usize, i64)] {
    let mut count = 0;
    for (node, (new, old)) in distances.enumerate() {
        room[count] = (node, new);
        count += usize::from(new < old);
    }
    &room[..count]
}
