//! Adding the relations, the rules and the flags to a document.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use super::config::{Config, Content};
use super::flags::Flags;
use super::{inline, selector, vocabulary};
use crate::base::{Code, Finding, quoted};
use crate::model::{Annotation, Constraint, Demand, Document, ElementId, Kind, Link, Written};
use crate::parse::syntax::{self, InvalidValue};
use crate::parse::xml::Tree;

/// Whether a rule or a flag found anything in this document. Another document of the run may be what it is for.
pub(crate) struct SelectorUse {
    pub is_used: bool,
    /// What to report if no document uses it.
    pub finding: Finding,
}

impl SelectorUse {
    fn new(selector: &Written<String>, is_used: bool) -> Self {
        let message = format!("the selector {} matches nothing", quoted(&selector.value));
        Self { is_used, finding: Finding::new(Code::UnknownReference, selector.span, message) }
    }

    /// Going on without the one element that a flag names would do what was not asked, so that is an error.
    fn of_flag(selector: &Written<String>, is_used: bool) -> Self {
        let mut selector_use = Self::new(selector, is_used);
        if selector.value.starts_with('#') {
            selector_use.finding.code = Code::InvalidAnnotation;
        }
        selector_use
    }
}

/// Adds the relations, the configuration's rules and the flags to a document whose attributes have been read.
pub(crate) fn apply(
    tree: Option<&Tree>,
    document: &mut Document,
    config: &Config,
    flags: &Flags,
    findings: &mut Vec<Finding>,
) -> Vec<SelectorUse> {
    for id in document.ids() {
        findings.extend(misplaced(document, id));
    }
    let index = OnceCell::<FxHashMap<&str, Option<ElementId>>>::new();
    let resolve = |name: &str| {
        let index = index.get_or_init(|| {
            let mut index = FxHashMap::default();
            // The areas of a copied medium share their ids with the original's, which is the one meant.
            for (id, name) in document.ids().filter_map(|id| Some((id, document[id].id.as_deref()?))) {
                index
                    .entry(name)
                    .and_modify(|first: &mut Option<ElementId>| {
                        *first = first.filter(|&first| document[first].tag == document[id].tag)
                    })
                    .or_insert(Some(id));
            }
            index
        });
        match index.get(name.strip_prefix('#').unwrap_or(name)) {
            Some(&Some(id)) => Ok(document.original(id)),
            Some(None) => Err(InvalidValue::new(format!("more than one element has the id {}", quoted(name)))),
            None => {
                let help =
                    syntax::nearest(name, index.keys().copied()).map(|near| format!("did you mean {}?", quoted(near)));
                Err(InvalidValue { help, ..InvalidValue::new(format!("no timed element has the id {}", quoted(name))) })
            }
        }
    };
    let (mut constraints, spans) =
        tree.map(|tree| inline::elements(tree, document, &resolve, findings)).unwrap_or_default();
    let (mut selectors, mut rules) = (Vec::new(), Vec::new());
    for entry in config.entries_for(&document.source.path) {
        let (fields, demand) = match &entry.content {
            Content::Rule { selector, annotations } => {
                rules.push((selector, &annotations[..]));
                continue;
            }
            Content::Relation(fields) => (fields, vocabulary::relation(fields, entry.span, &resolve)),
            Content::Constraint(fields) => (fields, vocabulary::constraint(fields, entry.span, &resolve)),
        };
        let names_one = |field: &vocabulary::Field| match field.name {
            "a" | "b" => resolve(&field.value).is_ok(),
            _ => field.value.rsplit_once('.').is_some_and(|(id, _)| resolve(id).is_ok()),
        };
        let is_used = fields.iter().any(names_one);
        selectors.push(SelectorUse {
            is_used,
            finding: Finding::new(Code::UnknownReference, entry.span, "no document has the ids that this names"),
        });
        match demand {
            Ok(demand) => constraints.push(Constraint { demand, span: entry.span }),
            Err(finding) => findings.extend(is_used.then_some(*finding)),
        }
    }
    for (selector, goal) in &flags.durations {
        let is_named = |&id: &ElementId| match &*selector.value {
            "" => id == ElementId::ROOT,
            name => selector::selects(name, document, id),
        };
        let (count, span) = (constraints.len(), selector.span);
        let asking = |id| {
            let demand = Demand::Length { of: document.original(id), goal: *goal, selector: (*selector.value).into() };
            Constraint { demand, span }
        };
        constraints.extend(document.ids().filter(is_named).map(asking));
        selectors.push(SelectorUse::of_flag(selector, constraints.len() > count));
    }
    for name in &flags.conditions {
        let is_named =
            |id: ElementId| document[id].timing().condition.is_some() && document.short_name(id) == name.value.get(1..);
        let finding = Finding::new(Code::UnknownReference, name.span, "no element of this name has an `expr`");
        selectors.push(SelectorUse { is_used: document.ids().any(is_named), finding });
    }
    for flag in &flags.for_subtitles {
        let message = format!("`--{}` is for subtitles, and there are none", flag.value);
        selectors.push(SelectorUse {
            is_used: document.states_times(),
            finding: Finding::new(Code::FitNote, flag.span, message),
        });
    }
    document.constraints = constraints;
    document.annotation_spans = spans;
    document.flags = flags.file;

    for (selector, annotations) in rules.into_iter().rev() {
        selectors.push(SelectorUse::new(selector, apply_rule(document, selector, annotations, false)));
    }
    for (selector, annotation) in &flags.rules {
        let is_used = apply_rule(document, selector, std::slice::from_ref(annotation), true);
        selectors.push(SelectorUse::of_flag(selector, is_used));
        if is_used {
            findings.extend(unsuited(document, selector, &annotation.value));
        }
    }
    selectors
}

/// Gives the annotations to what the selector picks, and says whether it picks anything.
fn apply_rule(
    document: &mut Document,
    selector: &Written<String>,
    annotations: &[Written<Annotation>],
    wins: bool,
) -> bool {
    let mut is_used = false;
    for id in document.ids() {
        if !selector::selects(&selector.value, document, id) {
            continue;
        }
        is_used = true;
        let kind = document[id].kind;
        let fitting = annotations.iter().filter(|annotation| suits(&annotation.value, kind)).cloned();
        let own = &mut document[id].annotations;
        let at = if wins { own.len() } else { 0 };
        own.splice(at..at, fitting);
    }
    let selects_link = |link: &Link| {
        !link.is_port
            && (matches!(&*selector.value, "link" | "bind")
                || (link.id.is_some() && link.id.as_deref() == selector.value.strip_prefix('#')))
    };
    for action in document.actions.iter_mut().filter(|action| selects_link(&document.links[action.link])) {
        is_used = true;
        let at = if wins { action.annotations.len() } else { 0 };
        action.annotations.splice(at..at, annotations.iter().cloned());
    }
    is_used
}

/// The note on a flag that suits none of the elements that it picks.
fn unsuited(document: &Document, selector: &Written<String>, annotation: &Annotation) -> Option<Finding> {
    let mut picked = document.ids().filter(|&id| selector::selects(&selector.value, document, id)).peekable();
    let first = *picked.peek()?;
    let message = format!("this changes nothing: {}, not for {}", place_of(annotation), document.name(first));
    picked.all(|id| !suits(annotation, document[id].kind)).then(|| Finding::new(Code::FitNote, selector.span, message))
}

fn place_of(annotation: &Annotation) -> &'static str {
    match annotation {
        Annotation::BySpeed => "`by` is for SMIL audio and video",
        Annotation::SyncEnd => "`sync` is for a `par` or a context",
        Annotation::Ripple(_) => "`ripple` is for a container",
        _ => "`pause` is for a container",
    }
}

fn suits(annotation: &Annotation, kind: Kind) -> bool {
    match annotation {
        Annotation::BySpeed => kind.is_continuous(),
        Annotation::SyncEnd => matches!(kind, Kind::Par | Kind::Context),
        Annotation::AllowPause(_) => kind.is_container() || kind == Kind::Timer,
        Annotation::Ripple(_) => kind.is_container(),
        _ => true,
    }
}

fn misplaced(document: &Document, id: ElementId) -> Option<Finding> {
    let is_misplaced = |annotation: &&Written<Annotation>| {
        !suits(&annotation.value, document[id].kind)
            || (annotation.value == Annotation::BySpeed && !document.nature.stretches_recordings)
    };
    let annotation = document[id].annotations.iter().find(is_misplaced)?;
    let place = place_of(&annotation.value);
    Some(Finding::new(
        Code::InvalidAnnotation,
        annotation.span,
        format!("{place}, not for this {}", quoted(document.tag_name(id))),
    ))
}
