//! The timing attributes of one SMIL element.

use std::borrow::Cow;
use std::rc::Rc;

use super::names;
use super::reader::Reader;
use crate::base::host::join_url;
use crate::base::{Code, Finding, Ratio, Time};
use crate::model::{Comparison, Count, Duration, ElementId, Fill, Kind, Restart, Test, Written};
use crate::parse::syntax::{self, InvalidValue, keyword};
use crate::parse::xml::{Attribute, Node};

/// What an element passes on to those within it.
#[derive(Clone, Default)]
pub(super) struct Inherited {
    pub base: Option<Rc<str>>,
    pub fill: Option<Fill>,
    pub restart: Option<Restart>,
}

fn duration(text: &str) -> Result<Duration, InvalidValue> {
    match text {
        "indefinite" => Ok(Duration::Indefinite),
        "media" => Ok(Duration::Media),
        _ => syntax::clock(text).map(Duration::Time).map_err(|fault| fault.or_keyword(text, &["indefinite", "media"])),
    }
}

fn count(text: &str) -> Result<Count, InvalidValue> {
    match syntax::number(text) {
        _ if text == "indefinite" => Ok(Count::Indefinite),
        Ok(count) if !count.is_zero() => Ok(Count::Times(count)),
        other => Err(InvalidValue {
            reading: other.err().and_then(|fault| fault.reading),
            ..InvalidValue::expected("a count above zero or `indefinite`", text)
        }
        .or_keyword(text, &["indefinite"])),
    }
}

/// The speed, and whether it is negative.
fn speed(text: &str) -> Result<(Ratio, bool), InvalidValue> {
    let speed = syntax::number(text.strip_prefix(['-', '+']).unwrap_or(text)).ok().filter(|speed| !speed.is_zero());
    Ok((speed.ok_or_else(|| InvalidValue::expected("a speed other than zero", text))?, text.starts_with('-')))
}

/// `None` leaves it to the default.
fn fill(text: &str) -> Result<Option<Option<Fill>>, InvalidValue> {
    let known = |fill| Some(Some(fill));
    let (freeze, hold) = (known(Fill::Freeze), known(Fill::Hold));
    let options = [
        ("remove", known(Fill::Remove)),
        ("freeze", freeze),
        ("hold", hold),
        ("transition", freeze),
        ("auto", Some(None)),
        ("default", None),
        ("inherit", None),
    ];
    // A player's own value, such as `ambulant:continue`, changes no time.
    if text.contains(':') { Ok(None) } else { keyword(text, &options) }
}

fn restart(text: &str) -> Result<Option<Restart>, InvalidValue> {
    let options = [("always", Restart::Always), ("whenNotActive", Restart::WhenNotActive), ("never", Restart::Never)];
    if matches!(text, "default" | "inherit") { Ok(None) } else { keyword(text, &options).map(Some) }
}

/// The test that a `system…` attribute makes, under its SMIL 2.0 name.
fn system_test(name: &str, value: &str) -> Option<Test> {
    let capitalise = |word: &str| word.get(..1).map_or(String::new(), |first| first.to_uppercase() + &word[1..]);
    let variable = format!("system{}", name.strip_prefix("system")?.split('-').map(capitalise).collect::<String>());
    let comparison = match &*variable {
        // These ask for features of the player, which a document that is meant to play has.
        "systemRequired" | "systemComponent" | "systemVersion" | "systemBaseProfile" => return None,
        "systemLanguage" => Comparison::Language,
        "systemBitrate" | "systemScreenDepth" => Comparison::AtLeast,
        _ => Comparison::Equal,
    };
    Some(Test::Compare { variable: variable.into(), comparison, value: value.into() })
}

impl<'a> Reader<'a> {
    /// Parses a value, or reports it. The standard then has the attribute ignored.
    pub fn parse<T>(
        &mut self,
        attribute: Attribute,
        parse: impl FnOnce(&str) -> Result<T, InvalidValue>,
    ) -> Option<Written<T>> {
        let (span, parsed) = (attribute.span(), parse(&attribute.value()));
        parsed
            .map(|value| Written { value, span })
            .map_err(|fault| self.findings.push(Finding::invalid(Code::InvalidTime, span, fault)))
            .ok()
    }

    /// Reads an element's attributes, and returns its `src`.
    pub fn attributes(&mut self, node: Node<'a>, id: ElementId, inherited: &mut Inherited) -> Option<Cow<'a, str>> {
        let (mut src, mut own_fill, mut own_restart, mut tests) = (None, None, None, Vec::new());
        for attribute in node.attributes() {
            match attribute.qualified_name() {
                "src" => src = Some(attribute.value()),
                "id" | "xml:id" => _ = self.document[id].id.get_or_insert_with(|| attribute.value().into()),
                "region" => self.document[id].region = Some(self.region(attribute.value())),
                "dur" => self.document[id].duration = self.parse(attribute, duration),
                "clipBegin" | "clipEnd" => self.clip(attribute, id),
                "clip-begin" if node.attribute("clipBegin").is_none() => self.clip(attribute, id),
                "clip-end" if node.attribute("clipEnd").is_none() => self.clip(attribute, id),
                "begin" | "end" | "endsync" | "href" => self.references.defer(id, attribute),
                "repeat" if node.attribute("repeatCount").is_some() => {}
                "repeatCount" | "repeat" => self.document[id].timing_mut().repeat_count = self.parse(attribute, count),
                "repeatDur" => self.document[id].timing_mut().repeat_duration = self.parse(attribute, duration),
                "min" => self.document[id].timing_mut().min = self.parse(attribute, duration),
                "max" => self.document[id].timing_mut().max = self.parse(attribute, duration),
                "fill" => own_fill = self.parse(attribute, fill).and_then(|fill| fill.value),
                "fillDefault" => {
                    inherited.fill = self.parse(attribute, fill).and_then(|fill| fill.value).unwrap_or(inherited.fill)
                }
                "restart" => own_restart = self.parse(attribute, restart).and_then(|restart| restart.value),
                "restartDefault" => {
                    inherited.restart =
                        self.parse(attribute, restart).and_then(|restart| restart.value).or(inherited.restart)
                }
                "speed" => {
                    if let Some(Written { value: (value, is_backwards), span }) = self.parse(attribute, speed) {
                        let timing = self.document[id].timing_mut();
                        (timing.speed, timing.is_backwards) = (Some(Written { value, span }), is_backwards);
                    }
                }
                "autoReverse" => {
                    let reverses = self.parse(attribute, |text| keyword(text, &[("true", true), ("false", false)]));
                    self.document[id].timing_mut().auto_reverses = reverses.is_some_and(|reverses| reverses.value);
                }
                "accelerate" | "decelerate"
                    if self.document[id].kind.is_container() && attribute.value().parse() != Ok(0.0) =>
                {
                    self.document[id].is_opaque = true;
                    self.not_analysed(node, "times within a container that accelerates are not followed".into());
                }
                "actuate"
                    if attribute.value() == "onLoad"
                        && node.value("href").is_some_and(|href| href.starts_with('#')) =>
                {
                    self.not_analysed(
                        node,
                        "this link is followed by itself, and is taken as one that the viewer follows".into(),
                    );
                }
                "expr" => self.condition(id, attribute),
                "xml:base" => {
                    inherited.base =
                        Some(join_url(inherited.base.as_deref().unwrap_or_default(), &attribute.value()).into())
                }
                "customTest" => {
                    tests.extend(attribute.value().split(['+', ' ']).filter(|name| !name.is_empty()).map(|name| {
                        Test::Compare { variable: name.into(), comparison: Comparison::Equal, value: "true".into() }
                    }))
                }
                name if name.starts_with("system") => tests.extend(system_test(name, &attribute.value())),
                _ => {
                    let misspelt = names::check_attribute(node, attribute);
                    self.document[id].is_doubtful |= misspelt.is_some();
                    self.findings.extend(misspelt);
                }
            }
        }
        let element = &mut self.document[id];
        let is_transparent = matches!(element.kind, Kind::Switch | Kind::Wrapper);
        if let Some(fill) = own_fill.unwrap_or(inherited.fill).filter(|_| !is_transparent) {
            element.timing_mut().fill = Some(fill);
        }
        if let Some(restart) = own_restart.or(inherited.restart) {
            element.timing_mut().restart = restart;
        }
        if !tests.is_empty() {
            element.timing_mut().test = Some(Test::All(tests));
        }
        src
    }

    fn region(&mut self, name: Cow<'a, str>) -> u32 {
        let regions = &mut self.document.regions;
        *self.regions.entry(name).or_insert_with_key(|name| {
            regions.push((**name).into());
            regions.len() as u32 - 1
        })
    }

    fn clip(&mut self, attribute: Attribute, id: ElementId) {
        if !self.document[id].kind.is_continuous() {
            return;
        }
        let boundary = self.parse(attribute, syntax::clip);
        if boundary.is_some_and(|boundary| boundary.value.is_none()) {
            self.findings.push(Finding::new(
                Code::NotAnalysed,
                attribute.span(),
                "only the medium knows where this marker is",
            ));
        }
        let time: Option<Written<Time>> =
            boundary.and_then(|Written { value, span }| Some(Written { value: value?, span }));
        // With one boundary unread, the other would give a length that nobody meant.
        self.document[id].is_opaque |= time.is_none();
        let clip = self.document[id].clip.get_or_insert_default();
        *(if attribute.name().ends_with("egin") { &mut clip.begin } else { &mut clip.end }) = time;
    }
}
