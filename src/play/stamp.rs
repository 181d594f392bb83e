//! Times in a document, known or measured from an anchor.

use crate::base::Time;
use crate::model::{Document, ElementId, Event, LinkTrigger};

/// A moment whose own time is not known, from which others are measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Anchor {
    /// The start of the document, or within the evaluator that of the parent.
    Start,
    /// An index into the document's externals.
    External(u32),
    /// The element's begin, if its condition lets it play.
    Begin(ElementId),
    /// The element's end, for the first time or a later one.
    End(ElementId, u16),
    /// A link fires on this trigger of its own, or with none on a guard.
    Link(u32, Option<u8>),
}

impl Anchor {
    /// What the output calls it. The start has no name.
    pub fn name(self, document: &Document) -> Option<String> {
        let of = |id: ElementId| document.label(id);
        Some(match self {
            Self::Start => return None,
            Self::External(index) => document.externals[index as usize].name.to_string(),
            Self::Begin(id) => format!("{}.begin", of(id)),
            Self::End(id, 0) => format!("{}.end", of(id)),
            Self::End(id, earlier) => format!("{}.end#{}", of(id), u32::from(earlier) + 1),
            Self::Link(index, trigger) => {
                let link = &document.links[index as usize];
                let trigger = trigger.and_then(|trigger| link.triggers.get(usize::from(trigger)));
                let event = trigger.or(link.triggers.first()).and_then(|trigger| event_name(document, trigger));
                match (trigger, link.id.as_deref(), event) {
                    (Some(_), _, Some(event)) => event,
                    (_, Some(id), _) => id.into(),
                    (_, None, Some(event)) if link.has_unknown_delay => format!("{event} and its delay"),
                    (_, None, Some(event)) if link.cue.has_guard() => format!("{event} if its test holds"),
                    (_, None, Some(event)) if link.triggers.len() > 1 => {
                        format!("{event} and the rest of its condition")
                    }
                    (_, None, event) => event.unwrap_or_else(|| format!("link(line {})", document.line(link.tag))),
                }
            }
        })
    }
}

/// What a link waits for, as in `menu.selection(RED)`.
fn event_name(document: &Document, trigger: &LinkTrigger) -> Option<String> {
    let name = document.label(*trigger.target.first()?);
    Some(match &trigger.event {
        Event::Selection(Some(key)) => format!("{name}.selection({key})"),
        Event::Selection(None) => format!("{name}.selection"),
        Event::Attribution(variable) => format!("{variable}.change"),
        Event::Presentation => {
            format!("{name}.{}", ["begin", "end", "abort", "pause", "resume"][trigger.transition as usize])
        }
    })
}

/// A time in the document.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Stamp {
    pub anchor: Anchor,
    pub offset: Time,
}

impl Stamp {
    pub const START: Self = Self::at(Anchor::Start);

    pub const fn at(anchor: Anchor) -> Self {
        Self { anchor, offset: Time::ZERO }
    }

    pub fn plus(self, time: Time) -> Self {
        Self { offset: self.offset + time, ..self }
    }

    /// How long after `earlier` it is, if that is known.
    pub fn since(self, earlier: Self) -> Option<Time> {
        (self.anchor == earlier.anchor).then(|| self.offset - earlier.offset)
    }
}
