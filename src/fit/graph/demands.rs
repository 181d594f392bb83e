//! Relations, constraints, bounds and totals, as arcs between the events that they name.

use super::asked::Loops;
use super::builder::{Bounds, Builder};
use super::declared::Declared;
use super::{Node, Preference, Role, Shape};
use crate::base::{Code, Finding, Span, Time, pasteable, quoted};
use crate::model::{Allen, Constraint, Demand, ElementId, Point};
use crate::play::Anchor;

pub(super) const TOGETHER: Bounds = (Some(Time::ZERO), Some(Time::ZERO));

impl Builder<'_> {
    pub fn declared_constraints(&mut self, loops: &Loops) {
        for Constraint { demand, span } in &self.document.constraints {
            let is_silent = |&id: &ElementId| self.playback[id].plan.is_none();
            match *demand {
                Demand::Length { of, goal, .. } => self.ask_length(of, goal, &loops[&of], *span),
                // A relation starts nothing, and holds only if both sides play.
                Demand::Relation { a, b, .. } if [a, b].iter().any(is_silent) => {}
                Demand::Distance { from, to, .. } if [from.element, to.element].iter().any(is_silent) => {}
                Demand::Relation { a, relation, b, gap } => self.relation(a, relation, b, gap, *span),
                Demand::Distance { from, to, min, max, ideal, rates, weight } => {
                    let arcs = self.graph.graph.edge_count();
                    self.between(from, to, (min, max), *span);
                    let is_priced = self.graph.graph.edge_count() > arcs && !self.is_mending();
                    if let Some(ideal) = ideal.filter(|_| is_priced) {
                        let (size, shape) = (ideal.0.abs().max(Time::SECOND), Shape::Rates(rates.0, rates.1));
                        self.graph.graph[petgraph::graph::EdgeIndex::new(arcs)].preference = Some(
                            Preference { written: ideal.0, ideal, size, shape, weight, choices: None, follows: false }
                                .into(),
                        );
                    }
                }
            }
        }
    }

    fn relation(&mut self, a: ElementId, relation: Allen, b: ElementId, gap: Option<(Time, Time)>, span: Span) {
        let [a_begin, a_end, b_begin, b_end] =
            [(a, false), (a, true), (b, false), (b, true)].map(|(element, is_end)| Point { element, is_end });
        // Allen's inequalities are strict, and the least that can be written is one step of the grid.
        let apart = (Some(self.grid), None);
        let gap = gap.map_or(apart, |(min, max)| (Some(min), Some(max)));
        let arcs: &[(Point, Point, Bounds)] = match relation {
            Allen::Before => &[(a_end, b_begin, gap)],
            Allen::Meets => &[(a_end, b_begin, TOGETHER)],
            Allen::Overlaps => &[(a_begin, b_begin, apart), (b_begin, a_end, gap), (a_end, b_end, apart)],
            Allen::Starts => &[(a_begin, b_begin, TOGETHER), (a_end, b_end, gap)],
            Allen::During => &[(b_begin, a_begin, gap), (a_end, b_end, gap)],
            Allen::Finishes => &[(b_begin, a_begin, gap), (a_end, b_end, TOGETHER)],
            Allen::Equals => &[(a_begin, b_begin, TOGETHER), (a_end, b_end, TOGETHER)],
        };
        let reported = self.graph.unfollowed.len();
        for &(from, to, bounds) in arcs {
            self.between(from, to, bounds, span);
        }
        self.graph.unfollowed.truncate(reported + 1);
    }

    fn between(&mut self, from: Point, to: Point, bounds: Bounds, span: Span) {
        let nodes = self.graph.point(from).zip(self.graph.point(to));
        let never_comes = |point: Point| {
            point.is_end && self.playback[point.element].intervals.first().is_some_and(|first| first.end.is_none())
        };
        let is_met = nodes.is_some_and(|(from, to)| self.demand(from, to, Role::Constraint, span, bounds))
            || (never_comes(to) && !never_comes(from) && bounds.1.is_none());
        if !is_met {
            self.cannot_follow(&[from, to], span, span);
        }
    }

    /// Reports a demand at `span` on points whose distance is not known.
    pub fn cannot_follow(&mut self, points: &[Point], at: Span, span: Span) {
        let (document, playback) = (self.document, self.playback);
        let stamp = |point: &Point| {
            playback[point.element].plan.and_then(|plan| if point.is_end { plan.end } else { Some(plan.begin) })
        };
        let is_unknown_medium = |id: ElementId| {
            document[id].kind.is_continuous()
                && document[id].duration.is_none()
                && document.natural_length(id).is_none()
        };
        let anchors = points.iter().filter_map(stamp).map(|stamp| stamp.anchor);
        let anchor = anchors.clone().max().filter(|&last| anchors.clone().any(|other| other != last));
        let medium = anchors.clone().find_map(|anchor| {
            if let Anchor::End(id, _) = anchor { document.subtree(id).find(|&id| is_unknown_medium(id)) } else { None }
        });
        let mut finding = Finding::new(Code::NotAnalysed, at, "");
        let reason = match (
            points.iter().find(|point| stamp(point).is_none()),
            medium,
            anchor.and_then(|anchor| anchor.name(document)),
        ) {
            (Some(&Point { element, .. }), ..) if playback[element].plan.is_none() => {
                format!("{} never plays", document.name(element))
            }
            (Some(&Point { element, .. }), ..) => match playback.endless_cause(document, element) {
                Some((cause, why)) => {
                    let (name, cause_name) = (document.name(element), document.name(cause));
                    finding = finding.label(document[cause].tag, format!("this {why}"));
                    let subject = if cause == element { "it" } else { &cause_name };
                    format!("{name} never ends, since {subject} {why}")
                }
                None => format!("{} never ends", document.name(element)),
            },
            (_, Some(id), _) => {
                let src = document.medium(id).map_or("FILE", |medium| &medium.src);
                finding = finding
                    .label(document[id].tag, "its length is not known")
                    .help(format!("give its length, as in {}", pasteable(&format!("--media-duration {src}=30s"))));
                format!("the length of {} is not known", document.name(id))
            }
            (_, _, Some(anchor)) => format!("it depends on when {} comes", quoted(&anchor)),
            _ => "it crosses a condition such as `expr`, a repeat, a pause, a restart or a change of speed".into(),
        };
        finding.message = format!("this cannot be made to hold: {reason}");
        self.graph.unfollowed.push(if at == span { finding } else { finding.label(span, "asked for here") });
    }

    pub fn whole(id: ElementId) -> [Point; 2] {
        [false, true].map(|is_end| Point { element: id, is_end })
    }

    /// The bounds that `min` and `max` put on what a container's content adds up to.
    pub fn bound_content(&mut self, id: ElementId, from: Node, to: Option<Node>) {
        let declared = Declared::of(self.document, id);
        let Some(span) = declared.shaped_at else { return };
        let written = to.and_then(|to| self.own_distance(from, to));
        let ideal = declared.ideal().or(written.map(|written| (written, written)));
        let (min, max) = declared.bounds(ideal.unwrap_or_default());
        let bounds = if min.is_none() && max.is_none() {
            (ideal.map(|ideal| ideal.0), ideal.map(|ideal| ideal.1))
        } else {
            (min, max.flatten())
        };
        if let Some((min, max)) = bounds.0.zip(bounds.1).filter(|(min, max)| min > max) {
            self.graph.findings.push(Finding::new(
                Code::InvalidAnnotation,
                span,
                format!("the minimum {min} is over the maximum {max}"),
            ));
        } else if !to.is_some_and(|to| self.demand(from, to, Role::Bounds(id), span, bounds))
            && (to.is_some() || bounds.1.is_some())
        {
            self.cannot_follow(&Self::whole(id), self.document[id].tag, span);
        }
    }
}
