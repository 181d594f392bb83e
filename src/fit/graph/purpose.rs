//! What a temporal graph is made for.

use rustc_hash::FxHashSet;

use crate::base::Span;
use crate::model::{ElementId, Setting};

#[derive(Clone, Copy)]
pub(crate) enum Purpose<'a> {
    /// Meeting the declared constraints.
    Fit(Way),
    Mend {
        /// The causes of the findings to mend.
        causes: &'a FxHashSet<Span>,
        locked: &'a FxHashSet<Setting>,
        covers: &'a [Cover],
        /// The causes of findings that the mend would bring to light, and must not leave.
        uncovered: &'a FxHashSet<Span>,
        /// Also make the declared constraints hold as written.
        enforces: bool,
    },
}

/// One element plays right up to the begin of another, so that no gap opens there.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Cover {
    /// With `None`, the other begins with the document.
    pub by: Option<ElementId>,
    /// The root stands for the document's end.
    pub until: ElementId,
}

/// One way to go about a fit.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Way {
    pub elastic: Elastic,
    pub hold: Hold,
    /// Values may go beyond half and double.
    pub is_wide: bool,
    /// The cost is that of the values that change, and not that of the time gained or lost.
    pub counts_values: bool,
    /// Pauses, restarts and values that count more than once are followed too.
    pub is_thorough: bool,
    /// The turn is fitted in which every `expr` holds.
    pub grants_conditions: bool,
    /// A music bed, or something endless beside synchronised zones, is enough to fill its container.
    pub takes_fillers: bool,
}

impl Way {
    pub const DECLARED: Self = Self {
        elastic: Elastic::Declared,
        hold: Hold::Pace,
        is_wide: false,
        counts_values: false,
        is_thorough: false,
        grants_conditions: false,
        takes_fillers: false,
    };
}

/// Which values may move.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Elastic {
    /// Those that the author names, and those that `ripple` lets follow them.
    Declared,
    /// The durations of stills, whatever becomes of the shape.
    Stills,
    /// Every written time that is not a recording's, or pinned.
    Everything,
}

/// How much of the shape is kept, where values follow it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Hold {
    /// Every cut keeps its place in the order, and every stretch between two stays within its bounds.
    Pace,
    /// Every cut keeps its place in the order.
    Order,
    /// As few events as possible leave their places.
    Loose,
}
