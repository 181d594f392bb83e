//! Go to definition, completion and the outline. They work on the tree, so a half-typed document has them too.

use gen_lsp_types::Position;
use serde_json::{Value, json};

use super::workspace::Snapshot;
use crate::Error;
use crate::base::Span;
use crate::model::{Document, ElementId};
use crate::ncl::{Index, Library};
use crate::parse::annotate::{ATTRIBUTES, RELATIONS};
use crate::parse::xml::{ANNOTATIONS, Attribute, Node, Tree};

/// Deeper elements are left out of the outline: clients' JSON readers have limits of their own.
const OUTLINE_DEPTH: usize = 40;

const OBJECTS: &[&str] = &["media", "context", "switch"];

/// The elements that an NCL attribute can name, in this file or an import.
fn ncl_targets(attribute: &str) -> Option<&'static [&'static str]> {
    Some(match attribute {
        "xconnector" => &["causalConnector"],
        "descriptor" => &["descriptor", "descriptorSwitch"],
        "rule" => &["rule", "compositeRule"],
        "refer" | "component" | "constituent" => OBJECTS,
        "interface" => &["area", "port", "switchPort"],
        _ => return None,
    })
}

fn with_library<T>(snapshot: &Snapshot, work: impl FnOnce(&Library) -> T) -> Result<T, Error> {
    snapshot.compiler.with_job(&snapshot.path, |job, path| {
        let tree = Tree::parse(job.read(path)?, &mut Vec::new());
        Ok(work(&Library::load(tree, job.host, &job.sources, &mut Vec::new())))
    })
}

/// The element that an attribute's value names at the cursor.
fn referent<'a>(library: &'a Library, node: Node<'a>, attribute: Attribute<'a>, cursor: usize) -> Option<Node<'a>> {
    let (tree, index) = (library.main(), Index::new(library));
    if attribute.name() == "interface" {
        let component = index.find(node.attribute("component")?, OBJECTS, &mut Vec::new())?;
        let own = component.children().find(|child| child.id().or(child.value("name")) == Some(attribute.value()));
        return own.or_else(|| index.find(attribute, ncl_targets("interface")?, &mut Vec::new()));
    } else if let Some(names) = ncl_targets(attribute.name()) {
        return index.find(attribute, names, &mut Vec::new());
    }
    matches!(attribute.name(), "begin" | "end" | "endsync" | "href" | "a" | "b" | "from" | "to").then_some(())?;
    let (text, within) = (tree.source.slice(attribute.span()), cursor.saturating_sub(attribute.span().start as usize));
    let entry = text.split(';').nth(text.get(..within)?.matches(';').count())?.trim().replace('\\', "");
    let entry = entry.strip_prefix("id(").or(entry.strip_prefix('#')).unwrap_or(&entry);
    let is_named =
        |id: &str| entry.strip_prefix(id).is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', ')']));
    tree.nodes()
        .filter_map(|node| Some((node.id().filter(|id| is_named(id))?.len(), node)))
        .min_by_key(|&(length, _)| std::cmp::Reverse(length))
        .map(|(_, node)| node)
}

pub(super) fn definition(snapshot: &Snapshot, position: Position) -> Result<Value, Error> {
    with_library(snapshot, |library| {
        let cursor = snapshot.encoding.offset(&library.main().source.text, position);
        let is_under = |span: Span| span.range().contains(&cursor);
        let node = library.main().nodes().find(|node| is_under(node.tag()))?;
        let target = referent(library, node, node.attributes().find(|attribute| is_under(attribute.whole()))?, cursor)?;
        let source = &target.tree.source;
        Some(json!({"uri": snapshot.uri(&source.path), "range": snapshot.encoding.range(source, target.tag())}))
    })
    .map(Option::unwrap_or_default)
}

/// What is being typed, from the start of the tag up to the cursor.
enum Typing<'a> {
    Element,
    Attribute { element: &'a str },
    Value { attribute: &'a str },
}

/// What is being typed, and the part of the word that is there already.
fn typing(before: &str) -> Option<(Typing<'_>, &str)> {
    let tag = &before[before.rfind('<')? + 1..];
    let mut open = None;
    for (at, character) in tag.char_indices() {
        match (open, character) {
            (None, '>') => return None,
            (None, '"' | '\'') => open = Some((at, character)),
            (Some((_, quote)), _) if quote == character => open = None,
            _ => {}
        }
    }
    let last_word = |text| str::rsplit(text, |character: char| character.is_whitespace() || character == ';').next();
    Some(match (open, tag.split_once(char::is_whitespace)) {
        (Some((at, _)), _) => (
            Typing::Value { attribute: last_word(tag[..at].trim_end().trim_end_matches('=').trim_end())? },
            last_word(&tag[at + 1..])?,
        ),
        (None, Some((element, _))) => (Typing::Attribute { element }, last_word(tag)?),
        (None, None) => (Typing::Element, tag),
    })
}

fn values(library: &Library, attribute: &str, prefix: &str) -> Vec<String> {
    let body = library.main().root().and_then(|root| root.child("body"));
    let ids = || body.into_iter().flat_map(Node::descendants).filter_map(Node::id);
    let words = |words: &[&str]| words.iter().map(|&word| word.to_owned()).collect::<Vec<_>>();
    if let Some(names) = ncl_targets(attribute) {
        let within = |tree: &Tree, alias: String| {
            tree.nodes()
                .filter(|node| names.contains(&node.name()))
                .filter_map(Node::id)
                .map(|id| format!("{alias}{id}"))
                .collect::<Vec<_>>()
        };
        let imported = library
            .imports()
            .filter(|_| !matches!(attribute, "component" | "interface" | "constituent"))
            .flat_map(|(alias, tree)| within(tree, format!("{alias}#")));
        return within(library.main(), String::new()).into_iter().chain(imported).collect();
    }
    match attribute.strip_prefix(prefix).ok_or(attribute) {
        Err("begin" | "end" | "from" | "to") => {
            ids().flat_map(|id| [format!("{id}.end"), format!("{id}.begin")]).collect()
        }
        Err("a" | "b") => ids().map(Into::into).collect(),
        Err("endsync") => words(&["first", "last", "all"]).into_iter().chain(ids().map(Into::into)).collect(),
        Err("is") => words(&RELATIONS.map(|relation| relation.0)),
        Ok("sync") => words(&["end"]),
        Ok("by") => words(&["speed"]),
        Ok("pause") => words(&["allow"]),
        Ok("fixed") => words(&["true"]),
        _ => Vec::new(),
    }
}

pub(super) fn completion(snapshot: &Snapshot, position: Position) -> Result<Value, Error> {
    /// The protocol's kinds of item for a name and for a value.
    const KINDS: (u8, u8) = (10, 12);
    with_library(snapshot, |library| {
        let (tree, source) = (library.main(), &library.main().source);
        let cursor = snapshot.encoding.offset(&source.text, position);
        let declaration = tree
            .nodes()
            .flat_map(Node::attributes)
            .find(|attribute| attribute.is_namespace_declaration() && attribute.value() == ANNOTATIONS);
        let prefix = format!("{}:", declaration.map_or("el", Attribute::name));
        let Some((typing, word)) = typing(&source.text[..cursor]) else { return json!([]) };
        let prefixed = |names: &[&str], prefix: &str| names.iter().map(|name| format!("{prefix}{name}")).collect();
        let (labels, kind): (Vec<String>, _) = match typing {
            Typing::Element => (prefixed(&["relation", "constraint"], &prefix), KINDS.0),
            Typing::Attribute { element } => match element.strip_prefix(&prefix) {
                Some("relation") => (prefixed(&["a", "is", "b", "gap"], ""), KINDS.0),
                Some(_) => {
                    (prefixed(&["from", "to", "min", "max", "ideal", "shrink", "stretch", "weight"], ""), KINDS.0)
                }
                None => (prefixed(&ATTRIBUTES, &prefix), KINDS.0),
            },
            Typing::Value { attribute } => (values(library, attribute, &prefix), KINDS.1),
        };
        let range = snapshot.encoding.range(source, source.span(cursor - word.len()..cursor));
        labels.into_iter().map(|label| json!({"label": label, "kind": kind, "textEdit": {"range": range, "newText": crate::parse::xml::escape(&label)}})).collect()
    })
}

fn symbol(snapshot: &Snapshot, document: &Document, id: ElementId, depth: usize) -> Value {
    /// The protocol's kinds of symbol for a namespace and for an object.
    const KINDS: (u8, u8) = (3, 19);
    let (element, range) = (&document[id], |span| snapshot.encoding.range(&document.source, span));
    // What `refer` copies lies elsewhere in the text.
    let children =
        document.children(id).filter(|&child| depth < OUTLINE_DEPTH && element.span().contains(document[child].span()));
    json!({
        "name": document.short_name(id).filter(|name| !name.trim().is_empty()).unwrap_or(document.tag_name(id)),
        "detail": document.tag_name(id),
        "kind": if element.kind.is_container() { KINDS.0 } else { KINDS.1 },
        "range": range(element.span()),
        "selectionRange": range(element.tag),
        "children": children.map(|child| symbol(snapshot, document, child, depth + 1)).collect::<Vec<_>>(),
    })
}

pub(super) fn outline(snapshot: &Snapshot) -> Result<Value, Error> {
    snapshot.compiler.with_job(&snapshot.path, |job, path| {
        Ok(job
            .load(job.read(path)?, false)
            .iter()
            .map(|loaded| symbol(snapshot, &loaded.document, ElementId::ROOT, 0))
            .collect())
    })
}
