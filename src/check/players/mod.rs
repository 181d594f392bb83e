//! Where a player departs from the standard: what it reads differently, ignores or refuses. Each has a file.

mod departure;
mod garlic;
mod ginga;
mod habits;
mod signageos;

use self::departure::Import;
pub(crate) use self::habits::{Habits, Picking, Unbegun};
use crate::base::{Finding, Player};
use crate::model::{Document, Structure};
use crate::parse::xml::Node;
use crate::play::Played;

pub(crate) fn habits(player: Option<Player>) -> &'static Habits {
    match player {
        Some(Player::SignageOs) => &signageos::HABITS,
        Some(Player::Garlic) => &garlic::HABITS,
        Some(Player::Ginga) | None => &Habits::STANDARD,
    }
}

/// What the player refuses in a file's markup, whatever its timing.
pub(crate) fn check_markup<'a>(player: Player, root: Node<'a>, import: Import<'a, '_>, findings: &mut Vec<Finding>) {
    match player {
        Player::Ginga => ginga::check_markup(root, import, findings),
        Player::SignageOs | Player::Garlic => {}
    }
}

/// What the player plays otherwise.
pub(super) fn check(player: Player, played: &Played, findings: &mut Vec<Finding>) {
    let document = &played.document;
    match (player, document.nature.structure) {
        (Player::Ginga, Structure::Links) => ginga::check(played, findings),
        (Player::SignageOs, Structure::Tree) => {
            for id in document.ids() {
                signageos::check(document, id, findings);
            }
        }
        (Player::Garlic, Structure::Tree) => {
            for id in document.ids() {
                garlic::check(document, id, findings);
            }
        }
        _ => {}
    }
}

/// Whether a fit of this document is only good if the player departs nowhere from it.
pub(crate) fn binds_fit(player: Player, document: &Document) -> bool {
    player == Player::Ginga && document.has_links()
}

/// What `build` says with no player named, about a document in which it has written a delay.
pub(crate) fn check_written_delays(played: &Played) -> Vec<Finding> {
    ginga::lost_delays(played)
}

pub(crate) fn check_smil_markup(_player: Player, _root: Node, _findings: &mut Vec<Finding>) {}
