//! The steps from a file to a fitted document: parse, play, fit, and rewrite under the law of re-play.

use std::path::Path;
use std::sync::Arc;

use super::error::Error;
use super::objection::Objection;
use super::{portable, retime};
use crate::analysis::{Analysis, Edited, Feasibility};
use crate::base::{Code, Edit, Finding, Source, Span};
use crate::dialect::{Input, Notation};
use crate::fit::graph::{TemporalGraph, Way};
use crate::fit::{self, Failure, Fitter, Offer, Schedule};
use crate::model::{Document, Move, Setting};
use crate::parse::{Carriers, Loaded, Loader, xml};
use crate::play::Unroll;
use crate::report::{Change, Summary};
use crate::{check, dialect, play};

/// One document with no error in it.
pub(crate) struct Parsed {
    pub loaded: Loaded,
    pub notation: Box<dyn Notation>,
}

/// A document after fitting, read and played again.
pub(crate) struct Fitted {
    /// Of the one document. Its findings are traced back to the input.
    pub analysis: Analysis,
    pub summary: Summary,
}

/// A schedule that the rules of fitting choose, with their notes.
struct Choice {
    way: Way,
    schedule: Schedule,
    notes: Vec<Finding>,
}

/// Improves the help of a refusal, given the document, the graph that has no schedule, and the length that it offers.
pub(crate) type Advise<'a> = &'a dyn Fn(&mut String, &Document, &TemporalGraph, Option<&Offer>);

/// Why a schedule that was written has to be given up.
enum Setback {
    /// The start tag of the first element that does not play as it was fitted.
    Breach(Span),
    Player(Objection),
}

/// Whether fitting may move anything in a document.
pub(crate) fn may_move(document: &Document) -> bool {
    document.states_times() || document.goals().next().is_some() || fit::is_needed(document)
}

/// Step 1: reads the one document that `build` and `graph` take.
pub(crate) fn parse(loader: &Loader, path: &Path) -> Result<Parsed, Error> {
    parse_source(loader, path, dialect::open(path, loader)?)
}

pub(super) fn parse_source(loader: &Loader, path: &Path, source: Arc<Source>) -> Result<Parsed, Error> {
    let Input { mut documents, notation, findings } = dialect::read(source, loader, Carriers::All)?;
    if !notation.collection_files().is_empty() {
        let path = path.display();
        return Err(Error::Usage(format!(
            "{path} is a book, which has nothing to fit; use `check`, `fix` or `timeline`"
        )));
    }
    let mut loaded = documents.pop().ok_or_else(|| Error::rejection(loader, findings))?;
    loaded.findings.extend(loader.findings.iter().cloned());
    check::tidy(&mut loaded.findings, &loader.ignored(), &loaded.document.silenced);
    if loaded.findings.iter().any(|finding| finding.code == Code::XmlSyntax) {
        loaded.findings.retain(|finding| finding.code == Code::XmlSyntax);
    }
    // A flag that names an element which is not there asks for what cannot be done.
    let unmet = loaded.selectors.extract_if(.., |selector| !selector.is_used && selector.finding.is_error());
    loaded.findings.extend(unmet.map(|selector| selector.finding));
    if loaded.findings.iter().any(Finding::is_error) {
        return Err(Error::rejection(loader, loaded.findings));
    }
    Ok(Parsed { loaded, notation })
}

/// Steps 2 to 4. If a schedule does not play as it was fitted, the next way to fit is tried. If the named
/// player would play it otherwise, the values that it trips over are held.
pub(crate) fn fit_and_rewrite(loader: &Loader, mut parsed: Parsed, advise: Advise) -> Result<Fitted, Error> {
    if !parsed.loaded.document.nature.is_playlist {
        return retime::carry_out(loader, parsed.loaded, &*parsed.notation)
            .map(|(analysis, summary)| Fitted { analysis, summary });
    }
    let source = parsed.loaded.document.source.clone();
    let (mut barred, mut first_breach, mut objections) = (Vec::new(), None, Vec::<Objection>::new());
    loop {
        let mut choice = match (choose(loader, &parsed.loaded, &barred, advise), first_breach) {
            (Ok(Some(choice)), _) => choice,
            _ if !objections.is_empty() => return Err(objections.swap_remove(0).refusal(loader)),
            (Err(error), None) => return Err(error),
            (_, place) => {
                let reason = "the change would reorder events, and this would not play as it was fitted";
                return Err(unlawful(loader, place.unwrap_or(source.span(0..0)), reason));
            }
        };
        let way = choice.way;
        for objection in &objections {
            objection.annotate(&parsed.loaded.document, &mut choice.notes);
        }
        match carry_out(loader, parsed, choice)? {
            Ok(fitted) => return Ok(fitted),
            Err(Setback::Breach(place)) => {
                barred.push(way);
                first_breach = first_breach.or(Some(place));
            }
            Err(Setback::Player(objection)) if objection.has_remedy() => objections.push(objection),
            Err(Setback::Player(objection)) => return Err(objection.refusal(loader)),
        }
        // The document was let go to keep memory low.
        parsed = parse_source(loader, &source.path, source.clone())?;
        for objection in &objections {
            objection.hold_values(&mut parsed.loaded.document);
        }
    }
}

/// Step 4: writes the schedule, and makes sure that the result plays it.
fn carry_out(
    loader: &Loader,
    parsed: Parsed,
    Choice { way, mut schedule, mut notes }: Choice,
) -> Result<Result<Fitted, Setback>, Error> {
    let document = &parsed.loaded.document;
    // The result is read without the flags, so what was noted of them would be lost.
    notes.extend(parsed.loaded.findings.iter().filter(|finding| finding.code == Code::FitNote).cloned());
    let moves = std::mem::take(&mut schedule.moves);
    let writes_delay = moves.iter().any(|moved| matches!(moved.setting, Setting::Delay(_)));
    // What the player refuses to load is not built for it, even if nothing moves.
    let is_refused = parsed.loaded.findings.iter().any(|finding| finding.code == Code::PlayerDiffers);
    let player = loader.settings.player.filter(|_| fit::is_needed(document) || is_refused);
    let moved: Vec<_> = moves.iter().filter(|_| player.is_some()).map(|moved| moved.setting).collect();
    let (edits, changes) = edits_for(loader, &parsed, moves);
    let (original, silenced) = (document.source.clone(), document.silenced.clone());

    let Edited { input, provenance } = apply_and_reread(loader, parsed, edits)?;
    let mut analysis = Analysis::new(loader, input, Feasibility::Assume);
    if writes_delay {
        analysis.add(loader, check::players::check_written_delays(&analysis.documents[0]));
    }
    if let Some(id) = fit::breach(&schedule, way, &analysis.documents[0]) {
        let element = analysis.documents[0].document.elements.get(id.index());
        return Ok(Err(Setback::Breach(element.map_or(original.span(0..0), |element| provenance.trace(element.tag)))));
    }
    let mut departures = check::players::objections(player, &analysis.documents[0], &analysis.findings, &moved);
    let culprits = Objection::culprits(&analysis.documents[0].document, &departures, moved);
    for finding in analysis.findings.iter_mut().chain(&mut departures) {
        provenance.trace_finding(finding);
    }
    if let Some(objection) = Objection::new(departures, culprits) {
        return Ok(Err(Setback::Player(objection)));
    }
    analysis.findings.extend(notes);
    check::tidy(&mut analysis.findings, &loader.ignored(), &silenced);
    Ok(Ok(Fitted { analysis, summary: Summary::of(&schedule, changes) }))
}

/// Steps 2 and 3: plays the document, and chooses its schedule. `None` if every way to one is barred.
fn choose(
    loader: &Loader,
    Loaded { document, scenario, .. }: &Loaded,
    barred: &[Way],
    advise: Advise,
) -> Result<Option<Choice>, Error> {
    if !fit::is_needed(document) {
        return Ok(Some(Choice { way: Way::DECLARED, schedule: Schedule::unchanged(), notes: Vec::new() }));
    }
    let (playback, cost) =
        (play::play(document, scenario, Unroll::FirstCycle), loader.settings.cost.unwrap_or_default());
    let fitter = Fitter { document, scenario, playback: &playback, settings: loader.settings };
    let Some(mut fit) = fitter.fit(cost, barred) else { return Ok(None) };
    let unmet: Vec<_> = std::mem::take(&mut fit.graph.unfollowed)
        .into_iter()
        .map(|finding| Finding { code: Code::Infeasible, ..finding })
        .collect();
    match fit.schedule {
        Err(Failure::Unsolved(error)) => Err(Error::Solver(error)),
        Err(Failure::Findings(mut findings)) => {
            let refusal = findings.iter_mut().find(|finding| finding.code == Code::Infeasible && unmet.is_empty());
            if let Some(help) = refusal.and_then(|refusal| refusal.help.as_mut()) {
                advise(help, document, &fit.graph, fit.offer.as_ref());
            }
            Err(Error::rejection(loader, [unmet, findings].concat()))
        }
        Err(Failure::Unwritable(finding)) => Err(Error::rejection(loader, vec![*finding])),
        Ok(schedule) if unmet.is_empty() => Ok(Some(Choice { way: fit.way, schedule, notes: fit.graph.findings })),
        Ok(_) => Err(Error::rejection(loader, unmet)),
    }
}

/// The edits that write the moves and strip the annotations, and the list of changes for the user.
fn edits_for(
    loader: &Loader,
    Parsed { loaded: Loaded { document, .. }, notation }: &Parsed,
    moves: Vec<Move>,
) -> (Vec<Edit>, Vec<Change>) {
    let mut rewrites = notation.write(document, &moves);
    drop(moves);
    let (respelt, respellings) = portable::respell(loader, document, &**notation, &mut rewrites);
    let mut changes = Change::list(document, &mut rewrites);
    if !respellings.is_empty() {
        changes.extend(respellings);
        changes.sort_by_key(|change| change.line);
    }
    let stripping = document.annotation_spans.iter().map(|&span| xml::remove(&document.source, span));
    (rewrites.into_iter().flat_map(|rewrite| rewrite.edits).chain(respelt).chain(stripping).collect(), changes)
}

/// Makes the edits, and reads the result.
fn apply_and_reread(loader: &Loader, Parsed { loaded, notation }: Parsed, edits: Vec<Edit>) -> Result<Edited, Error> {
    if edits.is_empty() {
        return Ok(Edited::unchanged(Input { documents: vec![loaded], notation, findings: Vec::new() }));
    }
    let (source, elements) = (loaded.document.source.clone(), loaded.document.elements.len());
    drop((loaded, notation));
    reread(loader, &source, elements, edits)
}

/// Reads a document again after these edits. It must have as many elements, and still be well-formed.
pub(super) fn reread(loader: &Loader, source: &Source, elements: usize, edits: Vec<Edit>) -> Result<Edited, Error> {
    let is_sound = |Edited { input, .. }: &Edited| {
        let Loaded { document, findings, .. } = &input.documents[0];
        document.elements.len() == elements && findings.iter().all(|finding| finding.code != Code::XmlSyntax)
    };
    let edited = Edited::new(loader, source, edits, Carriers::Attributes).filter(is_sound);
    edited.ok_or_else(|| unlawful(loader, source.span(0..0), "the edited text would not read as the same document"))
}

pub(super) fn unlawful(loader: &Loader, span: Span, reason: &str) -> Error {
    let finding = Finding::new(Code::Infeasible, span, format!("nothing is written: {reason}"));
    Error::rejection(loader, vec![finding.help("narrow the bounds of what moves near it, or mark that `fixed`")])
}
