//! Small groups of elements that each aim at one rule, which would be too rare if each attribute were drawn alone.

use fastrand::Rng;

use crate::idioms::Reach;
use crate::score::{Edge, Element, FOREVER, Kind, Peers, Restart, TimeValue, Trigger};
use crate::seeds::pick;

pub struct Motifs<'a> {
    pub rng: &'a mut Rng,
    pub reach: &'a Reach,
    pub last_id: &'a mut usize,
}

impl Motifs<'_> {
    pub fn any(&mut self) -> Element {
        let has_viewer = !self.reach.viewer.is_empty();
        match self.rng.u32(..20) {
            0..=1 | 17 => self.held_back(Peers::Pause),
            2..=3 if has_viewer => self.restarting_parent(),
            2..=3 => self.held_back(Peers::Defer),
            4..=5 => self.short_parent(),
            6..=7 if has_viewer => self.repeating_parent(),
            6 => self.over_before_zero(),
            7 => self.negative_begin(),
            8 => self.repeating_parent(),
            9..=10 => self.dependant_of_a_listener(),
            11..=12 => self.ended_by_an_event(),
            13..=16 => self.toggle(),
            _ => self.chain_in_an_excl(),
        }
    }

    /// A listener in a container that is paused or deferred early on.
    fn held_back(&mut self, peers: Peers) -> Element {
        let mut listener = self.listener();
        if let Some(&id) = self.rng.choice(&self.reach.syncbases).filter(|_| peers == Peers::Defer && self.rng.bool()) {
            listener.begin =
                vec![TimeValue { trigger: Some(Trigger::Edge(id, Edge::End)), offset: self.rng.i64(0..=2) }];
        }
        let (own_begin, rival_begin) = if peers == Peers::Pause { (0, 1) } else { (1, 0) };
        let held = self.container(Kind::Par, vec![listener]);
        let held = Element { begin: vec![TimeValue::plain(own_begin)], dur: Some(self.rng.i64(8..=20)), ..held };
        let rival =
            Element { dur: Some(1 + own_begin * self.rng.i64(1..=3)), ..self.image(TimeValue::plain(rival_begin)) };
        self.container(Kind::Excl(peers), vec![held, rival])
    }

    /// The event may come before or after the other child has ended.
    fn short_parent(&mut self) -> Element {
        let mut listener = self.listener();
        listener.begin[0].offset = self.rng.i64(0..=6);
        let children = vec![self.image(TimeValue::plain(0)), listener];
        let kind = pick(self.rng, &[Kind::Par, Kind::Excl(Peers::Stop)]);
        self.container(kind, children)
    }

    fn over_before_zero(&mut self) -> Element {
        let mut image = self.listener();
        image.begin.extend([-image.dur.unwrap() - self.rng.i64(0..=2), self.rng.i64(0..=4)].map(TimeValue::plain));
        Element { restart: Some(Restart::Never), ..image }
    }

    fn negative_begin(&mut self) -> Element {
        let begin = TimeValue::plain(self.rng.i64(-2..=-1));
        let source = self.image(begin);
        let listener = self.follower(&source, &[Edge::BeginEvent]);
        self.container(Kind::Par, vec![source, listener])
    }

    fn repeating_parent(&mut self) -> Element {
        let children = vec![self.listener(), self.image(TimeValue::plain(0))];
        let repeat_halves = Some(pick(self.rng, &[6, 8, FOREVER]));
        let dur = self.rng.bool().then(|| self.rng.i64(3..=6));
        Element { dur, repeat_halves, ..self.container(Kind::Par, children) }
    }

    fn restarting_parent(&mut self) -> Element {
        let children = vec![self.listener(), self.image(TimeValue::plain(0))];
        let begin = [0, self.rng.i64(1..=4), self.rng.i64(5..=9)].map(TimeValue::plain).to_vec();
        Element { begin, ..self.container(Kind::Par, children) }
    }

    fn dependant_of_a_listener(&mut self) -> Element {
        let source = self.listener();
        let dependant = self.follower(&source, &[Edge::Begin, Edge::End]);
        let children = vec![source, dependant, self.image(TimeValue::plain(2))];
        self.container(Kind::Par, children)
    }

    fn ended_by_an_event(&mut self) -> Element {
        let offset = pick(self.rng, &[-2, -1, -1, 0, 2]);
        self.active_when_it_comes(|listener, trigger| listener.end.push(TimeValue { trigger, offset }))
    }

    /// One event in both lists.
    fn toggle(&mut self) -> Element {
        let restart = pick(self.rng, &[Restart::Always, Restart::WhenNotActive, Restart::Never]);
        let [begin, end] = [(); 2].map(|()| pick(self.rng, &[0, 0, 0, 1, -1]));
        self.active_when_it_comes(|listener, trigger| {
            listener.begin.push(TimeValue { trigger, offset: begin });
            listener.end.push(TimeValue { trigger, offset: end });
            listener.restart = Some(restart);
        })
    }

    /// A long listener beside a source that ends twice.
    fn active_when_it_comes(&mut self, listen: impl FnOnce(&mut Element, Option<Trigger>)) -> Element {
        let mut source = self.image(TimeValue::plain(0));
        source.begin.push(TimeValue::plain(self.rng.i64(6..=9)));
        let event = self.rng.choice(&self.reach.viewer).copied().unwrap_or(Trigger::Edge(source.id, Edge::EndEvent));
        let mut listener = Element { dur: Some(self.rng.i64(8..=16)), ..self.image(TimeValue::plain(0)) };
        listen(&mut listener, Some(event));
        self.container(Kind::Par, vec![source, listener])
    }

    fn chain_in_an_excl(&mut self) -> Element {
        let edges = [Edge::Begin, Edge::End, Edge::BeginEvent, Edge::EndEvent];
        let first = if self.reach.viewer.is_empty() { self.image(TimeValue::plain(1)) } else { self.listener() };
        let second = self.follower(&first, &edges);
        let source = pick(self.rng, &[&first, &second]);
        let mut third = self.follower(source, &edges);
        third.begin[0].offset += self.rng.i64(0..=4);
        let mut children = vec![first, second, third];
        self.rng.shuffle(&mut children);
        let peers = pick(self.rng, &[Peers::Stop, Peers::Pause, Peers::Defer, Peers::Never]);
        Element { dur: Some(self.rng.i64(10..=20)), ..self.container(Kind::Excl(peers), children) }
    }

    fn listener(&mut self) -> Element {
        let begin = self.reach.event_value(self.rng).unwrap_or(TimeValue::plain(0));
        self.image(begin)
    }

    fn follower(&mut self, source: &Element, edges: &[Edge]) -> Element {
        let trigger = Some(Trigger::Edge(source.id, pick(self.rng, edges)));
        let offset = self.rng.i64(0..=2);
        self.image(TimeValue { trigger, offset })
    }

    fn image(&mut self, begin: TimeValue) -> Element {
        Element { begin: vec![begin], dur: Some(self.rng.i64(3..=6)), ..self.container(Kind::Image, Vec::new()) }
    }

    fn container(&mut self, kind: Kind, children: Vec<Element>) -> Element {
        *self.last_id += 1;
        Element { id: *self.last_id, kind, children, ..Element::default() }
    }
}
