//! Random elastic presentations, and their cheapest schedules by brute force. Times are whole seconds.

use std::ops::RangeInclusive;

use fastrand::Rng;

use crate::cli::Timeline;
use crate::seeds::{one_in, pick};

/// A begin and an end for each node.
type Schedule = Vec<(i64, i64)>;

#[derive(Clone, Copy)]
pub enum Cost {
    Linear,
    Discrete,
}

#[derive(Clone)]
pub struct Image {
    pub ideal: i64,
    pub range: RangeInclusive<i64>,
    pub shrink: i64,
    pub stretch: i64,
    pub weight: i64,
}

#[derive(Clone)]
pub struct Container {
    pub is_par: bool,
    pub children: Vec<usize>,
    pub dur: Option<i64>,
    pub ends_together: bool,
}

#[derive(Clone)]
pub enum Node {
    Image(Image),
    Container(Container),
}

#[derive(Clone, Copy)]
pub struct Event {
    pub node: usize,
    pub is_end: bool,
}

pub enum Rule {
    Relation { a: usize, is: &'static str, b: usize },
    Constraint { from: Event, to: Event, range: RangeInclusive<i64>, ideal: Option<i64> },
}

/// Children come before their parents, so the root is last. A node's id is `n` and its index.
#[derive(Default)]
pub struct Presentation {
    pub nodes: Vec<Node>,
    pub rules: Vec<Rule>,
    pub duration: Option<RangeInclusive<i64>>,
}

/// The one of Allen's thirteen relations that holds between two intervals.
fn relation_between(a: (i64, i64), b: (i64, i64)) -> &'static str {
    use std::cmp::Ordering::{Equal, Greater, Less};
    match (a.0.cmp(&b.0), a.1.cmp(&b.1)) {
        _ if a.1 < b.0 => "before",
        _ if a.1 == b.0 => "meets",
        _ if b.1 < a.0 => "after",
        _ if b.1 == a.0 => "met-by",
        (Less, Less) => "overlaps",
        (Less, Equal) => "finished-by",
        (Less, Greater) => "contains",
        (Equal, Less) => "starts",
        (Equal, Equal) => "equals",
        (Equal, Greater) => "started-by",
        (Greater, Less) => "during",
        (Greater, Equal) => "finishes",
        (Greater, Greater) => "overlapped-by",
    }
}

impl Event {
    fn date(self, schedule: &Schedule) -> i64 {
        if self.is_end { schedule[self.node].1 } else { schedule[self.node].0 }
    }
}

impl Image {
    fn random(rng: &mut Rng, is_elastic: bool) -> Self {
        let ideal = rng.i64(2..=5);
        let (below, above) =
            if is_elastic { pick(rng, &[(0, 2), (1, 0), (1, 1), (1, 2), (2, 1), (3, 1)]) } else { (0, 0) };
        let range = (ideal - below).max(1)..=ideal + above;
        Image { ideal, range, shrink: rng.i64(1..=4), stretch: rng.i64(1..=4), weight: rng.i64(1..=4) }
    }

    pub fn is_elastic(&self) -> bool {
        self.range.start() < self.range.end()
    }

    fn price(&self, length: i64, cost: Cost) -> i64 {
        match cost {
            Cost::Linear => self.shrink * (self.ideal - length).max(0) + self.stretch * (length - self.ideal).max(0),
            Cost::Discrete => self.weight * i64::from(length != self.ideal),
        }
    }
}

/// Generation. Demands are read off random lengths, so that they can often be met, but not always together.
impl Presentation {
    pub fn random(rng: &mut Rng, has_fixed_containers: bool) -> Self {
        let mut presentation = Presentation::default();
        let images = rng.usize(2..=6);
        presentation.grow(rng, images, has_fixed_containers);
        for _ in 0..rng.usize(0..=2) {
            let rule = presentation.random_rule(rng);
            presentation.rules.push(rule);
        }
        presentation
    }

    pub fn random_duration(&self, rng: &mut Rng) -> RangeInclusive<i64> {
        let shortest = self.random_lengths(rng)[self.root()] + pick(rng, &[0, 0, 0, 1]);
        shortest..=shortest + pick(rng, &[0, 0, 2])
    }

    fn grow(&mut self, rng: &mut Rng, images: usize, has_fixed_containers: bool) -> usize {
        if images == 1 {
            let is_elastic = self.nodes.is_empty() || !one_in(rng, 4);
            self.nodes.push(Node::Image(Image::random(rng, is_elastic)));
            return self.root();
        }
        let mut children = Vec::new();
        let mut left = images;
        while left > 0 {
            let share = rng.usize(1..=left.min(images - 1));
            children.push(self.grow(rng, share, has_fixed_containers));
            left -= share;
        }
        let is_par = rng.bool();
        let mut container = Container { is_par, children, dur: None, ends_together: is_par && one_in(rng, 4) };
        if has_fixed_containers && one_in(rng, 3) {
            container.dur = Some(container.content_length(&self.random_lengths(rng)) + pick(rng, &[0, 0, 0, 1]));
        }
        self.nodes.push(Node::Container(container));
        self.root()
    }

    fn random_lengths(&self, rng: &mut Rng) -> Vec<i64> {
        self.lengths(|_, image| rng.i64(image.range.clone()))
    }

    fn random_rule(&self, rng: &mut Rng) -> Rule {
        let schedule = self.schedule(&self.random_lengths(rng));
        let a = rng.usize(..self.nodes.len());
        let b = (a + rng.usize(1..self.nodes.len())) % self.nodes.len();
        if rng.bool() {
            return Rule::Relation { a, is: relation_between(schedule[a], schedule[b]), b };
        }
        let mut events = [a, b].map(|node| Event { node, is_end: !one_in(rng, 3) });
        events.sort_by_key(|event| event.date(&schedule));
        let [from, to] = events;
        let min = (to.date(&schedule) - from.date(&schedule) + rng.i64(-1..=1)).max(0);
        let range = min..=min + rng.i64(0..=3);
        Rule::Constraint { from, to, ideal: one_in(rng, 3).then(|| rng.i64(range.clone())), range }
    }
}

impl Container {
    fn content_length(&self, lengths: &[i64]) -> i64 {
        let children = self.children.iter().map(|&child| lengths[child]);
        if self.is_par { children.max().unwrap() } else { children.sum() }
    }
}

/// The rules of fitting.
impl Presentation {
    pub fn root(&self) -> usize {
        self.nodes.len() - 1
    }

    /// The length of every node, given that of each image.
    pub fn lengths(&self, mut image_length: impl FnMut(usize, &Image) -> i64) -> Vec<i64> {
        let mut lengths = Vec::new();
        for (index, node) in self.nodes.iter().enumerate() {
            lengths.push(match node {
                Node::Image(image) => image_length(index, image),
                Node::Container(container) => container.dur.unwrap_or(container.content_length(&lengths)),
            });
        }
        lengths
    }

    fn schedule(&self, lengths: &[i64]) -> Schedule {
        let mut schedule: Schedule = lengths.iter().map(|&length| (0, length)).collect();
        for (index, node) in self.nodes.iter().enumerate().rev() {
            let Node::Container(container) = node else { continue };
            let mut begin = schedule[index].0;
            for &child in &container.children {
                schedule[child] = (begin, begin + lengths[child]);
                begin += if container.is_par { 0 } else { lengths[child] };
            }
        }
        schedule
    }

    pub fn timeline(&self, lengths: &[i64]) -> Timeline {
        let row = |(index, (begin, end))| (format!("n{index}"), vec![(begin as f64, end as f64)]);
        self.schedule(lengths).into_iter().enumerate().map(row).collect()
    }

    fn can_vary(&self, index: usize) -> bool {
        match &self.nodes[index] {
            Node::Image(image) => image.is_elastic(),
            Node::Container(container) => container.dur.is_none() && self.content_can_vary(container),
        }
    }

    fn content_can_vary(&self, container: &Container) -> bool {
        container.children.iter().any(|&child| self.can_vary(child))
    }

    fn is_well_filled(&self, container: &Container, lengths: &[i64]) -> bool {
        let content = container.content_length(lengths);
        let fills = container.dur.is_none_or(|dur| dur == content || !self.content_can_vary(container));
        fills && (!container.ends_together || container.children.iter().all(|&child| lengths[child] == content))
    }

    /// What these lengths cost, or `None` if they break a constraint.
    pub fn price(&self, lengths: &[i64], cost: Cost) -> Option<i64> {
        let mut total = 0;
        for (node, length) in self.nodes.iter().zip(lengths) {
            total += match node {
                Node::Image(image) => image.range.contains(length).then(|| image.price(*length, cost))?,
                Node::Container(container) => self.is_well_filled(container, lengths).then_some(0)?,
            };
        }
        let schedule = self.schedule(lengths);
        for rule in &self.rules {
            total += match rule {
                Rule::Relation { a, is, b } => (relation_between(schedule[*a], schedule[*b]) == *is).then_some(0)?,
                Rule::Constraint { from, to, range, ideal } => {
                    let distance = to.date(&schedule) - from.date(&schedule);
                    let miss = range.contains(&distance).then(|| ideal.map_or(0, |ideal| (distance - ideal).abs()))?;
                    match cost {
                        Cost::Linear => miss,
                        Cost::Discrete => miss.min(1),
                    }
                }
            };
        }
        self.duration.as_ref().is_none_or(|range| range.contains(&lengths[self.root()])).then_some(total)
    }

    pub fn optimum(&self, cost: Cost) -> Option<i64> {
        let choices = |image: &Image| image.range.end() - image.range.start() + 1;
        let combinations = self.nodes.iter().map(|node| if let Node::Image(image) = node { choices(image) } else { 1 });
        let price_of = |mut combination: i64| {
            let lengths = self.lengths(|_, image| {
                let digit = combination % choices(image);
                combination /= choices(image);
                image.range.start() + digit
            });
            self.price(&lengths, cost)
        };
        (0..combinations.product()).filter_map(price_of).min()
    }
}
