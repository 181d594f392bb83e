//! Where an NCL document's values stand in its text, beyond what the model keeps.

use rustc_hash::FxHashMap;

use crate::base::Span;
use crate::model::{ElementId, Written};
use crate::parse::syntax::Position;
use crate::parse::xml::Node;

/// An element of the text.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub tag: Span,
    pub whole: Span,
}

impl Place {
    pub fn of(node: Node) -> Self {
        Self { tag: node.tag(), whole: node.span() }
    }
}

#[derive(Default)]
pub(super) struct Markup {
    /// Where new connectors go.
    pub connector_home: Option<ConnectorHome>,
    /// One for each of the document's actions.
    pub binds: Vec<BindMarkup>,
    /// The connector of each link that has one, by the link's index.
    pub connectors: FxHashMap<usize, ConnectorUse>,
    pub counted_areas: Vec<CountedArea>,
    /// A medium that is only started at one open area is trimmed at that area's end. Ginga would count its `explicitDur`
    /// from the area's begin, and the standard does not.
    pub trims_at_areas: bool,
}

/// An area that is given in frames or samples.
#[derive(Clone, Copy)]
pub(super) struct CountedArea {
    pub id: ElementId,
    pub first: Option<Written<Position>>,
    pub last: Option<Written<Position>>,
}

#[derive(Clone, Copy)]
pub(super) enum ConnectorHome {
    Base(Place),
    /// A head that has no connector base yet.
    Head(Place),
}

#[derive(Clone, Copy)]
pub(super) struct ConnectorUse {
    /// The text of the link's `xconnector`.
    pub reference: Span,
    pub connector: Place,
}

/// The bind or the port that an action comes from.
pub(super) struct BindMarkup {
    pub place: Place,
    /// The text that gives its delay: in the connector, or in a parameter of the link or the bind.
    pub delay_text: Option<Span>,
    /// The text of its delay, if no other action shares it.
    pub private_delay: Option<Span>,
    /// The connector's parameter that gives its delay, if one does.
    pub delay_parameter: Option<Box<str>>,
    pub definition: Definition,
}

/// A simple action of a connector.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Definition {
    pub tag: Span,
    /// The text of its `delay`.
    pub delay: Option<Span>,
}
