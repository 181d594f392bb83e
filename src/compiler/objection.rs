//! A fitted document that the named player would not play as it was fitted.

use super::error::Error;
use crate::base::{Code, Finding, Span};
use crate::model::{Document, Setting};
use crate::parse::Loader;

pub(super) struct Objection {
    /// Where the player departs, in the input.
    departures: Vec<Finding>,
    /// The moved values that it does so at. Another schedule may do without moving them.
    culprits: Vec<Setting>,
}

/// The text that a value belongs to.
fn extent(document: &Document, setting: Setting) -> Option<Span> {
    match setting {
        Setting::Delay(action) => Some(document.actions.get(action as usize)?.tag),
        _ => Some(document[setting.element()?].span()),
    }
}

impl Objection {
    /// Those of the `moved` values at which the player departs from the fitted `result`.
    pub fn culprits(result: &Document, departures: &[Finding], mut moved: Vec<Setting>) -> Vec<Setting> {
        moved.retain(|&setting| {
            extent(result, setting)
                .is_some_and(|extent| departures.iter().any(|departure| extent.contains(departure.span)))
        });
        moved
    }

    /// `None` if the player has none.
    pub fn new(departures: Vec<Finding>, culprits: Vec<Setting>) -> Option<Self> {
        (!departures.is_empty()).then_some(Self { departures, culprits })
    }

    pub fn has_remedy(&self) -> bool {
        !self.culprits.is_empty()
    }

    /// Has the next fit take the culprits for text that cannot be rewritten.
    pub fn hold_values(&self, document: &mut Document) {
        for &setting in &self.culprits {
            match (setting, setting.element()) {
                (Setting::Delay(action), _) => document.actions[action as usize].is_shared = true,
                (_, Some(id)) => document[id].is_shared = true,
                (_, None) => {}
            }
        }
    }

    /// Says why the culprits stay, in place of what that fit has noted of them.
    pub fn annotate(&self, document: &Document, notes: &mut Vec<Finding>) {
        for place in self.culprits.iter().filter_map(|&setting| extent(document, setting)) {
            notes.retain(|note| !place.contains(note.span));
            let departure =
                self.departures.iter().find(|departure| place.touches(departure.span)).unwrap_or(&self.departures[0]);
            notes.push(Finding::new(
                Code::FitNote,
                place,
                format!("this stays as it is: if it moved, {}", departure.message),
            ));
        }
    }

    pub fn refusal(self, loader: &Loader) -> Error {
        let help = match self.has_remedy() {
            true => "no other value can take its place: let more of them move, or leave out `--player`",
            false => "mend that first, or build without `--player`",
        };
        let refuse = |finding: Finding| {
            Finding { code: Code::Infeasible, message: format!("nothing is written: {}", finding.message), ..finding }
                .help(help)
        };
        Error::rejection(loader, self.departures.into_iter().map(refuse).collect())
    }
}
