//! Resolving each element's interval, and finding the cues.

use std::rc::Rc;

use super::clock::{Clock, Exact};
use super::expression::{Form, lattice};
use super::inner::Inner;
use super::text::{self, is_content, is_timed};
use super::timing::{Attributes, Timing, TimingReader};
use super::write::{Holder, Holders};
use crate::base::{Code, Finding, Settings, Time, quoted, with_stack};
use crate::dialect::frontend::Dialect;
use crate::dialect::subtitles::cue::{Cue, NATURE, Room, Sheet, Times};
use crate::dialect::subtitles::lattice::Lattice;
use crate::dialect::subtitles::wording::{self, Wording};
use crate::model::{Document, Element, ElementId, Kind, Stated, Written};
use crate::parse::annotate;
use crate::parse::xml::{Node, Part};

/// What an element inherits.
#[derive(Clone)]
struct Scope {
    parent: ElementId,
    /// What its `begin` and `end` count from; `None` if that never comes.
    base: Option<Exact>,
    is_in_sequence: bool,
    /// When its parent begins, and when an ancestor's end cuts it.
    opens: Exact,
    closes: Option<Exact>,
    /// It lies within an element that holds the times of a cue, or within a paragraph.
    is_in_cue: bool,
    is_in_paragraph: bool,
    /// An element within the cue, and around this one, has an end of its own.
    is_ended_within: bool,
    place: Rc<str>,
    language: Rc<str>,
}

struct Reader<'a> {
    clock: Clock,
    document: Document,
    cues: Vec<Cue>,
    holders: Vec<Holder>,
    /// The form of each cue's times.
    forms: Vec<Form>,
    holes: Vec<usize>,

    inner: Inner,
    timings: TimingReader<'a>,
}

pub(in crate::dialect::subtitles) fn read(
    root: Node,
    settings: &Settings,
    findings: &mut Vec<Finding>,
) -> (Document, Sheet) {
    let clock = Clock::read(root, settings.frame_rate(), findings);
    let document = Document::new(NATURE, root.tree.source.clone());
    let (cues, holders, forms, holes) = Default::default();
    let mut reader = Reader {
        clock,
        document,
        cues,
        holders,
        forms,
        holes,
        inner: Inner::default(),
        timings: TimingReader::new(clock, findings),
    };
    let scope = Scope {
        parent: ElementId::ROOT,
        base: Some(0),
        is_in_sequence: false,
        opens: 0,
        closes: None,
        is_in_cue: false,
        is_in_paragraph: false,
        is_ended_within: false,
        place: "".into(),
        language: root.value("xml:lang").unwrap_or_default().to_lowercase().into(),
    };
    reader.element(root.child("body").unwrap_or(root), &scope);
    reader.remark(root, settings);

    let Reader { document, mut cues, holders, forms, holes, timings, .. } = reader;
    let frame_rate = (clock.has_rate || timings.first_frames.is_some()).then_some(clock.frame_rate);
    for (cue, form) in cues.iter_mut().zip(forms) {
        cue.lattice = lattice(&clock, form, frame_rate, settings);
        cue.held = cue
            .held
            .or(clock.is_discontinuous.then_some("they are names of events under `ttp:markerMode=\"discontinuous\"`"));
    }
    let writer = Box::new(Holders { clock, list: holders });
    (document, Sheet { dialect: Dialect::Ttml, cues, holes, frame_rate, repeats_lines: false, writer })
}

impl Reader<'_> {
    /// Reads an element and all within it. Gives its end before any ancestor cuts it; `None` if it has none.
    fn element(&mut self, node: Node, outer: &Scope) -> Option<Exact> {
        let is_cue = !outer.is_in_cue && holds_cue(node, outer);
        let is_listed = node.name() != "span" || is_timed(node);
        let id = if is_listed { self.open(node, outer.parent) } else { outer.parent };
        let timing = self.timings.read(node);
        let is_lost = is_cue && timing.is_broken;
        let begin = outer.base.filter(|_| !is_lost).map(|base| timing.attributes.begin_from(base));
        let written_end = outer.base.and_then(|base| timing.attributes.end_from(base));
        let scope = Scope {
            parent: id,
            base: begin,
            is_in_sequence: self.timings.is_sequence(node),
            opens: begin.unwrap_or_default(),
            closes: outer.closes.into_iter().chain(written_end).min(),
            is_in_cue: outer.is_in_cue || is_cue,
            is_ended_within: outer.is_ended_within || (outer.is_in_cue && written_end.is_some()),
            is_in_paragraph: outer.is_in_paragraph || node.name() == "p",
            place: text::place(node).map_or_else(|| outer.place.clone(), |place| place.into()),
            language: node
                .value("xml:lang")
                .map_or_else(|| outer.language.clone(), |language| language.to_lowercase().into()),
        };
        if is_cue {
            self.inner = Inner::default();
        } else {
            self.inner.reach = self.inner.reach.max(self.reach(node, begin, written_end));
        }
        let first_inner = self.cues.len();
        let content_end = with_stack(|| self.content(node, &scope, outer.is_in_sequence));
        if node.name() == "p" {
            self.join_painted(first_inner);
        }
        let end = written_end.or(content_end);
        if is_listed {
            self.document.close(id);
            self.state(id, begin, end.into_iter().chain(outer.closes).min());
        }
        if is_cue {
            self.add_cue(node, outer, &scope, timing, end);
        }
        if is_lost { outer.base } else { Some(end?.max(begin?)) }
    }

    /// How long a cue has to last for this element within it to play.
    fn reach(&self, node: Node, begin: Option<Exact>, end: Option<Exact>) -> Exact {
        let just_begun = begin.map(|begin| begin + self.clock.exact(Time::MILLISECOND));
        end.or(just_begun).filter(|_| is_timed(node)).unwrap_or(0)
    }

    fn open(&mut self, node: Node, parent: ElementId) -> ElementId {
        let kind = match node.name() {
            "p" | "span" => Kind::Text,
            _ if node.value("timeContainer").is_some_and(|kind| kind == "seq") => Kind::Seq,
            _ => Kind::Par,
        };
        let (id, annotations) = (node.id().map(Into::into), annotate::attributes(node, self.timings.findings));
        self.document.stated.push(None);
        self.document.titles.push(Box::default());
        self.document.open(Element { id, annotations, ..Element::new(kind, parent, node.tag(), node.span()) })
    }

    /// An interval includes its begin and not its end.
    fn state(&mut self, id: ElementId, begin: Option<Exact>, end: Option<Exact>) {
        let begin = begin.filter(|&begin| end.is_none_or(|end| begin < end) || id == ElementId::ROOT);
        let stated =
            |begin| Stated { begin: self.clock.time(begin), end: end.map(|end| self.clock.time(end.max(begin))) };
        self.document.stated[id.index()] = begin.map(stated);
    }

    /// When the content of an element ends. Text, and whatever else has no length, lasts for ever in a `par` and no time in
    /// a `seq`.
    fn content(&mut self, node: Node, scope: &Scope, is_in_sequence: bool) -> Option<Exact> {
        let (mut scope, mut end) = (scope.clone(), scope.base);
        let parts = node.parts();
        if node.name() != "div" && parts.iter().any(|part| matches!(part, Part::Text(text) if !text.trim().is_empty()))
        {
            self.inner.add_text(scope.opens, scope.closes.filter(|_| scope.is_ended_within));
        }
        if node.name() == "span" && !node.children().any(is_content) {
            return end.filter(|_| is_in_sequence);
        }
        let (first_cue, holes, mut is_plain) = (self.cues.len(), self.holes.len(), true);
        for part in parts {
            let cues = self.cues.len();
            let child_end = match part {
                Part::Text(_) if matches!(node.name(), "p" | "span") => scope.base.filter(|_| scope.is_in_sequence),
                Part::Element(child) if is_content(child) && matches!(child.name(), "div" | "p" | "span") => {
                    let child_end = self.element(child, &scope);
                    let is_whole_cue =
                        self.cues.len() == cues + 1 && self.document[self.cues[cues].element].tag == child.tag();
                    is_plain &= is_whole_cue
                        && self.holders[cues].attributes.end_from(0).is_some()
                        && !self.cues[cues].is_reversed();
                    child_end
                }
                Part::Element(child) if is_content(child) => {
                    is_plain = false;
                    self.leaf(child, &scope)
                }
                _ => continue,
            };
            end = end.zip(child_end).map(|(end, child_end)| end.max(child_end));
            scope.base = if scope.is_in_sequence { end } else { scope.base };
        }
        if scope.is_in_sequence {
            self.chain(first_cue, is_plain && self.holes.len() == holes);
        }
        end
    }

    /// A line break, a picture, a sound or an animation.
    fn leaf(&mut self, node: Node, scope: &Scope) -> Option<Exact> {
        let (attributes, base) = (self.timings.read(node).attributes, scope.base?);
        let (begin, end) = (attributes.begin_from(base), attributes.end_from(base));
        let end = match node.value("repeatCount").as_deref() {
            Some("indefinite") => attributes.end.map(|end| base + end.value),
            count => {
                let count = count.and_then(|count| count.parse::<f64>().ok()).unwrap_or(1.0).clamp(0.0, 1e6);
                let repeated = |duration: Written<Exact>| Written {
                    value: (duration.value / 1000) * (count * 1000.0) as Exact,
                    ..duration
                };
                if count == 1.0 {
                    end
                } else {
                    Attributes { duration: attributes.duration.map(repeated), ..attributes }.end_from(base)
                }
            }
        };
        self.inner.reach = self.inner.reach.max(self.reach(node, Some(begin), end));
        end.or(scope.is_in_sequence.then_some(begin))
            .map(|end| end.clamp(begin, begin.max(self.clock.exact(Time::SATURATED))))
    }

    /// Joins the spans of a paragraph, from this cue on, if they add to each other. They are then read as one text.
    fn join_painted(&mut self, first: usize) {
        let spans = &self.cues[first..];
        if !spans.windows(2).any(|pair| pair[0].times != pair[1].times && pair[1].times.begin < pair[0].times.end) {
            return;
        }
        let hull = |hull: Times, span: &Cue| Times {
            begin: hull.begin.min(span.times.begin),
            end: hull.end.max(span.times.end),
        };
        let (times, wording) = (spans.iter().fold(spans[0].times, hull), spans.iter().map(|span| span.wording).sum());
        let joined = &mut self.cues[first];
        (joined.times, joined.wording, joined.held) = (times, wording, Some("its words come one by one"));
        self.cues.truncate(first + 1);
        self.holders.truncate(first + 1);
        self.forms.truncate(first + 1);
        self.holes.iter_mut().rev().take_while(|hole| **hole > first).for_each(|hole| *hole = first + 1);
    }

    /// The cues of a `seq` count from each other. If it has nothing else in it, each can be put back after a move.
    fn chain(&mut self, first: usize, is_plain: bool) {
        if is_plain {
            self.holders.iter_mut().skip(first + 1).for_each(|holder| holder.follows = true);
        } else {
            self.cues[first..]
                .iter_mut()
                .for_each(|cue| cue.held = Some("other parts of its `seq` would move with them"));
        }
    }

    /// `end` is the element's own, before any ancestor cuts it.
    fn add_cue(&mut self, node: Node, outer: &Scope, scope: &Scope, timing: Timing, end: Option<Exact>) {
        let (id, clock, mut text) = (scope.parent, self.clock, String::new());
        text::gather(node, &mut text);
        self.document.titles[id.index()] = wording::title(&text);
        if timing.is_broken {
            return self.holes.push(self.cues.len());
        }
        let in_time = |&begin: &Exact| outer.closes.is_none_or(|closes| begin < closes);
        let (Some(base), Some(begin)) = (outer.base, scope.base.filter(in_time)) else {
            return self.report_unshown(node, outer, &text);
        };
        let is_cut = outer.closes.is_some_and(|closes| end.is_none_or(|end| end > closes));
        let end = end.into_iter().chain(outer.closes).min().map_or(Time::SATURATED, |end| clock.time(end));
        let times = Times { begin: clock.time(begin), end };
        let mut room = Room::ANY;
        room.earliest.begin = clock.time(outer.opens);
        room.latest.end = outer.closes.map_or(Time::SATURATED, |closes| clock.time(closes));
        room.least_length = (clock.time(self.inner.reach) - times.begin).min(times.length()).max(Time::ZERO);
        let held = match timing.attributes.end_from(base) {
            _ if timing.has_wall_clock => Some("they are written as `wallclock()`"),
            None => Some("it has no `end` or `dur` of its own"),
            Some(_) => is_cut.then_some("the end of an element around it cuts it"),
        };
        let (place, language) = ((*scope.place).into(), (*scope.language).into());
        self.cues.push(Cue {
            element: id,
            times,
            wording: Wording::of(&text),
            place,
            language,
            room,
            lattice: Lattice::Millis,
            shown_for: self.inner.shown_for().map(|length| clock.time(length)),
            waived: Vec::new(),
            held,
        });
        self.holders.push(Holder { attributes: timing.attributes, base, follows: false });
        self.forms.push(timing.form);
    }

    fn report_unshown(&mut self, node: Node, outer: &Scope, text: &str) {
        let why = match outer.base {
            Some(_) => "it would begin after an element around it has ended",
            None => "something before it in a `seq` never ends",
        };
        let message = format!("{} is never shown: {why}", quoted(&wording::title(text)));
        self.timings
            .findings
            .extend((!text.trim().is_empty()).then(|| Finding::new(Code::NeverPlays, node.tag(), message)));
    }

    /// Says what is assumed or not followed.
    fn remark(&mut self, root: Node, settings: &Settings) {
        if let Some(span) = self.timings.first_frames.filter(|_| !self.clock.has_rate) {
            let finding =
                Finding::new(Code::LooseCue, span, "this counts frames, but no frame rate is given, so 30 is assumed");
            self.timings.findings.push(finding.help("add `ttp:frameRate` to `tt`, or give `--fps`"));
        }
        if settings.frame_rate().is_some_and(|rate| rate != self.clock.frame_rate) {
            let message = "`--fps` changes nothing here: the document's own `ttp:frameRate` counts";
            self.timings.findings.push(Finding::new(Code::FitNote, root.tag(), message));
        }
        if let Some(region) = root.descendants().find(|&node| node.name() == "region" && is_timed(node)) {
            let message = "a region hides its text while it is not active, and that is not taken into account";
            self.timings.findings.push(Finding::new(Code::NotAnalysed, region.tag(), message));
        }
    }
}

/// Whether an element's times are those of some text. That is mostly a `p`. It is each timed `span` of a `p` that has no
/// times, or the timed `div` around paragraphs that have none.
fn holds_cue(node: Node, outer: &Scope) -> bool {
    let has_timed_text =
        || node.descendants().any(|inner| matches!(inner.name(), "div" | "p" | "span") && is_timed(inner));
    match node.name() {
        "span" => is_timed(node),
        "p" => is_timed(node) || (!outer.is_in_paragraph && !has_timed_text()),
        "div" => is_timed(node) && !has_timed_text(),
        _ => false,
    }
}
