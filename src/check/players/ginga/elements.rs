//! What Ginga refuses in one element, whatever else the document has.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::base::{Span, quoted};
use crate::parse::syntax;
use crate::parse::xml::{ANNOTATIONS, Node};

/// Where, and why.
pub(super) type Refusal = (Span, String);

struct Syntax {
    parents: Vec<&'static str>,
    attributes: Vec<AttributeSyntax>,
}

struct AttributeSyntax {
    name: &'static str,
    is_required: bool,
    is_name: bool,
}

static SYNTAX: LazyLock<FxHashMap<&str, Syntax>> = LazyLock::new(|| {
    let attribute = |word: &'static str| AttributeSyntax {
        name: word.trim_end_matches(['!', '#']),
        is_required: word.contains('!'),
        is_name: word.contains('#'),
    };
    let row = |line: &'static str| {
        let mut columns = line.split('|').map(str::split_whitespace);
        let (name, parents) = (columns.next()?.next()?, columns.next()?.collect());
        Some((name, Syntax { parents, attributes: columns.next()?.map(attribute).collect() }))
    };
    include_str!("syntax.txt").lines().filter(|line| !line.starts_with('#')).filter_map(row).collect()
});

const CONDITIONS: [&str; 10] = [
    "onBegin",
    "onEnd",
    "onAbort",
    "onPause",
    "onResume",
    "onBeginAttribution",
    "onEndAttribution",
    "onSelection",
    "onBeginSelection",
    "onEndSelection",
];
const ACTIONS: [&str; 6] = ["start", "stop", "abort", "pause", "resume", "set"];

/// Why the element may not stand in this parent, if it may not.
pub(super) fn misplaced(node: Node, parent: Option<Node>) -> Option<Refusal> {
    let reason = match (SYNTAX.get(node.name()), parent) {
        (None, _) => format!("it does not know the element {}", quoted(node.name())),
        (Some(syntax), None) if !syntax.parents.is_empty() => "its root has to be `ncl`".into(),
        (Some(syntax), Some(parent)) if !syntax.parents.contains(&parent.name()) => {
            format!("it takes no {} in {}", quoted(node.name()), quoted(parent.name()))
        }
        _ => return None,
    };
    Some((node.tag(), reason))
}

pub(super) fn check(node: Node, refusals: &mut Vec<Refusal>) {
    let Some(syntax) = SYNTAX.get(node.name()) else { return };
    let element = quoted(node.name());
    // Annotations have a finding of their own.
    for attribute in node.attributes().filter(|it| !it.is_namespace_declaration() && it.namespace() != ANNOTATIONS) {
        let (name, value) = (quoted(attribute.qualified_name()), attribute.value());
        let is_odd = |character: &char| !character.is_ascii_alphanumeric() && !"-_:.#".contains(*character);
        let reason = match syntax.attributes.iter().find(|known| known.name == attribute.name()) {
            None => format!("it does not know the attribute {name} of {element}"),
            Some(known) if known.is_name && value.is_empty() => format!("the {name} of {element} is empty"),
            Some(known) => match node
                .tree
                .source
                .slice(attribute.whole())
                .split(['"', '\''])
                .nth(1)
                .unwrap_or_default()
                .chars()
                .find(is_odd)
            {
                Some(odd) if known.is_name => {
                    format!("the {name} of {element} may not hold {}", quoted(&odd.to_string()))
                }
                _ => continue,
            },
        };
        refusals.push((attribute.whole(), reason));
    }
    let missing = syntax.attributes.iter().filter(|known| known.is_required && node.attribute(known.name).is_none());
    refusals.extend(missing.map(|known| (node.tag(), format!("this {element} has no `{}`", known.name))));
    refusals.extend(check_values(node).map(|reason| (node.tag(), reason)));
}

fn check_values(node: Node) -> Option<String> {
    let has = |name: &str| node.attribute(name).is_some();
    let holds = |name: &str| node.descendants().any(|inner| inner.name() == name);
    let unknown = |name: &str, known: &[&str]| {
        let value = node.value(name).filter(|value| !known.contains(&&**value))?;
        Some(format!("it does not know the {name} {}", quoted(&value)))
    };
    let comparator = || unknown("comparator", &["eq", "ne", "lt", "lte", "gt", "gte"]);
    match node.name() {
        "media" if has("refer") && (has("src") || has("type")) => {
            Some("`refer` may not stand beside `src` or `type`".into())
        }
        "area" if node.value("label").is_some_and(|label| !label.is_empty()) => {
            (has("begin") || has("end")).then(|| "`label` may not stand beside `begin` or `end`".into())
        }
        "area" => {
            let mut times = ["begin", "end"].into_iter().filter_map(|name| node.value(name));
            times
                .find(|time| syntax::ncl_time(time).is_err())
                .map(|time| format!("it cannot read the time {}", quoted(&time)))
        }
        "causalConnector" if !holds("simpleCondition") || !holds("simpleAction") => {
            Some("a connector needs a `simpleCondition` and a `simpleAction`".into())
        }
        "simpleCondition" => check_role(node, &CONDITIONS, &ACTIONS, "transition"),
        "simpleAction" if event_type(node) == Some("attribution") && !has("value") => {
            Some("this action sets no `value`".into())
        }
        "simpleAction" => check_role(node, &ACTIONS, &CONDITIONS, "actionType"),
        "compoundStatement" if node.value("operator").is_some_and(|it| it != "not") && node.children().count() < 2 => {
            Some("a `compoundStatement` needs two statements".into())
        }
        "compoundStatement" | "compositeRule" => unknown("operator", &["and", "or", "not"]),
        "assessmentStatement" if node.children().count() != 2 => {
            Some("an `assessmentStatement` needs two sides".into())
        }
        "assessmentStatement" | "rule" => comparator(),
        _ => None,
    }
}

/// The kind of event that a simple condition or action is about, if Ginga knows it.
pub(super) fn event_type(step: Node) -> Option<&'static str> {
    let role = step.value("role")?;
    if !CONDITIONS.contains(&&*role) && !ACTIONS.contains(&&*role) {
        let written = step.value("eventType")?;
        return ["presentation", "attribution", "selection"].into_iter().find(|known| *known == written);
    }
    Some(match &*role {
        role if role == "set" || role.ends_with("Attribution") => "attribution",
        role if role.ends_with("Selection") => "selection",
        _ => "presentation",
    })
}

/// `transition` is the attribute that says which one a role of the author's own is about.
fn check_role(step: Node, reserved: &[&str], others: &[&str], transition: &str) -> Option<String> {
    let role = step.value("role")?;
    let is_transition = |name: &str| ACTIONS[..5].contains(&name.trim_end_matches('s'));
    let reason = match () {
        _ if others.contains(&&*role) => "is reserved for the other side of a connector".into(),
        _ if reserved.contains(&&*role)
            && step.value("eventType").is_some_and(|written| Some(&*written) != event_type(step)) =>
        {
            "is reserved for another `eventType`".into()
        }
        _ if reserved.contains(&&*role) => return None,
        _ if event_type(step).is_some() && step.value(transition).is_some_and(|name| is_transition(&name)) => {
            return None;
        }
        _ => format!("is not one that it knows, and so needs an `eventType` and a `{transition}` that it does"),
    };
    Some(format!("the role {} {reason}", quoted(&role)))
}
