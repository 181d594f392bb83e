//! Telling which format a text is in, whatever its name says.

use std::path::Path;

use super::arrow::{TimingLine, is_like_time};
use crate::base::{Code, Finding, Source, Span};
use crate::dialect::frontend::{Dialect, extension};

/// So many lines are looked at in a file whose name says nothing.
const OPENING_LINES: usize = 20;

pub(in crate::dialect::subtitles) fn named_by(path: &Path) -> Option<Dialect> {
    match &*extension(path) {
        "srt" => Some(Dialect::Srt),
        "vtt" | "webvtt" => Some(Dialect::WebVtt),
        "ttml" | "ttml2" | "dfxp" | "itt" => Some(Dialect::Ttml),
        _ => None,
    }
}

/// A format's name, and its extension.
fn names(dialect: Dialect) -> (&'static str, &'static str) {
    match dialect {
        Dialect::Srt => ("SRT", "srt"),
        Dialect::WebVtt => ("WebVTT", "vtt"),
        _ => ("TTML", "ttml"),
    }
}

fn first_line(source: &Source) -> Span {
    source.span_of(source.text.trim_start().split(['\n', '\r']).next().unwrap_or(&source.text))
}

/// The finding on a file that holds one format and is named for another.
pub(in crate::dialect::subtitles) fn misnamed(source: &Source, held: Dialect) -> Option<Finding> {
    let ((named, _), (held, extension)) = (names(named_by(&source.path).filter(|&named| named != held)?), names(held));
    let message = format!("the name of this file says {named}, but it holds {held}");
    Some(
        Finding::new(Code::WrongFormat, first_line(source), message)
            .help(format!("rename it to `.{extension}`, or convert it")),
    )
}

/// The format to read a text in. With `None`, it is either no subtitles in text at all, or there is a finding.
pub(in crate::dialect::subtitles) fn recognise(source: &Source, findings: &mut Vec<Finding>) -> Option<Dialect> {
    let (named, text) =
        (named_by(&source.path), source.text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}'));
    if text.starts_with('<') && (matches!(named, None | Some(Dialect::Ttml)) || text.contains("<tt")) {
        return None;
    }
    let lines =
        text.split(['\n', '\r']).filter(|line| !line.is_empty()).take(named.map_or(OPENING_LINES, |_| usize::MAX));
    let first = lines.filter_map(|line| TimingLine::split(line.trim())).find(|line| line.is_plausible());
    let held = match (first, named) {
        _ if text.starts_with("WEBVTT") => Dialect::WebVtt,
        _ if text.starts_with("[Script Info]") && named.is_none() => return None,
        (Some(first), Some(Dialect::WebVtt)) if !first.begin.contains(',') => Dialect::WebVtt,
        (Some(_), _) => Dialect::Srt,
        (None, Some(Dialect::Srt)) if text.is_empty() => Dialect::Srt,
        (None, None | Some(Dialect::Ttml)) => return None,
        (None, Some(named)) => {
            let message =
                format!("the name of this file says {}, but it holds {}", names(named).0, other_content(text));
            findings.push(
                Finding::new(Code::WrongFormat, first_line(source), message)
                    .help("elastime reads SRT, WebVTT and TTML"),
            );
            return None;
        }
    };
    if let Some(at) = source.damage {
        let message = format!("the file is marked as {}, but the bytes here are not", source.encoding());
        findings.push(Finding::new(Code::WrongFormat, source.span(at..at), message).help("save it in one encoding"));
        return None;
    }
    if let Some(at) = source.stray_byte() {
        let message =
            "the file is UTF-8 but for a byte here, so it is read in another encoding, and its letters are miscounted";
        findings.push(Finding::new(Code::LooseCue, source.span(at..at), message).help("save it as UTF-8 throughout"));
    }
    findings.extend(
        misnamed(source, held).or_else(|| (held == Dialect::WebVtt).then(|| missing_signature(source)).flatten()),
    );
    Some(held)
}

fn missing_signature(source: &Source) -> Option<Finding> {
    let is_signed = source
        .text
        .strip_prefix("WEBVTT")
        .is_some_and(|rest| rest.is_empty() || rest.starts_with([' ', '\t', '\n', '\r']));
    let message = "the very first line is not `WEBVTT`, so browsers refuse the file";
    (!is_signed).then(|| {
        Finding::new(Code::WrongFormat, first_line(source), message).help("begin it with `WEBVTT` and a blank line")
    })
}

fn other_content(text: &str) -> &'static str {
    let first = text.split(['\n', '\r']).next().unwrap_or_default();
    match first {
        "" => "nothing",
        _ if first.split_once(',').is_some_and(|(begin, end)| is_like_time(begin) && is_like_time(end)) => {
            "YouTube's SBV"
        }
        _ if first.starts_with("[Script Info]") => "SubStation Alpha",
        _ if first.starts_with("Scenarist_SCC") => "Scenarist captions",
        _ if first.starts_with('{') && first.contains("}{") => "MicroDVD",
        _ if first.starts_with('<') => "HTML or XML",
        _ if text.contains('\0') => "binary data",
        _ => "no line with two times and an arrow",
    }
}
