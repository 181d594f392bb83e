//! The limit on how deeply NCL refers and nests.

use crate::base::{Code, Finding, Span, limits};
use crate::parse::xml::{Node, Tree};

/// The refusal of a file in which `what` nest too deeply at this place.
pub(super) fn too_deep(span: Span, what: &str) -> Finding {
    Finding::new(Code::XmlSyntax, span, format!("{what} nest deeper than the limit of {}", limits::INDIRECTION))
}

/// Reports compound conditions, actions and rules that nest past the limit, whether or not a link uses them.
pub(super) fn check_compounds(tree: &Tree, findings: &mut Vec<Finding>) {
    let is_compound = |node: &Node| {
        matches!(node.name(), "compoundCondition" | "compoundStatement" | "compoundAction" | "compositeRule")
    };
    let mut open = Vec::<Span>::new();
    for node in tree.nodes().filter(is_compound) {
        while open.pop_if(|outer| !outer.contains(node.tag())).is_some() {}
        if open.len() == limits::INDIRECTION {
            findings.push(too_deep(node.tag(), "conditions, actions and rules"));
        }
        open.push(node.span());
    }
}
