//! SMIL behind the interface of dialects.

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use super::{explicit, read, write};
use crate::base::Finding;
use crate::base::host::{Host, Unreadable};
use crate::dialect::frontend::{Claim, Dialect, Frontend, Input, Notation, extension};
use crate::model::{Document, Move, Rewrite, Scenario};
use crate::parse::xml::{Node, Tree};
use crate::parse::{Carriers, Loader};

/// So many bytes are looked at to tell a SMIL file from another with the same extension.
const OPENING: u64 = 4096;

pub(in crate::dialect) struct Smil;

impl Frontend for Smil {
    fn claim(&self, path: &Path, host: &Arc<dyn Host>) -> Option<Claim> {
        let is_smil = match &*extension(path) {
            "smil" | "grins" => true,
            // Other formats use these too: subtitles, Standard ML and message catalogues.
            "smi" | "sml" | "mo" => may_be_smil(path, &**host),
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
        let document = read(root, &mut findings);
        Ok(Input::of(loader.complete(&tree, document, carriers, findings), Self))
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

/// A file that cannot be read may be SMIL, so that reading it is tried and the failure told.
fn may_be_smil(path: &Path, host: &dyn Host) -> bool {
    let mut opening = Vec::new();
    let is_read = host.open(path).and_then(|file| file.take(OPENING).read_to_end(&mut opening)).is_ok();
    // Without its zeros, UTF-16 reads as ASCII.
    opening.retain(|&byte| byte != 0);
    !is_read || memchr::memmem::find(&opening, b"smil").is_some()
}
