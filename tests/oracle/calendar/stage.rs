//! The children of a `par` or an `excl`: when they begin and end, and who gives way to whom.

use std::cmp::Ordering;

use super::clock::{Clock, Second};
use super::player::Player;
use super::playlist::{Class, Element, Rule};
use super::run::Run;
use super::timetable::Timetable;

pub struct Stage<'a> {
    children: &'a [Element],
    /// A `par` has none.
    classes: Option<&'a [Class]>,
    timetables: Vec<Timetable>,
    playing: Vec<Entry<'a>>,
    /// What is paused or deferred, with the next to play first.
    queue: Vec<Entry<'a>>,
    has_opened: bool,
}

struct Entry<'a> {
    child: &'a Element,
    run: Run<'a>,
}

impl<'a> Stage<'a> {
    pub fn new(children: &'a [Element], classes: Option<&'a [Class]>, clock: &Clock) -> Self {
        let timetables = children.iter().map(|child| Timetable::new(&child.begins, &child.ends, clock)).collect();
        Self { children, classes, timetables, playing: Vec::new(), queue: Vec::new(), has_opened: false }
    }

    /// Within one second, ends come first and then begins.
    pub fn goes_on(&mut self, player: &mut Player<'a>) -> bool {
        self.take_ends(player);
        self.settle(player);
        for (index, begin) in self.take_begins(player.now) {
            self.begin(index, begin, player);
            self.settle(player);
        }
        !self.playing.is_empty() || self.timetables.iter().any(|timetable| timetable.next_begin().is_some())
    }

    pub fn show(&mut self, player: &mut Player<'a>) {
        for entry in &mut self.playing {
            entry.run.show(player);
        }
    }

    fn take_ends(&mut self, player: &mut Player<'a>) {
        for index in 0..self.children.len() {
            if self.timetables[index].take_end(player.now) {
                let child = &self.children[index];
                if self.queue.iter().any(|entry| entry.child.id == child.id) {
                    player.note("a window closes while it waits");
                }
                self.remove(child);
            }
        }
    }

    /// Each child that is due, with the time of its begin.
    fn take_begins(&mut self, now: Second) -> Vec<(usize, Second)> {
        let mut due = Vec::new();
        for index in 0..self.children.len() {
            if let Some(begin) = self.timetables[index].take_begin(now) {
                due.push((index, begin));
            } else if !self.has_opened && self.children[index].begins.is_empty() {
                due.push((index, now));
            }
        }
        self.has_opened = true;
        due
    }

    /// Drops what has run its course, and lets the queue fill an empty `excl`.
    fn settle(&mut self, player: &mut Player<'a>) {
        self.playing.retain_mut(|entry| entry.run.goes_on(player));
        while self.playing.is_empty() && !self.queue.is_empty() {
            let mut next = self.queue.remove(0);
            if next.run.goes_on(player) {
                self.playing.push(next);
            }
        }
    }

    fn begin(&mut self, index: usize, begin: Second, player: &mut Player<'a>) {
        let child = &self.children[index];
        if !player.allows(child) {
            return;
        }
        let run = if begin == player.now {
            Run::new(child)
        } else if self.timetables[index].is_in_window() {
            player.note("a window is open on arrival");
            Run::new(child)
        } else {
            let Some(run) = Run::remainder(child, begin, player) else { return };
            player.note("what is left of it plays");
            run
        };
        if self.playing.iter().any(|entry| entry.child.id == child.id) {
            player.note("a begin starts it again");
        }
        self.playing.retain(|entry| entry.child.id != child.id);
        self.admit(Entry { child, run }, player);
    }

    fn admit(&mut self, newcomer: Entry<'a>, player: &mut Player<'a>) {
        if self.classes.is_some() && is_fallback(newcomer.child) {
            player.note("a fallback is due");
        }
        let rule = self.rule_for(newcomer.child);
        // A begin that is refused is ignored, so an earlier one keeps its place in the queue.
        if rule != Some(Rule::Never) {
            self.remove(newcomer.child);
        }
        match rule {
            None => self.playing.push(newcomer),
            Some(Rule::Never) => player.note("one is refused"),
            Some(Rule::Defer) => {
                player.note("one is deferred");
                self.defer(newcomer);
            }
            Some(Rule::Pause) => {
                player.note("one is paused");
                let paused = std::mem::replace(&mut self.playing[0], newcomer);
                let place = self.queue.partition_point(|entry| entry.child.rank < paused.child.rank);
                self.queue.insert(place, paused);
            }
            Some(Rule::Stop) => {
                player.note("one is stopped");
                let Entry { child, .. } = std::mem::replace(&mut self.playing[0], newcomer);
                if is_fallback(child) {
                    self.defer(Entry { child, run: Run::new(child) });
                }
            }
        }
    }

    /// The class of what is playing decides. `None` means that nothing is in the way.
    fn rule_for(&self, newcomer: &Element) -> Option<Rule> {
        let rank = self.playing.first()?.child.rank;
        let class = self.classes?[rank];
        Some(match newcomer.rank.cmp(&rank) {
            Ordering::Less => class.higher.unwrap_or(Rule::Pause),
            _ if is_fallback(newcomer) => Rule::Defer,
            Ordering::Equal => class.peers.unwrap_or(Rule::Stop),
            Ordering::Greater => class.lower.unwrap_or(Rule::Defer),
        })
    }

    fn defer(&mut self, deferred: Entry<'a>) {
        let place = self.queue.partition_point(|entry| entry.child.rank <= deferred.child.rank);
        self.queue.insert(place, deferred);
    }

    fn remove(&mut self, child: &Element) {
        self.playing.retain(|entry| entry.child.id != child.id);
        self.queue.retain(|entry| entry.child.id != child.id);
    }
}

fn is_fallback(child: &Element) -> bool {
    child.begins.is_empty()
}
