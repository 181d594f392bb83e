//! What the pages share.

/// Their colours, their header and their footer.
pub(super) const THEME: &str = include_str!("theme.css");

/// The data as JSON with no `<` in it, so that it cannot close the element that holds it.
pub(super) fn embedded(data: &impl serde::Serialize) -> String {
    serde_json::to_string(data).unwrap_or_default().replace('<', "\\u003c")
}
