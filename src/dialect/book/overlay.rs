//! One SMIL file of a book.

use super::package::total;
use crate::base::{Finding, Time};
use crate::dialect::smil;
use crate::model::{Document, ElementId, Kind, Written};
use crate::parse::xml::{Attribute, Node};

/// A length that an overlay states about itself.
#[derive(Clone, Copy)]
pub(super) struct Total {
    pub time: Written<Time>,
    pub covers: Coverage,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Coverage {
    /// This element's content.
    Element(ElementId),
    /// The files before this one in its book.
    EarlierFiles,
}

/// The name and the content of each `meta` that DAISY defines, the name without its prefix and hyphens.
fn daisy_metadata<'a>(root: Node<'a>) -> impl Iterator<Item = (String, Attribute<'a>)> {
    root.child("head").into_iter().flat_map(|head| head.children_named("meta")).filter_map(|meta| {
        let name = meta.value("name")?.to_lowercase().replace('-', "");
        Some((name.strip_prefix("ncc:").or(name.strip_prefix("dtb:"))?.to_owned(), meta.attribute("content")?))
    })
}

/// Whether a SMIL document says that it is part of a book, or reads a text aloud and times nothing else.
pub(super) fn is_overlay(root: Node) -> bool {
    let points_into_text = |node: Node| node.name() == "text" && node.value("src").is_some_and(|src| src.contains('#'));
    let reads_aloud = |body: Node| {
        body.attribute("dur").is_none()
            && body.descendants().all(|node| node.attribute("dur").is_none())
            && body.descendants().any(points_into_text)
    };
    root.name() == "smil"
        && (daisy_metadata(root).next().is_some()
            || root.tree.uses("http://www.idpf.org/2007/ops")
            || root.child("body").is_some_and(reads_aloud))
}

/// Reads an overlay, and the totals that it declares.
pub(super) fn read(root: Node, findings: &mut Vec<Finding>) -> (Document, Vec<Total>) {
    let (mut document, mut totals) = (smil::read(root, findings), Vec::new());
    document.nature.text_stays_in_view = true;
    if daisy_metadata(root).next().is_none() {
        return (document, totals);
    }
    for (name, content) in daisy_metadata(root) {
        let covers = match &*name {
            "timeinthissmil" => Coverage::Element(ElementId::ROOT),
            "totalelapsedtime" => Coverage::EarlierFiles,
            _ => continue,
        };
        totals.extend(total(&content.value(), content.span(), findings).map(|time| Total { time, covers }));
    }
    // Skippable parts count towards a book's totals, so they play unless a setting says otherwise.
    document.variables.clear();
    // The `dur` of a DAISY sequence reports its length. Players go by the clips.
    for id in document.ids() {
        let is_narrated = || document.subtree(id).any(|inner| document[inner].kind == Kind::Audio);
        if let Some(time) = document[id].fixed_duration().filter(|_| document[id].kind == Kind::Seq && is_narrated()) {
            totals.push(Total { time, covers: Coverage::Element(id) });
            document[id].duration = None;
        }
    }
    (document, totals)
}
