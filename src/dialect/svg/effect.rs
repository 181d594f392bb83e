//! Animations that keep time, and change nothing that is seen.

use rustc_hash::FxHashSet;

use super::ids::{NAMESPACE, has_script};
use crate::base::{Code, Edit, Finding, Span};
use crate::parse::xml::Node;

/// Why an animation has nothing to do.
pub(super) fn idleness(node: Node) -> Option<&'static str> {
    let has = |names: &[&str]| names.iter().any(|name| node.attribute(name).is_some());
    let has_path = || has(&["path"]) || node.child("mpath").is_some();
    match (node.name(), node.value("attributeName").as_deref()) {
        ("animateMotion", _) => (!has(&["values", "to", "by"]) && !has_path()).then_some("it has no path"),
        (_, None | Some("")) => Some("it has no `attributeName`"),
        ("set", _) => (!has(&["to"])).then_some("it has no `to`"),
        ("animate", Some("transform")) => Some("only `animateTransform` can animate `transform`"),
        _ => (!has(&["values", "to", "by"])).then_some("it has no `values`, `to` or `by`"),
    }
}

/// One that others or a script can keep time by is taken to be a timer.
pub(super) fn check(node: Node) -> Option<Finding> {
    let why = idleness(node).filter(|_| node.attribute("id").is_none() && !has_script(node))?;
    Some(Finding::new(Code::NeverPlays, node.tag(), format!("this animation changes nothing: {why}")))
}

pub(super) fn check_namespace(root: Node) -> Option<Finding> {
    let after_name = root.tag().start + 1 + root.qualified_name().len() as u32;
    let finding = || {
        Finding::new(
            Code::LooseXml,
            root.tag(),
            "with no `xmlns`, browsers draw this only where it is pasted into a page",
        )
        .help(format!("add `xmlns=\"{NAMESPACE}\"`"))
        .fix(Edit::new(Span { start: after_name, end: after_name, ..root.tag() }, format!(" xmlns=\"{NAMESPACE}\"")))
    };
    // A DTD may supply the attribute.
    let is_declared = root.attribute("xmlns").is_some() || root.tree.source.text.contains("<!DOCTYPE");
    (root.namespace().is_empty() && !is_declared).then(finding)
}

/// The start tags of what is only defined: it lies in a `defs` or a `symbol`, and nothing refers to it or to what holds it.
pub(super) fn undrawn(root: Node) -> FxHashSet<Span> {
    let is_in_name = |letter: char| letter.is_alphanumeric() || "-_.:".contains(letter);
    let names = root.tree.source.text.split('#').skip(1);
    let used: FxHashSet<_> = names.filter_map(|rest| rest.split(|letter| !is_in_name(letter)).next()).collect();
    let (mut undrawn, mut open) = (FxHashSet::default(), vec![(root, false)]);
    while let Some((node, is_defined)) = open.pop() {
        let is_used = node.value("id").is_some_and(|id| used.contains(&*id));
        let is_defined = (is_defined || matches!(node.name(), "defs" | "symbol")) && !is_used;
        undrawn.extend(is_defined.then(|| node.tag()));
        open.extend(node.children().map(|child| (child, is_defined)));
    }
    undrawn
}
