//! The names of SMIL that people misspell.

use crate::base::Finding;
use crate::dialect::misspelling::{self, Name};
use crate::parse::xml::{Attribute, Node};

const TIMES: &[Name] = &[
    ("dur", &["duration"]),
    ("begin", &["start", "beginTime", "startTime"]),
    ("end", &["endTime"]),
    ("repeatCount", &["repeats"]),
    ("repeatDur", &["repeatDuration"]),
    ("clipBegin", &["clipStart"]),
    ("clipEnd", &["clipStop"]),
];

/// These are short or take words, so only another case counts as a slip.
const OTHERS: &[Name] = &[
    ("endsync", &[]),
    ("fill", &[]),
    ("fillDefault", &[]),
    ("restart", &[]),
    ("restartDefault", &[]),
    ("min", &[]),
    ("max", &[]),
    ("speed", &[]),
    ("autoReverse", &[]),
    ("playMode", &[]),
];

const MEDIA: &[Name] = &[
    ("img", &["image", "imge"]),
    ("audio", &["sound"]),
    ("video", &[]),
    ("text", &[]),
    ("ref", &[]),
    ("prefetch", &[]),
];
const CONTAINERS: &[Name] = &[
    ("par", &["parallel"]),
    ("seq", &["sequence"]),
    ("excl", &["exclusive"]),
    ("switch", &[]),
    ("priorityClass", &[]),
];

const PICKING: [&str; 3] = ["adapi:pickNumber", "adapi:pickingAlgorithm", "adapi:pickingBehavior"];

/// For a `meta` in the `metadata` of a `seq`.
pub(super) fn check_picking(meta: Node) -> Option<Finding> {
    let name = meta.attribute("name")?;
    let written = name.value();
    let meant = PICKING.into_iter().find(|known| *known != written && known.eq_ignore_ascii_case(&written))?;
    Some(misspelling::misspelt(&written, meant, "name", &[name.span()]))
}

/// For an attribute that the reader does not know.
pub(super) fn check_attribute(node: Node, attribute: Attribute) -> Option<Finding> {
    let name = attribute.qualified_name();
    if matches!(name, "alt" | "title" | "clip-begin" | "clip-end") || name.contains(':') {
        return None;
    }
    let names = if misspelling::meant(name, OTHERS, false).is_some() { OTHERS } else { TIMES };
    misspelling::check_attribute(node, attribute, names)
}

/// For a child of a time container that the reader does not know.
pub(super) fn check_element(node: Node) -> Option<Finding> {
    match node.attribute("src") {
        Some(_) => misspelling::check_element(node, MEDIA, true),
        None => misspelling::check_element(node, CONTAINERS, node.children().next().is_some()),
    }
}
