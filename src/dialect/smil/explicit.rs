//! Spelling out what a document leaves implicit, for players that work nothing out.

use super::write::write_explicit;
use crate::base::Time;
use crate::model::{Base, Document, ElementId, Kind, Rewrite, Scenario};
use crate::play::{self, Resolved};

/// Writes implicit lengths as `dur` and syncbases as offsets, wherever they are the same in every scenario.
pub(super) fn explicit(document: &Document, scenarios: &[Scenario]) -> Vec<Rewrite> {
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
    let resolved =
        document.ids().zip(agreed_times(document, scenarios)).filter_map(|(id, resolved)| Some((id, resolved?)));
    resolved
        .flat_map(|(id, Resolved { length, lists })| {
            // Browsers take a duration of zero as indefinite.
            let length = length.filter(|&length| length > Time::ZERO && takes_duration(id));
            write_explicit(document, id, length, [lists[0].as_deref(), lists[1].as_deref()])
        })
        .collect()
}

/// For each element that some scenario plays, the implicit times that are the same in all that do.
fn agreed_times(document: &Document, scenarios: &[Scenario]) -> Vec<Option<Resolved>> {
    let mut agreed = vec![None::<Resolved>; document.elements.len()];
    for scenario in scenarios {
        for (agreed, resolved) in agreed.iter_mut().zip(play::resolve(document, scenario)) {
            let Some(resolved) = resolved else { continue };
            let agreed = agreed.get_or_insert_with(|| resolved.clone());
            if agreed.length != resolved.length {
                agreed.length = None;
            }
            for (list, other) in agreed.lists.iter_mut().zip(resolved.lists) {
                if *list != other {
                    *list = None;
                }
            }
        }
    }
    agreed
}
