use serde::Serialize;

use super::{Extent, Interval, Timeline, Track};
use crate::dialect::Dialect;
use crate::report::{JSON_VERSION, Number, to_json};

impl Serialize for Extent {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::At(time) => Number(time.seconds()).serialize(serializer),
            other => serializer.collect_str(other),
        }
    }
}

#[derive(Serialize)]
struct Stretch<'a> {
    begin: Number,
    end: Extent,
    anchor: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    shown_until: Option<Extent>,
}

#[derive(Serialize)]
pub(in crate::report) struct Element<'a> {
    id: Option<&'a str>,
    tag: &'a str,
    src: Option<&'a str>,
    line: usize,
    intervals: Vec<Stretch<'a>>,
    repeats: bool,
    depth: usize,
    file: std::borrow::Cow<'a, str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    title: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    turn: Option<Turn>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    if_picked: bool,
}

#[derive(Serialize)]
struct Turn {
    min: Number,
    max: Number,
}

#[derive(Serialize)]
struct Json<'a> {
    version: u32,
    dialect: Dialect,
    duration: Extent,
    elements: Vec<Element<'a>>,
}

impl Element<'_> {
    pub fn of(track: &Track) -> Element<'_> {
        let stretch = |&Interval { ref anchor, begin, end, shown_until }| {
            let shown_until = Some(shown_until).filter(|&until| until != end && !track.kind.is_container());
            Stretch { begin: Number(begin.seconds()), end, anchor: anchor.as_deref(), shown_until }
        };
        let (id, src, intervals) =
            (track.id.as_deref(), track.src.as_deref(), track.intervals.iter().map(stretch).collect());
        Element {
            id,
            tag: &track.tag,
            src,
            line: track.line,
            intervals,
            repeats: track.repeats,
            depth: track.depth,
            file: track.path().to_string_lossy(),
            title: track.title.as_deref(),
            turn: track.turn.map(|(min, max)| Turn { min: Number(min.seconds()), max: Number(max.seconds()) }),
            if_picked: track.is_picked,
        }
    }
}

pub(super) fn render(timeline: &Timeline) -> String {
    to_json(&Json {
        version: JSON_VERSION,
        dialect: timeline.dialect,
        duration: timeline.duration,
        elements: timeline.tracks.iter().map(Element::of).collect(),
    })
}
