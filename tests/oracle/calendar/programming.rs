//! Random signage documents.

use fastrand::Rng;

use super::clock::{Clock, Second};
use super::condition::Condition;
use super::dayparts::random_hours;
use super::playlist::{Class, Element, Kind, Picking, REGIONS, Region, Repeat, Rule};
use crate::seeds::{one_in, pick};

pub fn random_screen(rng: &mut Rng, clock: &Clock) -> Element {
    let zone_count = pick(rng, &[1, 1, 1, 2, 2, 3]);
    let mut programmer = Programmer { rng, clock, region: REGIONS[0], next_id: 0 };
    let screen = programmer.element(Kind::Par);
    let children = REGIONS[..zone_count].iter().map(|region| programmer.zone(region)).collect();
    Element { children, ..screen }
}

struct Programmer<'a> {
    rng: &'a mut Rng,
    clock: &'a Clock,
    region: Region,
    next_id: usize,
}

impl Programmer<'_> {
    fn zone(&mut self, region: Region) -> Element {
        self.region = region;
        match self.rng.u8(..8) {
            // The first zone has hours, which make the document a signage playlist.
            0 | 1 if region != REGIONS[0] => self.endless_loop(),
            2 => Element { children: vec![self.still(), self.group(true)], ..self.element(Kind::Seq) },
            _ => self.group(true),
        }
    }

    fn group(&mut self, may_nest: bool) -> Element {
        if one_in(self.rng, 4) {
            let children = (0..self.rng.u8(1..=2)).map(|_| self.daypart(may_nest)).collect();
            return Element { children, ..self.element(Kind::Par) };
        }
        let classes: Vec<_> = (0..self.rng.u8(1..=3)).map(|_| self.class()).collect();
        let mut children = Vec::new();
        for rank in 0..classes.len() {
            let is_lowest = rank + 1 == classes.len();
            let has_fallback = one_in(self.rng, if is_lowest { 2 } else { 12 });
            let fewest_dayparts = if has_fallback && rank > 0 { 0 } else { 1 };
            for _ in 0..self.rng.u8(fewest_dayparts..=2) {
                children.push(Element { rank, ..self.daypart(may_nest) });
            }
            if has_fallback {
                let fallback = if one_in(self.rng, 5) { self.sequence(1) } else { self.endless_loop() };
                children.push(Element { rank, ..fallback });
            }
        }
        Element { children, ..self.element(Kind::Excl(classes)) }
    }

    fn class(&mut self) -> Class {
        let mut rule = |options: &[Rule]| one_in(self.rng, 3).then(|| pick(self.rng, options));
        Class {
            higher: rule(&[Rule::Stop, Rule::Pause]),
            peers: rule(&[Rule::Stop, Rule::Pause, Rule::Defer, Rule::Never]),
            lower: rule(&[Rule::Defer, Rule::Never]),
        }
    }

    fn daypart(&mut self, may_nest: bool) -> Element {
        let (begins, ends) = random_hours(self.rng, self.clock);
        let content = match self.rng.u8(..12) {
            0 if may_nest && !ends.is_empty() => self.group(false),
            1 => self.blank_screen(),
            2 => Element { dur: None, ..self.still() },
            3 => self.still(),
            4 | 5 => self.sequence(1),
            6..=8 => Element { children: vec![self.endless_loop()], ..self.element(Kind::Par) },
            _ => self.endless_loop(),
        };
        Element { begins, ends, condition: self.condition(8), ..content }
    }

    fn endless_loop(&mut self) -> Element {
        Element { repeat: Repeat::Forever, ..self.sequence(2) }
    }

    fn sequence(&mut self, depth: u8) -> Element {
        let mut children: Vec<_> = (0..self.rng.u8(1..=3)).map(|_| self.item(depth)).collect();
        if one_in(self.rng, 12) && matches!(children[0].kind, Kind::Still(_)) {
            children.push(Element { dur: Some(self.duration()), ..self.element(Kind::Timer(self.region)) });
        }
        Element { children, repeat: self.repeat(), ..self.element(Kind::Seq) }
    }

    fn item(&mut self, depth: u8) -> Element {
        let item = match self.rng.u8(..24) {
            0..=2 if depth > 0 => self.sequence(depth - 1),
            3 if depth > 1 => Element { repeat: Repeat::Forever, ..self.sequence(0) },
            4 | 5 => self.pool(),
            6 => Element { dur: Some(self.duration()), ..self.blank_screen() },
            _ => Element { repeat: self.repeat(), ..self.still() },
        };
        Element { condition: self.condition(4), ..item }
    }

    fn pool(&mut self) -> Element {
        let children: Vec<_> = (0..self.rng.u8(2..=4)).map(|_| self.still()).collect();
        let picking = if self.rng.bool() {
            Picking::PlayMode(pick(self.rng, &["one", "random_one"]))
        } else {
            Picking::PickNumber(self.rng.usize(1..children.len()))
        };
        Element { children, repeat: self.repeat(), ..self.element(Kind::Pool(picking)) }
    }

    fn still(&mut self) -> Element {
        Element { dur: Some(self.duration()), ..self.element(Kind::Still(self.region)) }
    }

    fn blank_screen(&mut self) -> Element {
        let region = self.rng.bool().then_some(self.region);
        self.element(Kind::BlankScreen(region))
    }

    /// Round lengths end just as a window does, and others are cut.
    fn duration(&mut self) -> Second {
        match self.rng.u8(..4) {
            0 => pick(self.rng, &[10, 30, 60, 600, 1800]),
            1 => self.rng.i64(60..5000),
            _ => self.rng.i64(1..60),
        }
    }

    fn repeat(&mut self) -> Repeat {
        if one_in(self.rng, 4) { Repeat::Times(pick(self.rng, &[2, 2, 3, 5, 40])) } else { Repeat::Once }
    }

    fn condition(&mut self, odds: u32) -> Option<Condition> {
        one_in(self.rng, odds).then(|| Condition::random(self.rng, self.clock))
    }

    fn element(&mut self, kind: Kind) -> Element {
        let id = self.next_id;
        self.next_id += 1;
        Element { id, kind, ..Element::default() }
    }
}
