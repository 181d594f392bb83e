//! The children of an `excl`, of which one plays at a time. The others stop, pause or wait, by their priority.

use std::collections::VecDeque;

use smallvec::SmallVec;

use super::active::{Ending, Ends, Local};
use super::instance::{Instance, carried};
use super::moment::Moment;
use crate::base::Time;
use crate::model::{ElementId, Interrupt};

/// One child: what decides its ends, and what comes of it.
pub(super) struct Member<'a> {
    pub ends: Ends<'a>,
    pub locals: SmallVec<[Local; 1]>,
    /// The sibling that last kept it out.
    pub blocked_by: Option<ElementId>,
    /// An interval that was over before it could start, which counts for `restart`.
    pub missed: Option<Box<Local>>,
}

/// A child that is playing, paused or deferred.
#[derive(Clone, Copy)]
struct Turn {
    member: usize,
    begin: Instance,
    /// `None` while it is deferred.
    local: Option<usize>,
}

pub(super) struct Stage<'a> {
    pub members: Vec<Member<'a>>,
    /// The members whose intervals have changed.
    pub changed: Vec<usize>,
    playing: Option<Turn>,
    /// The first is next.
    waiting: VecDeque<Turn>,
}

impl<'a> Stage<'a> {
    pub fn new(members: Vec<Member<'a>>) -> Self {
        Self { members, changed: Vec::new(), playing: None, waiting: VecDeque::new() }
    }

    /// Makes way for begins on another anchor, which do not meet those so far.
    pub fn clear(&mut self) {
        self.playing = None;
        self.waiting.clear();
    }

    fn local(&mut self, turn: Turn) -> Option<&mut Local> {
        self.changed.push(turn.member);
        self.members[turn.member].locals.get_mut(turn.local?)
    }

    /// Lets what is playing end, if it does so by `until`, and what waits take over. Says whether it did.
    pub fn advance(&mut self, until: Option<Moment>) -> bool {
        let end = self.playing.and_then(|turn| self.members[turn.member].locals[turn.local?].end);
        let Some(end) = end.filter(|&end| until.is_none_or(|until| until.reaches(end))) else { return false };
        self.playing = None;
        while self.playing.is_none()
            && let Some(turn) = self.waiting.pop_front()
        {
            if turn.local.is_some() { self.resume(turn, end) } else { self.begin(turn, Some(end)) }
        }
        true
    }

    fn begin(&mut self, turn: Turn, deferred_to: Option<Moment>) {
        let deferred = |at| Instance { at, notice: carried(turn.begin.notice, turn.begin.at, at), ..turn.begin };
        let begin = deferred_to.map_or(turn.begin, deferred);
        self.changed.push(turn.member);
        let member = &mut self.members[turn.member];
        if let Some(local) = member.ends.interval(begin, Time::ZERO, member.locals.last().and_then(|last| last.end)) {
            self.playing = Some(Turn { begin, local: Some(member.locals.len()), ..turn });
            member.locals.push(Local { begun_by: local.begun_by.filter(|_| deferred_to.is_none()), ..local });
        }
    }

    fn pause(&mut self, turn: Turn, at: Moment) {
        // Until it resumes, only its `end` can end it.
        let waiting = self.members[turn.member].ends.interval(turn.begin, Time::SATURATED, None);
        let Some(local) = self.local(turn) else { return };
        local.pauses = [&local.pauses[..], &[(at.offset, Time::SATURATED)]].concat().into();
        local.end = waiting
            .and_then(|waiting| waiting.end)
            .filter(|end| end.anchor == at.anchor && end.offset < Time::LIMIT.times(4));
        self.enqueue(turn);
    }

    fn resume(&mut self, turn: Turn, at: Moment) {
        let unknown = Moment::unknown(crate::play::Anchor::End(self.members[turn.member].ends.id, 0), at.earliest());
        let Some(local) = self.local(turn).filter(|local| local.end.is_none_or(|end| !at.reaches(end))) else { return };
        if at.anchor != local.begin.anchor {
            local.end = Some(unknown);
        } else {
            let mut pauses = std::mem::take(&mut local.pauses);
            if let Some(pause) = pauses.last_mut() {
                pause.1 = at.offset;
            }
            let (paused, begun_by) = (pauses.iter().map(|&(from, to)| to - from).sum(), local.begun_by);
            if let Some((longer, local)) =
                self.members[turn.member].ends.interval(turn.begin, paused, None).zip(self.local(turn))
            {
                *local = Local { pauses, begun_by, ..longer };
            }
        }
        self.playing = Some(turn);
    }

    /// By priority; among equals, a paused element goes first and a deferred one last.
    fn enqueue(&mut self, turn: Turn) {
        let class = |turn: &Turn| self.members[turn.member].ends.timing.priority.class;
        let at = self.waiting.partition_point(|other| {
            class(other) < class(&turn) || (class(other) == class(&turn) && turn.local.is_none())
        });
        self.waiting.insert(at, turn);
    }

    /// Tells a member to begin. Begins must come in the order of their effects.
    pub fn arrive(&mut self, index: usize, begin: Instance) {
        let (turn, at, member) = (Turn { member: index, begin, local: None }, begin.effect(), &self.members[index]);
        let earlier = member.locals.last().filter(|last| last.begin.anchor == at.anchor);
        let is_active = earlier.is_some_and(|earlier| earlier.end.is_none_or(|end| !at.reaches(end)));
        if member.ends.refuses(begin, earlier.or(member.missed.as_deref())) {
            return;
        }
        self.changed.push(index);
        let interval = member.ends.interval(begin, Time::ZERO, None);
        if interval.as_ref().is_none_or(Local::is_over_too_soon) {
            // The restart yields no interval, but still ends the one that runs.
            if let Some(earlier) = self.members[index].locals.last_mut().filter(|_| is_active) {
                earlier.interrupt(at);
            }
            self.members[index].missed = interval.map(Box::new);
            return;
        }
        let (own, rival) = (member.ends.timing.priority, self.playing.filter(|playing| playing.member != turn.member));
        let answer = rival.map_or(Interrupt::Stop, |rival| self.members[rival.member].ends.timing.priority.answer(own));
        if matches!(answer, Interrupt::Never | Interrupt::Defer) {
            self.members[turn.member].blocked_by = rival.map(|rival| self.members[rival.member].ends.id);
        }
        if answer == Interrupt::Never {
            return;
        }
        if is_active || self.members[index].blocked_by.is_some() {
            self.waiting.retain(|other| other.member != turn.member);
        }
        if let Some(earlier) = self.members[turn.member].locals.last_mut().filter(|_| is_active) {
            earlier.interrupt(at);
        }
        match (answer, rival) {
            (Interrupt::Defer, _) => return self.enqueue(turn),
            (Interrupt::Pause, Some(rival)) => self.pause(rival, at),
            (_, Some(rival)) => {
                let newcomer = self.members[index].ends.id;
                if let Some(local) = self.local(rival) {
                    local.interrupt(at);
                    local.ending = Ending::Stopped(newcomer);
                }
            }
            (_, None) => {}
        }
        self.playing = None;
        self.begin(turn, None);
    }
}
