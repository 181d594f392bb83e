//! The markup of pools and priorities that signageOS does not read.

use crate::base::Finding;
use crate::check::players::departure::differs;
use crate::parse::xml::Node;

pub(in crate::check::players) fn check(node: Node) -> Option<Finding> {
    match node.name() {
        "seq" if node.attribute("playMode").is_none() => {
            let is_picking = |meta: Node| meta.value("name").is_some_and(|name| name.starts_with("adapi:pick"));
            let metadata = node.child("metadata").filter(|metadata| metadata.children().any(is_picking))?;
            let finding =
                differs(metadata.tag(), "signageOS does not pick by `metadata`, and plays every child in order");
            Some(finding.help("it picks by `playMode` on the `seq`"))
        }
        "priorityClass" if node.children().nth(1).is_some() => {
            let peers = node
                .attribute("peers")
                .filter(|peers| peers.value() != node.value("peer").unwrap_or("never".into()))?;
            Some(differs(peers.span(), "signageOS ignores `peers`").help("it reads `peer`; write both"))
        }
        "excl" => {
            let outranked = node.children_named("priorityClass").skip(1);
            let higher =
                outranked.filter_map(|class| class.attribute("higher")).find(|higher| higher.value() == "pause")?;
            Some(differs(higher.span(), "signageOS stops a class for a higher one, and never pauses it"))
        }
        _ => None,
    }
}
