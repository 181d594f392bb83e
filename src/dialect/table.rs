//! The one table of dialects, and the questions that are put to each in turn.

use std::path::Path;
use std::sync::Arc;

use super::book::Book;
use super::frontend::{Claim, Dialect, Frontend, Input, unexpected};
use super::ncl::Ncl;
use super::smil::Smil;
use super::subtitles::Subtitles;
use super::svg::Svg;
use crate::base::host::{Host, Unreadable};
use crate::base::{Code, Source};
use crate::check;
use crate::check::Rule;
use crate::parse::xml::Tree;
use crate::parse::{Carriers, Loader};

/// The first that recognises an input reads it. A book's overlays are SMIL too, so books come first.
static FRONTENDS: [&dyn Frontend; 5] = [&Book, &Smil, &Ncl, &Subtitles, &Svg];

/// What a file in a searched folder is, if it is an input at all.
pub(crate) fn claim(path: &Path, host: &Arc<dyn Host>) -> Option<Claim> {
    FRONTENDS.iter().find_map(|frontend| frontend.claim(path, host))
}

pub(crate) fn named_by(path: &Path) -> Option<Dialect> {
    FRONTENDS.iter().find_map(|frontend| frontend.named_by(path))
}

/// The file that an input is read from: itself, or the one that leads into a folder or an archive.
pub(crate) fn open(path: &Path, loader: &Loader) -> Result<Arc<Source>, Unreadable> {
    loader
        .read(path)
        .or_else(|error| FRONTENDS.iter().find_map(|frontend| frontend.entry(path, loader)).unwrap_or(Err(error)))
}

pub(crate) fn frontend_of(tree: &Tree) -> Option<&'static dyn Frontend> {
    let root = tree.root()?;
    FRONTENDS.into_iter().find(|frontend| frontend.recognises(root))
}

/// Parses a file, and has its dialect read it.
pub(crate) fn read(source: Arc<Source>, loader: &Loader, carriers: Carriers) -> Result<Input, Unreadable> {
    if let Some(input) = FRONTENDS.iter().find_map(|frontend| frontend.read_text(&source, loader, carriers)) {
        return Ok(input);
    }
    let mut findings = Vec::new();
    let tree = Tree::parse(source, &mut findings);
    let Some(frontend) = frontend_of(&tree) else {
        return Ok(Input::unread(unexpected(&tree, "`smil`, `ncl`, `tt` or `svg`", findings)));
    };

    frontend.read(tree, findings, loader, carriers)
}

/// The rule behind a code.
pub(crate) fn rule(code: Code) -> &'static Rule {
    let mut rules = check::RULES.iter().chain(FRONTENDS.iter().flat_map(|frontend| frontend.rules()));
    rules.find(|rule| rule.code == code).expect("every code has a rule, as the test of the manual shows")
}
