use crate::base::{Code, Edit, Finding, Sources, Time};
use crate::check::Rule;
use crate::dialect::book::contents::Contents;
use crate::dialect::book::overlay::Coverage;
use crate::model::{Document, ElementId, Kind, Written};
use crate::parse::syntax::Style;
use crate::play::{Playback, Played, Stamp};

pub(super) const STALE_TOTAL: Rule = Rule {
    code: Code::StaleTotal,
    is_quiet_under: &[],
    what: "A length that a narrated book declares is not what its clips add up to. Reading systems show these \
           totals, and\nseek by them. A total is compared at the precision at which it is written.",
    example: r#"<smil>
  <head><meta name="ncc:timeInThisSmil" content="0:00:30"/></head>
  <body><audio src="c.mp3" clip-begin="npt=0s" clip-end="npt=12s"/></body>
</smil>"#,
    mend: "`fix` writes the right total, in the same style, after it has mended the clips.",
};

/// Finer digits than this come from rounding sample counts, and differ from tool to tool.
const FINEST: Time = Time::MILLISECOND;

/// How long the content of an element plays, if that is known and is narrated by audio.
fn length_of(document: &Document, playback: &Playback, id: ElementId) -> Option<Time> {
    playback[id].plan?.cycle.filter(|_| document.subtree(id).any(|inner| document[inner].kind == Kind::Audio))
}

/// Compares a declared total, written as `text`, with the truth. With `may_add_digits`, the mend is exact.
///
/// Some tools add up totals that they have rounded; `rounded_parts` are the lengths that this one may be made of.
fn check_total(
    declared: Written<Time>,
    text: &str,
    actual: Time,
    what: &str,
    rounded_parts: &[Time],
    may_add_digits: bool,
) -> Option<Finding> {
    let style = Style::of(text);
    let is_near = |total: Time| (declared.value - total).abs() < style.precision().max(FINEST);
    if is_near(actual)
        || (rounded_parts.len() > 1 && is_near(rounded_parts.iter().map(|&part| style.round(part)).sum()))
    {
        return None;
    }
    let mended = style.write(if may_add_digits { Style::of("0.000").round(actual) } else { style.round(actual) });
    let finding = Finding::new(
        Code::StaleTotal,
        declared.span,
        format!("{what} is declared as {}, but the clips add up to {actual}", declared.value),
    );
    Some(finding.help(format!("write `{mended}`")).fix(Edit::new(declared.span, mended)))
}

pub(super) fn check(contents: &Contents, documents: &[Played], sources: &Sources, findings: &mut Vec<Finding>) {
    let wants_exact = contents.package.as_ref().is_some_and(|package| package.wants_exact_totals);
    let mut compare = |declared: Option<Written<Time>>, actual: Option<Time>, what: &str, parts: &[Time], is_exact| {
        if let Some((declared, actual)) = declared.zip(actual) {
            let source = sources.get(declared.span.file);
            findings.extend(check_total(declared, source.slice(declared.span), actual, what, parts, is_exact));
        }
    };
    let is_some_time = |elapsed: &Time| *elapsed > Time::ZERO;
    let (mut lengths, mut elapsed) = (Vec::new(), Some(Time::ZERO));
    for chapter in &contents.chapters {
        let Some(Played { document, playback, .. }) = chapter.document.map(|index| &documents[index]) else {
            elapsed = None;
            continue;
        };
        for total in &chapter.totals {
            match total.covers {
                Coverage::Element(id) => {
                    let what = if id == ElementId::ROOT { "this file's length" } else { "this sequence's length" };
                    compare(Some(total.time), length_of(document, playback, id), what, &[], false);
                }
                Coverage::EarlierFiles if chapter.is_well_formed => {
                    let before = elapsed.filter(is_some_time);
                    compare(Some(total.time), before, "the time before this file", &lengths, wants_exact);
                }
                Coverage::EarlierFiles => {}
            }
        }
        let mut length = length_of(document, playback, ElementId::ROOT).filter(|_| chapter.is_well_formed);
        compare(chapter.declared, length, "this overlay's length", &[], wants_exact);
        // Speech that the reading system makes lasts as long as the book says.
        if length.is_none() && chapter.is_well_formed && playback.end() == Some(Stamp::START) {
            length = Some(chapter.declared.map_or(Time::ZERO, |declared| declared.value));
        }
        elapsed = elapsed.zip(length).map(|(elapsed, length)| elapsed + length);
        lengths.extend(length);
    }
    let whole = contents.package.as_ref().and_then(|package| package.total);
    compare(whole, elapsed.filter(is_some_time), "the book's length", &lengths, wants_exact);
}
