//! Which links listen to what, and what each remembers of its triggers.

use std::mem::{Discriminant, discriminant};

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::model::{Document, ElementId, Event, Kind, Transition, Verb};
use crate::play::stamp::Anchor;
use crate::play::trace::RecordId;

#[derive(Clone, Default)]
pub(super) struct Memory {
    /// The timeline that the rest is about.
    pub branch: u32,
    pub last: Option<RecordId>,
    pub turns_this_instant: u32,
    pub latched: Vec<(u32, RecordId)>,
}

pub(super) struct Links<'a> {
    pub document: &'a Document,
    /// For each element, the triggers that name it.
    listeners: Vec<SmallVec<[(u32, u32); 2]>>,
    pub memories: Vec<Memory>,
    /// Interactions or scripts can make a guard come out otherwise.
    pub is_open: bool,
    /// A switch or a guard reads variables.
    has_choices: bool,
    /// Links that never stop firing, and so are left out.
    pub runaway: FxHashSet<u32>,
    /// Elements that an action tried to end or hold, whatever came of it; and the containers above them.
    pub disturbed: FxHashSet<ElementId>,
    /// Links that have had a trigger satisfied.
    pub stirred: Vec<bool>,
}

impl<'a> Links<'a> {
    pub fn new(document: &'a Document) -> Self {
        let mut listeners = vec![SmallVec::new(); document.elements.len()];
        for (index, link) in (0..).zip(&document.links) {
            for (position, trigger) in (0..).zip(&link.triggers) {
                for &id in &trigger.target {
                    listeners[id.index()].push((index, position));
                }
            }
        }
        let selects = document
            .links
            .iter()
            .flat_map(|link| &link.triggers)
            .any(|trigger| matches!(trigger.event, Event::Selection(_)));
        let is_open =
            selects || document.elements.iter().any(|element| element.kind == Kind::Script || element.is_opaque);
        let has_choices = document.links.iter().any(|link| link.cue.has_guard())
            || document.elements.iter().any(|element| element.kind == Kind::Switch);
        let (memories, stirred) = (vec![Memory::default(); document.links.len()], vec![false; document.links.len()]);
        Self {
            document,
            listeners,
            memories,
            is_open,
            has_choices,
            runaway: FxHashSet::default(),
            disturbed: FxHashSet::default(),
            stirred,
        }
    }

    pub fn on(&self, id: ElementId) -> impl Iterator<Item = (u32, u32, &'a crate::model::LinkTrigger)> + use<'a, '_> {
        let (links, listeners) = (&self.document.links, self.listeners[id.index()].iter());
        listeners.map(move |&(link, position)| (link, position, &links[link as usize].triggers[position as usize]))
    }

    pub fn hears(&self, id: ElementId, transition: Transition) -> bool {
        self.on(id).any(|(.., trigger)| trigger.event == Event::Presentation && trigger.transition == transition)
    }

    /// Of links that fire on one transition, the last that acts against an earlier one, or sets what that may read.
    pub fn contested(&self, links: &[u32]) -> Option<u32> {
        if links.len() < 2 {
            return None;
        }
        let (document, mut later) = (self.document, None);
        let mut verbs = FxHashMap::<ElementId, (u32, Discriminant<Verb>)>::default();
        for &link in links {
            for action in document.links[link as usize].actions.iter().map(|&action| &document.actions[action]) {
                let verb = discriminant(&action.verb);
                let mut clashes = matches!(action.verb, Verb::Set { .. }) && self.has_choices;
                for &target in &action.target {
                    let whole = if document[target].kind == Kind::Area { document.medium_of(target) } else { target };
                    let first = *verbs.entry(whole).or_insert((link, verb));
                    clashes |= first.0 != link && first.1 != verb;
                }
                later = later.max(clashes.then_some(link.max(links[1])));
            }
        }
        later.filter(|&later| later != links[0])
    }

    pub fn anchor(&self, id: ElementId, event: &Event) -> Anchor {
        let first = self.on(id).find(|(.., trigger)| trigger.event == *event);
        first.map_or(Anchor::Begin(id), |(link, position, _)| Anchor::Link(link, position.try_into().ok()))
    }
}
