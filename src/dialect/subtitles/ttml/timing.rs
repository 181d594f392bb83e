//! The timing attributes of one element, and the faults in them.

use super::clock::{Base, Clock, Exact};
use super::expression::Form;
use crate::base::{Code, Finding, Span, Time, quoted};
use crate::dialect::misspelling::{self, Name};
use crate::model::Written;
use crate::parse::syntax::keyword;
use crate::parse::xml::Node;

/// The timing attributes of one element, each with the length that it gives.
#[derive(Clone, Copy, Default)]
pub(super) struct Attributes {
    pub begin: Option<Written<Exact>>,
    pub end: Option<Written<Exact>>,
    pub duration: Option<Written<Exact>>,
}

impl Attributes {
    pub fn begin_from(self, base: Exact) -> Exact {
        base + self.begin.map_or(0, |begin| begin.value)
    }

    /// The earlier of `end` and `dur` wins.
    pub fn end_from(self, base: Exact) -> Option<Exact> {
        let by_duration = self.duration.map(|duration| self.begin_from(base) + duration.value);
        self.end.map(|end| base + end.value).into_iter().chain(by_duration).min()
    }
}

/// An element's timing as written.
pub(super) struct Timing {
    pub attributes: Attributes,
    pub form: Form,
    pub is_broken: bool,
    pub has_wall_clock: bool,
}

const ATTRIBUTES: [Name; 4] =
    [("begin", &["start"]), ("end", &["stop"]), ("dur", &["duration"]), ("timeContainer", &[])];

pub(super) struct TimingReader<'a> {
    pub clock: Clock,
    /// The first value that counts frames.
    pub first_frames: Option<Span>,
    /// The day that the first `wallclock()` names, which the others count from.
    first_day: Option<jiff::civil::Date>,
    pub findings: &'a mut Vec<Finding>,
}

impl<'a> TimingReader<'a> {
    pub fn new(clock: Clock, findings: &'a mut Vec<Finding>) -> Self {
        Self { clock, first_frames: None, first_day: None, findings }
    }

    pub fn read(&mut self, node: Node) -> Timing {
        let mut timing =
            Timing { attributes: Attributes::default(), form: Form::Decimal, is_broken: false, has_wall_clock: false };
        for attribute in node.attributes() {
            let slot = match attribute.qualified_name() {
                "begin" => &mut timing.attributes.begin,
                "end" => &mut timing.attributes.end,
                "dur" => &mut timing.attributes.duration,
                _ => {
                    self.findings.extend(misspelling::check_attribute(node, attribute, &ATTRIBUTES));
                    continue;
                }
            };
            let (text, span) = (attribute.value(), attribute.span());
            let wall_clock = self.wall_clock(&text);
            timing.has_wall_clock |= wall_clock.is_some();
            let doubt = match wall_clock {
                Some(_) => (self.clock.base != Base::Clock).then_some("needs `ttp:timeBase=\"clock\"`"),
                None => self
                    .clock
                    .is_dropped(&text)
                    .then_some("is a label that `ttp:dropMode` leaves out, so no frame has it"),
            };
            self.findings
                .extend(doubt.map(|doubt| Finding::new(Code::LooseCue, span, format!("{} {doubt}", quoted(&text)))));
            let parsed = wall_clock
                .map_or_else(|| self.clock.parse(&text), |exact| Ok((exact, Form::Decimal)))
                .or_else(|fault| {
                    let reading = fault.reading.as_ref().and_then(|reading| self.clock.parse(reading).ok());
                    self.findings.push(Finding::invalid(Code::InvalidTime, span, fault));
                    reading.ok_or(())
                });
            let Ok((value, form)) = parsed else {
                timing.is_broken = true;
                continue;
            };
            *slot = Some(Written { value, span });
            timing.form = if timing.form == Form::Decimal { form } else { timing.form };
            self.first_frames = self.first_frames.or(matches!(form, Form::Label | Form::Frames).then_some(span));
        }
        timing
    }

    /// A `wallclock()` as a time of day, from the midnight before the first one.
    fn wall_clock(&mut self, text: &str) -> Option<Exact> {
        let inner = text.strip_prefix("wallclock(")?.strip_suffix(')')?.trim().trim_matches('"').trim_end_matches('Z');
        let (day, time) = match inner.parse::<jiff::civil::DateTime>() {
            Ok(moment) => (Some(moment.date()), moment.time()),
            Err(_) => (None, inner.parse().ok()?),
        };
        self.first_day = self.first_day.or(day);
        let days = day.zip(self.first_day).map(|(day, first)| day.duration_since(first)).unwrap_or_default();
        let since = days + time.duration_since(jiff::civil::Time::midnight());
        Some(self.clock.exact(Time::saturating(since.as_nanos().max(0))))
    }

    pub fn is_sequence(&mut self, node: Node) -> bool {
        let Some(attribute) = node.attribute("timeContainer") else { return false };
        let report = |fault| self.findings.push(Finding::invalid(Code::InvalidTime, attribute.span(), fault));
        keyword(&attribute.value(), &[("par", false), ("seq", true)]).map_err(report).unwrap_or(false)
    }
}
