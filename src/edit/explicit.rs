//! Spelling out what a document leaves implicit, for players that work nothing out.

use crate::base::Time;
use crate::model::{Base, Dialect, Document, ElementId, Kind, Rewrite, Scenario};
use crate::play::{self, Resolved};
use crate::smil;

/// Writes implicit lengths as `dur` and syncbases as offsets, wherever they are the same in every scenario.
pub(crate) fn explicit(document: &Document, scenarios: &[Scenario]) -> Vec<Rewrite> {
    // A narration's format allows no `dur`, and NCL has no syncbases.
    if document.dialect != Dialect::Smil || document.is_narration {
        return Vec::new();
    }
    let mut agreed = vec![None::<Resolved>; document.elements.len()];
    for scenario in scenarios {
        for (agreed, resolved) in agreed
            .iter_mut()
            .zip(play::resolve(document, scenario))
            .filter_map(|(agreed, resolved)| Some((agreed, resolved?)))
        {
            let agreed = agreed.get_or_insert_with(|| resolved.clone());
            agreed.length.take_if(|length| Some(*length) != resolved.length);
            agreed
                .lists
                .iter_mut()
                .zip(resolved.lists)
                .for_each(|(list, other)| _ = list.take_if(|list| Some(&*list) != other.as_ref()));
        }
    }
    // A container that the viewer can add to must be free to last longer.
    let is_open = document.holds(|id| {
        document[id].timing().begin.iter().any(|begin| matches!(begin.value.base, Base::External(_)))
            || document[id].timing().test.is_some()
    });
    let takes_duration = |id: ElementId| {
        let (element, is_group) = (&document[id], matches!(document[id].kind, Kind::Par | Kind::Seq | Kind::Excl));
        element.duration.is_none()
            && id != ElementId::ROOT
            && (element.kind.is_medium() || (is_group && !document.children(id).any(|child| is_open[child.index()])))
    };
    let resolved = document.ids().zip(agreed).filter_map(|(id, resolved)| Some((id, resolved?)));
    resolved
        .flat_map(|(id, Resolved { length, lists })| {
            // Browsers take a duration of zero as indefinite.
            let length = length.filter(|&length| length > Time::ZERO && takes_duration(id));
            smil::write_explicit(document, id, length, [lists[0].as_deref(), lists[1].as_deref()])
        })
        .collect()
}
