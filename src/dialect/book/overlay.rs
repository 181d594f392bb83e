//! One SMIL file of a book.

use super::package::{Format, total};
use crate::base::{Code, Edit, Finding, Span, Time, quoted};
use crate::check::players::Habits;
use crate::dialect::smil;
use crate::model::{Document, ElementId, Kind, Written};
use crate::parse::xml::{Attribute, Node};
use crate::parse::{syntax, xml};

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

/// What an overlay says of itself besides its timing.
#[derive(Default)]
pub(super) struct Marks {
    pub totals: Vec<Total>,
    /// The extents of its notes, sidebars and page numbers, which a listener may skip. In order, and none within another.
    pub asides: Vec<Span>,
}

/// The words of `epub:type`, or of DAISY's `class`, for what may have been recorded elsewhere than it is read.
const ASIDES: [&str; 10] =
    ["note", "footnote", "endnote", "rearnote", "prodnote", "annotation", "sidebar", "aside", "pagenum", "pagebreak"];

/// The name and the content of each `meta` that DAISY defines, the name without its prefix and hyphens.
fn daisy_metadata<'a>(root: Node<'a>) -> impl Iterator<Item = (String, Attribute<'a>)> {
    root.child("head").into_iter().flat_map(|head| head.children_named("meta")).filter_map(|meta| {
        let name = meta.value("name")?.to_lowercase().replace('-', "");
        Some((name.strip_prefix("ncc:").or(name.strip_prefix("dtb:"))?.to_owned(), meta.attribute("content")?))
    })
}

pub(super) fn is_daisy(root: Node) -> bool {
    daisy_metadata(root).next().is_some()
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
        && (is_daisy(root)
            || root.tree.uses("http://www.idpf.org/2007/ops")
            || root.child("body").is_some_and(reads_aloud))
}

/// Reads an overlay of a book of this format, if that is known.
pub(super) fn read(root: Node, format: Option<Format>, findings: &mut Vec<Finding>) -> (Document, Marks) {
    let mut document = smil::read(root, &Habits::STANDARD, findings);
    document.nature.text_stays_in_view = true;
    if format == Some(Format::Epub) {
        check_plain_clips(&document, findings);
    }
    let totals = if is_daisy(root) { take_daisy_totals(root, &mut document, findings) } else { Vec::new() };
    (document, Marks { totals, asides: asides(root) })
}

fn asides(root: Node) -> Vec<Span> {
    let marks_aside = |attribute: Attribute| match attribute.qualified_name() {
        "customTest" => true,
        "system-required" => attribute.value().ends_with("-on"),
        "class" | "epub:type" => attribute.value().split_whitespace().any(|word| ASIDES.contains(&word)),
        _ => false,
    };
    let mut asides: Vec<_> =
        root.descendants().filter(|node| node.attributes().any(marks_aside)).map(Node::span).collect();
    asides.dedup_by(|inner, outer| outer.contains(*inner));
    asides
}

/// An EPUB takes only plain clock values, without SMIL's `npt=` or time codes.
fn check_plain_clips(document: &Document, findings: &mut Vec<Finding>) {
    let clips = document.elements.iter().filter_map(|element| element.clip.as_deref());
    for Written { value, span } in clips.flat_map(|clip| [clip.begin, clip.end]).flatten() {
        let Some((metric, rest)) = document.text(span).split_once('=') else { continue };
        let plain = if metric.trim_end() == "npt" { rest.trim_start().to_owned() } else { value.to_string() };
        let finding =
            Finding::new(Code::InvalidTime, span, format!("an EPUB's clips take no {}", quoted(&format!("{metric}="))));
        findings.push(finding.help(format!("write `{plain}`")).fix(Edit::new(span, plain)));
    }
}

/// Reads the totals in the head, and takes those out of the timing that look like durations.
fn take_daisy_totals(root: Node, document: &mut Document, findings: &mut Vec<Finding>) -> Vec<Total> {
    let mut totals = Vec::new();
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
    // The `dur` of a DAISY sequence reports its length, even a zero. Players go by the clips.
    for id in document.ids().filter(|&id| document[id].kind == Kind::Seq).collect::<Vec<_>>() {
        let Some(span) = xml::value_in_tag(&document.source, document[id].tag, "dur") else { continue };
        let Ok(value) = syntax::clock(document.text(span).trim()) else { continue };
        if value == Time::ZERO {
            findings.retain(|finding| finding.code != Code::NotAnalysed || !span.contains(finding.span));
        }
        if document.subtree(id).any(|inner| document[inner].kind == Kind::Audio) {
            totals.push(Total { time: Written { value, span }, covers: Coverage::Element(id) });
            document[id].duration = None;
        }
    }
    totals
}
