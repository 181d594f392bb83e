//! The search for a mend of the timing that does no harm.
//!
//! The temporal graph knows what must not be cut, but not everything that `check` knows. So each schedule is written,
//! read and checked. Where it opens a gap, the search branches on what could cover that gap; where it uncovers a cut,
//! that has to go too; and failing those, the values to blame are locked. The best schedule that passes is the mend.

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use super::harm::Content;
use super::round::Mend;
use crate::analysis::{Analysis, Edited, Feasibility};
use crate::base::{Code, Finding, Span};
use crate::check::{self, Gap};
use crate::dialect::Notation;
use crate::fit::graph::{self, Cover, Purpose};
use crate::fit::{self, Schedule};
use crate::model::{ElementId, Scenario, Setting};
use crate::parse::{Carriers, Loader};
use crate::play::{self, Playback, Played, Unroll};

/// The search goes over this many elements in all, counting each once for every schedule that is tried.
const WORK: usize = 20_000;
/// The least and the most schedules that are tried, whatever the document's size.
const LEAST_TRIES: usize = 8;
const MOST_TRIES: usize = 400;
/// So many elements on either side of a gap are tried as its cover.
const NEIGHBOURS: usize = 4;
/// With more gaps than this, each is first closed from the element before it, all in one step.
const FEW_GAPS: usize = 3;

/// What a branch of the search has settled.
#[derive(Clone)]
struct Branch {
    locked: FxHashSet<Setting>,
    covers: Vec<Cover>,
    uncovered: FxHashSet<Span>,
}

enum Harm {
    /// This medium would play less than it does.
    Loss(ElementId),
    Gaps(Vec<Gap>),
    /// The places of new findings about timing, with their causes.
    Cuts(Vec<Span>),
    /// The places of other new findings; none if the schedule does not play as it was chosen.
    At(Vec<Span>),
}

struct Search<'a> {
    loader: &'a Loader<'a>,
    notation: &'a dyn Notation,
    played: &'a Played,
    scenario: &'a Scenario,
    playback: &'a Playback,
    content: Content,
    causes: &'a FxHashSet<Span>,
    enforces: bool,
    known: &'a FxHashSet<(Code, u32)>,
    /// What the gaps follow as it is written. A gap that only moves or grows is not the mend's doing.
    blank_after: FxHashSet<Option<ElementId>>,
    tries: usize,
    /// No branch has been left out for lack of tries or time.
    is_complete: bool,
    best: Option<(Merit, Mend)>,
}

/// Lower is better: the most wishes granted, and then the least cost.
type Merit = (Reverse<usize>, f64);

/// Whether the temporal graph is what mends this kind of finding.
fn is_about_timing(code: Code) -> bool {
    matches!(code, Code::Cut | Code::NeverPlays | Code::ConflictingEnd | Code::Infeasible)
}

/// Mends as many of the `wanted` findings of one document as can be, leaving the `locked` values alone.
pub(super) fn mend_timing(
    loader: &Loader,
    analysis: &Analysis,
    played: &Played,
    wanted: &[Finding],
    locked: &FxHashSet<Setting>,
) -> Option<Mend> {
    let document = &played.document;
    let wanted =
        wanted.iter().filter(|finding| is_about_timing(finding.code) && finding.span.file == document.source.id);
    let causes: FxHashSet<Span> = wanted.clone().flat_map(|finding| &finding.labels).map(|(span, _)| *span).collect();
    if causes.is_empty() {
        return None;
    }
    let known = analysis.findings.iter().map(|finding| (finding.code, finding.span.start)).collect();
    // Constraints that do not hold are made to, if that can be done at all.
    // A length that keeping the shape cannot reach is not to be reached by breaking it.
    let is_paced = document.goals().next().is_some() && !graph::declares_elasticity(document);
    let ways: &[bool] = if wanted.clone().any(|finding| finding.code == Code::Infeasible) && !is_paced {
        &[true, false]
    } else {
        &[false]
    };
    let search = |scenario: &Scenario, playback: &Playback, enforces: bool| {
        let mut search = Search {
            loader,
            notation: &*analysis.notation,
            played,
            scenario,
            playback,
            content: Content::of([(document, playback)]),
            causes: &causes,
            enforces,
            known: &known,
            blank_after: check::gaps(document, playback).iter().map(|gap| gap.before).collect(),
            tries: (WORK / document.elements.len()).clamp(LEAST_TRIES, MOST_TRIES),
            is_complete: true,
            best: None,
        };
        search.explore(&Branch { locked: locked.clone(), covers: Vec::new(), uncovered: FxHashSet::default() });
        search.best.map(|(_, mend)| Mend { is_proven: search.is_complete, ..mend })
    };
    let attempt = |scenario: &Scenario, playback: &Playback| {
        ways.iter().find_map(|&enforces| search(scenario, playback, enforces))
    };
    attempt(&played.scenario, &played.playback).or_else(|| {
        play::other_scenarios(document, &played.scenario).find_map(|(scenario, playback)| attempt(&scenario, &playback))
    })
}

impl Search<'_> {
    fn explore(&mut self, branch: &Branch) {
        let Some(schedule) = self.solve(branch) else { return };
        let (document, merit) = (&self.played.document, (Reverse(schedule.granted), schedule.objective));
        if self.best.as_ref().is_some_and(|best| best.0 <= merit) {
            return;
        }
        let blamed = match self.try_out(&schedule) {
            Ok(mend) => return self.best = Some((merit, mend)),
            Err(Harm::At(spans)) => spans,
            Err(Harm::Loss(id)) => vec![document[id].tag],
            Err(Harm::Cuts(spans)) => {
                if !spans.iter().all(|span| branch.uncovered.contains(span)) {
                    let uncovered = branch.uncovered.iter().chain(&spans).copied().collect();
                    self.explore(&Branch { uncovered, ..branch.clone() });
                }
                spans
            }
            Err(Harm::Gaps(gaps)) => {
                for covers in self.ways_to_cover(&gaps) {
                    if !covers.iter().all(|cover| branch.covers.contains(cover)) {
                        self.explore(&Branch { covers: [&branch.covers[..], &covers].concat(), ..branch.clone() });
                    }
                }
                gaps.iter().map(|gap| document[gap.subject].tag).collect()
            }
        };
        if self.best.is_some() {
            return;
        }
        let is_near = |setting: &Setting| {
            setting.element().is_some_and(|id| blamed.iter().any(|&span| document[id].span().contains(span)))
        };
        let settings = || schedule.moves.iter().map(|moved| moved.setting);
        let (near, mut branch): (Vec<_>, _) = (settings().filter(is_near).collect(), branch.clone());
        branch.locked.extend(if near.is_empty() { settings().collect() } else { near });
        self.explore(&branch);
    }

    fn solve(&mut self, Branch { locked, covers, uncovered }: &Branch) -> Option<Schedule> {
        self.is_complete &= self.tries > 0;
        self.tries = self.tries.checked_sub(1)?;
        let (document, settings) = (&self.played.document, self.loader.settings);
        let purpose = Purpose::Mend { causes: self.causes, locked, covers, uncovered, enforces: self.enforces };
        let schedule = fit::mend(graph::lower(document, self.playback, purpose, settings.grid), settings).ok()?;
        if !schedule.is_optimal {
            // Each further try could take the whole time limit again.
            (self.is_complete, self.tries) = (false, self.tries.min(LEAST_TRIES / 2));
        }
        (!schedule.moves.is_empty() && (self.enforces || schedule.granted > 0)).then_some(schedule)
    }

    fn ways_to_cover(&mut self, gaps: &[Gap]) -> Vec<Vec<Cover>> {
        let (document, first) = (&self.played.document, &gaps[0]);
        let at_once = if gaps.len() > FEW_GAPS { gaps } else { &gaps[..1] };
        self.is_complete &= gaps.len() <= FEW_GAPS;
        let is_other =
            |&id: &ElementId| !document[id].kind.is_container() && Some(id) != first.before && id != first.after;
        let earlier = document.ids().take(first.subject.index()).rev().filter(is_other).take(NEIGHBOURS);
        let later = document.ids().skip(first.subject.index()).filter(is_other).take(NEIGHBOURS);
        let others = earlier.chain(later).map(Some).chain(first.before.map(|_| None));
        let plainest = at_once.iter().map(|gap| Cover { by: gap.before, until: gap.after }).collect();
        [plainest].into_iter().chain(others.map(|by| vec![Cover { by, until: first.after }])).collect()
    }

    /// Writes the schedule, and checks the result.
    fn try_out(&self, schedule: &Schedule) -> Result<Mend, Harm> {
        let document = &self.played.document;
        let mend = Mend::of_moves(document, self.notation, &schedule.moves, true);

        let Edited { input, provenance } =
            Edited::new(self.loader, &document.source, mend.edits.clone(), Carriers::All)
                .ok_or(Harm::At(Vec::new()))?;
        let after = Analysis::new(self.loader, input, Feasibility::Test);
        // What a mend lets play may turn out to have an unknown length. That is no harm that it did.
        let is_new = |finding: &&Finding| {
            !matches!(finding.code, Code::UnknownDuration | Code::NotAnalysed | Code::StaleTotal)
                && !self.known.contains(&(finding.code, provenance.trace(finding.span).start))
        };
        let (new_gaps, new): (Vec<_>, Vec<_>) =
            after.findings.iter().filter(is_new).partition(|finding| finding.code == Code::Gap);
        let new_gaps: FxHashSet<_> = new_gaps.iter().map(|finding| finding.span).collect();
        let result = &after.documents[0].document;
        let replayed = play::play(result, self.scenario, Unroll::FirstCycle);
        let mut gaps = check::gaps(result, &replayed);
        gaps.retain(|gap| new_gaps.contains(&result[gap.subject].tag) && !self.blank_after.contains(&gap.before));
        if let Some((_, id)) = self.content.lost_in(&Content::of([(result, &replayed)])) {
            return Err(Harm::Loss(id));
        }
        if new.is_empty() && gaps.is_empty() && schedule.breach(&replayed).is_none() {
            return Ok(mend);
        }
        let places = |finding: &&Finding| finding.places().map(|span| provenance.trace(span)).collect::<Vec<_>>();
        let cuts: Vec<_> = new.iter().filter(|finding| is_about_timing(finding.code)).flat_map(places).collect();

        Err(match (cuts.is_empty(), gaps.is_empty()) {
            (false, _) => Harm::Cuts(cuts),
            (true, false) => Harm::Gaps(gaps),
            (true, true) => Harm::At(new.iter().flat_map(places).collect()),
        })
    }
}
