use std::fmt::Write;

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::tracks::Extent;
use super::{Interval, Timeline, Track};
use crate::base::Time;
use crate::report::printable;

/// The width that a table is made to fit if nobody says.
pub(crate) const WIDTH: usize = 110;
const NARROWEST: usize = 50;
const GUTTER: &str = "  ";
const CELLS: usize = 32;
/// The bars give up cells for the times to have so many columns, down to the fewest.
const TIMES_WIDTH: usize = 36;
const FEWEST_CELLS: usize = 12;
/// Deeper elements are not indented further.
const INDENTS: usize = 12;
const NAME_LENGTH: usize = 32;
pub(super) const LISTED_INTERVALS: usize = 3;

/// A way to write a time.
type Spelling = fn(Time) -> String;

fn name(track: &Track, width: usize) -> String {
    let head = format!("{}{} ", "  ".repeat(track.depth.min(INDENTS).min(width / 4)), track.tag);
    let (name, room) = (printable(track.name()), width.saturating_sub(head.width()).min(NAME_LENGTH + 1));
    // The end of a long name says more than its start.
    let tail = name.char_indices().map(|(at, _)| &name[at..]).find(|tail| tail.width() < room).unwrap_or_default();
    let name = if name.width() <= room { name.clone() } else { format!("…{tail}") };
    (head + &name).trim_end().into()
}

/// Breaks a text after a comma if it can, else at a space, else anywhere.
fn wrap(mut text: &str, width: usize) -> Vec<&str> {
    let mut lines = Vec::new();
    loop {
        let mut used = 0;
        let overflow = text.char_indices().skip(1).find(|(_, character)| {
            used += character.width().unwrap_or(0);
            used >= width
        });
        let Some((limit, character)) = overflow else {
            lines.push(text);
            return lines;
        };
        let reach = &text[..limit + character.len_utf8()];
        let cut = reach.rfind(", ").map(|comma| comma + 1).or(reach.rfind(' ')).filter(|&cut| cut > 0).unwrap_or(limit);
        lines.push(&text[..cut]);
        text = text[cut..].trim_start();
    }
}

fn picture(track: &Track, extent: f64, count: usize) -> String {
    let mut cells = vec![' '; count];
    let mut paint = |from: f64, to: Option<f64>, ink: char| {
        let cell = |at: f64| (at / extent * count as f64).round() as usize;
        let first = cell(from).min(count - 1);
        cells[first..to.map_or(count, cell).clamp(first + 1, count)].fill(ink);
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
pub(super) fn times(track: &Track, spell: Spelling, listed: usize) -> String {
    let describe = |Interval { anchor, begin, end, .. }: &Interval| {
        format!(
            "{} to {}{}",
            spell(*begin),
            spelt(*end, spell),
            anchor.as_ref().map_or(String::new(), |anchor| format!(" after {}", printable(anchor)))
        )
    };
    let mut parts: Vec<_> = track.intervals.iter().take(listed).map(describe).collect();
    match track.intervals.len() {
        0 => parts.push(track.absence.into()),
        _ if track.repeats => parts.push("and so on".into()),
        count if count > listed => parts.push(format!("and {} more", count - listed)),
        _ => {}
    }
    let mut words = parts.join(", ");
    if track.is_picked && !track.intervals.is_empty() {
        words += ", if picked";
    }
    if let Some((shortest, longest)) = track.turn {
        let _ = write!(words, "; a turn lasts {} to {}", spell(shortest), spell(longest));
    }
    words
}

pub(super) fn render(timeline: &Timeline, columns: usize) -> String {
    let digits = timeline.tracks.iter().map(|track| track.line).max().unwrap_or(0).to_string().len().max("line".len());
    let room = columns.max(NARROWEST) - digits - 3 * GUTTER.len();
    let names: Vec<_> = timeline.tracks.iter().map(|track| name(track, room * 2 / 5)).collect();
    let width = names.iter().map(|name| name.width()).max().unwrap_or(0).max("element".len());
    let cells = room.saturating_sub(width + TIMES_WIDTH).clamp(FEWEST_CELLS, CELLS);
    let (margin, rest) =
        (digits + width + cells + 3 * GUTTER.len(), room.saturating_sub(width + cells).max(FEWEST_CELLS));
    // Subtitlers and the producers of books read times on the dial.
    let spell = if timeline.is_collection || timeline.has_cues { Time::on_dial } else { Time::readable };
    let (listed, reach) = (if timeline.is_unrolled { usize::MAX } else { LISTED_INTERVALS }, timeline.extent());

    let mut table = format!("{:>digits$}{GUTTER}{:width$}{GUTTER}{:cells$}{GUTTER}plays\n", "line", "element", "");
    for (track, name) in timeline.tracks.iter().zip(names) {
        if timeline.is_collection && track.depth == 0 {
            let _ = writeln!(table, "{}", printable(&track.path().to_string_lossy()));
        }
        let (line, padding, picture) = (track.line, " ".repeat(width - name.width()), picture(track, reach, cells));
        let times = wrap(&times(track, spell, listed), rest).join(&format!("\n{:margin$}", ""));
        let _ = writeln!(table, "{line:>digits$}{GUTTER}{name}{padding}{GUTTER}{picture}{GUTTER}{times}");
    }
    for window in &timeline.windows {
        let _ = writeln!(table, "{}", wrap(&printable(window), margin + rest).join("\n"));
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
        let (padding, picture) = (" ".repeat(width - name.width()), picture(body, timeline.extent(), CELLS));
        let (length, times) = (spelt(length, Time::on_dial), times(body, Time::on_dial, LISTED_INTERVALS));
        let _ = writeln!(table, "{name}{padding}  {picture}  {clips:>6}  {length:12}  {times}");
    }
    table + &format!("duration: {}\n", spelt(timeline.duration, Time::on_dial))
}
