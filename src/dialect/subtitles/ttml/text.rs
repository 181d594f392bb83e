//! What an element shows, and where.

use crate::base::with_stack;
use crate::parse::xml::{Node, Part};

/// The styles that put a paragraph elsewhere in its region.
const PLACING: [&str; 3] = ["origin", "position", "displayAlign"];

/// Whether it is TTML's own, and has to do with time or text. Metadata and foreign elements have not.
pub(super) fn is_content(node: Node) -> bool {
    let is_own = node.tree.root().is_some_and(|root| root.namespace() == node.namespace());
    is_own && matches!(node.name(), "div" | "p" | "span" | "br" | "set" | "animate" | "image" | "audio")
}

pub(super) fn is_timed(node: Node) -> bool {
    node.attributes().any(|attribute| matches!(attribute.qualified_name(), "begin" | "end" | "dur"))
}

/// Ruby only says how to pronounce the text that it stands on.
fn is_ruby(node: Node) -> bool {
    node.attributes().any(|attribute| {
        attribute.name() == "ruby" && matches!(&*attribute.value(), "text" | "textContainer" | "delimiter")
    })
}

/// Adds an element's text, with `\n` for each line break.
pub(super) fn gather(node: Node, text: &mut String) {
    for part in node.parts() {
        match part {
            Part::Text(words) if node.name() != "div" => {
                text.extend(words.chars().map(|character| if character == '\n' { ' ' } else { character }))
            }
            Part::Element(child) if is_content(child) && child.name() != "audio" && !is_ruby(child) => {
                with_stack(|| gather(child, text));
                text.extend(matches!(child.name(), "br" | "p").then_some('\n'));
            }
            _ => {}
        }
    }
}

/// Where an element is shown, if it says so itself.
pub(super) fn place(node: Node) -> Option<String> {
    let placing = node
        .attributes()
        .filter(|attribute| attribute.qualified_name() == "region" || PLACING.contains(&attribute.name()));
    let mut parts: Vec<_> = placing.map(|attribute| format!("{}={};", attribute.name(), attribute.value())).collect();
    parts.sort_unstable();
    (!parts.is_empty()).then(|| parts.concat())
}
