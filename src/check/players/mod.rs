//! Where a player departs from the standard: what it reads differently, ignores or refuses. Each has a folder.

mod departure;
mod garlic;
mod ginga;
mod habits;
mod rereading;
mod signageos;

use self::departure::Import;
pub(crate) use self::habits::{Habits, Picking, Unbegun};
use self::rereading::Rereading;
use crate::base::{Epoch, Finding, Player, Time};
use crate::model::Document;
use crate::parse::xml::Node;
use crate::play::{Manners, Played, Staged};

pub(crate) fn habits(player: Option<Player>) -> &'static Habits {
    match player {
        Some(Player::SignageOs) => &signageos::HABITS,
        Some(Player::Garlic) => &garlic::HABITS,
        Some(Player::Ginga) | None => &Habits::STANDARD,
    }
}

pub(super) fn manners(player: Option<Player>) -> &'static Manners {
    match player {
        Some(Player::SignageOs) => &signageos::MANNERS,
        Some(Player::Garlic) => &garlic::MANNERS,
        Some(Player::Ginga) | None => &Manners::STANDARD,
    }
}

/// What the player refuses in a file's markup, whatever its timing.
pub(crate) fn check_markup<'a>(player: Player, root: Node<'a>, import: Import<'a, '_>, findings: &mut Vec<Finding>) {
    match player {
        Player::Ginga => ginga::check_markup(root, import, findings),
        Player::SignageOs | Player::Garlic => {}
    }
}

/// What the player does not read in the markup of a SMIL file.
pub(crate) fn check_smil_markup(player: Player, root: Node, findings: &mut Vec<Finding>) {
    let check = match player {
        Player::SignageOs => signageos::check_markup,
        Player::Garlic => garlic::check_markup,
        Player::Ginga => return,
    };
    findings.extend(root.descendants().filter_map(check));
}

/// The document as a signage player reads it. `None` for another player, or another kind of document.
pub(crate) fn reread(player: Option<Player>, played: &Played) -> Option<Rereading<'_>> {
    match player.filter(|_| played.document.is_playlist_tree())? {
        Player::SignageOs => Some(signageos::reread(&played.document)),
        Player::Garlic => Some(garlic::reread(played)),
        Player::Ginga => None,
    }
}

/// The document, ready to be played on the calendar as the player does, or else as A-SMIL describes.
pub(crate) fn stage(player: Option<Player>, played: &Played, epoch: Epoch) -> Staged {
    let document = reread(player, played).map_or_else(|| played.document.clone(), |rereading| rereading.read);
    Staged::new(document, played.scenario.clone(), epoch, manners(player))
}

/// What Ginga plays otherwise.
pub(super) fn check_links(player: Option<Player>, played: &Played, findings: &mut Vec<Finding>) {
    if player == Some(Player::Ginga) && played.document.has_links() {
        ginga::check(played, findings);
    }
}

/// The finest grid on which the player keeps time.
pub(crate) fn grid(player: Option<Player>) -> Option<Time> {
    (player == Some(Player::SignageOs)).then_some(signageos::STEP)
}

/// Whether a fit of this document is only good if the player departs nowhere from it.
pub(crate) fn binds_fit(player: Player, document: &Document) -> bool {
    player == Player::Ginga && document.has_links()
}

/// What `build` says with no player named, about a document in which it has written a delay.
pub(crate) fn check_written_delays(played: &Played) -> Vec<Finding> {
    ginga::lost_delays(played)
}
