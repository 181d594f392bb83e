//! Go to definition, completion and the outline. They work on the tree, so a half-typed document has them too.

use gen_lsp_types::Position;
use serde_json::{Value, json};

use super::workspace::Snapshot;
use crate::base::Span;
use crate::model::{Document, ElementId};
use crate::parse::annotate::{ATTRIBUTES, RELATIONS};
use crate::parse::xml::{ANNOTATIONS, Attribute, Node, Tree};
use crate::parse::{Carriers, Loader};
use crate::{Error, dialect};

/// Deeper elements are left out of the outline: clients' JSON readers have limits of their own.
const OUTLINE_DEPTH: usize = 40;

fn with_tree<T>(snapshot: &Snapshot, work: impl FnOnce(&Tree, &Loader) -> T) -> Result<T, Error> {
    snapshot.compiler.with_loader(&snapshot.path, |loader| {
        Ok(work(&Tree::parse(loader.read(&snapshot.path)?, &mut Vec::new()), loader))
    })
}

/// The element whose id an attribute's value has at the cursor.
fn named_element<'a>(tree: &'a Tree, attribute: Attribute, cursor: usize) -> Option<Node<'a>> {
    if !matches!(attribute.name(), "begin" | "end" | "endsync" | "href" | "a" | "b" | "from" | "to") {
        return None;
    }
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
    with_tree(snapshot, |tree, loader| {
        let cursor = snapshot.places(&tree.source).offset(position);
        let is_under = |span: Span| span.range().contains(&cursor);
        let node = tree.nodes().find(|node| is_under(node.tag()))?;
        let attribute = node.attributes().find(|attribute| is_under(attribute.whole()))?;
        let by_dialect = dialect::frontend_of(tree).and_then(|frontend| frontend.referent(node, attribute, loader));
        let target = by_dialect.or_else(|| named_element(tree, attribute, cursor).map(Node::tag))?;
        let source = loader.sources.get(target.file);
        Some(json!({"uri": snapshot.uri(&source.path), "range": snapshot.places(&source).range(target)}))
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

fn values(tree: &Tree, loader: &Loader, attribute: &str, prefix: &str) -> Vec<String> {
    let body = tree.root().and_then(|root| root.child("body"));
    let ids = || body.into_iter().flat_map(Node::descendants).filter_map(Node::id);
    let words = |words: &[&str]| words.iter().map(|&word| word.to_owned()).collect::<Vec<_>>();
    if let Some(own) = dialect::frontend_of(tree).and_then(|frontend| frontend.completions(tree, attribute, loader)) {
        return own;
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
        Ok("fixed" | "ripple") => words(&["true"]),
        _ => Vec::new(),
    }
}

pub(super) fn completion(snapshot: &Snapshot, position: Position) -> Result<Value, Error> {
    /// The protocol's kinds of item for a name and for a value.
    const KINDS: (u8, u8) = (10, 12);
    with_tree(snapshot, |tree, loader| {
        let source = &tree.source;
        let cursor = snapshot.places(source).offset(position);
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
            Typing::Value { attribute } => (values(tree, loader, attribute, &prefix), KINDS.1),
        };
        let range = snapshot.places(source).range(source.span(cursor - word.len()..cursor));
        labels.into_iter().map(|label| json!({"label": label, "kind": kind, "textEdit": {"range": range, "newText": crate::parse::xml::escape(&label)}})).collect()
    })
}

fn symbol(snapshot: &Snapshot, document: &Document, id: ElementId, depth: usize) -> Value {
    /// The protocol's kinds of symbol for a namespace and for an object.
    const KINDS: (u8, u8) = (3, 19);
    let (element, range) = (&document[id], |span| snapshot.places(&document.source).range(span));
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
    snapshot.compiler.with_loader(&snapshot.path, |loader| {
        let input = dialect::read(loader.read(&snapshot.path)?, loader, Carriers::Attributes)?;
        let own = input.documents.iter().filter(|_| input.notation.collection_files().is_empty());
        Ok(own.map(|loaded| symbol(snapshot, &loaded.document, ElementId::ROOT, 0)).collect())
    })
}
