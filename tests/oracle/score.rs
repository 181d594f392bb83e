//! SMIL documents that use the whole timing vocabulary. Written times are whole seconds.

/// Stands for `indefinite`: later than anything, yet safe to add and multiply.
pub const FOREVER: i64 = 1 << 28;

#[derive(Clone, Copy, PartialEq, Default)]
pub enum Kind {
    #[default]
    Image,
    Clip(&'static str, i64),
    /// A timed child of a clip.
    Set,
    Seq,
    Par,
    Excl(Peers),
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Peers {
    Stop,
    Pause,
    Defer,
    Never,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Restart {
    Always,
    WhenNotActive,
    Never,
}

#[derive(Clone, Copy, PartialEq)]
pub enum EndSync {
    First,
    Last,
    All,
    Media,
    Child(usize),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Edge {
    Begin,
    End,
    BeginEvent,
    EndEvent,
}

/// What a time value counts from: a syncbase or an event.
#[derive(Clone, Copy, PartialEq)]
pub enum Trigger {
    Edge(usize, Edge),
    Key(char),
    Click(usize),
}

impl Trigger {
    pub fn is_event(self) -> bool {
        !matches!(self, Trigger::Edge(_, Edge::Begin | Edge::End))
    }

    /// The element whose begin or end this is.
    pub fn source(self) -> Option<usize> {
        match self {
            Trigger::Edge(id, _) => Some(id),
            Trigger::Key(_) | Trigger::Click(_) => None,
        }
    }
}

#[derive(Clone, Copy)]
pub struct TimeValue {
    pub trigger: Option<Trigger>,
    pub offset: i64,
}

impl TimeValue {
    pub fn plain(offset: i64) -> Self {
        TimeValue { trigger: None, offset }
    }
}

/// A time value only names the begin or end of an element that closes earlier in the tree, so there are no cycles.
/// The children of one `excl` may name each other in any order, but their content may not name them.
#[derive(Clone, Default)]
pub struct Element {
    pub id: usize,
    pub kind: Kind,
    pub children: Vec<Element>,
    /// The children of a `par` may be written last to first, which makes their syncbases point forwards.
    pub written_backwards: bool,
    pub begin: Vec<TimeValue>,
    pub end: Vec<TimeValue>,
    pub dur: Option<i64>,
    pub repeat_halves: Option<i64>,
    pub repeat_dur: Option<i64>,
    pub min: Option<i64>,
    pub max: Option<i64>,
    pub restart: Option<Restart>,
    pub endsync: Option<EndSync>,
}

impl Element {
    pub fn repeats(&self) -> bool {
        self.repeat_halves.is_some() || self.repeat_dur.is_some()
    }

    pub fn with_descendants(&self) -> Vec<&Element> {
        std::iter::once(self).chain(self.children.iter().flat_map(Element::with_descendants)).collect()
    }

    pub fn contains(&self, id: usize) -> bool {
        self.children.iter().any(|child| child.id == id || child.contains(id))
    }

    /// What its own `begin` and `end` name.
    pub fn triggers(&self) -> impl Iterator<Item = Trigger> {
        self.begin.iter().chain(&self.end).filter_map(|value| value.trigger)
    }

    pub fn names(&self, trigger: Trigger) -> bool {
        self.triggers().any(|named| named == trigger)
    }

    pub fn content_names(&self, trigger: Trigger) -> bool {
        self.children.iter().any(|child| child.names(trigger) || child.content_names(trigger))
    }
}
