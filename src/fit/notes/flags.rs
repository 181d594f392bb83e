//! Flags that moved nothing, and why.

use std::collections::BTreeMap;

use crate::base::{Code, Finding, Span};
use crate::fit::graph::{Role, TemporalGraph};
use crate::model::{Annotation, Document, ElementId, Move};

pub(super) fn idle_flags(document: &Document, graph: &TemporalGraph, moves: &[Move]) -> Vec<Finding> {
    let mut flags = BTreeMap::<Span, (&Annotation, Vec<ElementId>)>::new();
    for id in document.ids() {
        for annotation in document[id].annotations.iter().filter(|annotation| document.is_flag(annotation.span)) {
            flags.entry(annotation.span).or_insert((&annotation.value, Vec::new())).1.push(id);
        }
    }
    if flags.is_empty() {
        return Vec::new();
    }
    let holds_any = |subjects: &mut dyn Iterator<Item = ElementId>| {
        let mut is_subject = vec![false; document.elements.len()];
        subjects.for_each(|id| is_subject[id.index()] = true);
        document.holds(|id| is_subject[id.index()])
    };
    let subjects = |follows: bool| moves.iter().filter(move |moved| moved.keeps_form || !follows);
    let [has_moved, has_followed] = [false, true]
        .map(|follows| holds_any(&mut subjects(follows).filter_map(|moved| document.subject_of(moved.setting))));
    let may_move = holds_any(&mut graph.graph.edge_weights().filter_map(|arc| match arc.role {
        Role::Elastic(setting) => document.subject_of(setting),
        _ => None,
    }));
    let has_demand = graph.graph.edge_weights().any(|arc| arc.role.is_demand());
    let note = |(span, (annotation, elements)): (Span, (&Annotation, Vec<ElementId>))| {
        let any = |marks: &[bool]| elements.iter().any(|id| marks[id.index()]);
        let is_explained = graph.findings.iter().any(|finding| finding.places().any(|place| place == span));
        let reason = match annotation {
            _ if is_explained => return None,
            Annotation::SyncEnd if !any(&has_moved) => "its children end together already",
            Annotation::Flex(amount) if amount.is_zero() || any(&has_moved) => return None,
            Annotation::Flex(_) if !any(&may_move) => "nothing that it names plays with a duration that can change",
            Annotation::Flex(_) | Annotation::Ripple(true) if !has_demand => {
                "nothing asks for another length, as `--duration` or `--sync` would"
            }
            Annotation::Flex(_) => "what is asked for holds without that",
            Annotation::Ripple(true) if !any(&has_followed) => "no offset, end or delay in it has anything to follow",
            _ => return None,
        };
        Some(Finding::new(Code::FitNote, span, format!("this moves nothing in {}: {reason}", document.file_name())))
    };
    flags.into_iter().filter_map(note).collect()
}
