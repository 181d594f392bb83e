//! A signage document, and its markup.

use super::clock::Second;
use super::condition::Condition;
use super::timetable::WallClock;

pub type Region = &'static str;

pub const REGIONS: [Region; 3] = ["main", "side", "ticker"];

#[derive(Default)]
pub struct Element {
    pub id: usize,
    pub kind: Kind,
    pub begins: Vec<WallClock>,
    pub ends: Vec<WallClock>,
    /// A medium with none has `dur="indefinite"`.
    pub dur: Option<Second>,
    pub repeat: Repeat,
    pub condition: Option<Condition>,
    pub children: Vec<Element>,
    /// Which class it is in, if its parent is an `excl`. The highest is 0.
    pub rank: usize,
}

#[derive(Default)]
pub enum Kind {
    Still(Region),
    BlankScreen(Option<Region>),
    /// An empty container with a `dur`, in a sequence of that zone.
    Timer(Region),
    Seq,
    Pool(Picking),
    #[default]
    Par,
    Excl(Vec<Class>),
}

#[derive(Clone, Copy)]
pub enum Picking {
    PlayMode(&'static str),
    PickNumber(usize),
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Repeat {
    #[default]
    Once,
    Times(u32),
    Forever,
}

/// What happens when a child of this class is playing and another begins.
#[derive(Clone, Copy, Default)]
pub struct Class {
    pub higher: Option<Rule>,
    pub peers: Option<Rule>,
    pub lower: Option<Rule>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rule {
    Stop,
    Pause,
    Defer,
    Never,
}

impl Element {
    pub fn name(&self) -> String {
        format!("e{}", self.id)
    }

    pub fn descendants(&self) -> Vec<&Element> {
        std::iter::once(self).chain(self.children.iter().flat_map(Element::descendants)).collect()
    }

    pub fn document(&self) -> String {
        let regions = REGIONS.map(|name| format!(r#"<region regionName="{name}"/>"#)).concat();
        format!("<smil><head><layout>{regions}</layout></head><body>\n{}</body></smil>", self.markup(0))
    }

    fn markup(&self, depth: usize) -> String {
        let tag = match self.kind {
            Kind::Still(_) => "img",
            Kind::BlankScreen(_) => "ref",
            Kind::Seq | Kind::Pool(_) => "seq",
            Kind::Par | Kind::Timer(_) => "par",
            Kind::Excl(_) => "excl",
        };
        let (indent, attributes) = (" ".repeat(depth), self.attributes());
        match self.content(depth + 1).as_str() {
            "" => format!("{indent}<{tag}{attributes}/>\n"),
            content => format!("{indent}<{tag}{attributes}>\n{content}{indent}</{tag}>\n"),
        }
    }

    fn attributes(&self) -> String {
        let (src, region) = match self.kind {
            Kind::Still(region) => (Some(format!("{}.png", self.name())), Some(region)),
            Kind::BlankScreen(region) => (Some("adapi:blankScreen".to_owned()), region),
            _ => (None, None),
        };
        let dur = self.dur.map(|dur| format!("{dur}s")).or(src.as_ref().map(|_| "indefinite".to_owned()));
        let repeat_count = match self.repeat {
            Repeat::Once => None,
            Repeat::Times(count) => Some(count.to_string()),
            Repeat::Forever => Some("indefinite".to_owned()),
        };
        let play_mode = match self.kind {
            Kind::Pool(Picking::PlayMode(mode)) => Some(mode.to_owned()),
            _ => None,
        };
        [
            attribute("id", Some(self.name())),
            attribute("src", src),
            attribute("region", region.map(str::to_owned)),
            attribute("begin", time_list(&self.begins)),
            attribute("end", time_list(&self.ends)),
            attribute("dur", dur),
            attribute("repeatCount", repeat_count),
            attribute("playMode", play_mode),
            attribute("expr", self.condition.as_ref().map(Condition::to_string)),
        ]
        .concat()
    }

    fn content(&self, depth: usize) -> String {
        let indent = " ".repeat(depth);
        let of_rank = |rank, depth| -> String {
            self.children.iter().filter(|child| child.rank == rank).map(|child| child.markup(depth)).collect()
        };
        match &self.kind {
            Kind::Excl(classes) if classes.len() > 1 || !classes[0].attributes().is_empty() => {
                let markup = |(rank, class): (usize, &Class)| {
                    let (attributes, members) = (class.attributes(), of_rank(rank, depth + 1));
                    format!("{indent}<priorityClass{attributes}>\n{members}{indent}</priorityClass>\n")
                };
                classes.iter().enumerate().map(markup).collect()
            }
            Kind::Pool(Picking::PickNumber(count)) => {
                let meta = format!(r#"<meta name="adapi:pickNumber" content="{count}"/>"#);
                format!("{indent}<metadata>{meta}</metadata>\n{}", of_rank(0, depth))
            }
            _ => of_rank(0, depth),
        }
    }
}

impl Class {
    fn attributes(&self) -> String {
        let rules = [("higher", self.higher), ("peers", self.peers), ("lower", self.lower)];
        rules.map(|(name, rule)| attribute(name, rule.map(|rule| format!("{rule:?}").to_lowercase()))).concat()
    }
}

fn attribute(name: &str, value: Option<String>) -> String {
    value.map(|value| format!(r#" {name}="{value}""#)).unwrap_or_default()
}

fn time_list(values: &[WallClock]) -> Option<String> {
    (!values.is_empty()).then(|| values.iter().map(WallClock::to_string).collect::<Vec<_>>().join("; "))
}
