//! A chosen value, on its way back into the text.

use super::ElementId;
use crate::base::{Edit, Span, Time};

/// A value that can be rewritten.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Setting {
    /// The simple duration, in whichever attribute gives it.
    Length(ElementId),
    /// The length of a medium at another speed.
    Speed(ElementId),
    /// The offset of this entry of `begin`.
    Offset(ElementId, u32),
    /// The offset of this entry of `end`.
    End(ElementId, u32),
    RepeatDuration(ElementId),
    Min(ElementId),
    Max(ElementId),
    AreaBegin(ElementId),
    AreaEnd(ElementId),
    /// An index into the document's actions.
    Delay(u32),
}

impl Setting {
    pub fn element(self) -> Option<ElementId> {
        match self {
            Self::Length(id)
            | Self::Speed(id)
            | Self::Offset(id, _)
            | Self::End(id, _)
            | Self::RepeatDuration(id)
            | Self::Min(id)
            | Self::Max(id)
            | Self::AreaBegin(id)
            | Self::AreaEnd(id) => Some(id),
            Self::Delay(_) => None,
        }
    }
}

/// A value that the optimiser has given another time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Move {
    pub setting: Setting,
    pub from: Time,
    pub to: Time,
    /// It only follows a change of pace, so it is written in the form and the place that it has.
    pub keeps_form: bool,
}

/// One attribute as a dialect rewrites it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Rewrite {
    /// The element to name in a report, and the start tag that the value belongs to.
    pub element: Option<ElementId>,
    pub tag: Span,
    pub attribute: &'static str,
    /// The text it replaces; `None` if it is new.
    pub from: Option<Span>,
    pub to: String,
    pub edits: smallvec::SmallVec<[Edit; 1]>,
}

impl Rewrite {
    pub fn replacing(element: Option<ElementId>, tag: Span, attribute: &'static str, from: Span, to: String) -> Self {
        Self { element, tag, attribute, from: Some(from), edits: smallvec::smallvec![Edit::new(from, to.clone())], to }
    }
}
