//! Which turn of a loop with an `expr` was fitted.

use crate::base::{Code, Finding, pasteable};
use crate::fit::graph::TemporalGraph;
use crate::fit::schedule::Schedule;
use crate::model::{Document, ElementId, Kind, Point, Scenario};

/// Says of each `expr` within what was asked about that it was taken to hold, and how long that lasts when it does not.
pub(super) fn granted_conditions(
    document: &Document,
    scenario: &Scenario,
    graph: &TemporalGraph,
    schedule: &Schedule,
) -> Vec<Finding> {
    let date = |element, is_end| schedule.date(Point { element, is_end });
    let length = |id| Some(date(id, true)? - date(id, false)?);
    let note = |id: ElementId| {
        let span = document[id].timing().condition.filter(|_| scenario.condition(document, id).is_none())?;
        graph.points[id.index()][0]?;
        let (name, parent) = (document.name(id), document[id].parent);
        let asked = graph.totals().find(|&(_, whole)| whole != id && document.contains(whole, id));
        let is_in_turn = |whole| {
            document
                .ancestors(id)
                .take_while(|&above| document.contains(whole, above))
                .all(|above| document[above].kind == Kind::Seq)
        };
        let lengths = asked
            .filter(|&(_, whole)| is_in_turn(whole) && document[parent].written_length().is_none())
            .zip(length(id));
        let turns = lengths.map_or(String::new(), |((arc, _), own)| {
            let whole = graph.graph[arc].nearest(graph.written(arc));
            format!(": that lasts {whole}, and one without it {}", whole - own)
        });
        let finding =
            Finding::new(Code::FitNote, span, format!("the turn in which {name} plays is the one fitted{turns}"));
        Some(match document.short_name(id) {
            Some(name) => {
                finding.help(format!("to fit the other, add {}", pasteable(&format!("--set '#{name}=false'"))))
            }
            None => finding,
        })
    };
    document.ids().filter_map(note).collect()
}
