//! What a build or a fix changed.

use std::borrow::Cow;
use std::fmt;
use std::path::Path;

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::number::Number;
use super::{JSON_VERSION, readability, to_json};
use crate::base::{counted, quoted};
use crate::dialect::Readability;
use crate::fit::Schedule;
use crate::model::{Document, Rewrite};

/// How many changes the text form lists.
const LISTED: usize = 12;

/// How good a schedule is known to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// None is cheaper.
    Optimal,
    /// It is valid, but the search ended before proof.
    Feasible,
    /// There is none.
    Infeasible,
}

/// One rewritten value.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Change {
    /// The element's id.
    pub id: Option<String>,
    /// The element's `src`.
    pub src: Option<String>,
    /// The file, if it is one of a book's.
    #[serde(skip)]
    pub file: Option<Box<Path>>,
    /// The line of its start tag in the input, from 1.
    pub line: usize,
    /// The attribute or property.
    pub attribute: Cow<'static, str>,
    /// The old text; `None` if there was none.
    pub from: Option<String>,
    /// The new text.
    pub to: String,
}

impl Change {
    /// Puts the rewrites in the order of the text, and takes their new values for the list.
    pub(crate) fn list(document: &Document, rewrites: &mut [Rewrite]) -> Vec<Self> {
        rewrites.sort_by_key(|rewrite| rewrite.tag);
        let change = |rewrite: &mut Rewrite| Self {
            id: rewrite.element.and_then(|id| document[id].id.as_deref()).map(str::to_owned),
            src: rewrite.element.and_then(|id| document.medium(id)).map(|medium| medium.src.to_string()),
            file: None,
            line: document.line(rewrite.tag),
            attribute: rewrite.attribute.into(),
            from: rewrite.from.map(|span| document.text(span).to_owned()),
            to: std::mem::take(&mut rewrite.to),
        };
        rewrites.iter_mut().map(change).collect()
    }
}

/// What moved, and at what cost.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// Whether the cost is proven least.
    pub status: Status,
    /// The cost. For a fix, the number of changed values.
    pub objective: f64,
    /// No schedule costs less.
    pub lower_bound: f64,
    /// The changes, in the order of the text.
    pub changes: Vec<Change>,
    /// What a build of subtitles did for their readers. Its cost is the number of cues that are still too short.
    pub readability: Option<Readability>,
}

impl Summary {
    pub(crate) const UNCHANGED: Self =
        Self { status: Status::Optimal, objective: 0.0, lower_bound: 0.0, changes: Vec::new(), readability: None };
    pub(crate) const INFEASIBLE: Self = Self {
        status: Status::Infeasible,
        objective: f64::NAN,
        lower_bound: f64::NAN,
        changes: Vec::new(),
        readability: None,
    };

    pub(crate) fn of(schedule: &Schedule, changes: Vec<Change>) -> Self {
        let status = if schedule.is_optimal { Status::Optimal } else { Status::Feasible };
        Self { status, objective: schedule.objective, lower_bound: schedule.lower_bound, changes, readability: None }
    }

    pub(crate) fn of_retiming(objective: f64, readability: Option<Readability>, changes: Vec<Change>) -> Self {
        Self { status: Status::Optimal, objective, lower_bound: objective, changes, readability }
    }

    /// Adds later changes. A value that changes again counts once.
    pub(crate) fn absorb(&mut self, later: Vec<Change>) {
        let key = |change: &Change, value: Option<&String>| {
            (change.file.clone(), change.line, change.attribute.clone(), value.cloned())
        };
        let mut earlier: FxHashMap<_, _> =
            self.changes.iter().enumerate().map(|(index, change)| (key(change, Some(&change.to)), index)).collect();
        for change in later {
            match earlier
                .remove(&key(&change, change.from.as_ref()))
                .filter(|&index| self.changes[index].id.is_none() || self.changes[index].id == change.id)
            {
                Some(index) => self.changes[index].to = change.to,
                None => self.changes.push(change),
            }
        }
    }

    /// The JSON that `--report` writes.
    pub fn to_json(&self) -> String {
        Self::all_to_json(&[(None, self)])
    }

    /// The summaries of several files as one. Each change names its file, if that is given.
    pub(crate) fn all_to_json(summaries: &[(Option<String>, &Self)]) -> String {
        #[derive(Serialize)]
        struct Entry<'a> {
            #[serde(flatten)]
            change: &'a Change,
            #[serde(skip_serializing_if = "Option::is_none")]
            file: Option<Cow<'a, str>>,
        }
        #[derive(Serialize)]
        struct Json<'a> {
            version: u32,
            status: Status,
            objective: Number,
            lower_bound: Number,
            changes: Vec<Entry<'a>>,
            #[serde(skip_serializing_if = "Option::is_none")]
            subtitles: Option<readability::Json<'a>>,
        }
        let sum = |part: fn(&Self) -> f64| Number(summaries.iter().map(|(_, summary)| part(summary)).sum());
        to_json(&Json {
            version: JSON_VERSION,
            subtitles: readability::Json::of(
                summaries.iter().filter_map(|(file, summary)| Some((file.as_deref(), summary.readability.as_ref()?))),
            ),
            status: summaries
                .iter()
                .map(|(_, summary)| summary.status)
                .max_by_key(|&status| status as u8)
                .unwrap_or(Status::Optimal),
            objective: sum(|summary| summary.objective),
            lower_bound: sum(|summary| summary.lower_bound),
            changes: summaries
                .iter()
                .flat_map(|(file, summary)| {
                    summary.changes.iter().map(|change| Entry {
                        change,
                        file: change.file.as_deref().map(Path::to_string_lossy).or(file.as_deref().map(Cow::from)),
                    })
                })
                .collect(),
        })
    }

    /// The first changes, one a line. For subtitles, the cues that need an editor.
    pub(crate) fn list(&self) -> String {
        if let Some(readability) = &self.readability {
            return readability::list(readability, LISTED);
        }
        let line = |change: &Change| {
            let name = change
                .id
                .as_deref()
                .or(change.src.as_deref().and_then(|src| src.rsplit('/').next()))
                .map_or(String::new(), |name| quoted(name) + " ");
            let from = change.from.as_deref().map_or("(none)".into(), super::printable);
            let file = change
                .file
                .as_deref()
                .and_then(Path::file_name)
                .map(|name| super::printable(&name.to_string_lossy()) + ", ");
            format!(
                "  {}line {}: {name}{} {from} -> {}\n",
                file.unwrap_or_default(),
                change.line,
                change.attribute,
                super::printable(&change.to)
            )
        };
        let rest = self.changes.len().checked_sub(LISTED + 1).map(|more| format!("  and {} more\n", more + 1));
        self.changes.iter().take(LISTED).map(line).chain(rest).collect()
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(readability) = &self.readability {
            return formatter.write_str(&readability::describe(readability, self.changes.len()));
        }
        match self.status {
            Status::Optimal if self.changes.is_empty() => write!(formatter, "nothing moved"),
            Status::Optimal => write!(
                formatter,
                "{} moved, at cost {} (optimal)",
                counted(self.changes.len(), "value"),
                self.objective
            ),
            Status::Feasible => write!(
                formatter,
                "{} moved, at cost {} (feasible; at least {})",
                counted(self.changes.len(), "value"),
                self.objective,
                self.lower_bound
            ),
            Status::Infeasible => write!(formatter, "no schedule"),
        }
    }
}
