//! Where a player departs from the standard: what it reads differently, ignores or refuses. Each has a folder.

mod departure;
mod garlic;
mod ginga;
mod habits;
mod rereading;
mod signageos;
mod spoilers;

use self::departure::Import;
pub(crate) use self::habits::{Habits, Picking, Unbegun};
use self::rereading::Rereading;
use crate::base::{Code, Epoch, Finding, Player, Time};
use crate::model::{Document, Setting};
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
pub(crate) fn reread(player: Option<Player>, document: &Document) -> Option<Rereading<'_>> {
    match player.filter(|_| document.is_playlist_tree())? {
        Player::SignageOs => Some(signageos::reread(document)),
        Player::Garlic => Some(garlic::reread(document)),
        Player::Ginga => None,
    }
}

/// The document, ready to be played on the calendar as the player does, or else as A-SMIL describes.
pub(crate) fn stage(player: Option<Player>, played: &Played, epoch: Epoch) -> Staged {
    let document = reread(player, &played.document).map_or_else(|| played.document.clone(), |rereading| rereading.read);
    Staged::new(document, played.scenario.clone(), epoch, manners(player))
}

/// What the player reads rightly, and plays otherwise.
pub(super) fn check(player: Option<Player>, played: &Played, findings: &mut Vec<Finding>) {
    match (player, played.document.has_links()) {
        (Some(Player::Ginga), true) => ginga::check(played, findings),
        (Some(Player::Garlic), false) => garlic::check_queues(played, findings),
        _ => {}
    }
}

/// The finest grid on which the player keeps time.
pub(crate) fn grid(player: Option<Player>) -> Option<Time> {
    (player == Some(Player::SignageOs)).then_some(signageos::STEP)
}

/// Those of the `findings` on a fitted document for which the player would not play it as it was fitted. `moved` are the
/// values that the fit has changed.
pub(crate) fn objections(
    player: Option<Player>,
    result: &Played,
    findings: &[Finding],
    moved: &[Setting],
) -> Vec<Finding> {
    let departures = findings.iter().filter(|finding| finding.code == Code::PlayerDiffers);
    if player == Some(Player::Ginga) && result.document.has_links() {
        return departures.cloned().collect();
    }
    let tags = reread(player, &result.document)
        .map_or_else(Vec::new, |rereading| spoilers::tags(result, &rereading.read, moved));
    departures
        .filter(|finding| finding.places().any(|place| tags.iter().any(|tag| tag.contains(place))))
        .cloned()
        .collect()
}

/// What `build` says with no player named, about a document in which it has written a delay.
pub(crate) fn check_written_delays(played: &Played) -> Vec<Finding> {
    ginga::lost_delays(played)
}
