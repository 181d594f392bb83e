//! What each output depends on, in the syntax that make and ninja share.

use std::collections::BTreeSet;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use super::inputs::STANDARD_INPUT;
use super::terminal::tell;
use crate::report::printable;

/// No spelling of these is read rightly by both.
const UNSPEAKABLE: &str = "*;|<>^`=%\\";

/// Stands for a file whose name cannot be written. It never exists, so its target is always built again.
const ALWAYS: &str = ".elastime-always";

fn with_slashes(path: &Path) -> String {
    path.to_string_lossy().replace(MAIN_SEPARATOR, "/")
}

fn escape(name: &str) -> String {
    name.replace('$', "$$").replace(' ', "\\ ").replace('#', "\\#").replace(':', "\\:")
}

fn prerequisite(path: &Path) -> String {
    let name = with_slashes(path);
    let has_odd_letter = name.contains(|letter: char| letter.is_control() || UNSPEAKABLE.contains(letter));
    // To make, these are a member of an archive, a grouped target and a home folder.
    if path.to_str().is_none() || has_odd_letter || name.ends_with([')', '&']) || name.starts_with('~') {
        tell(format!("a depfile cannot name {}, so what needs it will be built every time\n", printable(&name)));
        return ALWAYS.into();
    }
    escape(&name)
}

/// Each prerequisite also gets an empty rule, so that make builds again when one is renamed, and does not stop.
pub(super) fn render(rules: &[(&PathBuf, &[PathBuf])]) -> String {
    let (mut text, mut all) = (String::new(), BTreeSet::new());
    for (target, files) in rules {
        text += &format!("{}:", escape(&with_slashes(target)));
        for name in files.iter().filter(|file| *file != Path::new(STANDARD_INPUT)).map(|file| prerequisite(file)) {
            text += &format!(" {name}");
            all.insert(name);
        }
        text.push('\n');
    }
    all.into_iter().fold(text, |text, name| text + &name + ":\n")
}
