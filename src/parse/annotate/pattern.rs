//! Patterns of file names.

use std::path::Path;

use globset::{GlobBuilder, GlobMatcher};

use crate::base::quoted;
use crate::parse::syntax::InvalidValue;

pub(crate) fn pattern(text: &str) -> Result<GlobMatcher, InvalidValue> {
    let glob = GlobBuilder::new(text.replace('\\', "/").trim_start_matches("./")).literal_separator(true).build();
    glob.map(|glob| glob.compile_matcher())
        .map_err(|error| InvalidValue::new(format!("{} is not a pattern: {}", quoted(text), error.kind())))
}

/// As in `.gitignore`, a pattern with no folder in it matches at any depth.
pub(crate) fn matches(glob: &GlobMatcher, relative: &Path) -> bool {
    match glob.glob().glob().contains('/') {
        true => glob.is_match(relative),
        false => glob.is_match(relative.file_name().unwrap_or_default()),
    }
}
