//! Reduces a random SMIL document to the part that a failure needs.

use crate::score::{Element, EndSync, Kind, Trigger};
use crate::seeds::Verdict;

/// Compares a document, and reports a failure on its simplest form.
pub fn check(root: Element, compare: impl Fn(&Element) -> Verdict) -> Verdict {
    compare(&root).or_else(|_| compare(&shrink(root, |simpler| compare(simpler).is_err())))
}

fn shrink(mut root: Element, still_fails: impl Fn(&Element) -> bool) -> Element {
    while let Some(simpler) = simplifications(&root).into_iter().find(|it| references_hold(it) && still_fails(it)) {
        root = simpler;
    }
    root
}

/// Every copy of an element with one child, attribute or list entry fewer, at any depth.
fn simplifications(element: &Element) -> Vec<Element> {
    let mut copies = Vec::new();
    let mut add = |edit: &dyn Fn(&mut Element) -> bool| {
        let mut copy = element.clone();
        if edit(&mut copy) {
            copies.push(copy);
        }
    };
    for index in 0..element.children.len() {
        add(&|it| remove(&mut it.children, index) && (!it.children.is_empty() || matches!(it.kind, Kind::Clip(..))));
    }
    for index in 0..element.begin.len().max(element.end.len()) {
        add(&|it| remove(&mut it.begin, index));
        add(&|it| remove(&mut it.end, index));
    }
    add(&|it| it.repeat_halves.take().is_some());
    add(&|it| it.repeat_dur.take().is_some());
    add(&|it| it.min.take().is_some());
    add(&|it| it.max.take().is_some());
    add(&|it| it.restart.take().is_some());
    add(&|it| it.endsync.take().is_some());
    add(&|it| !it.children.is_empty() && it.dur.take().is_some());
    for (index, child) in element.children.iter().enumerate() {
        for simpler in simplifications(child) {
            let mut copy = element.clone();
            copy.children[index] = simpler;
            copies.push(copy);
        }
    }
    copies
}

fn remove<T>(list: &mut Vec<T>, index: usize) -> bool {
    (index < list.len()).then(|| list.remove(index)).is_some()
}

fn references_hold(root: &Element) -> bool {
    let elements = root.with_descendants();
    let exists = |id| elements.iter().any(|element| element.id == id);
    elements.iter().all(|element| {
        let dangles = |trigger| matches!(trigger, Trigger::Edge(id, _) | Trigger::Click(id) if !exists(id));
        !element.triggers().any(dangles) && !matches!(element.endsync, Some(EndSync::Child(id)) if !exists(id))
    })
}
