//! The page: the timeline as data, with the script and style that draw it.

use serde::Serialize;

use super::layout::Bar;
use super::{Extent, Timeline, Track, svg, table};
use crate::base::{Code, Severity, Time};
use crate::parse::xml::escape;
use crate::report::page::{THEME, embedded};

/// So much of a source line is kept.
const EXCERPT: usize = 240;

#[derive(Serialize)]
struct Row<'a> {
    tag: &'a str,
    name: &'a str,
    family: &'static str,
    depth: usize,
    place: String,
    source: String,
    times: String,
    bars: &'a [Bar],
    /// Only if they differ.
    #[serde(skip_serializing_if = "Option::is_none")]
    written: Option<&'a [Bar]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    range: Option<(f64, Option<f64>)>,
    repeats: bool,
    findings: Vec<(Severity, Code, &'a str)>,
}

#[derive(Serialize)]
struct Data<'a> {
    extent: f64,
    duration: String,
    fitted: bool,
    /// Its rows are a long list of short cues.
    cues: bool,
    rows: Vec<Row<'a>>,
}

fn row(track: &Track) -> Row<'_> {
    let line = track.source.line_range(track.line);
    let start = if line.len() > EXCERPT { track.span.start as usize } else { line.start };
    let end = track.source.text.floor_char_boundary(line.end.max(track.span.end as usize).min(start + EXCERPT));
    Row {
        tag: &track.tag,
        name: track.name(),
        family: svg::family(track.kind),
        depth: track.depth,
        place: format!("{}:{}", track.path().file_name().unwrap_or_default().display(), track.line),
        source: track.source.text[start..end].trim().into(),
        times: table::times(track, Time::readable, table::LISTED_INTERVALS),
        bars: &track.bars,
        written: track.written.as_deref().filter(|written| *written != track.bars),
        range: track.range.map(|(min, max)| (min.seconds(), max.map(|max| max.seconds()))),
        repeats: track.repeats,
        findings: track.findings.iter().map(|(code, message)| (code.severity(), *code, &**message)).collect(),
    }
}

pub(super) fn render(timeline: &Timeline) -> String {
    let duration = match timeline.duration {
        Extent::At(time) => format!("lasts {}", time.readable()),
        Extent::Indefinite => "never ends".into(),
        Extent::Unresolved => "ends at a time that is not known".into(),
    };
    let fitted = timeline.tracks.iter().any(|track| track.written.is_some());
    let data = Data {
        extent: timeline.extent(),
        duration,
        fitted,
        cues: timeline.has_cues,
        rows: timeline.tracks.iter().map(row).collect(),
    };
    let data = embedded(&data);
    let (title, style, script) = (escape(&timeline.title), include_str!("page.css"), include_str!("page.js"));
    format!(include_str!("page.html"), title = title, theme = THEME, style = style, data = data, script = script)
}
