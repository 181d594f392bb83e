//! What signageOS makes of the shape of a document: the order of siblings, and the scope of priorities.

use std::collections::BTreeSet;

use crate::check::players::rereading::{NOT_FOLLOWED, Rereading};
use crate::model::{Document, ElementId, Kind};

/// It gathers the `seq` children of a sequence at the place of the first, and the `par` children likewise.
pub(super) fn order(document: &Document, id: ElementId) -> Option<Vec<ElementId>> {
    let first = |tag| document.children(id).find(|&child| document.tag_name(child) == tag);
    let firsts = [("seq", first("seq")), ("par", first("par"))];
    let place = |&child: &ElementId| {
        firsts.iter().find(|first| first.0 == document.tag_name(child)).and_then(|first| first.1).unwrap_or(child)
    };
    let mut order: Vec<_> = document.children(id).collect();
    order.sort_by_key(place);
    (!order.is_sorted()).then_some(order)
}

/// `shows` says of each element whether it holds a medium that plays.
pub(super) fn check(rereading: &mut Rereading, shows: &[bool], id: ElementId) {
    let document = rereading.written;
    match document[id].kind {
        Kind::Seq => {
            let mut order = order(document, id).unwrap_or_default();
            order.retain(|child| shows[child.index()]);
            if let Some(&[early, passed]) = order.array_windows().find(|[one, next]| one > next) {
                let tag = document.tag_name(early);
                let does = format!(
                    "plays this before {}, since it gathers the `{tag}` elements of a sequence",
                    document.name(passed)
                );
                rereading.report(document[early].tag, does, &format!("put what lies between them in a `{tag}` too"));
            }
        }
        Kind::Excl => {
            let regions = |child| {
                let media = document.subtree(child).filter(|&inner| document[inner].kind.is_medium());
                (child, media.map(|medium| document[medium].region).collect::<BTreeSet<_>>())
            };
            let rivals: Vec<_> = document.children(id).filter(|child| shows[child.index()]).map(regions).collect();
            if let Some([_, lower]) = rivals.array_windows().find(|[higher, lower]| !lower.1.is_subset(&higher.1)) {
                let does = "keeps priorities for each region apart, so this plays on in the regions that its rivals do not use";
                rereading.report(document[lower.0].tag, does, NOT_FOLLOWED);
            }
        }
        _ => {}
    }
}
