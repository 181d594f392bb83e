//! One bound of a cycle that cannot hold, and what it is to the author.

use petgraph::graph::EdgeIndex;

use crate::base::Time;
use crate::fit::graph::{Arc, Role, TemporalGraph};
use crate::model::{Demand, Document, ElementId, Kind, Setting};
use crate::tension::{self, Conflict};

/// One bound of the cycle.
#[derive(Clone, Copy)]
pub(super) struct Part<'a> {
    pub index: usize,
    pub arc: &'a Arc,
    pub is_max: bool,
    pub bound: Time,
    pub scale: i64,
}

impl Part<'_> {
    pub fn element(&self, document: &Document) -> Option<ElementId> {
        match self.arc.role {
            Role::Elastic(setting) => document.subject_of(setting),
            Role::Length(id)
            | Role::Bounds(id)
            | Role::Fill(id)
            | Role::Sync(id)
            | Role::Pick(id)
            | Role::Total(id) => Some(id),
            Role::Offset(id) | Role::Slack(id) => id,
            Role::Stretch(id) | Role::Derived(id) => Some(id),
            Role::Constraint | Role::Order | Role::Wish | Role::Tie => None,
        }
    }

    /// It stands for a time that someone wrote.
    pub fn is_value(&self) -> bool {
        match self.arc.role {
            Role::Elastic(_) | Role::Length(_) | Role::Offset(_) | Role::Bounds(_) | Role::Total(_) => true,
            Role::Constraint => self.bound != Time::ZERO,
            _ => false,
        }
    }

    pub fn is_rigid(&self) -> bool {
        self.arc.min == self.arc.max
    }

    pub fn is_length(&self) -> bool {
        matches!(
            self.arc.role,
            Role::Elastic(Setting::Length(_) | Setting::Speed(_)) | Role::Length(_) | Role::Bounds(_) | Role::Total(_)
        )
    }

    /// The bound that would end the conflict on its own, if that is a sound value.
    pub fn mended(&self, document: &Document, shortfall: Time) -> Option<Time> {
        let change = Time::from_nanos((shortfall.nanos() + self.scale - 1) / self.scale);
        let bound = if self.is_max { self.bound + change } else { self.bound - change };
        // Only a constraint's own bound may turn negative.
        let outlasts_content = self.is_length()
            && !document.nature.stretches_recordings
            && self.element(document).is_some_and(|id| {
                document[id].kind.is_continuous() && document.natural_length(id).is_some_and(|length| bound > length)
            });
        let may_be_negative = self.arc.role == Role::Constraint
            && document.constraints.iter().all(|constraint| {
                constraint.span != self.arc.span || !matches!(constraint.demand, Demand::Relation { .. })
            });
        // One annotation would switch the default off for all else, and a length that is asked for is a flag's to change.
        let is_authors = !self.arc.preference.as_ref().is_some_and(|preference| preference.follows)
            && !matches!(self.arc.role, Role::Total(_));
        (self.is_value()
            && is_authors
            && !outlasts_content
            && (bound > Time::ZERO || (bound == Time::ZERO && !self.is_length()) || may_be_negative))
            .then_some(bound)
    }

    /// What the author calls a value that is no length.
    pub fn noun(&self, document: &Document) -> &'static str {
        match self.element(document).filter(|&id| document[id].kind == Kind::Area).map(|id| document[id].clip()) {
            _ if !document.has_links() => "offset",
            Some(clip) if clip.begin.is_some_and(|begin| begin.span == self.arc.span) => "`begin`",
            Some(clip) if clip.end.is_some_and(|end| end.span == self.arc.span) => "`end`",
            _ => "`delay`",
        }
    }

    pub fn label(&self, document: &Document, is_tightened: bool) -> Option<String> {
        let extent = if self.is_rigid() {
            ""
        } else if self.is_max {
            "at most "
        } else {
            "at least "
        };
        let times = if self.scale > 1 { format!(", {} times", self.scale) } else { String::new() };
        Some(match self.arc.role {
            Role::Slack(Some(_)) if is_tightened => "ends with one of the times in it, and this is the nearest".into(),
            Role::Slack(_) | Role::Wish | Role::Stretch(_) | Role::Derived(_) | Role::Tie => return None,
            Role::Order if self.is_rigid() => return None,
            Role::Order => "events here must stay in their order".into(),
            Role::Fill(_) if self.is_max => "its content must last until it ends".into(),
            Role::Fill(_) => "its content must be over when it ends".into(),
            Role::Sync(_) => "its children must end together".into(),
            Role::Pick(_) => "whatever it picks has to fit, so its children must be equally long".into(),
            Role::Constraint if self.bound == Time::ZERO => "this must hold".into(),
            Role::Constraint => format!("asks for {extent}{}", self.bound),
            Role::Total(_) => format!("asks for {extent}{}", self.bound),
            _ if self.is_length() => format!("lasts {extent}{}{times}", self.bound),
            _ => {
                let noun = self.noun(document);
                format!(
                    "{} {noun} of {extent}{}{times}",
                    if matches!(noun, "offset" | "`end`") { "an" } else { "a" },
                    self.bound
                )
            }
        })
    }

    pub fn advice(&self, document: &Document, bound: Time) -> String {
        let name = self.element(document).map_or("it".into(), |id| document.name(id));
        match self.arc.role {
            Role::Constraint => format!("let the constraint allow {bound}"),
            _ if !self.is_length() => format!("let the {} of {name} be {bound}", self.noun(document)),
            _ if self.is_rigid() => format!("make {name} last {bound}"),
            _ if self.is_max => format!("let {name} stretch to {bound}"),
            _ => format!("let {name} shrink to {bound}"),
        }
    }
}

pub(super) fn parts<'a>(graph: &'a TemporalGraph, conflict: &Conflict) -> Vec<Part<'a>> {
    let part = |bound: &tension::Bound| {
        let (index, arc) = (EdgeIndex::new(bound.arc), &graph.graph[EdgeIndex::new(bound.arc)]);
        Part {
            index: bound.arc,
            arc,
            is_max: bound.is_max,
            bound: if bound.is_max { arc.max } else { arc.min }.unwrap_or_default(),
            scale: graph.scale(index),
        }
    };
    conflict.cycle.iter().map(part).collect()
}
