//! What retiming gives back: the new text with an account of it, or the graph.

use super::steps;
use crate::base::{Settings, Time};
use crate::dialect::retiming::{Readability, Retiming, RetimingGraph, UnreadableCue};
use crate::dialect::subtitles::captions::Captions;
use crate::dialect::subtitles::cue::Times;
use crate::model::{Document, Stated};
use crate::tension::{Arc, Error, UNBOUNDED};

pub(in crate::dialect::subtitles) fn retime(
    captions: &Captions,
    document: &Document,
    settings: &Settings,
) -> Result<Retiming, Error> {
    let start = steps::separate(captions, &settings.solver)?;
    let chosen = steps::lengthen(captions, &start, settings.cost.unwrap_or_default(), &settings.solver)?;
    let (sheet, moves) = (captions.sheet, captions.moves(chosen.iter().copied().enumerate()));
    let mut times: Vec<_> =
        sheet.cues.iter().map(|cue| Some((cue.element, document.stated[cue.element.index()]?))).collect();
    for (&index, &Times { begin, end }) in &moves {
        times[index] = Some((sheet.cues[index].element, Stated { begin, end: Some(end) }));
    }
    let readability = readability(captions, document, &chosen);
    Ok(Retiming {
        rewrites: sheet.writer.write(document, &sheet.cues, &moves),
        times: times.into_iter().flatten().collect(),
        notes: Vec::new(),
        cost: readability.unreadable.len() as f64,
        readability: Some(readability),
    })
}

fn readability(captions: &Captions, document: &Document, chosen: &[Times]) -> Readability {
    let mut tally = Readability::default();
    for (caption, times) in captions.list.iter().zip(chosen).filter(|(caption, _)| !caption.is_blank()) {
        let (written, length) = (caption.times, caption.reading_length(*times));
        tally.cues += 1;
        tally.unreadable_before += usize::from(caption.reading_length(written) < caption.need);
        tally.worst_drift = tally.worst_drift.max((times.begin - written.begin).abs()).max(written.end - times.end);
        tally.worst_linger = tally.worst_linger.max(times.end - written.end);
        if length < caption.need {
            tally.unreadable.push(UnreadableCue {
                line: document.line(document[caption.element].tag),
                text: caption.title(captions.sheet, document).into(),
                shortfall: (caption.need - length).up_to_millis(),
                cut: (length >= captions.rules.min_length).then(|| caption.excess(length)),
            });
        }
    }
    (tally.worst_drift, tally.worst_linger) = (tally.worst_drift.to_millis(), tally.worst_linger.to_millis());
    tally
}

/// The problem of the second step.
pub(in crate::dialect::subtitles) fn graph(
    captions: &Captions,
    document: &Document,
    settings: &Settings,
) -> Result<RetimingGraph, Error> {
    let chain = steps::lengthening(captions, &steps::separate(captions, &settings.solver)?)?;
    let names = captions.list.iter().flat_map(|caption| {
        let line = document.line(document[caption.element].tag);
        [format!("line {line} begins: {}", caption.title(captions.sheet, document)), format!("line {line} ends")]
    });
    let label = |arc: &Arc| {
        let written = chain.written[arc.head() as usize] - chain.written[arc.tail() as usize];
        let bound = |moved: i64| match moved.abs() {
            UNBOUNDED => String::new(),
            _ => Time::to_millis(written + chain.unit.times(moved)).to_string(),
        };
        format!("{} in {}..{}", written.to_millis(), bound(arc.bounds().0), bound(arc.bounds().1))
    };
    Ok(RetimingGraph {
        nodes: std::iter::once("start".into()).chain(names).collect(),
        arcs: chain.problem.arcs().iter().map(label).collect(),
        legend: format!(
            "dates are how far each time moves, in units of {}\nthe format has no ranks, so shortfall is only weighted",
            chain.unit
        ),
        problem: chain.problem,
    })
}
