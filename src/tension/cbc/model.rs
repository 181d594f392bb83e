//! A mixed-integer program as plain data, and the one place that calls CBC.

use serde::{Deserialize, Serialize};

/// No bound. JSON has no infinity, and CBC takes anything this large for one.
pub(in crate::tension) const FREE: f64 = f64::MAX;

/// A column's index and its coefficient.
pub(in crate::tension) type Term = (usize, f64);

#[derive(Clone, Serialize, Deserialize)]
struct Column {
    bounds: (f64, f64),
    cost: f64,
    is_binary: bool,
}

#[derive(Clone, Serialize, Deserialize)]
struct Row {
    terms: Vec<Term>,
    bounds: (f64, f64),
}

/// A program to minimise.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(in crate::tension) struct Model {
    columns: Vec<Column>,
    rows: Vec<Row>,
    /// A known solution: the binary columns that are 1 in it.
    pub start: Option<Vec<usize>>,
    /// A limit that, unlike time, gives the same answer on every run.
    pub node_limit: Option<u32>,
    /// Only solutions that cost less are wanted.
    pub cutoff: Option<f64>,
    pub(super) seconds: f64,
}

/// What CBC found. Callers take only the choices from it, and recompute dates in integers.
#[derive(Serialize, Deserialize)]
pub(in crate::tension) struct Answer {
    pub values: Option<Vec<f64>>,
    /// No solution costs less. `FREE` if there is no solution at all.
    pub bound: f64,
    /// The search ran to its end.
    pub is_complete: bool,
}

impl Model {
    pub fn column(&mut self, bounds: (f64, f64), cost: f64) -> usize {
        self.columns.push(Column { bounds, cost, is_binary: false });
        self.columns.len() - 1
    }

    pub fn binary(&mut self, cost: f64) -> usize {
        self.columns.push(Column { bounds: (0.0, 1.0), cost, is_binary: true });
        self.columns.len() - 1
    }

    pub fn row(&mut self, terms: Vec<Term>, bounds: (f64, f64)) {
        self.rows.push(Row { terms, bounds });
    }

    /// Requires one of these binary columns to be 1. False if `values` come near that already, so the row would not
    /// rule them out: when its starting solution stays the best, CBC leaves those of a relaxation in the columns.
    pub fn require_one_of(&mut self, columns: Vec<usize>, values: &[f64]) -> bool {
        let rules_out = columns.iter().map(|&column| values[column]).sum::<f64>() < 0.5;
        self.row(columns.into_iter().map(|column| (column, 1.0)).collect(), (1.0, FREE));
        rules_out
    }

    pub fn columns(&self) -> usize {
        self.columns.len()
    }

    /// Solves on this thread, which may take longer than `seconds`.
    pub(super) fn solve_here(&self) -> Answer {
        let mut model = coin_cbc::Model::default();
        model.set_obj_sense(coin_cbc::Sense::Minimize);
        let mut columns = Vec::new();
        for column in &self.columns {
            let handle = if column.is_binary { model.add_binary() } else { model.add_col() };
            model.set_col_lower(handle, column.bounds.0);
            model.set_col_upper(handle, column.bounds.1);
            model.set_obj_coeff(handle, column.cost);
            columns.push(handle);
        }
        // CBC ignores every parameter, the log levels among them, unless some column is an integer.
        model.add_binary();
        for row in &self.rows {
            let handle = model.add_row();
            model.set_row_lower(handle, row.bounds.0);
            model.set_row_upper(handle, row.bounds.1);
            let mut terms = row.terms.clone();
            terms.sort_by_key(|term| term.0);
            for same in terms.chunk_by(|one, other| one.0 == other.0) {
                model.set_weight(handle, columns[same[0].0], same.iter().map(|term| term.1).sum());
            }
        }
        for &column in self.start.iter().flatten() {
            model.set_col_initial_solution(columns[column], 1.0);
        }
        model.set_log_level(0);
        let (seconds, nodes) = (self.seconds.to_string(), self.node_limit.unwrap_or(i32::MAX as u32).to_string());
        for (name, value) in [
            ("logLevel", "0"),
            ("slogLevel", "0"),
            ("timeMode", "elapsed"),
            ("seconds", &seconds),
            ("maxNodes", &nodes),
            ("integerTolerance", "1e-9"),
            // Preprocessing can cut off solutions, and fail on the way back when it is stopped by the time limit.
            ("preprocess", "off"),
            // Otherwise it restarts on a preprocessed model after 50 nodes, and has then called dearer solutions optimal.
            ("strategy", "0"),
        ] {
            model.set_parameter(name, value);
        }
        if let Some(cutoff) = self.cutoff {
            model.set_parameter("cutoff", &cutoff.to_string());
            // A cutoff comes from a good schedule, so the time is better spent on proof.
            model.set_parameter("heuristicsOnOff", "off");
        }
        let solution = model.solve();
        let raw = solution.raw();
        // With no integer solution, the columns hold the relaxation and the objective is 1e50.
        let has_solution = raw.obj_value() < 1e49 && !raw.is_proven_infeasible();
        let is_complete = (raw.is_proven_optimal() || raw.is_proven_infeasible()) && !raw.is_seconds_limit_reached();
        let bound = match (is_complete, has_solution) {
            (true, true) => raw.obj_value(),
            (true, false) => FREE,
            (false, _) => Some(raw.best_possible_value()).filter(|bound| bound.abs() < 1e49).unwrap_or(-FREE),
        };
        Answer { values: has_solution.then(|| raw.col_solution()[..columns.len()].to_vec()), bound, is_complete }
    }
}
