//! A SMIL document as a signage player reads it, with a finding for each place where that is not what it says.

use super::departure::differs;
use crate::base::{Edit, Finding, Span, Time};
use crate::model::{Count, Document, Element, ElementId, EndSync, Expr, Fill, Trigger, Written};
use crate::parse::syntax::{self, Formula, WallClockParts};
use crate::parse::xml;

/// The help of a departure that is reported and not imitated.
pub(super) const NOT_FOLLOWED: &str = "`schedule` and `timeline` do not follow this";

pub(crate) struct Rereading<'a> {
    player: &'static str,
    pub(super) written: &'a Document,
    /// It has the same elements.
    pub read: Document,
    pub findings: Vec<Finding>,
}

/// Takes a value out of an element, and gives its place if that makes a difference.
pub(super) type Take = fn(&mut Element) -> Option<Span>;

pub(super) const CLIP_BEGIN: (&str, Take) = ("clipBegin", |element| {
    element.clip.as_mut()?.begin.take().filter(|begin| begin.value > Time::ZERO).map(|begin| begin.span)
});
pub(super) const CLIP_END: (&str, Take) = ("clipEnd", |element| {
    element.clip.as_mut().filter(|_| element.kind.is_continuous())?.end.take().map(|end| end.span)
});
pub(super) const REPEAT_DURATION: (&str, Take) =
    ("repeatDur", |element| element.timing.as_mut()?.repeat_duration.take().map(|duration| duration.span));

impl<'a> Rereading<'a> {
    pub(super) fn new(player: &'static str, written: &'a Document) -> Self {
        Self { player, written, read: written.clone(), findings: Vec::new() }
    }

    /// `does` is what the player does, as the rest of a sentence.
    pub(super) fn finding(&self, span: Span, does: impl AsRef<str>) -> Finding {
        differs(span, format!("{} {}", self.player, does.as_ref()))
    }

    pub(super) fn report(&mut self, span: Span, does: impl AsRef<str>, help: &str) {
        self.findings.push(self.finding(span, does).help(help));
    }

    /// Reports a value that has a portable spelling.
    pub(super) fn respell(&mut self, span: Span, does: impl AsRef<str>, portable: &str) {
        let edit = Edit::new(span, xml::escape_value(&self.written.source, span, portable));
        self.findings.push(self.finding(span, does).help(format!("write `{portable}`")).fix(edit));
    }

    pub(super) fn ignore(&mut self, id: ElementId, attributes: &[(&str, Take)]) {
        for (name, take) in attributes {
            let span = take(&mut self.read[id]);
            self.findings.extend(span.map(|span| self.finding(span, format!("ignores `{name}`"))));
        }
    }

    /// `fill` only matters where it keeps something in view that would otherwise go.
    pub(super) fn ignore_fill(&mut self, id: ElementId) {
        let Some(fill) = self.read[id].timing.as_mut().and_then(|timing| timing.fill.take()) else { return };
        let span = xml::value_in_tag(&self.written.source, self.written[id].tag, "fill");
        let (document, parent) = (self.written, &self.written[self.written[id].parent]);
        let is_followed_at_once = parent.kind.takes_turns()
            && parent.written_length().is_none()
            && document.later_siblings(id).next().is_none_or(|next| document[next].timing().begin.is_empty());
        let matters = self.read[id].fill() == Fill::Remove
            && (fill == Fill::Hold || (fill == Fill::Freeze && !is_followed_at_once));
        self.findings.extend(span.filter(|_| matters).map(|span| self.finding(span, "ignores `fill`")));
    }

    /// SMIL 1.0's name for `repeatCount`.
    pub(super) fn ignore_old_repeat(&mut self, id: ElementId) {
        let (source, tag) = (&self.written.source, self.written[id].tag);
        let is_old = |_: &mut Written<Count>| xml::value_in_tag(source, tag, "repeatCount").is_none();
        let Some(count) = self.read[id].timing.as_mut().and_then(|timing| timing.repeat_count.take_if(is_old)) else {
            return;
        };
        let before = source.slice(Span { end: count.span.start, ..tag });
        // Under its old name, an endless repeat does not hold its `par` open.
        let is_background = self.written[self.written[id].parent].timing().end_sync() == EndSync::Foreground;
        let name = before.rfind("repeat").filter(|_| !is_background).map(|at| tag.at(tag.start + at as u32));
        let rename =
            name.map(|name| Edit::new(Span { end: name.start + "repeat".len() as u32, ..name }, "repeatCount"));
        let finding = self.finding(count.span, "ignores `repeat`").help("write `repeatCount`");
        self.findings.push(Finding { fix: rename.into_iter().collect(), ..finding });
    }

    /// Gives an `expr` the meaning that `read` finds in it, with what the player does otherwise. If `respell` makes of it a
    /// formula that the player reads rightly, that is the mend.
    pub(super) fn reread_expr(
        &mut self,
        id: ElementId,
        read: fn(&Formula) -> Option<(Expr, String)>,
        respell: for<'f> fn(Formula<'f>) -> Formula<'f>,
    ) {
        let timing = self.written[id].timing();
        // One that never holds has been reported, and no player makes it hold.
        let Some(span) =
            timing.condition.filter(|_| timing.expr.as_ref().is_some_and(|expr| **expr != Expr::Always(false)))
        else {
            return;
        };
        let text = xml::unescape(self.written.text(span));
        let Ok(formula) = Formula::parse(&text) else { return };
        let Some((expr, does)) = read(&formula) else { return };
        self.read[id].timing_mut().expr = Some(expr.into());
        match Some(respell(formula)).filter(|portable| read(portable).is_none()) {
            Some(portable) => self.respell(span, does, &portable.to_string()),
            None => self.findings.push(self.finding(span, does)),
        }
    }
}

/// What stands within an entry's `wallclock(…)`.
pub(super) fn wall_clock_text<'a>(document: &'a Document, entry: &Written<Trigger>) -> Option<&'a str> {
    let name = &document.external(entry.value.base)?.name;
    Some(name.strip_prefix("wallclock(")?.strip_suffix(')')?.trim())
}

/// The parts of an entry's `wallclock(…)`, unless it has a fault, which has been reported.
pub(super) fn sound_parts<'a>(document: &'a Document, entry: &Written<Trigger>) -> Option<WallClockParts<'a>> {
    WallClockParts::of(wall_clock_text(document, entry).filter(|text| syntax::wall_clock(text).1.is_none())?)
}
