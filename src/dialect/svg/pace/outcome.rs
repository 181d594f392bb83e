//! From the length that is asked for to the new text, and what the user has to know of it.

use std::collections::BTreeMap;

use super::loops;
use super::rounding::{FirstTurn, Rounded, scaled};
use crate::base::{Code, Finding, Ratio, Span, Time};
use crate::dialect::retiming::{Retiming, RetimingGraph};
use crate::dialect::svg::reader::Paced;
use crate::model::{Demand, ElementId, Goal, Rewrite};
use crate::parse::syntax::Style;
use crate::play::Played;
use crate::tension::Error;

/// A change of pace that `--duration` asks for.
pub(in crate::dialect::svg) struct Pacing<'a> {
    played: &'a Played,
    /// The flag.
    place: Span,
    length: Time,
    goal: Goal,
    factor: Ratio,
}

impl<'a> Pacing<'a> {
    /// `None` if no length is asked for, or there is nothing that takes time.
    pub fn new(played: &'a Played) -> Option<Self> {
        let (goal, place) =
            played.document.constraints.iter().rev().find_map(|constraint| match constraint.demand {
                Demand::Length { of: ElementId::ROOT, goal, .. } => Some((goal, constraint.span)),
                _ => None,
            })?;
        let (length, factor) = match (loops::length(played), goal) {
            (length, Goal::Share(share)) => (length.unwrap_or_default(), share),
            (length, Goal::Between(least, greatest)) => {
                let length = length?;
                (
                    length,
                    Ratio::new(
                        length.clamp(least, greatest).max(Time::MILLISECOND).nanos() as u64,
                        length.nanos() as u64,
                    ),
                )
            }
        };
        Some(Self { played, place, length, goal, factor })
    }

    pub fn wrong_duration(&self) -> Option<Finding> {
        let (document, is_wrong) =
            (&self.played.document, self.factor != Ratio::ONE && matches!(self.goal, Goal::Between(..)));
        let message = format!("the animation takes {} to play or to come round, and not {}", self.length, self.goal);
        let finding = Finding::new(Code::WrongDuration, document[ElementId::ROOT].tag, message)
            .label(self.place, "asked for here");
        is_wrong.then(|| finding.help("`elastime build` and `fix` change its pace"))
    }

    pub fn retime(&self, paced: &[Paced]) -> Result<Retiming, Error> {
        let mut retiming = Retiming::default();
        if self.factor == Ratio::ONE {
            return Ok(retiming);
        }
        let (document, mut moved) = (&self.played.document, Time::ZERO);
        let Rounded { values, times } = FirstTurn::new(self.played, self.factor).solve()?;
        for &Paced { element, attribute, setting, time } in paced {
            let new = setting
                .and_then(|setting| values.get(&setting).copied())
                .unwrap_or_else(|| scaled(time.value, self.factor));
            if new != time.value {
                let text = Style::of(document.text(time.span).trim_start_matches('+')).write(new.abs());
                retiming.rewrites.push(Rewrite::replacing(
                    Some(element),
                    document[element].tag,
                    attribute,
                    time.span,
                    text,
                ));
                moved += (new - time.value).abs();
            }
        }
        retiming.notes.extend(self.css_note());
        Ok(Retiming { times, cost: moved.seconds(), ..retiming })
    }

    fn css_note(&self) -> Option<Finding> {
        let source = &self.played.document.source;
        let (at, rule) = source.text.match_indices("@keyframes").next()?;
        let finding =
            Finding::new(Code::FitNote, source.span(at..at + rule.len()), "this CSS animation keeps its old speed");
        Some(finding.help(format!("multiply its durations and delays by {:.4}", self.factor.value())))
    }

    /// What whole milliseconds could not keep, given how the `result` plays.
    pub fn shortcomings(&self, result: &Played) -> Vec<Finding> {
        let (document, mut findings) = (&self.played.document, Vec::new());
        let mut periods = BTreeMap::<Time, (ElementId, Time)>::new();
        for id in document.ids() {
            let Some((old, new)) = loops::period(self.played, id).zip(loops::period(result, id)) else { continue };
            let (first, theirs) = *periods.entry(old).or_insert((id, new));
            if theirs != new && findings.is_empty() {
                let message = format!(
                    "nothing is written: in whole milliseconds this loop would take {new}, and one that it keeps step with {theirs}"
                );
                let finding = Finding::new(Code::Infeasible, document[id].tag, message)
                    .label(document[first].tag, "the other loop");
                findings.push(finding.help("ask for a length that its repeats divide, or a share such as 200%"));
            }
        }
        let (&longest, &(_, new_longest)) =
            periods.last_key_value().unwrap_or((&Time::ZERO, &(ElementId::ROOT, Time::ZERO)));
        let drifts = |(old, (_, new)): &(&Time, &(ElementId, Time))| {
            longest.nanos() % old.nanos() == 0 && new.times(longest.nanos() / old.nanos()) != new_longest
        };
        if let Some((old, &(id, new))) = periods.iter().find(drifts) {
            let turns = longest.nanos() / old.nanos();
            let message = format!(
                "{turns} turns of this now take {}, so it drifts against the loop of {new_longest}",
                new.times(turns)
            );
            findings.push(
                Finding::new(Code::FitNote, document[id].tag, message)
                    .help(format!("ask for a number of milliseconds that {turns} divides")),
            );
        }
        let wanted = scaled(self.length, self.factor);
        if let Some(length) = loops::length(result).filter(|&length| length != wanted && self.factor != Ratio::ONE) {
            let message = format!("in whole milliseconds it takes {length}, and not {wanted}");
            findings.push(Finding::new(Code::FitNote, document[ElementId::ROOT].tag, message));
        }
        findings
    }

    pub fn graph(played: &Played) -> RetimingGraph {
        let turn = FirstTurn::new(played, Pacing::new(played).map_or(Ratio::ONE, |pacing| pacing.factor));
        let problem = turn.problem();
        let written = |node: u32| turn.nodes[node as usize].1.offset;
        RetimingGraph {
            arcs: problem.arcs().iter().map(|arc| (written(arc.head()) - written(arc.tail())).to_string()).collect(),
            nodes: turn.nodes.iter().map(|(name, _)| name.clone()).collect(),
            legend: "durations are in units of 0.001s".into(),
            problem,
        }
    }
}
