//! From the runs of every timeline to each element's intervals.

use super::state::{LOOP_TURNS, Machine};
use crate::base::limits;
use crate::model::{Kind, Verb};
use crate::play::trace::Run;
use crate::play::{Anchor, Fate, Interval, Plan, Playback, Presence, Silence, Stamp};

impl Machine<'_> {
    pub(super) fn finish(mut self) -> Playback {
        let document = self.document;
        let mut presences = vec![Presence::default(); document.elements.len()];
        let stoppable = self.stoppable();
        for run in &self.trace.runs {
            let (presence, turns) = (&mut presences[run.element.index()], self.turns(run.begin));
            let until = self
                .viewing
                .map(|viewing| viewing.until)
                .filter(|_| self.trace.stamp(run.begin).anchor == Anchor::Start);
            let is_cut_off = run.end.is_none() && turns > 0 && !presence.intervals.is_empty();
            let is_left_out = match until {
                Some(until) => self.trace.stamp(run.begin).offset >= until,
                None => is_cut_off || presence.intervals.len() >= limits::INTERVALS,
            };
            if is_left_out {
                presence.continues = true;
                continue;
            }
            // What an interaction starts may be ended by the main timeline, at a time that is not known from there.
            let unknown =
                (run.branch > 0 && stoppable[run.element.index()]).then_some(Stamp::at(Anchor::End(run.element, 0)));
            let (begin, end) = (self.trace.stamp(run.begin), run.end.map(|end| self.trace.stamp(end)).or(unknown));
            presence.plan.get_or_insert(Plan {
                begin,
                end,
                begun_by: None,
                runs_its_course: run.pauses.is_empty(),
                comes_round: false,
                is_only: true,
                is_optional: run.branch > 0,
                is_conditional: false,
                cycle: None,
            });
            let is_listed = |interval: &Interval| until.is_none_or(|until| interval.begin.offset < until);
            presence.intervals.extend(self.intervals(run, end).filter(is_listed));
            presence.continues |= until.is_none() && turns + 1 >= LOOP_TURNS && self.trace.runs[0].end.is_none();
        }
        let skipped = self.scenario.skipped(document);
        for id in document.ids() {
            if let Kind::Alias(original) = document[id].kind {
                presences[id.index()] = Presence { fate: None, ..presences[original.index()].clone() };
            }
        }
        for id in document.ids() {
            let parent = document[id].parent;
            let silence = match (document[id].kind, presences[parent.index()].intervals.is_empty()) {
                _ if !presences[id.index()].intervals.is_empty() || presences[id.index()].continues => None,
                (Kind::Command, _) => Some(Silence::Skipped),
                (Kind::Alias(original), _) if document[original].kind == Kind::Command => Some(Silence::Skipped),
                _ if skipped[id.index()] => Some(Silence::Skipped),
                (Kind::Alias(_), _) | (_, true) => Some(Silence::Inherited),
                _ if document[parent].kind == Kind::Switch => Some(Silence::Skipped),
                _ => Some(Silence::Unstarted),
            };
            presences[id.index()].fate = silence.map(Fate::Silent).or(self.cuts.remove(&id)).map(Box::new);
        }
        Playback { presences, faults: self.faults, trace: Some(self.trace) }
    }

    /// For each element, whether some link stops it or what holds it.
    fn stoppable(&self) -> Vec<bool> {
        let document = self.document;
        let mut stoppable = vec![false; document.elements.len()];
        let ending = document
            .actions
            .iter()
            .filter(|action| matches!(action.verb, Verb::Stop | Verb::Abort) && self.trace.fired[action.link]);
        for id in ending.flat_map(|action| &action.target) {
            stoppable[id.index()] = true;
        }
        for id in document.ids().skip(1) {
            stoppable[id.index()] |= stoppable[document[id].parent.index()];
        }
        stoppable
    }

    /// A run's stretches between its pauses.
    fn intervals(&self, run: &Run, end: Option<Stamp>) -> impl Iterator<Item = Interval> {
        let stamp = |record| self.trace.stamp(record);
        let begins = std::iter::once(run.begin).chain(run.pauses.iter().filter_map(|pause| pause.1)).map(stamp);
        let ends = run.pauses.iter().map(move |pause| Some(stamp(pause.0))).chain([end]);
        // A paused object stays in view.
        let views = run.pauses.iter().map(move |pause| pause.1.map(stamp).or(end)).chain([end]);
        begins.zip(ends.zip(views)).map(|(begin, (end, shown_until))| Interval { begin, end, shown_until })
    }
}
