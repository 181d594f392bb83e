//! Areas: given in seconds, in frames or samples, or on the clock.

use super::markup::{CountedArea, Markup};
use super::reader::Reader;
use crate::base::{Code, Finding, Time};
use crate::model::{Clip, Document, ElementId, Kind, Written};
use crate::parse::Loader;
use crate::parse::syntax::{self, Position};
use crate::parse::xml::{Attribute, Node};

impl<'a> Reader<'a> {
    /// `is_clock` says that the medium is the time of day.
    pub fn area(&mut self, node: Node<'a>, medium: ElementId, is_clock: bool) {
        let id = self.add(Kind::Area, medium, &[node]);
        self.document.close(id);
        let given = |name: &str| node.attribute(name).filter(|value| !value.value().is_empty());
        let times = ["begin", "end"].map(given);
        if is_clock && times.iter().flatten().any(|time| time.value().contains(':')) {
            for time in times.into_iter().flatten().filter(|time| time.value().contains(':')) {
                self.parsed(time, syntax::ncl_date);
            }
            self.document[id].is_opaque = true;
            return;
        }
        let [begin, end] = times.map(|time| time.map(|time| self.time(time)));
        self.document[id].clip = Some(Box::new(Clip { begin: begin.flatten(), end: end.flatten() }));
        let [first, last] = ["first", "last"].map(|name| given(name).map(|count| self.parsed(count, syntax::position)));
        if first.or(last).is_some() {
            self.markup.counted_areas.push(CountedArea { id, first: first.flatten(), last: last.flatten() });
        }
        let is_scripted = node.attribute("label").or(node.attribute("clip")).is_some()
            && begin.or(end).is_none()
            && first.or(last).is_none();
        self.document[id].is_opaque =
            is_scripted || [begin, end].contains(&Some(None)) || [first, last].contains(&Some(None));
    }

    pub fn parsed<T>(
        &mut self,
        attribute: Attribute,
        parse: fn(&str) -> Result<T, syntax::InvalidValue>,
    ) -> Option<Written<T>> {
        let span = attribute.span();
        let parsed = parse(&attribute.value())
            .map_err(|fault| self.findings.push(Finding::invalid(Code::InvalidTime, span, fault)));
        parsed.ok().map(|value| Written { value, span })
    }
}

/// Turns counts into times, by the rates that the media files have. Such an area is never rewritten.
pub(super) fn time_counted(document: &mut Document, markup: &Markup, loader: &Loader, findings: &mut Vec<Finding>) {
    for &CountedArea { id, first, last } in &markup.counted_areas {
        let rates =
            document.medium(document.medium_of(id)).map(|medium| loader.rates_of(&document.source.path, medium));
        let rates = rates.unwrap_or_default();
        let mut time = |Written { value, span }: Written<Position>| {
            let (count, rate, help) = match value {
                Position::Seconds(value) => return Some(Written { value, span }),
                Position::Frames(count) => {
                    (count, rates.frames.or(loader.settings.frame_rate()), "give the frame rate with `--fps`")
                }
                Position::Samples(count) => {
                    (count, rates.samples, "put the file where `src` says, or use `--media-dir`")
                }
            };
            if rate.is_none() {
                let message = "this is counted at the medium's rate, which is not known";
                findings.push(Finding::new(Code::NotAnalysed, span, message).help(help));
            }
            Some(Written { value: Time::SECOND.times(count.into()).scaled(rate?.inverse()), span })
        };
        let written = document[id].clip();
        let begin = first.map(&mut time);
        let end = last.filter(|_| begin != Some(None)).map(time);
        let element = &mut document[id];
        element.clip =
            Some(Box::new(Clip { begin: written.begin.or(begin.flatten()), end: written.end.or(end.flatten()) }));
        element.is_opaque |= [begin, end].contains(&Some(None));
        element.is_shared = true;
    }
}
