//! The naive player. In each second it settles what ends and what begins, and then shows what is left playing.

use std::collections::{BTreeMap, BTreeSet};

use super::clock::{Clock, Second};
use super::log::{Log, Sight};
use super::playlist::{Element, Kind};
use super::run::Run;

pub fn play<'a>(root: &'a Element, clock: &'a Clock, asked_at: Second) -> Log<'a> {
    let mut log = Log::new(root, asked_at);
    let mut player = Player::new(clock, 0);
    let mut screen = Run::new(root);
    while player.now < clock.length {
        if screen.goes_on(&mut player) {
            screen.show(&mut player);
        }
        log.watch(player.now, &player.sights);
        player.tick();
    }
    log.cases.append(&mut player.cases);
    log
}

pub struct Player<'a> {
    pub clock: &'a Clock,
    pub now: Second,
    pub sights: Vec<Sight<'a>>,
    cases: BTreeSet<&'static str>,
    /// By the id of the pool. A pick that is never seen is not used up.
    picks_seen: BTreeMap<usize, usize>,
}

impl<'a> Player<'a> {
    pub fn new(clock: &'a Clock, now: Second) -> Self {
        Self { clock, now, sights: Vec::new(), cases: BTreeSet::new(), picks_seen: BTreeMap::new() }
    }

    pub fn tick(&mut self) {
        self.sights.clear();
        self.now += 1;
    }

    pub fn note(&mut self, case: &'static str) {
        self.cases.insert(case);
    }

    pub fn allows(&mut self, element: &Element) -> bool {
        let holds = element.condition.as_ref().is_none_or(|condition| condition.holds(self.clock, self.now));
        if !holds {
            self.note("an expr is false");
        }
        holds
    }

    pub fn child_for(&mut self, sequence: &'a Element, place: usize) -> &'a Element {
        let Kind::Pool(_) = sequence.kind else { return &sequence.children[place] };
        self.note("a pool picks");
        let seen = self.picks_seen.get(&sequence.id).unwrap_or(&0);
        &sequence.children[seen % sequence.children.len()]
    }

    pub fn use_up_pick(&mut self, pool: &Element) {
        *self.picks_seen.entry(pool.id).or_default() += 1;
    }
}
