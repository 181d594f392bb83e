//! The children of an `excl`, of which one plays at a time. The others stop, pause or wait, by their priority.

use smallvec::SmallVec;

use super::active::{Ends, Instance, Local};
use super::moment::Moment;
use crate::base::Time;
use crate::model::{ElementId, Interrupt};

/// One child: what decides its ends, and what comes of it.
pub(super) struct Member<'a> {
    pub ends: Ends<'a>,
    pub locals: SmallVec<[Local; 1]>,
    /// The sibling that last kept it out.
    pub blocked_by: Option<ElementId>,
}

/// A child that is playing, paused or deferred.
#[derive(Clone, Copy)]
struct Turn {
    member: usize,
    begin: Instance,
    /// `None` while it is deferred.
    local: Option<usize>,
}

struct Stage<'a, 'm> {
    members: &'m mut [Member<'a>],
    playing: Option<Turn>,
    /// The first is next.
    waiting: Vec<Turn>,
}

/// Plays the begins, each with its member's index, in sorting order. Those of different anchors do not meet.
pub(super) fn play(members: &mut [Member], begins: &[(Instance, usize)]) {
    for group in begins.chunk_by(|one, other| one.0.at.anchor == other.0.at.anchor) {
        let mut stage = Stage { members, playing: None, waiting: Vec::new() };
        for &(begin, member) in group {
            stage.advance(Some(begin.at));
            stage.arrive(Turn { member, begin, local: None });
        }
        stage.advance(None);
    }
}

impl Stage<'_, '_> {
    fn local(&mut self, turn: Turn) -> Option<&mut Local> {
        self.members[turn.member].locals.get_mut(turn.local?)
    }

    /// Lets whatever ends by `until` end, and those that wait take over.
    fn advance(&mut self, until: Option<Moment>) {
        while let Some(end) = self
            .playing
            .and_then(|turn| self.local(turn)?.end)
            .filter(|&end| until.is_none_or(|until| until.reaches(end)))
        {
            self.playing = None;
            while self.playing.is_none() && !self.waiting.is_empty() {
                let turn = self.waiting.remove(0);
                if turn.local.is_some() { self.resume(turn, end) } else { self.begin(turn, Some(end)) }
            }
        }
    }

    fn begin(&mut self, turn: Turn, deferred_to: Option<Moment>) {
        let begin = Instance { at: deferred_to.unwrap_or(turn.begin.at), ..turn.begin };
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

    fn arrive(&mut self, turn: Turn) {
        let (at, member) = (turn.begin.at, &self.members[turn.member]);
        let earlier = member.locals.last().filter(|last| last.begin.anchor == at.anchor);
        let is_active = earlier.is_some_and(|earlier| earlier.end.is_none_or(|end| !at.reaches(end)));
        if member.ends.timing.restart.refuses(earlier.is_some(), is_active) {
            return;
        } else if member.ends.interval(turn.begin, Time::ZERO, None).is_none_or(|local| local.is_over_before_parent()) {
            // The restart yields no interval, but still ends the one that runs.
            if let Some(earlier) = self.members[turn.member].locals.last_mut().filter(|_| is_active) {
                earlier.interrupt(at);
            }
            return;
        }
        let (own, rival) = (member.ends.timing.priority, self.playing.filter(|playing| playing.member != turn.member));
        let answer = rival.map_or(Interrupt::Stop, |rival| {
            let priority = self.members[rival.member].ends.timing.priority;
            [priority.higher, priority.peers, priority.lower][(own.class.cmp(&priority.class) as isize + 1) as usize]
        });
        if matches!(answer, Interrupt::Never | Interrupt::Defer) {
            self.members[turn.member].blocked_by = rival.map(|rival| self.members[rival.member].ends.id);
        }
        if answer == Interrupt::Never {
            return;
        }
        self.waiting.retain(|other| other.member != turn.member);
        if let Some(earlier) = self.members[turn.member].locals.last_mut().filter(|_| is_active) {
            earlier.interrupt(at);
        }
        match (answer, rival) {
            (Interrupt::Defer, _) => return self.enqueue(turn),
            (Interrupt::Pause, Some(rival)) => self.pause(rival, at),
            (_, Some(rival)) => {
                if let Some(local) = self.local(rival) {
                    local.interrupt(at);
                }
            }
            (_, None) => {}
        }
        self.playing = None;
        self.begin(turn, None);
    }
}
