//! The state of lowering a tree, and the survey of what can move in it.

use rustc_hash::FxHashMap;

use crate::base::Time;
use crate::fit::graph::builder::Builder;
use crate::fit::graph::declared::is_declared_elastic;
use crate::fit::graph::temporal::Node;
use crate::model::{Count, ElementId};
use crate::play::{Plan, Silence};

/// A value that is worked out once. `None` within stands for never.
#[derive(Clone, Copy, Default)]
pub(super) enum Memo {
    #[default]
    Pending,
    Busy,
    Done(Option<Node>),
}

/// How much shorter than the longest child of a pool the others may be.
#[derive(Clone, Copy)]
pub(super) enum Shortfall {
    /// Each by as much as it is now.
    AsWritten,
    UpTo(Time),
}

/// The events of one element.
#[derive(Clone, Copy)]
pub(super) enum Stage {
    Begin,
    /// The zero of its content, which has a frame of its own if a repeat count scales it.
    Origin,
    /// The end of its simple duration.
    Simple,
    End,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Slot {
    pub stages: [Memo; 4],
    pub previous: Option<ElementId>,
    /// What its plain offsets count from.
    pub base: Option<Node>,
    /// The end that its lone `end` offset gives.
    pub written_end: Option<Node>,
    /// Whether the element has to stay as it is, since it lies in something that cannot be followed.
    pub is_frozen: bool,
    /// Whether the time that the element takes up in its parent can change.
    pub gives: bool,
    /// Whether some value of the element, or of one within it, can move.
    pub holds_elastic: bool,
    /// Whether its content has to fill it.
    pub is_filled: bool,
    /// Whether its end is where the playback has it, for want of values that lead there.
    pub has_floating_end: bool,
}

/// The nodes of one element's laps.
#[derive(Clone, Default)]
pub(super) struct Course {
    /// Where its first lap would end if nothing disturbed it.
    pub undisturbed_end: Option<Node>,
    /// The begin and the end of each lap after the first, once they are lowered.
    pub later: Option<Vec<(Node, Option<Node>)>>,
    /// Its pauses, and the times at which it is told to begin or end.
    pub events: Vec<Node>,
}

pub(super) struct Lowering<'b, 'a> {
    pub builder: &'b mut Builder<'a>,
    pub slots: Vec<Slot>,
    pub holds_endpoint: Vec<bool>,
    pub courses: FxHashMap<ElementId, Course>,
    /// The nodes of the entries of `begin`, for the elements that have laps or loop.
    pub triggers: FxHashMap<(ElementId, u16), Option<Node>>,
    /// The pools whose every pick has to fit what is asked for.
    pub pools: FxHashMap<ElementId, Shortfall>,
}

impl Lowering<'_, '_> {
    pub fn plan(&self, id: ElementId) -> Option<Plan> {
        self.builder.playback[id].plan
    }

    pub fn is_regular(&self, id: ElementId) -> bool {
        self.plan(id).is_some_and(|plan| plan.is_only && plan.runs_its_course)
    }

    pub fn is_conditional(&self, id: ElementId) -> bool {
        self.plan(id).is_some_and(|plan| plan.is_conditional)
    }

    /// Whether the end of its last interval is known from its values.
    pub fn is_followed(&self, id: ElementId) -> bool {
        self.is_regular(id) || (!self.laps(id).is_empty() && self.plan(id).is_some_and(|plan| !plan.comes_round))
    }

    /// Works out what can move, and what that lets change.
    pub fn survey(&mut self) {
        let document = self.builder.document;
        for id in document.ids() {
            let (element, timing, mut previous) = (&document[id], document[id].timing(), None);
            let count = timing.repeat_count.map(|count| count.value);
            let is_fractional = matches!(count, Some(Count::Times(count)) if count.whole().is_none());
            let is_distorted = timing.warps_time() || (is_fractional && element.duration.is_none());
            let freezes = self.slots[id.index()].is_frozen
                || element.is_opaque
                || (is_distorted && !self.builder.way.is_thorough);
            for child in document.children(id) {
                self.slots[child.index()].is_frozen = freezes;
                if self.plan(child).is_some() {
                    self.slots[child.index()].previous = previous.replace(child);
                }
            }
        }
        for id in document.ids().rev() {
            let (element, is_left_out) = (&document[id], self.builder.playback[id].silence() == Some(Silence::Skipped));
            let is_stuck = self.slots[id.index()].is_frozen || is_left_out;
            if is_stuck
                && !self.builder.is_mending()
                && element.annotations.iter().any(|annotation| element.tag.contains(annotation.span))
                && is_declared_elastic(document, id)
            {
                let reason = if is_left_out {
                    "it is not the alternative that plays; choose it with `--set`"
                } else {
                    "its container changes speed or repeats in part"
                };
                self.builder.note(element.tag, format!("{} is not fitted: {reason}", document.name(id)));
            }
            let moves = !is_stuck && self.plan(id).is_some() && self.builder.may_move(id);
            let slot = &mut self.slots[id.index()];
            let is_sealed =
                element.duration.is_some() || !element.timing().end.is_empty() || !element.kind.is_container();
            slot.gives = (moves || (slot.gives && !is_sealed))
                && !element.timing().loops_for_ever()
                && element.timing().repeat_duration.is_none();
            slot.holds_elastic |= moves;
            let Slot { gives, holds_elastic, .. } = *slot;
            if let Some(parent) = document.parent(id) {
                self.slots[parent.index()].gives |= gives;
                self.slots[parent.index()].holds_elastic |= holds_elastic;
            }
        }
    }

    pub fn content_gives(&self, id: ElementId) -> bool {
        self.builder.document.children(id).any(|child| self.slots[child.index()].gives)
    }
}
