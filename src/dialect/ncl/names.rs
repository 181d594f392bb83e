//! The names of NCL that people misspell.

use crate::base::{Code, Finding, quoted};
use crate::dialect::misspelling::{self, Name};
use crate::parse::xml::{Attribute, Node};

const DURATION: &[Name] = &[("explicitDur", &["explicitDuration", "dur", "duration"])];
/// A script may have a property called `duration`.
const DURATION_PROPERTY: &[Name] = &[("explicitDur", &["explicitDuration"])];
const AREA: &[Name] = &[("begin", &["start"]), ("end", &[])];
const DELAYS: &[Name] = &[("delay", &[]), ("repeat", &["repeatCount"]), ("repeatDelay", &[])];

const IN_CONTEXT: &[Name] = &[
    ("media", &[]),
    ("context", &[]),
    ("switch", &[]),
    ("link", &[]),
    ("port", &[]),
    ("property", &[]),
    ("meta", &[]),
    ("metadata", &[]),
];
const IN_MEDIUM: &[Name] = &[("area", &[]), ("property", &[])];
const IN_LINK: &[Name] = &[("bind", &[]), ("linkParam", &[]), ("bindParam", &[])];

pub(super) fn check(root: Node, findings: &mut Vec<Finding>) {
    for node in root.descendants() {
        let (attributes, children): (&[Name], &[Name]) = match node.name() {
            "descriptor" => (DURATION, &[]),
            "area" => (AREA, &[]),
            "simpleAction" | "compoundAction" | "simpleCondition" | "compoundCondition" => (DELAYS, &[]),
            "body" | "context" => (&[], IN_CONTEXT),
            "media" => (&[], IN_MEDIUM),
            "link" => (&[], IN_LINK),
            "property" | "descriptorParam" => {
                findings.extend(check_property(node));
                continue;
            }
            _ => continue,
        };
        if !attributes.is_empty() {
            findings.extend(
                node.attributes().filter_map(|attribute| misspelling::check_attribute(node, attribute, attributes)),
            );
        }
        findings.extend(node.children().filter_map(|child| misspelling::check_element(child, children, true)));
    }
}

fn check_property(node: Node) -> Option<Finding> {
    let (name, value) = (node.attribute("name")?, node.value("value")?);
    let meant = misspelling::meant(&name.value(), DURATION_PROPERTY, misspelling::looks_timed(&value))?;
    Some(misspelling::misspelt(&name.value(), meant, "property", &[name.span()]))
}

/// The keys of a remote control that people misspell, or write in Portuguese or Spanish.
const KEYS: &[Name] = &[
    ("RED", &["vermelho", "rojo"]),
    ("GREEN", &["verde"]),
    ("YELLOW", &["amarelo", "amarillo"]),
    ("BLUE", &["azul"]),
    ("CURSOR_UP", &[]),
    ("CURSOR_DOWN", &[]),
    ("CURSOR_LEFT", &[]),
    ("CURSOR_RIGHT", &[]),
];

pub(super) fn check_key(key: Attribute) -> Option<Finding> {
    let written = key.value();
    let meant = misspelling::meant(&written, KEYS, true).filter(|meant| !meant.eq_ignore_ascii_case(&written))?;
    let finding =
        Finding::new(Code::UnknownReference, key.span(), format!("no remote control has the key {}", quoted(&written)));
    Some(finding.help(format!("did you mean `{meant}`?")))
}
