//! The `expr` of an element, and the faults in its text.

use super::reader::Reader;
use crate::base::{Code, Edit, Finding, Span, quoted};
use crate::model::{ElementId, Expr};
use crate::parse::syntax::{self, Formula, Misshapen};
use crate::parse::xml::Attribute;

impl Reader<'_> {
    pub fn condition(&mut self, id: ElementId, attribute: Attribute) {
        let (text, span) = (attribute.value(), attribute.span());
        let (expr, why_never) = match Formula::parse(&text) {
            _ if text.is_empty() => (Expr::Always(true), None),
            Ok(formula) => self.meaning(&formula, attribute),
            Err(malformed) => match malformed.fault(&text) {
                Some(fault) => (Expr::Always(false), Some(("is malformed, which players take as false", fault))),
                None => (Expr::Unknown, None),
            },
        };
        let timing = self.document[id].timing_mut();
        (timing.condition, timing.expr) = (Some(span), Some(expr.into()));
        if let Some((why, help)) = why_never {
            self.references.never_true.push((id, Finding::new(Code::NeverPlays, span, why).help(help)));
        }
    }

    /// What a formula means and, if that is never true, the reason and a hint.
    fn meaning(&mut self, formula: &Formula, attribute: Attribute) -> (Expr, Option<(&'static str, String)>) {
        if let Some((name, meant)) = formula.misspelt_function() {
            let help = format!("did you mean `{meant}` for {}?", quoted(&name));
            return (Expr::Always(false), Some(("calls a function that no player has", help)));
        }
        let expr = formula.meaning();
        if let Some(misshapen) = formula.misshapen() {
            self.findings.push(self.misshapen(&misshapen, attribute.span()));
            return (expr, None);
        }
        let is_judged = formula.find(&|part| is_placeholder(part).then_some(())).is_none()
            && formula.call() != Some(("false", &[]));
        let why_never =
            (is_judged && !expr.can_hold(syntax::EARLIEST)).then(|| ("is never true", hint(formula).into()));
        (expr, why_never)
    }

    fn misshapen(&self, Misshapen { text, example, meant }: &Misshapen, span: Span) -> Finding {
        let message = format!("{} is compared as text with the clock, which reads like `{example}`", quoted(text));
        let finding = Finding::new(Code::InvalidTime, span, message);
        let Some(meant) = meant else { return finding.help("write a date or a time that exists, in that form") };
        let written = self.document.source.slice(span);
        let respelt = |quote: &str| written.replace(&format!("{quote}{text}"), &format!("{quote}{meant}"));
        let mended = ["'", "\"", "&apos;", "&quot;"].into_iter().map(respelt).find(|mended| mended != written);
        let fix = Vec::from_iter(mended.map(|mended| Edit::new(span, mended)));
        Finding { fix, ..finding.help(format!("write `{meant}`")) }
    }

    /// Reports the elements whose `expr` never holds, now that they have their names.
    pub fn report_never_true(&mut self) {
        for (id, finding) in std::mem::take(&mut self.references.never_true) {
            let message = format!("{} never plays: its `expr` {}", self.document.name(id), finding.message);
            self.findings.push(Finding { message, ..finding });
        }
    }
}

/// A text such as `TIME_BEGIN` or `{{ start }}`, which a template has yet to fill in.
fn is_placeholder(formula: &Formula) -> bool {
    let is_constant =
        |text: &str| text.contains('_') && text.chars().all(|letter| letter.is_ascii_uppercase() || letter == '_');
    matches!(formula, Formula::Text(text) if is_constant(text) || text.contains('{'))
}

fn hint(formula: &Formula) -> &'static str {
    let is_no_weekday = |part: &Formula| {
        let Formula::Compare(left, _, right) = part else { return None };
        let is_weekday = [left, right].iter().any(|side| side.call().is_some_and(|call| call.0.ends_with("weekday")));
        (is_weekday && part.meaning() == Expr::Any(Vec::new())).then_some(())
    };
    match formula.find(&is_no_weekday) {
        Some(()) => "weekdays run from 0 for Sunday to 6 for Saturday",
        None => "no moment passes all of its tests; for two days, or for hours over midnight, join the tests with `or`",
    }
}
