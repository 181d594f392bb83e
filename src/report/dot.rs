//! The temporal graph for Graphviz.

use std::fmt::Write;

use petgraph::visit::EdgeRef;

use crate::dialect::RetimingGraph;
use crate::fit::graph::{Arc, Role, TemporalGraph};
use crate::model::Document;

/// An event with more names than this shows only the first.
const NAMES: usize = 3;
const HEAD: &str =
    "digraph timing {\n  rankdir=LR\n  node [shape=box, style=rounded, fontsize=10]\n  edge [fontsize=10]\n";

fn escape(text: &str) -> String {
    super::printable(text).replace('\\', "\\\\").replace('"', "\\\"")
}

fn label(arc: &Arc) -> String {
    let bound = |bound: Option<crate::base::Time>| bound.map_or(String::new(), |time| time.to_string());
    let range = if arc.min == arc.max { bound(arc.min) } else { format!("{}..{}", bound(arc.min), bound(arc.max)) };
    match (arc.role, &arc.preference) {
        (_, Some(preference)) => format!("{} in {range}", preference.ideal.0),
        (Role::Slack(_), _) => "slack".into(),
        (Role::Fill(_), _) => format!("fill {range}"),
        (Role::Sync(_), _) => "sync".into(),
        (Role::Pick(_), _) => "pick".into(),
        _ => range,
    }
}

pub(crate) fn dot(document: &Document, graph: &TemporalGraph) -> String {
    let mut names = vec![Vec::new(); graph.graph.node_count()];
    // Innermost first: a medium's name says more than that of a container which begins with it.
    for id in document.ids().rev() {
        for (node, edge) in
            graph.points[id.index()].iter().zip(["begin", "end"]).filter_map(|(node, edge)| Some(((*node)?, edge)))
        {
            if names[node.index()].len() < NAMES {
                names[node.index()]
                    .push(escape(&format!("{}.{edge}", document.short_name(id).unwrap_or(document.tag_name(id)))));
            }
        }
    }
    let mut text = HEAD.to_owned();
    for (index, names) in names.iter().enumerate() {
        let _ = writeln!(
            text,
            "  n{} [label=\"{}\"{}]",
            index + 1,
            names.join("\\n"),
            if names.is_empty() { ", shape=point" } else { "" }
        );
    }
    for edge in graph.graph.edge_references() {
        let style = match edge.weight().role {
            Role::Elastic(_) => "bold",
            Role::Length(_) | Role::Offset(_) => "solid",
            Role::Slack(_) | Role::Order | Role::Tie => "dotted",
            _ => "dashed",
        };
        let _ = writeln!(
            text,
            "  n{} -> n{} [label=\"{}\", style={style}]",
            edge.source().index() + 1,
            edge.target().index() + 1,
            label(edge.weight())
        );
    }
    text + "}\n"
}

pub(crate) fn retiming_dot(graph: &RetimingGraph) -> String {
    let mut text = HEAD.to_owned();
    for (index, name) in graph.nodes.iter().enumerate() {
        let _ = writeln!(text, "  n{} [label=\"{}\"]", index + 1, escape(name));
    }
    for (arc, label) in graph.problem.arcs().iter().zip(&graph.arcs) {
        let style = if arc.tail() == 0 { "dotted" } else { "bold" };
        let _ = writeln!(text, "  n{} -> n{} [label=\"{label}\", style={style}]", arc.tail() + 1, arc.head() + 1);
    }
    text + "}\n"
}
