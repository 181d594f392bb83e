//! Annotations in the document itself: attributes, elements and comments.

use super::vocabulary::{self, Field, Resolve};
use crate::base::{Code, Finding, Source, quoted};
use crate::model::{Annotation, Constraint, Document, Silenced, Written};
use crate::parse::xml::{ANNOTATIONS, Attribute, Node, Tree};

fn field(attribute: Attribute) -> Field {
    Field { name: attribute.name(), name_span: attribute.whole(), value: attribute.value(), span: attribute.span() }
}

/// The annotations on one element.
pub(crate) fn attributes(node: Node, findings: &mut Vec<Finding>) -> Vec<Written<Annotation>> {
    let ours = node.attributes().filter(|attribute| attribute.namespace() == ANNOTATIONS);
    let mut annotations = Vec::new();
    for parsed in ours.map(|attribute| field(attribute).annotation()) {
        match parsed {
            Ok(annotation) => {
                annotations.reserve_exact(1);
                annotations.push(annotation);
            }
            Err(finding) => findings.push(*finding),
        }
    }
    vocabulary::flex_first(&mut annotations);
    annotations
}

/// Reads relations and constraints, notes all the text to strip, and reports annotations that nothing took up.
pub(super) fn elements(
    tree: &Tree,
    document: &Document,
    resolve: Resolve,
    findings: &mut Vec<Finding>,
) -> (Vec<Constraint>, Vec<crate::base::Span>) {
    let (mut constraints, mut spans) = (Vec::new(), Vec::new());
    if !tree.namespaces().any(|namespace| namespace.to_lowercase().contains("elastime")) {
        return (constraints, spans);
    }
    let timed = document.elements.iter().map(|element| element.tag);
    let mut timed: Vec<_> = timed
        .chain(document.links.iter().map(|link| link.tag))
        .chain(document.actions.iter().map(|action| action.tag))
        .collect();
    timed.sort_unstable();
    let mut timed = timed.into_iter().peekable();
    for node in tree.nodes() {
        if node.namespace() == ANNOTATIONS {
            let fields: Vec<_> =
                node.attributes().filter(|attribute| !attribute.is_namespace_declaration()).map(field).collect();
            let demand = match node.name() {
                "relation" => vocabulary::relation(&fields, node.tag(), resolve),
                "constraint" => vocabulary::constraint(&fields, node.tag(), resolve),
                name => Err(Field { name, name_span: node.tag(), value: "".into(), span: node.tag() }
                    .unknown("an annotation element", &["relation", "constraint"])),
            };
            match demand {
                _ if node.children().next().is_some() => findings.push(Finding::new(
                    Code::InvalidAnnotation,
                    node.tag(),
                    "an annotation may not hold elements",
                )),
                Ok(demand) => constraints.push(Constraint { demand, span: node.tag() }),
                Err(finding) => findings.push(*finding),
            }
            spans.push(node.span());
            continue;
        }
        while timed.next_if(|&tag| tag < node.tag()).is_some() {}
        for attribute in node.attributes() {
            if attribute.namespace() == ANNOTATIONS {
                spans.push(attribute.whole());
                if timed.peek() != Some(&node.tag()) {
                    let message = format!("{} has no timing to annotate", quoted(node.name()));
                    findings.push(Finding::new(Code::InvalidAnnotation, attribute.whole(), message));
                }
            } else if attribute.is_namespace_declaration() && attribute.value() == ANNOTATIONS {
                spans.push(attribute.whole());
            } else if attribute.is_namespace_declaration()
                && attribute.value().to_lowercase().starts_with("urn:elastime")
            {
                let message = format!("expected the namespace `{ANNOTATIONS}`, found {}", quoted(&attribute.value()));
                findings.push(Finding::new(Code::InvalidAnnotation, attribute.span(), message));
            }
        }
    }
    (constraints, spans)
}

/// Reads the comments that silence findings. Each covers the next element and all within it.
pub(crate) fn silenced(tree: &Tree, findings: &mut Vec<Finding>) -> Vec<Silenced> {
    let read = |(comment, next): (&str, Option<Node>)| {
        let codes = ignored_by(comment, &tree.source, findings)?;
        Some(Silenced { extent: next?.span(), codes })
    };
    tree.comments().filter_map(read).collect()
}

/// The codes of a comment of the form `elastime: ignore cut, gap`, which must be a slice of the source.
pub(crate) fn ignored_by(comment: &str, source: &Source, findings: &mut Vec<Finding>) -> Option<Vec<Code>> {
    let request = comment.trim().strip_prefix("elastime")?.trim_start_matches([':', '-', ' ']);
    let names =
        request.strip_prefix("ignore")?.split(|character: char| character.is_whitespace() || ",:".contains(character));
    let names = names.filter(|name| !name.is_empty());
    let mut codes = Vec::new();
    for name in names.clone() {
        match name.parse() {
            Ok(code) => codes.push(code),
            Err(fault) => findings.push(Finding::invalid(Code::InvalidAnnotation, source.span_of(name), fault)),
        }
    }
    Some(if names.count() == 0 { Code::ALL.to_vec() } else { codes })
}
