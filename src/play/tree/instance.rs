//! The times in a list of begins or ends, and when each becomes known.

use smallvec::SmallVec;

use super::moment::Moment;
use crate::base::Time;

/// How long before a time it becomes known, if it rests on an event. Below zero, it is past by then.
pub(super) type Notice = Option<Time>;

/// The notice of a time that needs both of these to be known.
pub(super) fn shorter(one: Notice, other: Notice) -> Notice {
    one.into_iter().chain(other).min()
}

/// The notice of `later`, which is known as soon as `earlier` is.
pub(super) fn carried(notice: Notice, earlier: Moment, later: Moment) -> Notice {
    notice.filter(|_| earlier.anchor == later.anchor).map(|notice| notice + (later.offset - earlier.offset))
}

/// When a time takes effect: nothing acts in the past.
pub(super) fn in_effect(at: Moment, notice: Notice) -> Moment {
    at.plus(-notice.unwrap_or_default().min(Time::ZERO))
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Source {
    /// An offset, a syncbase, or something outside the document.
    Schedule,
    /// An element's event, which the listener may miss. It `follows_begin` if it comes after a begin of the listener in
    /// the same instant.
    Event { follows_begin: bool },
    /// A hyperlink, which is no entry of the list.
    Hyperlink,
}

/// One time of a begin or end list.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Instance {
    pub at: Moment,
    pub notice: Notice,
    pub source: Source,
    /// The entry that gives it.
    pub trigger: u16,
    /// It rests on something that the viewer may never do.
    pub is_optional: bool,
}

impl Instance {
    pub fn scheduled(at: Moment) -> Self {
        Self { at, notice: None, source: Source::Schedule, trigger: 0, is_optional: false }
    }

    pub fn plus(self, offset: Time) -> Self {
        Self { at: self.at.plus(offset), notice: self.notice.map(|notice| notice + offset), ..self }
    }

    pub fn effect(self) -> Moment {
        in_effect(self.at, self.notice)
    }

    /// When it becomes known, if it is not from the start.
    pub fn heard(self) -> Option<Moment> {
        self.notice.map(|notice| self.at.plus(-notice))
    }

    /// Whether, as an end, it reaches an element that starts then. An event is only heard by one that is active.
    pub fn reaches_one_from(self, start: Moment) -> bool {
        match (self.source, self.heard()) {
            (Source::Event { follows_begin: true }, Some(heard)) => start.past(heard).is_none(),
            (Source::Event { follows_begin: false }, Some(heard)) => !start.reaches(heard),
            _ => true,
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Instances {
    /// In the sorting order of their effects.
    pub list: SmallVec<[Instance; 1]>,
    /// It comes from a loop, and goes on past the last one listed.
    pub continues: bool,
    /// It also holds the end of something endless.
    pub has_indefinite: bool,
    /// An event would have given it a time, but came when the listener's parent was not playing.
    pub has_missed: bool,
}

impl Instances {
    pub fn of(instance: Instance) -> Self {
        Self { list: smallvec::smallvec![instance], ..Self::default() }
    }

    pub fn absorb(&mut self, other: Self) {
        self.list.extend(other.list);
        self.continues |= other.continues;
        self.has_indefinite |= other.has_indefinite;
        self.has_missed |= other.has_missed;
    }

    /// Of several at one moment, the one that is known soonest comes first.
    pub fn sort(&mut self) {
        self.list.sort_by(|one, other| {
            let lateness = |instance: &Instance| instance.notice.map(|notice| -notice);
            one.effect().sorting(&other.effect()).then(lateness(one).cmp(&lateness(other)))
        });
    }

    /// Sorts a list of begins, in which one moment counts once.
    pub fn settle(&mut self) {
        self.sort();
        self.list.dedup_by(|one, other| one.effect().sorting(&other.effect()).is_eq());
    }
}
