//! Random scores.

use std::ops::RangeInclusive;

use fastrand::Rng;

use crate::idioms::{self, Reach};
use crate::motifs::Motifs;
use crate::score::{Edge, Element, EndSync, FOREVER, Kind, Peers, Restart, TimeValue, Trigger};
use crate::seeds::{one_in, pick};

/// Each adds to the one before.
#[derive(Clone, Copy, PartialEq)]
pub enum Vocabulary {
    /// Offsets, syncbases and the odd `endEvent`.
    Schedule,
    /// The events of elements in any place, and the idioms that go with them.
    Events,
    /// Keys and clicks.
    Viewer,
}

impl Element {
    pub fn random(rng: &mut Rng) -> Self {
        Element::random_with(Vocabulary::Schedule, rng)
    }

    pub fn random_with(vocabulary: Vocabulary, rng: &mut Rng) -> Self {
        let rarity = rng.u32(1..=3) + u32::from(vocabulary != Vocabulary::Schedule);
        let mut generator = Generator { rarity, rng, vocabulary, last_id: 0, images: Vec::new() };
        let mut root = Element { kind: Kind::Par, ..Element::default() };
        generator.fill(&mut root, 2, &Reach::default());
        root
    }

    fn plays_once(&self) -> bool {
        !self.repeats() && self.begin.len() <= 1 && self.begin.iter().all(|value| value.trigger.is_none())
    }

    /// What has a known time from outside: the content of a container that plays more than once has none.
    fn syncbases(&self) -> Vec<usize> {
        let inner = self.children.iter().filter(|_| self.plays_once()).flat_map(Element::syncbases);
        inner.chain([self.id]).collect()
    }
}

struct Generator<'a> {
    rng: &'a mut Rng,
    vocabulary: Vocabulary,
    /// Scales the odds of every attribute, so that plain documents occur as well as crowded ones.
    rarity: u32,
    last_id: usize,
    images: Vec<usize>,
}

impl Generator<'_> {
    fn sometimes<T>(&mut self, odds: u32, value: impl FnOnce(&mut Rng) -> T) -> Option<T> {
        one_in(self.rng, odds * self.rarity).then(|| value(self.rng))
    }

    fn has_events(&self) -> bool {
        self.vocabulary != Vocabulary::Schedule
    }

    fn fill(&mut self, parent: &mut Element, depth: u32, outer: &Reach) {
        let mut reach = Reach { peers: Vec::new(), ..outer.clone() };
        let is_excl = matches!(parent.kind, Kind::Excl(_));
        for _ in 0..self.rng.usize(1..=3).max(if is_excl { 2 } else { 1 }) {
            let child = self.element(parent.kind, depth, &reach);
            if is_excl {
                reach.peers.push(child.id);
            } else {
                reach.syncbases.extend(child.syncbases());
                reach.add_events_of(&child);
            }
            parent.children.push(child);
        }
        if self.has_events() && parent.kind == Kind::Par && (parent.id == 0 || one_in(self.rng, 4)) {
            let reach = &self.with_viewer(&reach);
            let mut motifs = Motifs { rng: self.rng, reach, last_id: &mut self.last_id };
            let count = if parent.id == 0 { 2 } else { 1 };
            parent.children.extend((0..count).map(|_| motifs.any()));
        }
        parent.written_backwards = parent.kind == Kind::Par && self.rng.bool();
        if parent.kind != Kind::Seq {
            let child = EndSync::Child(parent.children[self.rng.usize(..parent.children.len())].id);
            parent.endsync = self.sometimes(2, |rng| pick(rng, &[EndSync::First, EndSync::Last, EndSync::All, child]));
        }
        if self.has_events() {
            idioms::arrange(self.rng, parent);
        }
    }

    fn element(&mut self, parent: Kind, depth: u32, reach: &Reach) -> Element {
        self.last_id += 1;
        let mut element = Element { id: self.last_id, kind: self.kind(parent, depth), ..Element::default() };
        self.write_length(&mut element, parent);
        self.write_begin_and_end(&mut element, parent, &reach.syncbases);
        if self.has_events() {
            self.images.extend((element.kind == Kind::Image).then_some(element.id));
            let reach = self.with_viewer(reach);
            idioms::react(self.rng, &mut element, parent, &reach);
        }
        let has_children = match element.kind {
            Kind::Image | Kind::Set => false,
            Kind::Clip(..) => self.has_events() && self.rng.bool(),
            Kind::Seq | Kind::Par | Kind::Excl(_) => true,
        };
        if has_children {
            // A syncbase has no one place in content that can be paused, or that plays more than once. An event has.
            let is_sealed = match parent {
                Kind::Excl(peers) if peers == Peers::Pause || !self.has_events() => true,
                _ => !element.plays_once(),
            };
            let syncbases = if is_sealed { Vec::new() } else { reach.syncbases.clone() };
            self.fill(&mut element, depth.saturating_sub(1), &Reach { syncbases, ..reach.clone() });
        }
        element
    }

    fn kind(&mut self, parent: Kind, depth: u32) -> Kind {
        if matches!(parent, Kind::Clip(..)) {
            Kind::Set
        } else if depth > 0 && self.rng.bool() {
            let peers = pick(self.rng, &[Peers::Stop, Peers::Pause, Peers::Defer, Peers::Never]);
            pick(self.rng, &[Kind::Seq, Kind::Par, Kind::Excl(peers)])
        } else {
            let clip = Kind::Clip(pick(self.rng, &["audio", "video"]), self.rng.i64(1..=6));
            pick(self.rng, &[Kind::Image, Kind::Image, clip])
        }
    }

    fn with_viewer(&self, reach: &Reach) -> Reach {
        let clicks = self.images.iter().rev().take(2).map(|&id| Trigger::Click(id));
        let viewer = clicks.chain([Trigger::Key('a'), Trigger::Key('b')]);
        Reach { viewer: viewer.filter(|_| self.vocabulary == Vocabulary::Viewer).collect(), ..reach.clone() }
    }

    fn write_length(&mut self, element: &mut Element, parent: Kind) {
        let is_timed = match element.kind {
            Kind::Set => true,
            Kind::Image => !one_in(self.rng, 12),
            _ => one_in(self.rng, 4),
        };
        element.dur = is_timed.then(|| if one_in(self.rng, 30) { FOREVER } else { self.rng.i64(1..=8) });
        element.repeat_halves = self.sometimes(4, |rng| pick(rng, &[1, 2, 3, 4, 4, 5, 6, FOREVER]));
        element.repeat_dur = self.sometimes(8, |rng| rng.i64(1..=12));
        // The standard does not say whether time spent paused counts towards these.
        if parent != Kind::Excl(Peers::Pause) {
            element.min = self.sometimes(6, |rng| rng.i64(1..=8));
            element.max = self.sometimes(6, |rng| rng.i64(1..=8));
        }
    }

    fn write_begin_and_end(&mut self, element: &mut Element, parent: Kind, syncbases: &[usize]) {
        if parent == Kind::Seq {
            let begin = self.sometimes(2, |rng| rng.i64(0..=3));
            let end = self.sometimes(4, |rng| begin.unwrap_or(0) + rng.i64(1..=8));
            element.begin.extend(begin.map(TimeValue::plain));
            element.end.extend(end.map(TimeValue::plain));
            return;
        }
        if !one_in(self.rng, if matches!(parent, Kind::Excl(_)) { 15 } else { 3 }) {
            element.begin = self.time_list(-2..=8, syncbases);
        }
        if one_in(self.rng, 3 * self.rarity) {
            element.end = self.time_list(1..=14, syncbases);
        }
        element.restart =
            self.sometimes(2, |rng| pick(rng, &[Restart::Always, Restart::WhenNotActive, Restart::Never]));
    }

    fn time_list(&mut self, offsets: RangeInclusive<i64>, syncbases: &[usize]) -> Vec<TimeValue> {
        let length = self.sometimes(2, |rng| rng.usize(2..=3)).unwrap_or(1);
        let value = |rng: &mut Rng| {
            if syncbases.is_empty() || rng.bool() {
                return TimeValue::plain(rng.i64(offsets.clone()));
            }
            let edge = pick(rng, &[Edge::Begin, Edge::Begin, Edge::End, Edge::End, Edge::EndEvent]);
            TimeValue { trigger: Some(Trigger::Edge(pick(rng, syncbases), edge)), offset: pick(rng, &[0, 0, 1, 2, 3]) }
        };
        (0..length).map(|_| value(self.rng)).collect()
    }
}
