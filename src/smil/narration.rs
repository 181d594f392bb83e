//! What is particular to the SMIL of narrated books: EPUB media overlays, DAISY 2.02 and DAISY 3.

use crate::base::{Code, Finding};
use crate::model::{Coverage, Document, ElementId, Kind, Total, Written};
use crate::parse::syntax;
use crate::parse::xml::Node;

/// Marks a narration as one, and reads the totals that it declares.
pub(super) fn read(root: Node, document: &mut Document, findings: &mut Vec<Finding>) {
    let mut is_daisy = false;
    for meta in root.child("head").into_iter().flat_map(|head| head.children_named("meta")) {
        let (Some(name), Some(content)) = (meta.value("name"), meta.attribute("content")) else { continue };
        let name = name.to_lowercase().replace('-', "");
        is_daisy |= name.starts_with("ncc:") || name.starts_with("dtb:");
        let covers = match name.trim_start_matches("ncc:").trim_start_matches("dtb:") {
            "timeinthissmil" => Coverage::Element(ElementId::ROOT),
            "totalelapsedtime" => Coverage::EarlierFiles,
            _ => continue,
        };
        match syntax::clock(&content.value()) {
            Ok(value) => document.totals.push(Total { time: Written { value, span: content.span() }, covers }),
            Err(fault) => findings.push(Finding::invalid(Code::InvalidTime, content.span(), fault)),
        }
    }
    let reads_aloud = || {
        let points_into_text =
            |id| document[id].kind == Kind::Text && document.medium(id).is_some_and(|text| text.src.contains('#'));
        document.ids().all(|id| document[id].duration.is_none()) && document.ids().any(points_into_text)
    };
    document.is_narration = is_daisy || root.tree.uses("http://www.idpf.org/2007/ops") || reads_aloud();
    if !is_daisy {
        return;
    }
    // Skippable parts count towards a book's totals, so they play unless a setting says otherwise.
    document.variables.clear();
    // The `dur` of a DAISY sequence reports its length. Players go by the clips.
    for id in document.ids() {
        if let Some(time) = document[id].fixed_duration().filter(|_| {
            document[id].kind == Kind::Seq && document.subtree(id).any(|inner| document[inner].kind == Kind::Audio)
        }) {
            document.totals.push(Total { time, covers: Coverage::Element(id) });
            document[id].duration = None;
        }
    }
}
