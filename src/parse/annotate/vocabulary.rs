//! The names and values of annotations, whichever carrier they come in.

use std::borrow::Cow;

use crate::base::{Code, Finding, Span, quoted};
use crate::model::{Allen, Amount, Annotation, Demand, ElementId, Point, Written};
use crate::parse::syntax::{self, InvalidValue, keyword};

pub(crate) const ATTRIBUTES: [&str; 15] = [
    "min", "max", "flex", "ideal", "shrink", "stretch", "curve", "choices", "weight", "delay", "by", "sync", "pause",
    "fixed", "ripple",
];

/// Each name with its relation, and whether the sides are swapped.
pub(crate) const RELATIONS: [(&str, (Allen, bool)); 13] = [
    ("before", (Allen::Before, false)),
    ("after", (Allen::Before, true)),
    ("meets", (Allen::Meets, false)),
    ("met-by", (Allen::Meets, true)),
    ("overlaps", (Allen::Overlaps, false)),
    ("overlapped-by", (Allen::Overlaps, true)),
    ("starts", (Allen::Starts, false)),
    ("started-by", (Allen::Starts, true)),
    ("during", (Allen::During, false)),
    ("contains", (Allen::During, true)),
    ("finishes", (Allen::Finishes, false)),
    ("finished-by", (Allen::Finishes, true)),
    ("equals", (Allen::Equals, false)),
];

/// A name with its value: an attribute, or a key of the configuration.
pub(super) struct Field<'a> {
    pub name: &'a str,
    pub name_span: Span,
    pub value: Cow<'a, str>,
    pub span: Span,
}

impl Field<'_> {
    pub fn parse<T>(&self, parse: impl FnOnce(&str) -> Result<T, InvalidValue>) -> Result<T, Box<Finding>> {
        parse(&self.value).map_err(|fault| Finding::invalid(Code::InvalidAnnotation, self.span, fault).into())
    }

    pub fn unknown(&self, what: &str, names: &[&str]) -> Box<Finding> {
        Finding::invalid(
            Code::InvalidAnnotation,
            self.name_span,
            InvalidValue::not_one_of(what, self.name, names.iter().copied()),
        )
        .into()
    }

    pub fn annotation(&self) -> Result<Written<Annotation>, Box<Finding>> {
        let parse: fn(&str) -> Result<Annotation, InvalidValue> = match self.name {
            "min" => |text| Amount::parse(text, false).map(Annotation::Min),
            "max" => |text| Amount::parse(text, true).map(Annotation::Max),
            "flex" => |text| Amount::parse(text, false).map(Annotation::Flex),
            "ideal" => |text| syntax::time_range(text).map(|(low, high)| Annotation::Ideal(low, high)),
            "shrink" => |text| syntax::rate(text).map(Annotation::Shrink),
            "stretch" => |text| syntax::rate(text).map(Annotation::Stretch),
            "curve" => |text| syntax::curve(text).map(|points| Annotation::Curve(points.into())),
            "choices" => |text| syntax::choices(text).map(|choices| Annotation::Choices(choices.into())),
            "weight" => |text| syntax::rate(text).map(Annotation::Weight),
            "delay" => |text| syntax::time_range(text).map(|(low, high)| Annotation::Delay(low, high)),
            "by" => |text| keyword(text, &[("speed", ())]).map(|()| Annotation::BySpeed),
            "sync" => |text| keyword(text, &[("end", ())]).map(|()| Annotation::SyncEnd),
            "pause" => |text| keyword(text, &[("allow", true), ("deny", false)]).map(Annotation::AllowPause),
            "fixed" => |text| keyword(text, &[("true", true), ("false", false)]).map(Annotation::Fixed),
            "ripple" => |text| keyword(text, &[("true", true), ("false", false)]).map(Annotation::Ripple),
            _ => return Err(self.unknown("an annotation", &ATTRIBUTES)),
        };
        Ok(Written { value: self.parse(parse)?, span: self.span })
    }
}

/// Orders annotations of one carrier so that `min` and `max` beat the `flex` beside them.
pub(super) fn flex_first(annotations: &mut [Written<Annotation>]) {
    annotations.sort_by_key(|annotation| !matches!(annotation.value, Annotation::Flex(_)));
}

/// Finds an element by its id, or says why not.
pub(super) type Resolve<'a> = &'a dyn Fn(&str) -> Result<ElementId, InvalidValue>;

struct Fields<'a> {
    fields: &'a [Field<'a>],
    whole: Span,
}

impl Fields<'_> {
    fn only(&self, names: &[&str]) -> Result<(), Box<Finding>> {
        let stray = self.fields.iter().find(|field| !names.contains(&field.name));
        stray.map_or(Ok(()), |field| Err(field.unknown("a known name", names)))
    }

    fn optional<T>(
        &self,
        name: &str,
        parse: impl FnOnce(&str) -> Result<T, InvalidValue>,
    ) -> Result<Option<T>, Box<Finding>> {
        self.fields.iter().find(|field| field.name == name).map(|field| field.parse(parse)).transpose()
    }

    fn required<T>(&self, name: &str, parse: impl FnOnce(&str) -> Result<T, InvalidValue>) -> Result<T, Box<Finding>> {
        self.optional(name, parse)?.ok_or_else(|| self.fault(format!("expected {} here, found none", quoted(name))))
    }

    fn fault(&self, message: String) -> Box<Finding> {
        Finding::new(Code::InvalidAnnotation, self.whole, message).into()
    }
}

pub(super) fn relation(fields: &[Field], whole: Span, resolve: Resolve) -> Result<Demand, Box<Finding>> {
    let fields = Fields { fields, whole };
    fields.only(&["a", "is", "b", "gap", "id"])?;
    let (relation, is_swapped) = fields.required("is", |text| {
        // `metBy` and `met_by` are as common as `met-by`.
        let letters = |name: &str| name.replace(['-', '_', ' '], "").to_lowercase();
        RELATIONS
            .iter()
            .find(|(name, _)| letters(name) == letters(text))
            .map_or_else(|| keyword(text, &RELATIONS), |found| Ok(found.1))
    })?;
    let gap = fields.optional("gap", |text| {
        if relation.has_gap() { syntax::time_range(text) } else { Err(InvalidValue::new("this relation has no gap")) }
    })?;
    let (a, b) = (fields.required("a", resolve)?, fields.required("b", resolve)?);
    Ok(if is_swapped {
        Demand::Relation { a: b, relation, b: a, gap }
    } else {
        Demand::Relation { a, relation, b, gap }
    })
}

pub(super) fn constraint(fields: &[Field], whole: Span, resolve: Resolve) -> Result<Demand, Box<Finding>> {
    let fields = Fields { fields, whole };
    fields.only(&["from", "to", "min", "max", "ideal", "shrink", "stretch", "weight", "id"])?;
    let point = |text: &str| match text.rsplit_once('.') {
        Some((id, edge @ ("begin" | "end"))) => {
            Ok(Point { element: resolve(&id.replace('\\', ""))?, is_end: edge == "end" })
        }
        _ => Err(InvalidValue::expected("`x.begin` or `x.end`", text)),
    };
    let min = fields.optional("min", syntax::signed_clock)?;
    let max = fields
        .optional("max", |text| if text == "indefinite" { Ok(None) } else { syntax::signed_clock(text).map(Some) })?
        .flatten();
    let ideal = fields.optional("ideal", |text| {
        if text.contains("..") { syntax::time_range(text) } else { syntax::signed_clock(text).map(|time| (time, time)) }
    })?;
    if let Some((min, max)) = min.zip(max).filter(|(min, max)| min > max) {
        return Err(fields.fault(format!("the minimum {min} is over the maximum {max}")));
    } else if min.or(max).is_none() && ideal.is_none() {
        return Err(fields.fault("expected `min`, `max` or `ideal` here, found none".into()));
    }
    let rate = |name| fields.optional(name, syntax::rate).map(|rate| rate.unwrap_or(1.0));
    let (rates, weight) = ((rate("shrink")?, rate("stretch")?), rate("weight")?);
    Ok(Demand::Distance {
        from: fields.required("from", point)?,
        to: fields.required("to", point)?,
        min,
        max,
        ideal,
        rates,
        weight,
    })
}
