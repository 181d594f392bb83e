//! SMIL behind the interface of dialects.

use std::path::Path;
use std::sync::Arc;

use super::{explicit, read, write};
use crate::base::Finding;
use crate::base::host::{Host, Unreadable};
use crate::check::players;
use crate::dialect::frontend::{Claim, Dialect, Frontend, Input, Notation, extension, opens_with};
use crate::model::{Document, Move, Rewrite, Scenario};
use crate::parse::xml::{Node, Tree};
use crate::parse::{Carriers, Loader};

pub(in crate::dialect) struct Smil;

impl Frontend for Smil {
    fn claim(&self, path: &Path, host: &Arc<dyn Host>) -> Option<Claim> {
        let is_smil = match &*extension(path) {
            "smil" | "grins" => true,
            // Other formats use these too: subtitles, Standard ML and message catalogues. One that cannot be read is tried, so
            // that the failure is told.
            "smi" | "sml" | "mo" => opens_with(path, &**host, &["smil"]).unwrap_or(true),
            _ => false,
        };
        is_smil.then_some(Claim::Document)
    }

    fn recognises(&self, root: Node) -> bool {
        matches!(root.name(), "smil" | "timesheet")
    }

    fn read(
        &self,
        tree: Tree,
        mut findings: Vec<Finding>,
        loader: &Loader,
        carriers: Carriers,
    ) -> Result<Input, Unreadable> {
        let Some(root) = tree.root() else { return Ok(Input::unread(findings)) };
        let document = read(root, players::habits(loader.settings.player), &mut findings);
        if let Some(player) = loader.settings.player {
            players::check_smil_markup(player, root, &mut findings);
        }
        Ok(Input::of(loader.complete(Some(&tree), document, carriers, findings), Self))
    }
}

impl Notation for Smil {
    fn dialect(&self) -> Dialect {
        Dialect::Smil
    }

    fn write(&self, document: &Document, moves: &[Move]) -> Vec<Rewrite> {
        write::write(document, moves)
    }

    fn spell_out(&self, document: &Document, scenarios: &[Scenario]) -> Vec<Rewrite> {
        explicit::explicit(document, scenarios)
    }
}
