//! A `seq` from which a signage player picks: by `playMode`, or by `adapi:pickNumber` in its `metadata`.

use super::names;
use super::reader::Reader;
use crate::check::players::Picking;
use crate::model::{ElementId, Kind, Written};
use crate::parse::syntax::{InvalidValue, keyword};
use crate::parse::xml::Node;

/// It picks every child, and only shuffles them.
const ALL: u32 = u32::MAX;

impl<'a> Reader<'a> {
    /// The children of the `seq` must have been read.
    pub fn pool(&mut self, node: Node<'a>, id: ElementId) {
        let Some(picks) = self.play_mode(node).or_else(|| self.pick_number(node)) else { return };
        let count = self.document.children(id).count() as u32;
        self.document[id].timing_mut().picks = Some(Written { value: picks.value.min(count), ..picks });
        if picks.value < count {
            self.document[id].kind = Kind::Pool;
        }
    }

    fn play_mode(&mut self, node: Node<'a>) -> Option<Written<u32>> {
        let attribute = node.attribute("playMode").filter(|_| self.habits.reads_play_mode)?;
        self.parse(attribute, |text| keyword(&text.to_lowercase(), &[("random", ALL), ("random_one", 1), ("one", 1)]))
    }

    fn pick_number(&mut self, node: Node<'a>) -> Option<Written<u32>> {
        let metadata = node.children().next().filter(|first| first.name() == "metadata")?;
        self.findings.extend(metadata.children_named("meta").filter_map(names::check_picking));
        let entry = |name: &str| {
            metadata
                .children_named("meta")
                .find(|meta| meta.value("name").as_deref() == Some(name))?
                .attribute("content")
        };
        let picks_all = entry("adapi:pickingBehavior").is_some_and(|behaviour| behaviour.value() == "pickAll");
        let unnumbered = |value| Some(Written { value, span: metadata.tag() });
        match (self.habits.picking, entry("adapi:pickNumber")) {
            (Picking::None, _) => None,
            (Picking::AsDescribed, _) if picks_all => unnumbered(ALL),
            (_, Some(number)) => self.parse(number, |text| match text.parse() {
                Ok(0) => Ok(ALL),
                Ok(picks) => Ok(picks),
                Err(_) => Err(InvalidValue::expected("a whole number of children to pick", text)),
            }),
            (Picking::AsDescribed, None) => entry("adapi:pickingAlgorithm").and(unnumbered(ALL)),
            (Picking::AnyMetadata, None) => unnumbered(1),
        }
    }
}
