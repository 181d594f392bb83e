use std::fmt::Write;

use unicode_width::UnicodeWidthStr;

use super::tracks::Extent;
use super::{Interval, Timeline, Track};
use crate::base::Time;
use crate::report::printable;

const CELLS: usize = 32;
/// Deeper elements are not indented further.
const INDENTS: usize = 12;
const NAME_LENGTH: usize = 32;
const LISTED_INTERVALS: usize = 3;

/// A way to write a time.
type Spelling = fn(Time) -> String;

fn name(track: &Track) -> String {
    let name: Vec<_> = printable(track.name()).chars().collect();
    let tail: String = name[name.len().saturating_sub(NAME_LENGTH)..].iter().collect();
    let indent = "  ".repeat(track.depth.min(INDENTS));
    format!("{indent}{} {}{tail}", track.tag, if name.len() > NAME_LENGTH { "…" } else { "" }).trim_end().into()
}

fn picture(track: &Track, extent: f64) -> String {
    let mut cells = [' '; CELLS];
    let mut paint = |from: f64, to: Option<f64>, ink: char| {
        let cell = |at: f64| (at / extent * CELLS as f64).round() as usize;
        let first = cell(from).min(CELLS - 1);
        cells[first..to.map_or(CELLS, cell).clamp(first + 1, CELLS)].fill(ink);
    };
    for bar in &track.bars {
        if let Some((end, until)) = bar.end.zip(bar.frozen) {
            paint(end, until, '░');
        } else if let Some((end, uncut)) = bar.end.zip(bar.uncut) {
            paint(end, Some(uncut), '×');
        }
        let ink = if track.kind.is_container() {
            '─'
        } else if bar.is_anchored || bar.is_unresolved {
            '▒'
        } else {
            '█'
        };
        paint(bar.begin, bar.end, if bar.end == Some(bar.begin) { '▏' } else { ink });
    }
    cells.iter().collect()
}

fn spelt(extent: Extent, spell: Spelling) -> String {
    if let Extent::At(time) = extent { spell(time) } else { extent.to_string() }
}

/// An element's intervals in words.
pub(super) fn times(track: &Track, spell: Spelling) -> String {
    let describe = |Interval { anchor, begin, end, .. }: &Interval| {
        format!(
            "{} to {}{}",
            spell(*begin),
            spelt(*end, spell),
            anchor.as_ref().map_or(String::new(), |anchor| format!(" after {}", printable(anchor)))
        )
    };
    let mut parts: Vec<_> = track.intervals.iter().take(LISTED_INTERVALS).map(describe).collect();
    match track.intervals.len() {
        0 => parts.push(if track.is_skipped { "not chosen" } else { "never plays" }.into()),
        _ if track.repeats => parts.push("and so on".into()),
        count if count > LISTED_INTERVALS => parts.push(format!("and {} more", count - LISTED_INTERVALS)),
        _ => {}
    }
    parts.join(", ")
}

pub(super) fn render(timeline: &Timeline) -> String {
    let (names, reach): (Vec<_>, _) = (timeline.tracks.iter().map(name).collect(), timeline.extent());
    let width = names.iter().map(|name| name.width()).max().unwrap_or(0).max("element".len());
    // A book's producers read times on the dial.
    let spell = if timeline.is_collection { Time::on_dial } else { Time::readable };
    let digits = timeline.tracks.iter().map(|track| track.line).max().unwrap_or(0).to_string().len().max("line".len());
    let mut table = format!("{:>digits$}  {:width$}  {:CELLS$}  plays\n", "line", "element", "");

    for (track, name) in timeline.tracks.iter().zip(names) {
        if timeline.is_collection && track.depth == 0 {
            let _ = writeln!(table, "{}", printable(&track.path().to_string_lossy()));
        }
        let _ = writeln!(
            table,
            "{:>digits$}  {name}{}  {}  {}",
            track.line,
            " ".repeat(width - name.width()),
            picture(track, reach),
            times(track, spell)
        );
    }
    table + &format!("duration: {}\n", spelt(timeline.duration, spell))
}

pub(super) fn render_chapters(timeline: &Timeline) -> String {
    let chapters: Vec<_> = timeline.tracks.chunk_by(|_, next| next.depth > 0).collect();
    let name = |chapter: &[Track]| printable(&chapter[0].path().file_name().unwrap_or_default().to_string_lossy());
    let width = chapters.iter().map(|chapter| name(chapter).width()).fold("chapter".len(), usize::max);
    let mut table = format!("{:width$}  {:CELLS$}  {:>6}  {:12}  plays\n", "chapter", "", "clips", "length");
    for chapter in chapters {
        let (body, name) = (&chapter[0], name(chapter));
        let clips = chapter.iter().filter(|track| track.kind.is_continuous()).count();
        let length = body.intervals.first().map_or(Extent::At(Time::ZERO), |first| match first.end {
            Extent::At(end) => Extent::At(end - first.begin),
            other => other,
        });
        let (padding, picture) = (" ".repeat(width - name.width()), picture(body, timeline.extent()));
        let (length, times) = (spelt(length, Time::on_dial), times(body, Time::on_dial));
        let _ = writeln!(table, "{name}{padding}  {picture}  {clips:>6}  {length:12}  {times}");
    }
    table + &format!("duration: {}\n", spelt(timeline.duration, Time::on_dial))
}
