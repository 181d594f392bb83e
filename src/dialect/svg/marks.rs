//! Telling shapes apart without their ids, which tools rename.

use rustc_hash::FxHashMap;

use super::ids::is_animation;
use crate::base::Span;
use crate::dialect::frontend::Mark;
use crate::parse::xml::{Node, Part};

/// By its start tag, the mark of each shape that is drawn like no other.
pub(super) fn marks(root: Node) -> FxHashMap<Span, Mark> {
    let is_shape = |node: &Node| !is_animation(*node);
    let (mut shapes, mut open) = (Vec::new(), vec![(root, Mark::of(()))]);
    while let Some((node, place)) = open.pop() {
        shapes.push((node, place));
        let inner = node.value("transform").map_or(place, |transform| Mark::of((place, transform)));
        open.extend(node.children().filter(is_shape).map(|child| (child, inner)));
    }
    let (mut marks, mut counts) = (FxHashMap::default(), FxHashMap::<Mark, usize>::default());
    for (node, place) in shapes.into_iter().rev() {
        let attributes = node.attributes().filter(|attribute| attribute.name() != "id");
        let attributes: Vec<_> = attributes.map(|attribute| (attribute.name(), attribute.raw())).collect();
        let children: Vec<_> = node.children().filter_map(|child| marks.get(&child.tag())).collect();
        let words = |part| if let Part::Text(text) = part { Some(text.trim().to_owned()) } else { None };
        let text: String = node.parts().into_iter().filter_map(words).collect();
        let mark = Mark::of((node.name(), attributes, children, text, place));
        marks.insert(node.tag(), mark);
        *counts.entry(mark).or_default() += 1;
    }
    marks.retain(|_, mark| counts[mark] == 1);
    marks
}
