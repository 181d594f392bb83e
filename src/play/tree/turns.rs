//! Feeding an `excl` the begins of its children, in order of time.
//!
//! A child may begin with an edge of a sibling, which the `excl` itself decides. Such a list is worked out again whenever that
//! sibling's intervals change, so a chain of any length takes one sweep.

use std::collections::BTreeMap;
use std::ops::Bound;

use rustc_hash::FxHashSet;

use super::evaluate::{Evaluator, Outcome, State, is_followed};
use super::excl::{Member, Stage};
use super::instance::{Instance, Instances};
use super::moment::Moment;
use crate::base::Time;
use crate::model::{Base, Document, ElementId, Trigger};
use crate::play::{Anchor, Silence};

/// Where a begin takes effect, and the member's index.
type Key = (Anchor, Time, usize);

fn key(begin: Instance, member: usize) -> Key {
    (begin.at.anchor, begin.effect().offset, member)
}

/// The begins of one member.
struct List {
    /// Those that do not depend on the sweep.
    fixed: Instances,
    all: Instances,
    /// The members whose begins depend on this one.
    followers: Vec<usize>,
}

#[derive(Default)]
struct Agenda {
    pending: BTreeMap<Key, Instance>,
    taken: FxHashSet<Key>,
    /// The last begin that was taken.
    now: Option<Key>,
}

impl Agenda {
    fn replace(&mut self, member: usize, old: &Instances, new: &Instances) {
        for &begin in &old.list {
            self.pending.remove(&key(begin, member));
        }
        for &begin in &new.list {
            let key = key(begin, member);
            if !self.taken.contains(&key) && self.now.is_none_or(|now| now.0 != key.0 || now.1 <= key.1) {
                self.pending.insert(key, begin);
            }
        }
    }

    /// The next begin on the anchor that is being swept.
    fn next_here(&self) -> Option<(Key, Instance)> {
        let (anchor, offset, _) = self.now?;
        let mut later = self.pending.range((Bound::Included((anchor, offset, 0)), Bound::Unbounded));
        later.next().filter(|(key, _)| key.0 == anchor).map(|(&key, &begin)| (key, begin))
    }
}

/// The index of the member that holds what the entry waits for, if that is known by the time that it gives.
fn followed(document: &Document, members: &[ElementId], trigger: Trigger) -> Option<usize> {
    let Base::Element { id, is_event, .. } = trigger.base else { return None };
    let index = members.partition_point(|&member| member <= id).checked_sub(1)?;
    (document.contains(members[index], id) && (is_event || trigger.offset >= Time::ZERO)).then_some(index)
}

impl Evaluator<'_> {
    pub fn exclusive(&mut self, parent: ElementId) {
        let children: Vec<_> = self.document.children(parent).filter(|child| !self.skipped[child.index()]).collect();
        for child in &children {
            self.slots[child.index()].outcome_state = State::Busy;
        }
        let mut lists = self.first_lists(&children);
        let member =
            |&child| Member { ends: self.ends(child), locals: Default::default(), blocked_by: None, missed: None };
        let mut stage = Stage::new(children.iter().map(member).collect());
        let before: Vec<_> =
            children.iter().map(|child| std::mem::take(&mut self.slots[child.index()].outcome)).collect();
        self.sweep(&children, &mut lists, &mut stage);
        for (((child, member), list), before) in children.into_iter().zip(stage.members).zip(lists).zip(before) {
            let continues = std::mem::replace(&mut self.slots[child.index()].outcome, before).continues;
            let silence = (member.locals.is_empty())
                .then(|| member.blocked_by.map_or_else(|| self.silence(child, &list.all), Silence::Excluded).into());
            self.store(child, Outcome { continues: continues && silence.is_none(), locals: member.locals, silence });
        }
    }

    fn first_lists(&mut self, children: &[ElementId]) -> Vec<List> {
        let (document, mut lists) = (self.document, Vec::new());
        for &child in children {
            // Whatever else the list needs is worked out now, so that it does not see a sweep half done.
            let (all, triggers) = (self.begins(child), &document[child].timing().begin);
            let is_fixed = |trigger: Trigger| followed(document, children, trigger).is_none();
            let fixed = match triggers.iter().all(|trigger| is_fixed(trigger.value)) {
                true => all,
                false => self.instances(child, triggers, is_fixed),
            };
            lists.push(List { fixed, all: Instances::default(), followers: Vec::new() });
        }
        for (index, &child) in children.iter().enumerate() {
            for source in
                document[child].timing().begin.iter().filter_map(|begin| followed(document, children, begin.value))
            {
                lists[source].followers.push(index);
            }
        }
        lists
    }

    fn sweep(&mut self, children: &[ElementId], lists: &mut [List], stage: &mut Stage) {
        let (mut agenda, mut stale) = (Agenda::default(), Vec::from_iter(0..children.len()));
        loop {
            while let Some(index) = stale.pop() {
                let all = self.list_now(children, index, &lists[index].fixed);
                agenda.replace(index, &lists[index].all, &all);
                let outcome = &mut self.slots[children[index].index()].outcome;
                if all.continues && !std::mem::replace(&mut outcome.continues, true) {
                    stale.extend(&lists[index].followers);
                }
                lists[index].all = all;
            }
            let next = agenda.next_here();
            if !stage.advance(next.map(|(_, begin)| begin.effect())) {
                let first = || agenda.pending.first_key_value().map(|(&key, &begin)| (key, begin));
                let Some((key, begin)) = next.or_else(first) else { return };
                if next.is_none() {
                    stage.clear();
                }
                agenda.pending.remove(&key);
                agenda.taken.insert(key);
                agenda.now = Some(key);
                self.offer(children, key.2, begin, stage);
            }
            stage.changed.dedup();
            for index in stage.changed.drain(..).filter(|&index| !lists[index].followers.is_empty()) {
                self.slots[children[index].index()].outcome.locals.clone_from(&stage.members[index].locals);
                stale.extend(&lists[index].followers);
            }
        }
    }

    /// Lets a begin arrive, unless it is a turn of a loop that has been followed far enough.
    fn offer(&mut self, children: &[ElementId], index: usize, begin: Instance, stage: &mut Stage) {
        let trigger = self.document[children[index]].timing().begin.get(usize::from(begin.trigger));
        let may_loop = trigger.is_some_and(|trigger| followed(self.document, children, trigger.value).is_some());
        if !may_loop || is_followed(stage.members[index].locals.len(), begin.at, self.horizon) {
            stage.arrive(index, begin);
        } else {
            self.slots[children[index].index()].outcome.continues = true;
            stage.changed.push(index);
        }
    }

    /// A member's begins, given how far the sweep has come.
    fn list_now(&mut self, children: &[ElementId], index: usize, fixed: &Instances) -> Instances {
        let (document, child) = (self.document, children[index]);
        let mut all = self
            .instances(child, &document[child].timing().begin, |begin| followed(document, children, begin).is_some());
        all.absorb(fixed.clone());
        all.settle();
        if self.is_conditional(child) {
            for begin in all.list.iter_mut().filter(|begin| begin.at.time().is_some()) {
                begin.at = Moment::unknown(Anchor::Begin(child), begin.at.earliest());
            }
        }
        all
    }
}
