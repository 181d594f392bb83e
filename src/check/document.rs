//! Checking one document, in every alternative of its switches.

use rustc_hash::FxHashSet;

use super::context::Context;
use super::players;
use super::rules::{self, Subject};
use crate::base::{Code, Finding, Settings, limits};
use crate::model::{Document, ElementId, Scenario};
use crate::play;
use crate::play::{Fault, Playback, Played, Unroll};

/// What the playbacks of a document have shown so far.
struct Evidence<'a> {
    document: &'a Document,
    findings: Vec<Finding>,
    /// Findings that stand only if no other playback starts their subject.
    unstarted: Vec<(Subject, Finding)>,
    has_played: Vec<bool>,
    has_fired: Vec<bool>,
}

pub(crate) fn check(played: &Played, settings: &Settings) -> Vec<Finding> {
    let Played { document, scenario, playback } = played;
    if !document.nature.is_playlist {
        return unfollowed(playback).collect();
    }
    let mut findings = by_the_rules(document, scenario, playback);
    rules::check_link_order(played, &mut findings);
    players::check(settings.player, played, &mut findings);
    if let Some(rereading) = players::reread(settings.player, document) {
        // A fault that rests on what the player ignores is not one there.
        if !findings.is_empty() {
            let theirs =
                by_the_rules(&rereading.read, scenario, &play::play(&rereading.read, scenario, Unroll::FirstCycle));
            let theirs: FxHashSet<_> = theirs.iter().map(|finding| (finding.code, finding.span)).collect();
            findings.retain(|finding| finding.is_error() || theirs.contains(&(finding.code, finding.span)));
        }
        findings.extend(rereading.findings);
    }
    if document.is_playlist_tree() {
        rules::check_calendar(played, settings, &mut findings);
    }
    findings
}

fn by_the_rules(document: &Document, scenario: &Scenario, playback: &Playback) -> Vec<Finding> {
    let mut evidence = Evidence::new(document);
    evidence.add(playback);
    let mut others = 0;
    for (_, playback) in play::other_scenarios(document, scenario) {
        evidence.add(&playback);
        others += 1;
    }
    if others == limits::SCENARIOS {
        let message = format!("only {} combinations of its alternatives are checked", limits::SCENARIOS);
        evidence.findings.push(Finding::new(Code::NotAnalysed, document[ElementId::ROOT].tag, message));
    }
    evidence.conclude()
}

fn unfollowed(playback: &Playback) -> impl Iterator<Item = Finding> {
    playback.faults.iter().filter_map(|fault| match *fault {
        Fault::Unfollowed(span, reason) => Some(Finding::new(Code::NotAnalysed, span, reason)),
        Fault::ZeroTimeLoop(_) => None,
    })
}

impl<'a> Evidence<'a> {
    fn new(document: &'a Document) -> Self {
        let mut findings = Vec::new();
        rules::check_text(document, &mut findings);
        let (has_played, has_fired) = (vec![false; document.elements.len()], vec![false; document.links.len()]);
        Self { document, findings, unstarted: Vec::new(), has_played, has_fired }
    }

    fn add(&mut self, playback: &Playback) {
        rules::check_playback(&Context { document: self.document, playback }, &mut self.findings, &mut self.unstarted);
        self.findings.extend(unfollowed(playback));
        for (has_played, presence) in self.has_played.iter_mut().zip(&playback.presences) {
            *has_played |= !presence.intervals.is_empty();
        }
        for (has_fired, fired) in self.has_fired.iter_mut().zip(playback.trace.iter().flat_map(|trace| &trace.fired)) {
            *has_fired |= fired;
        }
    }

    fn conclude(mut self) -> Vec<Finding> {
        for (subject, finding) in self.unstarted {
            let is_started = match subject {
                Subject::Element(id) => self.has_played[id.index()],
                Subject::Link(link) => self.has_fired[link],
            };
            if !is_started {
                self.findings.push(finding);
            }
        }
        self.findings
    }
}
