//! Findings about how a document plays. Each rule has a file in `rules/`, with its manual page.

mod rules;

use rustc_hash::FxHashSet;

pub(crate) use self::rules::gap::{Gap, gaps};
pub(crate) use self::rules::narration::{Narrated, Voice, check_narration, clips_by_audio};
pub(crate) use self::rules::player_differs::delays_that_ginga_loses;
pub(crate) use self::rules::stale_total::{check_total, length_of};
use crate::base::{Code, Finding, Player, limits};
use crate::model::{Document, ElementId, Scenario};
use crate::play::{self, Fault, Playback, Silence, Unroll};

/// One way that a document plays.
pub(crate) struct Context<'a> {
    pub document: &'a Document,
    pub playback: &'a Playback,
}

/// Scenarios that between them play every alternative that `scenario` leaves out, each with its timeline.
pub(crate) fn other_scenarios<'a>(
    document: &'a Document,
    scenario: &'a Scenario,
) -> impl Iterator<Item = (Scenario, Playback)> + 'a {
    let has_tests = document
        .elements
        .iter()
        .any(|element| element.kind == crate::model::Kind::Switch || element.timing().test.is_some());
    let mut unseen = if has_tests { scenario.skipped(document) } else { Vec::new() };
    let scenarios = std::iter::from_fn(move || {
        let next = unseen.contains(&true).then(|| scenario.covering(document, &unseen))??;
        let before = unseen.iter().filter(|&&unseen| unseen).count();
        unseen.iter_mut().zip(next.skipped(document)).for_each(|(unseen, skipped)| *unseen &= skipped);
        (unseen.iter().filter(|&&unseen| unseen).count() < before).then_some(next)
    });
    scenarios.take(limits::SCENARIOS).map(|scenario| {
        let playback = play::play(document, &scenario, Unroll::FirstCycle);
        (scenario, playback)
    })
}

/// Checks a document that plays as `timeline` in `scenario`, and in every other alternative of its switches.
pub(crate) fn check(
    document: &Document,
    scenario: &Scenario,
    playback: &Playback,
    player: Option<Player>,
) -> Vec<Finding> {
    let (mut findings, mut unstarted) = (Vec::new(), Vec::new());
    rules::check_text(document, &mut findings);
    let mut plays_somewhere = vec![false; document.elements.len()];
    let mut check_timeline = |playback: &Playback| {
        let context = Context { document, playback };
        rules::check_timeline(&context, &mut findings, &mut unstarted);
        findings.extend(playback.faults.iter().filter_map(|fault| match *fault {
            Fault::Unfollowed(span, reason) => Some(Finding::new(Code::NotAnalysed, span, reason)),
            Fault::ZeroTimeLoop(_) => None,
        }));
        plays_somewhere
            .iter_mut()
            .zip(&playback.presences)
            .for_each(|(plays, presence)| *plays |= !presence.intervals.is_empty());
    };
    check_timeline(playback);
    let (mut others, mut fired_somewhere) =
        (0, playback.trace.as_ref().map(|trace| trace.fired.clone()).unwrap_or_default());
    for (_, playback) in other_scenarios(document, scenario) {
        check_timeline(&playback);
        fired_somewhere
            .iter_mut()
            .zip(playback.trace.iter().flat_map(|trace| &trace.fired))
            .for_each(|(somewhere, fired)| *somewhere |= fired);
        others += 1;
    }
    if others == limits::SCENARIOS {
        let message = format!("only {} combinations of its alternatives are checked", limits::SCENARIOS);
        findings.push(Finding::new(Code::NotAnalysed, document[ElementId::ROOT].tag, message));
    }
    // What one alternative leaves unstarted, another may start.
    findings.extend(unstarted.into_iter().filter_map(|(subject, finding)| match subject {
        rules::Subject::Element(id) => (!plays_somewhere[id.index()]).then_some(finding),
        rules::Subject::Link(link) => (!fired_somewhere[link]).then_some(finding),
    }));
    if let Some(player) = player {
        rules::player_differs::check(&Context { document, playback }, scenario, player, &mut findings);
    }
    findings
}

impl Context<'_> {
    /// Whether it is a medium that should be seen or heard, and is not.
    fn is_missed(&self, id: ElementId) -> bool {
        let (element, is_ncl) = (&self.document[id], self.playback.trace.is_some());
        let is_content = (element.kind.is_medium() && element.medium.is_some())
            || element.kind == crate::model::Kind::Text
            || (is_ncl && element.kind == crate::model::Kind::Timer);
        is_content && self.playback[id].silence().is_some_and(|silence| silence != Silence::Skipped)
    }
}

/// Drops what is ignored or silenced and what is said twice, and puts the rest in order of place.
pub(crate) fn tidy(findings: &mut Vec<Finding>, ignored: &[Code], silenced: &[(crate::base::Span, Vec<Code>)]) {
    findings.sort_by_key(|finding| (finding.span.file, finding.span.start, finding.code));
    let mut silenced: Vec<_> = silenced.iter().collect();
    silenced.sort_by_key(|(span, _)| (span.file, span.start));
    let (mut upcoming, mut open, mut seen) = (silenced.into_iter().peekable(), Vec::new(), FxHashSet::default());
    findings.retain(|finding| {
        open.extend(std::iter::from_fn(|| {
            upcoming.next_if(|(span, _)| (span.file, span.start) <= (finding.span.file, finding.span.start))
        }));
        open.retain(|(span, _)| span.file == finding.span.file && span.end > finding.span.start);
        // A file that cannot be read must never be taken for a sound one.
        let is_hidden = finding.code != Code::XmlSyntax
            && (ignored.contains(&finding.code) || open.iter().any(|(_, codes)| codes.contains(&finding.code)));
        !is_hidden
            && seen.insert((
                finding.code,
                finding.span,
                if finding.code == Code::PlayerDiffers { finding.message.clone() } else { String::new() },
            ))
    });
}
