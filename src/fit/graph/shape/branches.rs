//! The parts of a document that move against each other: what a `sync` or a relation names, and loops side by side.

use super::outline::Content;
use crate::base::{Time, with_stack};
use crate::fit::graph::asked::Cycle;
use crate::fit::graph::builder::Builder;
use crate::model::{ElementId, Kind};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Branch {
    Main,
    /// An element, with all that it starts.
    Led(ElementId),
    /// An element's content.
    Within(ElementId),
}

#[derive(Clone, Copy, PartialEq)]
enum Mark {
    /// It goes with what starts it, or else with what holds it.
    None,
    /// Of the sides of a demand it ends last, so the rest of the document keeps in step with it.
    Stays,
    Leaves,
}

pub(super) struct Branches {
    marks: Vec<Mark>,
    /// The branch of each element's begin and end.
    own: Vec<Option<Branch>>,
    /// Whether each element's content is a branch.
    is_apart: Vec<bool>,
    /// Whether each element is a side of a demand.
    is_side: Vec<bool>,
}

impl Branches {
    pub fn new(builder: &Builder, cycles: &[Cycle]) -> Self {
        let (document, count) = (builder.document, builder.document.elements.len());
        let mut branches = Self {
            marks: vec![Mark::None; count],
            own: vec![None; count],
            is_apart: apart_contents(builder),
            is_side: vec![false; count],
        };
        for synced in &builder.synced {
            branches.fork(builder, &synced.members);
        }
        let related = document.constraints.iter().filter_map(|constraint| constraint.elements());
        for sides in related.chain(overlapping_goals(builder)).filter_map(|pair| sides(builder, pair)) {
            branches.fork(builder, &sides);
        }
        for cycle in cycles {
            match document[cycle.element].timing().loops_for_ever() {
                true => branches.is_apart[cycle.element.index()] = true,
                false => branches.marks[cycle.element.index()] = Mark::Leaves,
            }
        }
        for id in document.ids() {
            branches.resolve(builder, id);
        }
        branches
    }

    pub fn own(&self, id: ElementId) -> Branch {
        self.own[id.index()].unwrap_or(Branch::Main)
    }

    pub fn inner(&self, id: ElementId) -> Branch {
        if self.is_apart[id.index()] { Branch::Within(id) } else { self.own(id) }
    }

    pub fn is_side(&self, id: ElementId) -> bool {
        self.is_side[id.index()]
    }

    /// Parts these siblings. Each takes with it those that play before it in turn.
    fn fork(&mut self, builder: &Builder, sides: &[ElementId]) {
        let end = |id: ElementId| {
            builder.graph.points[id.index()][1].map_or(Time::SATURATED, |end| builder.event(end).written)
        };
        let Some(last) = sides.iter().copied().max_by_key(|&side| end(side)) else { return };
        let staying = first_in_turn(builder, last);
        for &side in sides {
            let first = first_in_turn(builder, side);
            let mark = &mut self.marks[first.index()];
            *mark = if first == staying && *mark != Mark::Leaves { Mark::Stays } else { Mark::Leaves };
            self.is_side[side.index()] = true;
        }
    }

    fn resolve(&mut self, builder: &Builder, id: ElementId) -> Branch {
        if let Some(branch) = self.own[id.index()] {
            return branch;
        }
        let document = builder.document;
        // This stands while it is worked out, in case what starts it lies within it.
        self.own[id.index()] = Some(Branch::Main);
        let around = document.parent(id).map_or(Branch::Main, |parent| {
            with_stack(|| self.resolve(builder, parent));
            self.inner(parent)
        });
        let is_near = |&starter: &ElementId| {
            let (is_sibling, is_kin) = (
                document.contains(document[id].parent, starter),
                document.contains(starter, id) || document.contains(id, starter),
            );
            (around == Branch::Main || is_sibling) && !is_kin
        };
        let starter = builder.outlines[id.index()].starter.map(|starter| starter.element).filter(is_near);
        let branch = match (self.marks[id.index()], starter) {
            (Mark::Leaves, _) => Branch::Led(id),
            (Mark::None, Some(starter)) => with_stack(|| self.resolve(builder, starter)),
            _ => around,
        };
        self.own[id.index()] = Some(branch);
        branch
    }
}

/// For each element, whether its content keeps no order with what is around it.
fn apart_contents(builder: &Builder) -> Vec<bool> {
    let document = builder.document;
    let (mut is_cut, mut is_apart) = (vec![false; document.elements.len()], Vec::new());
    for id in document.ids() {
        let (outline, freedom) = (&builder.outlines[id.index()], builder.leeway[id]);
        let has_end = is_cut[document[id].parent.index()]
            || builder.graph.points[id.index()][1].is_some_and(|end| {
                builder.graph.points[id.index()][0].is_some_and(|begin| builder.distance(begin, end).is_some())
            });
        let is_endless_loop = document[id].timing().loops_for_ever() && !has_end;
        let begins_ripple = freedom.holds_shape && !freedom.is_shaped;
        is_cut[id.index()] = has_end || outline.limit.is_some();
        is_apart.push(outline.content != Content::Along || is_endless_loop || begins_ripple || freedom.is_idle);
    }
    is_apart
}

/// The first of the siblings that lead up to this one, each begun by the end of the one before.
fn first_in_turn(builder: &Builder, id: ElementId) -> ElementId {
    let document = builder.document;
    let before = |&id: &ElementId| {
        let starter = builder.outlines[id.index()].starter.filter(|starter| starter.is_end)?;
        Some(starter.element).filter(|&before| document[before].parent == document[id].parent)
    };
    std::iter::successors(Some(id), before).take(document.elements.len()).last().unwrap_or(id)
}

/// The two siblings that hold these elements, unless they play in turn anyway.
fn sides(builder: &Builder, pair: [ElementId; 2]) -> Option<[ElementId; 2]> {
    let document = builder.document;
    let holder =
        Some(document.common_ancestor(pair[0], pair[1])).filter(|&holder| document[holder].kind != Kind::Seq)?;
    let side =
        |id| std::iter::once(id).chain(document.ancestors(id)).find(|&side| document.parent(side) == Some(holder));
    Some([side(pair[0])?, side(pair[1])?])
}

/// Pairs of elements that play at once, and that are each asked for a length.
fn overlapping_goals(builder: &Builder) -> Vec<[ElementId; 2]> {
    let stretch = |(id, _): (ElementId, _)| {
        let [begin, end] = builder.graph.points[id.index()];
        Some((builder.event(begin?).written, builder.event(end?).written, id))
    };
    let mut stretches: Vec<_> =
        builder.document.goals().filter(|goal| goal.0 != ElementId::ROOT).filter_map(stretch).collect();
    stretches.sort_unstable();
    stretches.windows(2).filter(|pair| pair[1].0 < pair[0].1).map(|pair| [pair[0].2, pair[1].2]).collect()
}
