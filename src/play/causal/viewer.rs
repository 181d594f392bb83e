//! What the viewer does with the remote control: keys, selections and the focus.

use super::state::{Machine, Phase};
use crate::base::Time;
use crate::model::{CURSOR_KEYS, Comparison, ElementId, Event, FOCUS, Focusable, Kind, Transition};
use crate::play::trace::{Cause, RecordId};
use crate::play::{Miss, Stamp};

/// Whether it is the selection of what has the focus.
fn needs_focus(event: &Event) -> bool {
    matches!(event, Event::Selection(key) if key.as_deref().is_none_or(|key| key == "ENTER"))
}

/// Keys are named in either case, and some documents give the digits a prefix.
fn is_key(event: &Event, pressed: &str) -> bool {
    let bare = |key: &str| key.strip_prefix("VK_").unwrap_or(key).to_uppercase();
    matches!(event, Event::Selection(Some(key)) if bare(key) == bare(pressed))
}

impl<'a> Machine<'a> {
    /// To select a medium with no key of its own, the viewer has moved the focus there.
    pub(super) fn focus_on_selected(&mut self, id: ElementId, event: &Event) {
        let focusable = self.document.focusable.iter().find(|focusable| focusable.element == id);
        if let Some(focusable) = focusable.filter(|_| *event == Event::Selection(None)) {
            self.world.variables.insert_mut(FOCUS.into(), Some((*focusable.index).into()));
        }
    }

    /// The medium that the setting names, or else the one with the lowest index that is there.
    fn focused(&self) -> Option<&'a Focusable> {
        let present = || {
            self.document.focusable.iter().filter(|focusable| self.object(focusable.element).phase != Phase::Sleeping)
        };
        let named = present().find(|focusable| Some(&*focusable.index) == self.variable(FOCUS));
        named.or_else(|| {
            present().reduce(|one, other| if Comparison::Less.holds(&other.index, &one.index) { other } else { one })
        })
    }

    fn move_focus(&mut self, index: &str, now: RecordId) {
        if self.variable(FOCUS) == Some(index) {
            return;
        }
        self.world.variables.insert_mut(FOCUS.into(), Some(index.into()));
        for id in self.document.ids().filter(|&id| self.document[id].kind == Kind::Command) {
            self.raise_both(id, &Event::Attribution(FOCUS.into()), now);
        }
        self.settle();
    }

    pub(super) fn raise_both(&mut self, id: ElementId, event: &Event, now: RecordId) {
        for transition in [Transition::Starts, Transition::Stops] {
            self.raise(id, event, transition, now, None);
        }
    }

    /// Presses a key or selects an object, or says why that has no effect.
    pub(super) fn interact(&mut self, name: &str, at: Time) -> Result<(), Miss> {
        let (document, now) = (self.document, self.record(RecordId(0), Stamp::START.plus(at), Cause::Unknown));
        let find = |id: &str| document.ids().find(|&element| document[element].id.as_deref() == Some(id));
        // The timeline calls these `button.selection` and `button.selection(RED)`.
        let (object, key) = match name.rsplit_once('.').and_then(|(id, event)| Some((find(id)?, event))) {
            Some((object, "selection" | "onSelection" | "activateEvent" | "click")) => (Some(object), None),
            Some((object, event)) => {
                let key = event.strip_prefix("selection(").and_then(|rest| rest.strip_suffix(')'));
                (Some(object), key.or(Some(event)))
            }
            None if self.selections().any(|(_, event)| is_key(event, name)) => (None, Some(name)),
            None => find(name).map_or((None, Some(name)), |object| (Some(object), None)),
        };
        let object = object.map(|object| document.original(object));
        if let Some(absent) = object.filter(|&object| self.object(object).phase == Phase::Sleeping) {
            return Err(Miss::Absent(absent));
        }
        match key.filter(|key| !["ENTER", "OK"].contains(&&*key.to_uppercase())) {
            Some(key) => self.press(key, now),
            None => self.select(object, now),
        }
    }

    /// Each object whose selection a link waits for, with that selection.
    fn selections(&self) -> impl Iterator<Item = (ElementId, &'a Event)> + use<'a> {
        let triggers = self.document.links.iter().flat_map(|link| &link.triggers);
        let selections = triggers.filter(|trigger| matches!(trigger.event, Event::Selection(_)));
        selections.flat_map(|trigger| trigger.target.iter().map(|&id| (id, &trigger.event)))
    }

    /// A key goes to every object that is there, and a cursor key also moves the focus.
    fn press(&mut self, key: &str, now: RecordId) -> Result<(), Miss> {
        let direction = CURSOR_KEYS.iter().position(|cursor| cursor.eq_ignore_ascii_case(key));
        let next = direction.and_then(|direction| self.focused()?.neighbours[direction].as_deref());
        let heard = self.deliver(|_, event| is_key(event, key), now);
        if let Some(next) = next {
            self.move_focus(next, now);
        }
        match (heard, self.focused().filter(|_| direction.is_some())) {
            _ if next.is_some() => Ok(()),
            (Err(Miss::Unknown), Some(focused)) => Err(Miss::Unheard(focused.element)),
            (heard, _) => heard,
        }
    }

    /// Selects this object, or else the one that has the focus.
    fn select(&mut self, object: Option<ElementId>, now: RecordId) -> Result<(), Miss> {
        let focusable = match object {
            Some(object) => self.document.focusable.iter().find(|focusable| focusable.element == object),
            None => self.focused(),
        };
        if let Some(focusable) = focusable {
            self.move_focus(&focusable.index, now);
        }
        let selected = object.or(focusable.map(|focusable| focusable.element));
        self.deliver(
            |id, event| needs_focus(event) && (Some(id) == selected || (object.is_none() && is_key(event, "ENTER"))),
            now,
        )
    }

    fn deliver(&mut self, is_meant: impl Fn(ElementId, &Event) -> bool, now: RecordId) -> Result<(), Miss> {
        let (mut present, mut absent) = (Vec::new(), None);
        for (id, event) in self.selections().filter(|&(id, event)| is_meant(id, event)) {
            if self.object(id).phase == Phase::Sleeping {
                absent = absent.or(Some(id));
            } else if !present.contains(&(id, event)) {
                present.push((id, event));
            }
        }
        for &(id, event) in &present {
            self.raise_both(id, event, now);
        }
        self.settle();
        if present.is_empty() { Err(absent.map_or(Miss::Unknown, Miss::Absent)) } else { Ok(()) }
    }
}
