//! The still picture. Its bars are drawn as the page draws them, and told apart by pattern as well as colour.

use std::fmt::Write;

use super::layout::Bar;
use super::{Timeline, Track, table};
use crate::base::{Severity, Time};
use crate::model::Kind;
use crate::parse::xml::escape;
use crate::report::printable;

const LABELS: f64 = 240.0;
const CHART: f64 = 660.0;
const ROW: f64 = 24.0;
const AXIS: f64 = 30.0;
const NAME_LENGTH: usize = 30;

const STYLE: &str = include_str!("svg.css");
const PATTERNS: &str = r#"<defs><pattern id="hatch" width="6" height="6" patternUnits="userSpaceOnUse" patternTransform="rotate(45)"><path class="stripe" d="M1 0v6"/></pattern></defs>"#;

/// The class that colours a kind of element.
pub(super) fn family(kind: Kind) -> &'static str {
    match kind {
        Kind::Audio => "audio",
        Kind::Video | Kind::Script | Kind::Alias(_) => "video",
        Kind::Image | Kind::Text => "still",
        _ if kind.is_container() => "group",
        _ => "other",
    }
}

/// A step of 1, 2 or 5 times a power of ten, or of whole minutes, that gives about eight ticks.
fn tick(extent: f64) -> f64 {
    let steps = (-3..=8).flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10f64.powi(power)));
    let mut steps = steps
        .clone()
        .filter(|&step| step <= 20.0)
        .chain([30.0])
        .chain(steps.filter(|&step| step >= 1.0).map(|minutes| minutes * 60.0));
    steps.find(|step| extent / step <= 9.0).unwrap_or(extent)
}

fn clock(seconds: f64) -> String {
    if seconds < 120.0 {
        format!("{}s", (seconds * 1000.0).round() / 1000.0)
    } else {
        format!("{}:{:02}", (seconds / 60.0).floor(), seconds.round() % 60.0)
    }
}

fn text(value: &str) -> String {
    escape(&printable(value).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")).into_owned()
}

struct Canvas {
    svg: String,
    extent: f64,
}

impl Canvas {
    fn x(&self, seconds: Option<f64>) -> f64 {
        LABELS + seconds.map_or(1.0, |seconds| (seconds / self.extent).clamp(0.0, 1.0)) * CHART
    }

    fn rectangle(&mut self, class: &str, (from, to): (f64, Option<f64>), top: f64, height: f64) {
        let (left, right) = (self.x(Some(from)), self.x(to));
        let _ = write!(
            self.svg,
            r#"<rect class="{class}" x="{left:.1}" y="{top}" width="{:.1}" height="{height}" rx="2"/>"#,
            (right - left - 1.0).max(2.0)
        );
    }

    fn mark(&mut self, class: &str, x: f64, y: f64, content: &str) {
        let _ = write!(self.svg, r#"<text class="{class}" x="{x:.1}" y="{y}">{content}</text>"#);
    }

    fn bar(&mut self, track: &Track, index: usize, bar: &Bar, top: f64) {
        let family = family(track.kind);
        let (top, height) = if family == "group" { (top + 10.0, 4.0) } else { (top + 4.0, 16.0) };
        if let Some((end, until)) = bar.end.zip(bar.frozen) {
            self.rectangle(&format!("{family} frozen"), (end, until), top + 5.0, 6.0);
        } else if let Some((end, uncut)) = bar.end.zip(bar.uncut) {
            self.rectangle("cut", (end, Some(uncut)), top, height);
        }
        self.rectangle(family, (bar.begin, bar.end), top, height);
        if bar.is_anchored || bar.is_unresolved {
            self.rectangle("hatch", (bar.begin, bar.end), top, height);
        }
        let length = track.intervals.get(index).and_then(|interval| {
            if let super::Extent::At(end) = interval.end { Some(end - interval.begin) } else { None }
        });
        let caption = length.map_or(if bar.is_unresolved { "?" } else { "∞" }.into(), |length| length.to_string());
        if family != "group" && self.x(bar.end) - self.x(Some(bar.begin)) > 7.0 * caption.len() as f64 + 8.0 {
            self.mark("length", self.x(Some(bar.begin)) + 5.0, top + 12.0, &caption);
        }
    }

    fn row(&mut self, track: &Track, top: f64) {
        let _ = write!(
            self.svg,
            "<g><title>{}</title>",
            text(&format!(
                "{} {}: {}",
                track.tag,
                track.name(),
                super::table::times(track, Time::readable, table::LISTED_INTERVALS)
            ))
        );
        let (indent, room) = (12.0 + 12.0 * track.depth.min(8) as f64, NAME_LENGTH - 2 * track.depth.min(8));
        let name: String = track.name().chars().take(room.saturating_sub(track.tag.len())).collect();
        self.mark(
            "name",
            indent,
            top + 16.0,
            &format!(r#"<tspan class="tag">{}</tspan> {}"#, text(&track.tag), text(&name)),
        );
        for (index, bar) in track.bars.iter().enumerate() {
            self.bar(track, index, bar, top);
        }
        if track.bars.is_empty() {
            self.mark("tag", LABELS + 4.0, top + 16.0, track.absence);
        } else if track.repeats || track.bars.iter().any(|bar| bar.end.is_none()) {
            self.mark("tag", LABELS + CHART + 4.0, top + 16.0, if track.repeats { "↻" } else { "→" });
        }
        if let Some((code, message)) = track.findings.iter().find(|finding| finding.0.severity() > Severity::Note) {
            self.mark(
                "alert",
                LABELS - 16.0,
                top + 16.0,
                &format!("▲<title>{}</title>", text(&format!("{code}: {message}"))),
            );
        }
        self.svg += "</g>\n";
    }
}

pub(super) fn render(timeline: &Timeline) -> String {
    let (width, height) = (LABELS + CHART + 30.0, AXIS + ROW * timeline.tracks.len() as f64 + 8.0);
    let svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" role=\"img\">\n\
         <title>Timeline of {}</title>\n<style>\n{STYLE}</style>\n{PATTERNS}\n<rect class=\"paper\" width=\"100%\" height=\"100%\"/>\n",
        text(&timeline.title)
    );
    let mut canvas = Canvas { svg, extent: timeline.extent() };
    let step = tick(canvas.extent);
    for at in (0..).map(|index| f64::from(index) * step).take_while(|&at| at <= timeline.extent()) {
        let x = canvas.x(Some(at));
        let _ = write!(canvas.svg, r#"<path class="grid" d="M{x:.1} 24V{height}"/>"#);
        canvas.mark("tick", x, 18.0, &clock(at));
    }
    for (index, track) in timeline.tracks.iter().enumerate() {
        canvas.row(track, AXIS + ROW * index as f64);
    }
    canvas.svg + "</svg>\n"
}
