//! The markup of pools and priorities that garlic-player does not read as it is meant.

use crate::base::Finding;
use crate::check::players::departure::differs;
use crate::parse::xml::Node;

pub(in crate::check::players) fn check(node: Node) -> Option<Finding> {
    let metadata = node.children().next().filter(|first| first.name() == "metadata");
    let has_number =
        |metadata: &Node| metadata.children().any(|meta| meta.value("name").as_deref() == Some("adapi:pickNumber"));
    match (node.name(), metadata) {
        ("seq", Some(metadata)) if !has_number(&metadata) && node.children().nth(2).is_some() => Some(
            differs(metadata.tag(), "garlic-player plays only one child in each turn of a `seq` that has `metadata`")
                .help("say how many with `adapi:pickNumber`, or take the `metadata` out"),
        ),
        ("seq", None) => Some(
            differs(
                node.attribute("playMode")?.span(),
                "garlic-player ignores `playMode`, and plays every child in order",
            )
            .help("it picks by `adapi:pickNumber` in a `metadata`"),
        ),
        ("priorityClass", _) => {
            let peer =
                node.attribute("peer").filter(|peer| peer.value() != node.value("peers").unwrap_or("stop".into()))?;
            Some(differs(peer.span(), "garlic-player ignores `peer`").help("it reads `peers`, as the standard has it"))
        }
        _ => None,
    }
}
