//! NCL behind the interface of dialects.

use std::path::Path;
use std::sync::Arc;

use super::depth::check_compounds;
use super::library::Library;
use super::markup::Markup;
use super::{area, body, editor, names, write};
use crate::base::host::{Host, Unreadable};
use crate::base::{Finding, Player, Span};
use crate::check::players;
use crate::dialect::frontend::{Claim, Dialect, Frontend, Input, Notation, extension};
use crate::model::{Document, Move, Rewrite};
use crate::parse::xml::{Attribute, Node, Tree};
use crate::parse::{Carriers, Loader, annotate};

pub(in crate::dialect) struct Ncl;

impl Frontend for Ncl {
    fn claim(&self, path: &Path, _: &Arc<dyn Host>) -> Option<Claim> {
        matches!(&*extension(path), "ncl" | "conn").then_some(Claim::Document)
    }

    fn recognises(&self, root: Node) -> bool {
        matches!(root.name(), "ncl" | "connectorBase")
    }

    fn read(
        &self,
        tree: Tree,
        mut findings: Vec<Finding>,
        loader: &Loader,
        carriers: Carriers,
    ) -> Result<Input, Unreadable> {
        let library = Library::load(tree, loader.host, &loader.sources, &mut findings);
        for tree in library.trees() {
            check_compounds(tree, &mut findings);
        }
        let Some(root) = library.main().root() else { return Ok(Input::unread(findings)) };
        names::check(root, &mut findings);
        if let Some(player) = loader.settings.player {
            players::check_markup(player, root, &|import| library.imported_by(import), &mut findings);
        }
        let (mut document, mut markup) = body::read(&library, root, &mut findings);
        markup.trims_at_areas = loader.settings.player == Some(Player::Ginga);
        area::time_counted(&mut document, &markup, loader, &mut findings);
        for import in library.trees().skip(1) {
            document.silenced.extend(annotate::silenced(import, &mut findings));
        }
        Ok(Input::of(loader.complete(Some(library.main()), document, carriers, findings), markup))
    }

    fn referent(&self, node: Node, attribute: Attribute, loader: &Loader) -> Option<Span> {
        editor::referent(node, attribute, loader)
    }

    fn completions(&self, tree: &Tree, attribute: &str, loader: &Loader) -> Option<Vec<String>> {
        editor::completions(tree, attribute, loader)
    }
}

impl Notation for Markup {
    fn dialect(&self) -> Dialect {
        Dialect::Ncl
    }

    fn write(&self, document: &Document, moves: &[Move]) -> Vec<Rewrite> {
        write::write(document, self, moves)
    }
}
