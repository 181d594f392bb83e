//! The entries of `begin` and `end` that wait for something, each with the times at which that has happened.

use rustc_hash::FxHashMap;

use crate::base::Time;
use crate::model::{Base, Document, Edge, ElementId, Trigger};

/// When something happened, and when it became known that it would.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Happening {
    pub at: Time,
    pub known: Time,
}

/// One entry of a list.
#[derive(Clone)]
pub(super) struct Wire {
    pub listener: ElementId,
    pub trigger: Trigger,
    pub is_end: bool,
    /// For a syncbase, the container that holds both its ends. It only carries what happens in one turn of that.
    pub scope: Option<ElementId>,
    /// In order, since it was last reset.
    pub heard: Vec<Happening>,
    /// Its listener has to know ahead what it will carry.
    pub looks_ahead: bool,
    /// All that it has carried, each with the start of its scope's turn.
    pub record: Vec<(Time, Happening)>,
    /// The record of the showing before.
    foreseen: Vec<(Time, Happening)>,
}

impl Wire {
    pub fn is_event(&self) -> bool {
        !matches!(self.trigger.base, Base::Element { is_event: false, .. })
    }

    /// What it will carry in the turn of its scope that started then.
    pub fn foreseen(&self, turn: Time) -> &[(Time, Happening)] {
        let from = self.foreseen.partition_point(|entry| entry.0 < turn);
        &self.foreseen[from..self.foreseen.partition_point(|entry| entry.0 <= turn)]
    }
}

/// The indices of wires, by an element.
type Index = FxHashMap<ElementId, Vec<usize>>;

#[derive(Clone, Default)]
pub(super) struct Wires {
    pub all: Vec<Wire>,
    pub by_listener: Index,
    /// Those of begins come first, so that an event in both lists finds its listener as it was.
    pub by_source: Index,
    pub by_scope: Index,
}

/// Copies the indices, so that the showing can change while they are gone through.
pub(super) fn indices(index: &Index, id: ElementId) -> smallvec::SmallVec<[usize; 4]> {
    index.get(&id).map_or_else(Default::default, |indices| indices[..].into())
}

impl Wires {
    pub fn new(document: &Document) -> Self {
        let mut wires = Self::default();
        for is_end in [false, true] {
            for id in document.ids() {
                let timing = document[id].timing();
                for entry in if is_end { &timing.end } else { &timing.begin } {
                    wires.add(document, id, entry.value, is_end);
                }
            }
        }
        wires
    }

    fn add(&mut self, document: &Document, listener: ElementId, trigger: Trigger, is_end: bool) {
        let (index, home) = (self.all.len(), document[listener].parent);
        let (scope, looks_ahead) = match trigger.base {
            Base::Element { id: source, is_event, .. } => {
                self.by_source.entry(source).or_default().push(index);
                let scope = document.common_ancestor(home, document[source].parent);
                let looks_ahead = is_end || trigger.offset < Time::ZERO || scope != home;
                (Some(scope).filter(|_| !is_event), looks_ahead && !is_event)
            }
            Base::External(_) => (None, false),
            Base::Implicit | Base::Indefinite | Base::Missing => return,
        };
        self.by_listener.entry(listener).or_default().push(index);
        if let Some(scope) = scope {
            self.by_scope.entry(scope).or_default().push(index);
        }
        let (heard, record, foreseen) = (Vec::new(), Vec::new(), Vec::new());
        self.all.push(Wire { listener, trigger, is_end, scope, heard, looks_ahead, record, foreseen });
    }

    pub fn of(&self, listener: ElementId, is_end: bool) -> impl Iterator<Item = &Wire> {
        let own = self.by_listener.get(&listener).into_iter().flatten().map(|&index| &self.all[index]);
        own.filter(move |wire| wire.is_end == is_end)
    }

    /// For each element, the innermost repeating container at it or around it into or out of which no wire leads, and in
    /// which none looks ahead.
    pub fn sealed_loops(&self, document: &Document) -> Vec<Option<ElementId>> {
        let mut is_crossed = vec![false; document.elements.len()];
        for wire in &self.all {
            let Base::Element { id: source, edge, .. } = wire.trigger.base else { continue };
            let home = document.common_ancestor(document[source].parent, document[wire.listener].parent);
            for end in [source, wire.listener] {
                for outer in document.ancestors(end).take_while(|&outer| outer != home || wire.looks_ahead) {
                    is_crossed[outer.index()] = true;
                }
            }
            is_crossed[source.index()] |= matches!(edge, Edge::Repeat(_));
        }
        let mut sealed = Vec::new();
        for id in document.ids() {
            let is_loop =
                document[id].kind.is_container() && document[id].timing().repeats() && !document[id].bends_time();
            let around = document.parent(id).and_then(|parent| sealed[parent.index()]);
            sealed.push(if is_loop && !is_crossed[id.index()] { Some(id) } else { around });
        }
        sealed
    }

    /// Gets ready for another showing. Gives a listener that was told something else ahead than what came before `limit`.
    pub fn rewind(&mut self, limit: Time) -> Option<ElementId> {
        let mut misled = None;
        for wire in &mut self.all {
            wire.heard.clear();
            wire.record.sort_unstable();
            wire.record.dedup();
            let early = |entry: &&(Time, Happening)| entry.1.at < limit;
            if !wire.record.iter().filter(early).eq(wire.foreseen.iter().filter(early)) {
                misled = misled.or(Some(wire.listener));
            }
            wire.foreseen = std::mem::take(&mut wire.record);
        }
        misled
    }
}
