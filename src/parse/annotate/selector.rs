//! Which elements a rule or a flag is for.

use crate::model::{Document, ElementId, Kind};

/// Whether `selector` picks the element: `#id`, a kind, or an element name.
pub(super) fn selects(selector: &str, document: &Document, id: ElementId) -> bool {
    let kind = document[id].kind;
    match selector {
        "img" => kind == Kind::Image,
        "text" => kind == Kind::Text,
        "audio" => kind == Kind::Audio,
        "video" => kind == Kind::Video,
        "timer" => kind == Kind::Timer,
        "still" => document.is_still(id),
        _ => selector
            .strip_prefix('#')
            .map_or_else(|| document.tag_name(id) == selector, |wanted| document[id].id.as_deref() == Some(wanted)),
    }
}
