//! How long an animation lasts. With no `dur`, or a bad one, browsers let it last for ever.

use super::browsers::Support;
use super::reader::{Paced, Reader};
use super::value;
use crate::base::{Code, Edit, Finding, Span, Time, quoted};
use crate::model::{Count, Duration, ElementId, Setting, Written};
use crate::parse::syntax::InvalidValue;
use crate::parse::xml::{Attribute, Node};

impl Reader<'_> {
    /// The value if Chromium takes it. Where only one browser does, the mend is to `spell` it plainly.
    fn accept<T: Copy>(
        &mut self,
        span: Span,
        text: &str,
        parsed: Result<(T, Support), InvalidValue>,
        spell: fn(T) -> String,
    ) -> Option<T> {
        let (value, support) =
            parsed.map_err(|fault| self.findings.push(Finding::invalid(Code::InvalidTime, span, fault))).ok()?;
        let with_mend =
            |finding: Finding| finding.help(format!("write `{}`", spell(value))).fix(Edit::new(span, spell(value)));
        self.findings.extend(support.finding(span, &quoted(text), Code::InvalidTime).map(with_mend));
        support.in_chromium().then_some(value)
    }

    pub(super) fn length(
        &mut self,
        id: ElementId,
        attribute: Attribute,
        name: &'static str,
        setting: Setting,
    ) -> Option<Written<Duration>> {
        let (text, span) = (attribute.value(), attribute.span());
        match &*text {
            "media" => return None,
            "indefinite" => return (name != "min").then_some(Written { value: Duration::Indefinite, span }),
            _ => {}
        }
        let parsed = value::time(&text).map_err(|fault| fault.or_keyword(&text, &["indefinite"]));
        let time = self.accept(span, &text, parsed, |time| time.to_string())?;
        if time == Time::ZERO {
            self.findings.extend(match name {
                "dur" => Some(
                    Finding::new(Code::ZeroDuration, span, "browsers take a `dur` of zero for one that never ends")
                        .help("for an instant, write `1ms`"),
                ),
                "repeatDur" => Some(Finding::new(
                    Code::PlayerDiffers,
                    span,
                    "Chromium ignores a `repeatDur` of zero, and Firefox shows nothing",
                )),
                _ => None,
            });
            return None;
        }
        self.paced.push(Paced {
            element: id,
            attribute: name,
            setting: Some(setting),
            time: Written { value: time, span },
        });
        Some(Written { value: Duration::Time(time), span })
    }

    /// What follows from several attributes together.
    pub(super) fn settle_lengths(&mut self, id: ElementId, node: Node) {
        let element = &mut self.document[id];
        let has_duration = element.fixed_duration().is_some();
        if let Some(limit) =
            element.timing_mut().repeat_duration.take_if(|limit| !has_duration && limit.value.time().is_some())
        {
            let message = "with no `dur`, Firefox ends this at its `repeatDur` and Chromium never does";
            self.findings.push(Finding::new(Code::PlayerDiffers, limit.span, message).help("give it a `dur`"));
        }
        let has_many_values =
            node.value("values").is_some_and(|values| values.trim_end_matches([';', ' ']).contains(';'));
        let moves = node.name() != "set"
            && (has_many_values
                || node.name() == "animateMotion"
                || ["to", "by"].iter().any(|name| node.attribute(name).is_some()));
        let is_misspelt = || {
            self.findings
                .last()
                .is_some_and(|last| last.code == Code::UnknownAttribute && node.tag().contains(last.span))
        };
        if moves && node.attribute("dur").is_none() && !is_misspelt() {
            let message = format!("{} has no `dur`, so it never gets past its first value", self.document.name(id));
            self.findings
                .push(Finding::new(Code::ZeroDuration, node.tag(), message).help("give it a `dur`, or use `set`"));
        }
        let timing = self.document[id].timing();
        if let Some((begin, end)) =
            timing.begin_offset().zip(timing.end_offset()).filter(|(begin, end)| end.value <= *begin)
        {
            let message =
                format!("{} never plays: it ends at {}, and begins at {begin}", self.document.name(id), end.value);
            self.findings.push(Finding::new(Code::ConflictingEnd, node.tag(), message).label(end.span, "it ends here"));
            self.never_begin(id, end.span);
        }
    }

    pub(super) fn count(&mut self, attribute: Attribute) -> Option<Written<Count>> {
        let (text, span) = (attribute.raw(), self.document.source.span_of(attribute.raw()));
        let spell =
            |count| if let Count::Times(times) = count { times.value().to_string() } else { "indefinite".into() };
        self.accept(span, text, value::count(text), spell).map(|value| Written { value, span })
    }
}
