//! What an editor asks about references, which may lead into imports.

use super::library::{Index, Library};
use crate::base::Span;
use crate::parse::Loader;
use crate::parse::xml::{Attribute, Node, Tree};

const OBJECTS: &[&str] = &["media", "context", "switch"];

/// The elements that an attribute can name, in this file or an import.
fn targets(attribute: &str) -> Option<&'static [&'static str]> {
    Some(match attribute {
        "xconnector" => &["causalConnector"],
        "descriptor" => &["descriptor", "descriptorSwitch"],
        "rule" => &["rule", "compositeRule"],
        "refer" | "component" | "constituent" => OBJECTS,
        "interface" => &["area", "port", "switchPort"],
        _ => return None,
    })
}

/// The document with its imports. A library owns its trees, so the file is parsed again.
fn library_of(tree: &Tree, loader: &Loader) -> Library {
    Library::load(Tree::parse(tree.source.clone(), &mut Vec::new()), loader.host, &loader.sources, &mut Vec::new())
}

pub(super) fn referent(node: Node, attribute: Attribute, loader: &Loader) -> Option<Span> {
    let (names, library) = (targets(attribute.name())?, library_of(node.tree, loader));
    let index = Index::new(&library);
    if attribute.name() == "interface" {
        let component = index.find(node.attribute("component")?, OBJECTS, &mut Vec::new())?;
        let is_named = |child: &Node| child.id().or(child.value("name")) == Some(attribute.value());
        if let Some(own) = component.children().find(is_named) {
            return Some(own.tag());
        }
    }
    index.find(attribute, names, &mut Vec::new()).map(Node::tag)
}

pub(super) fn completions(tree: &Tree, attribute: &str, loader: &Loader) -> Option<Vec<String>> {
    let names = targets(attribute)?;
    let ids_in = |tree: &Tree, prefix: &str| -> Vec<String> {
        let named = tree.nodes().filter(|node| names.contains(&node.name()));
        named.filter_map(Node::id).map(|id| format!("{prefix}{id}")).collect()
    };
    let mut ids = ids_in(tree, "");
    if !matches!(attribute, "component" | "interface" | "constituent") {
        for (alias, import) in library_of(tree, loader).imports() {
            ids.extend(ids_in(import, &format!("{alias}#")));
        }
    }
    Some(ids)
}
