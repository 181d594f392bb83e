//! Another length that a refusal proposes.

use crate::base::pasteable;
use crate::model::Goal;

/// It has a schedule on the graph. Whether that plays as fitted is for `build` to try.
pub(crate) struct Offer {
    pub selector: Box<str>,
    pub goal: Goal,
}

impl Offer {
    /// Its words in the help of a finding.
    pub fn advice(&self) -> String {
        format!("ask for {}", pasteable(&self.goal.flag(&self.selector)))
    }
}
