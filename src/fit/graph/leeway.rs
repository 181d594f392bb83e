//! Which values follow the shape: by default all but those of recordings and pins, and otherwise those under a `ripple`.

use super::Elastic;
use super::declared::{Declared, declares_ripple};
use crate::base::Time;
use crate::model::{
    Annotation, Demand, Document, Duration, Element, ElementId, Goal, Kind, Setting, Trigger, Written, is_fixed,
};
use crate::play::Playback;

/// What one element may do.
#[derive(Clone, Copy, Default)]
pub(super) struct Freedom {
    /// Its begin and end are cuts of a shape that is kept.
    pub is_shaped: bool,
    /// The same holds for its content.
    pub holds_shape: bool,
    /// It and all within it stay as they are written.
    pub is_pinned: bool,
    /// It is, or lies in, a loop that shows nothing.
    pub is_idle: bool,
    /// Its offsets may follow.
    pub moves: bool,
    /// Its duration may follow.
    pub stretches: bool,

    /// It has no duration, and takes a share of the time that its sequence has to fill.
    pub shares: bool,
}

/// One freedom for each element, or none at all if no shape is kept.
#[derive(Default)]
pub(super) struct Leeway(Vec<Freedom>);

impl std::ops::Index<ElementId> for Leeway {
    type Output = Freedom;

    fn index(&self, id: ElementId) -> &Freedom {
        const NONE: Freedom = Freedom {
            is_shaped: false,
            holds_shape: false,
            is_pinned: false,
            is_idle: false,
            moves: false,
            stretches: false,

            shares: false,
        };
        self.0.get(id.index()).unwrap_or(&NONE)
    }
}

impl Leeway {
    pub fn new(document: &Document, playback: &Playback, elastic: Elastic) -> Self {
        let is_default = elastic == Elastic::Everything;
        if !is_default && (elastic == Elastic::Stills || !declares_ripple(document)) {
            return Self::default();
        }
        let shows = document.holds(|id| document[id].kind.is_shown());
        let (mut leeway, has_goal) = (Self(Vec::new()), document.goals().next().is_some());
        for id in document.ids() {
            let (element, declared, outer) = (&document[id], Declared::of(document, id), leeway[document[id].parent]);
            let is_shaped = is_default || outer.holds_shape;
            let is_in_recording = id != ElementId::ROOT && is_recording(document, document.original(element.parent));
            let is_pinned = outer.is_pinned || declared.is_fixed || is_in_recording;
            let is_idle = outer.is_idle || (element.timing().loops_for_ever() && !shows[id.index()] && shows[0]);
            let moves = is_shaped && !is_pinned && !is_idle && !element.is_shared;
            // Children that are to end together fill their slot, which only a length that is asked for can move.
            let is_slot = declared.sync.is_some() && !has_goal;
            leeway.0.push(Freedom {
                is_shaped,
                holds_shape: is_default || declared.ripples.unwrap_or(is_shaped),
                is_pinned,
                is_idle,
                moves,
                stretches: is_default && moves && !is_recording(document, id) && !declared.is_pin() && !is_slot,

                shares: false,
            });
        }
        if is_default && !document.has_links() && !document.nature.text_stays_in_view {
            leeway.find_sharers(document, playback);
        }

        leeway
    }

    pub fn has_shape(&self) -> bool {
        !self.0.is_empty()
    }

    pub fn lets_follow(&self, document: &Document, setting: Setting) -> bool {
        match setting {
            Setting::Length(id) | Setting::Min(id) | Setting::Max(id) => self[id].stretches,
            Setting::RepeatDuration(id) => self[id].stretches || (self[id].moves && is_recording(document, id)),
            Setting::Offset(id, _) | Setting::End(id, _) | Setting::AreaBegin(id) | Setting::AreaEnd(id) => {
                self[id].moves
            }
            Setting::Delay(index) => {
                let action = &document.actions[index as usize];
                let context = self[document.links[action.link].context];
                context.holds_shape && !context.is_pinned && !action.is_shared && !is_fixed(&action.annotations)
            }
            Setting::Speed(_) => false,
        }
    }

    fn find_sharers(&mut self, document: &Document, playback: &Playback) {
        let mut is_named = vec![false; document.elements.len()];
        for constraint in &document.constraints {
            match constraint.demand {
                Demand::Length { goal: Goal::Share(_), .. } => {}
                Demand::Length { of, .. } => is_named[of.index()] = true,
                _ => constraint.elements().into_iter().flatten().for_each(|id| is_named[id.index()] = true),
            }
        }
        let mut is_to_fill = vec![false; document.elements.len()];
        let mut within_sharer = None;
        for id in document.ids() {
            let (parent, declared) = (document[id].parent, Declared::of(document, id));
            let is_in_turn = document[parent].kind == Kind::Seq && is_to_fill[parent.index()];
            is_to_fill[id.index()] = is_to_fill[parent.index()]
                || is_named[id.index()]
                || declared.sync.is_some()
                || declared.shaped_at.is_some();
            let may_share = (is_in_turn || is_named[id.index()]) && self[id].stretches && playback[id].plan.is_some();
            if may_share
                && within_sharer.is_none_or(|sharer| !document.contains(sharer, id))
                && is_untimed_slide(document, id)
            {
                (self.0[id.index()].shares, within_sharer) = (true, Some(id));
            }
        }
    }
}

/// For each element, whether a pin around it takes its room away where there is no shape to see to that.
///
/// `--keep` always does. `fixed` on a slot is about the slot's own length, and it gives way to what a rule declares.
pub(super) fn held(document: &Document, elastic: Elastic) -> Vec<bool> {
    let pins_content = |element: &Element| {
        let is_flag = |pin: &Written<Annotation>| pin.value == Annotation::Fixed(true) && document.is_flag(pin.span);
        let is_bare = elastic == Elastic::Stills && element.written_length().is_none();
        element.is_fixed() && (is_bare || element.annotations.iter().any(is_flag))
    };
    if !document.elements.iter().any(pins_content) {
        return Vec::new();
    }
    let mut is_held = vec![false];
    for element in &document.elements[1..] {
        is_held.push(is_held[element.parent.index()] || pins_content(&document[element.parent]));
    }
    is_held
}

/// Audio, video, or anything else that has a clock of its own.
pub(super) fn is_recording(document: &Document, id: ElementId) -> bool {
    let element = &document[id];
    element.kind.is_continuous() || element.is_opaque || (element.clip.is_some() && element.kind != Kind::Area)
}

/// An image or a text with no duration, or a `par` of nothing but those.
fn is_untimed_slide(document: &Document, id: ElementId) -> bool {
    let is_untimed = |inner: ElementId| {
        let (element, timing) = (&document[inner], document[inner].timing());
        matches!(element.kind, Kind::Image | Kind::Text | Kind::Par | Kind::Wrapper)
            && element.duration.is_none()
            && !is_recording(document, inner)
            && !element.is_doubtful
            && timing.end.is_empty()
            && timing.min.is_none()
            && !timing.repeats()
            && (inner == id || timing.begin.is_empty())
    };
    document[id].kind != Kind::Wrapper
        && document.subtree(id).all(is_untimed)
        && document.subtree(id).any(|inner| document[inner].kind.is_medium())
}

/// Every time that is written on an element.
pub(super) fn written_values(document: &Document, id: ElementId) -> impl Iterator<Item = (Setting, Written<Time>)> {
    let (element, timing) = (&document[id], document[id].timing());
    let time =
        |duration: Option<Written<Duration>>| Some(Written { value: duration?.value.time()?, span: duration?.span });
    let area = Some(element.clip()).filter(|_| element.kind == Kind::Area && document.has_links()).unwrap_or_default();
    let singles = [
        (Setting::Length(id), element.fixed_duration()),
        (Setting::RepeatDuration(id), time(timing.repeat_duration)),
        (Setting::Min(id), time(timing.min)),
        (Setting::Max(id), time(timing.max)),
        (Setting::AreaBegin(id), area.begin),
        (Setting::AreaEnd(id), area.end),
    ];
    let offset = move |trigger: &Written<Trigger>| {
        (!document.is_certain(trigger.value.base))
            .then_some(Written { value: trigger.value.offset, span: trigger.span })
    };
    let begins = (0..).zip(&timing.begin).map(move |(index, trigger)| (Setting::Offset(id, index), offset(trigger)));
    let ends = (0..).zip(&timing.end).map(move |(index, trigger)| (Setting::End(id, index), offset(trigger)));
    singles.into_iter().chain(begins).chain(ends).filter_map(|(setting, value)| Some((setting, value?)))
}
