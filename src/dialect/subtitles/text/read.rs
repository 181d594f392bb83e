//! From lines to cues. A line of times always starts a cue, so missing numbers and blank lines do no harm.

use std::sync::Arc;

use super::arrow::{TimingLine, is_like_time};
use super::markup::Content;
use super::stamp::{Spelling, Stamp};
use super::write::Stamps;
use crate::base::{Code, Edit, Finding, Settings, Source, Span, Time, quoted};
use crate::dialect::frontend::Dialect;
use crate::dialect::subtitles::cue::{Cue, NATURE, Room, Sheet, Times};
use crate::dialect::subtitles::lattice::Lattice;
use crate::dialect::subtitles::wording::{self, Wording};
use crate::model::{Document, Element, ElementId, Kind, Silenced, Stated, Written};
use crate::parse::annotate;
use crate::parse::syntax::InvalidValue;

/// The settings of a WebVTT cue that say where it is shown.
const PLACING: [&str; 5] = ["line:", "position:", "region:", "vertical:", "align:"];
/// Fewer cues than this may repeat each other's lines by chance.
const FEWEST_ROLLING: usize = 3;

struct Reader<'a> {
    source: &'a Source,
    dialect: Dialect,
    lattice: Lattice,
    language: Box<str>,
    document: Document,
    cues: Vec<Cue>,
    stamps: Vec<[Written<Stamp>; 2]>,
    holes: Vec<usize>,
    /// What a comment has asked not to be told of the next cue.
    silenced: Option<Vec<Code>>,
    /// The last line of the cue before, and how many cues have begun with that of theirs.
    last_line: String,
    had_two_lines: bool,
    repeats: usize,
    findings: &'a mut Vec<Finding>,
}

pub(in crate::dialect::subtitles) fn read(
    source: &Arc<Source>,
    dialect: Dialect,
    settings: &Settings,
    findings: &mut Vec<Finding>,
) -> (Document, Sheet) {
    let mut document = Document::new(NATURE, source.clone());
    document.open(Element::new(Kind::Par, ElementId::ROOT, source.span(0..0), source.span(0..source.text.len())));
    document.stated.push(None);
    document.titles.push(Box::default());
    let mut reader = Reader {
        source,
        dialect,
        lattice: Lattice::of_decimals(settings.frame_rate(), settings),
        language: Box::default(),
        document,
        cues: Vec::new(),
        stamps: Vec::new(),
        holes: Vec::new(),
        silenced: None,
        last_line: String::new(),
        had_two_lines: false,
        repeats: 0,
        findings,
    };
    reader.read_lines(&lines(&source.text));

    let Reader { mut document, cues, stamps, holes, repeats, .. } = reader;
    document.close(ElementId::ROOT);
    let end = document.stated.iter().flatten().filter_map(|stated| stated.end).max().unwrap_or_default();
    document.stated[0] = Some(Stated { begin: Time::ZERO, end: Some(end) });
    let repeats_lines = repeats >= FEWEST_ROLLING && 2 * repeats > cues.len();
    if repeats_lines {
        let message =
            "these captions roll up, each repeating a line of the one before, so they are neither judged nor moved";
        findings.push(Finding::new(Code::NotAnalysed, document[cues[0].element].tag, message));
    }
    let writer = Box::new(Stamps(stamps));
    (document, Sheet { dialect, cues, holes, frame_rate: settings.frame_rate(), repeats_lines, writer })
}

/// Converting line ends twice leaves `\r\r\n`, which is one.
fn lines(text: &str) -> Vec<&str> {
    text.split('\n').flat_map(|line| line.trim_end_matches('\r').split('\r')).collect()
}

/// Joined and padded files have marks and fillers in the middle and at the end.
fn trimmed(line: &str) -> &str {
    line.trim_matches(|character: char| character.is_whitespace() || matches!(character, '\u{feff}' | '\0' | '\u{1a}'))
}

fn is_number(line: &str) -> bool {
    !line.is_empty() && line.bytes().all(|byte| byte.is_ascii_digit())
}

impl Reader<'_> {
    fn read_lines(&mut self, lines: &[&str]) {
        let starts: Vec<_> = (0..lines.len()).filter(|&at| self.starts_cue(lines, at)).collect();
        let first_line = |at: usize| at - usize::from(self.has_id(lines, at));
        let firsts: Vec<_> = starts.iter().map(|&at| first_line(at)).chain([lines.len()]).collect();
        self.read_between(&lines[..firsts[0]], true);
        for (index, &at) in starts.iter().enumerate() {
            let rest = &lines[at + 1..firsts[index + 1].max(at + 1)];
            let (text, between) = rest.split_at(rest.iter().position(|line| self.is_blank(line)).unwrap_or(rest.len()));
            self.read_cue((firsts[index] < at).then(|| trimmed(lines[at - 1])), trimmed(lines[at]), text);
            self.read_between(between, false);
        }
    }

    /// In WebVTT, a line of spaces belongs to its cue.
    fn is_blank(&self, line: &str) -> bool {
        line.is_empty() || (self.dialect == Dialect::Srt && trimmed(line).is_empty())
    }

    fn starts_cue(&self, lines: &[&str], at: usize) -> bool {
        let (line, before) =
            (trimmed(lines[at]), |back: usize| at.checked_sub(back).map_or("", |at| trimmed(lines[at])));
        let opens_block = || before(1).is_empty() || (is_number(before(1)) && before(2).is_empty());
        match TimingLine::split(line) {
            Some(timing) if timing.is_plausible() => true,
            _ if line.contains("-->") => opens_block() && !line.starts_with("NOTE"),
            _ => {
                opens_block()
                    && line.matches(':').count() >= 2
                    && line.split_whitespace().next().is_some_and(is_like_time)
            }
        }
    }

    fn has_id(&self, lines: &[&str], at: usize) -> bool {
        let before = |back: usize| at.checked_sub(back).map_or("", |at| trimmed(lines[at]));
        let stands_alone = !before(1).is_empty() && before(2).is_empty() && !self.starts_cue(lines, at - 1);
        match self.dialect {
            Dialect::Srt => is_number(before(1)) || stands_alone,
            _ => stands_alone && !before(1).starts_with("WEBVTT"),
        }
    }

    /// The blocks that are no cues: a header, comments and styles, or text that has lost its times.
    fn read_between(&mut self, lines: &[&str], is_head: bool) {
        let is_webvtt = self.dialect == Dialect::WebVtt;
        for block in lines.split(|line| trimmed(line).is_empty()).filter(|block| !block.is_empty()) {
            let first = trimmed(block[0]);
            let span = self.source.span_of(first);
            match first.split_whitespace().next().unwrap_or_default() {
                word if is_webvtt && is_head && word.starts_with("WEBVTT") => {
                    let language = block.iter().find_map(|line| line.strip_prefix("Language:"));
                    self.language = language.unwrap_or_default().trim().to_lowercase().into();
                }
                "NOTE" if is_webvtt => {
                    let comment = std::iter::once(&first["NOTE".len()..]).chain(block[1..].iter().copied());
                    for line in comment {
                        self.silenced = annotate::ignored_by(line, self.source, self.findings).or(self.silenced.take());
                    }
                }
                "STYLE" | "REGION" | "Region:" if is_webvtt => {}
                _ if is_number(first) && block.len() > 1 => {
                    let fault = InvalidValue::expected("the two times of a cue", trimmed(block[1]));
                    self.findings.push(Finding::invalid(
                        Code::InvalidTime,
                        self.source.span_of(trimmed(block[1])),
                        fault,
                    ));
                    self.holes.push(self.cues.len());
                }
                _ => {
                    let message =
                        format!("{} belongs to no cue, so many players leave it out", quoted(&wording::title(first)));
                    self.findings.push(
                        Finding::new(Code::LooseCue, span, message)
                            .help("remove the blank line before it, or give it times"),
                    );
                }
            }
        }
    }

    fn read_cue(&mut self, name: Option<&str>, line: &str, text: &[&str]) {
        let mut content = Content::default();
        text.iter().for_each(|line| content.add_line(line));
        let tag = self.source.span_of(line);
        let whole = Span { end: text.last().map_or(tag.end, |last| self.source.span_of(last).end), ..tag };
        let id = self
            .document
            .open(Element { id: name.map(Into::into), ..Element::new(Kind::Text, ElementId::ROOT, tag, whole) });
        self.document.close(id);
        self.document.titles.push(wording::title(&content.plain));
        self.document.silenced.extend(self.silenced.take().map(|codes| Silenced { extent: whole, codes }));
        let Some((stamps, settings)) = self.read_times(line) else {
            self.document.stated.push(None);
            return self.holes.push(self.cues.len());
        };
        let times @ Times { begin, end } = Times { begin: stamps[0].value.time, end: stamps[1].value.time };
        self.document.stated.push((begin <= end).then_some(Stated { begin, end: Some(end) }));
        self.check_order(times, tag);
        self.count_repeat(&content.plain, begin);

        let is_placing =
            |setting: &&str| self.dialect == Dialect::Srt || PLACING.iter().any(|name| setting.starts_with(name));
        let mut place: Vec<_> = settings.split_whitespace().filter(is_placing).collect();
        place.retain(|setting| !matches!(*setting, "align:center" | "align:middle" | "line:auto" | "position:auto"));
        place.sort_unstable();
        let mut room = Room::ANY;
        if let Some((first, last)) = content.stamps.iter().min().zip(content.stamps.iter().max()) {
            if begin <= end && (*first <= begin || *last >= end || !content.stamps.is_sorted()) {
                let message = "the times within this cue do not lie in order between its begin and its end";
                self.findings
                    .push(Finding::new(Code::LooseCue, tag, message).help("they count from the start of the film"));
            }
            room.latest.begin = begin.max(*first - Time::MILLISECOND);
            room.earliest.end = end.min(*last + Time::MILLISECOND);
        }
        self.stamps.push(stamps);
        self.cues.push(Cue {
            element: id,
            times,
            // A track of thumbnails has addresses for text.
            wording: Wording::of(if content.plain.contains("#xywh=") { "" } else { &content.plain }),
            place: (place.join(" ") + &content.placing).into(),
            language: self.language.clone(),
            room,
            lattice: self.lattice,
            shown_for: None,
            waived: Vec::new(),
            held: None,
        });
    }

    /// The two times and the settings after them; `None` if they have no one reading.
    fn read_times<'t>(&mut self, line: &'t str) -> Option<([Written<Stamp>; 2], &'t str)> {
        let Some(TimingLine { begin, arrow, end, settings }) = TimingLine::split(line) else {
            let fault = InvalidValue::expected("two times with `-->` between them", line);
            self.findings.push(Finding::invalid(Code::InvalidTime, self.source.span_of(line), fault));
            return None;
        };
        if arrow != "-->" {
            let span = self.source.span_of(arrow);
            let finding = Finding::invalid(Code::InvalidTime, span, InvalidValue::expected("`-->`", arrow));
            self.findings.push(finding.help("write `-->`").fix(Edit::new(span, "-->")));
        }
        let [begin, end] = [begin, end].map(|text| self.read_time(text));
        Some(([begin?, end?], settings))
    }

    fn read_time(&mut self, text: &str) -> Option<Written<Stamp>> {
        let span = self.source.span_of(text);
        let stamp = Stamp::parse(text, self.dialect)
            .map_err(|fault| self.findings.push(Finding::invalid(Code::InvalidTime, span, fault)))
            .ok()?;
        let (code, message) = match stamp.spelling {
            Spelling::Sound => return Some(Written { value: stamp, span }),
            Spelling::Loose => (Code::LooseCue, "has under three decimals, which players read differently"),
            Spelling::Wrong if self.dialect == Dialect::Srt => {
                (Code::InvalidTime, "is no SRT time, so players may drop the cue")
            }
            Spelling::Wrong => (Code::InvalidTime, "is no WebVTT time, so browsers drop the cue"),
        };
        let fault = InvalidValue {
            reading: Some(stamp.write(stamp.time)),
            ..InvalidValue::new(format!("{} {message}", quoted(text)))
        };
        self.findings.push(Finding::invalid(code, span, fault));
        Some(Written { value: stamp, span })
    }

    fn check_order(&mut self, times: Times, tag: Span) {
        let is_later = |before: &&Cue| before.times.begin > times.begin && !before.is_reversed();
        if let Some(before) = self.cues.last().filter(is_later) {
            let early = (before.times.begin - times.begin).readable();
            let finding = Finding::new(Code::LooseCue, tag, format!("this cue begins {early} before the one above it"));
            let finding = finding.label(self.document[before.element].tag, "the one above it");
            self.findings.push(finding.help("put them in order, or correct the time; some players skip such a cue"));
        }
    }

    fn count_repeat(&mut self, plain: &str, begin: Time) {
        let mut lines = plain.lines().map(str::trim).filter(|line| !line.is_empty());
        let (first, last) = (lines.next().unwrap_or_default(), lines.next_back());
        let abuts = self.cues.last().is_some_and(|before| before.times.end == begin);
        // The same one line again and again is not rolling.
        let has_two = last.is_some() || self.had_two_lines;
        self.repeats += usize::from(abuts && has_two && first == self.last_line && last != Some(first));
        (self.last_line, self.had_two_lines) = (last.unwrap_or(first).into(), last.is_some());
    }
}
