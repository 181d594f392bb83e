use super::Page;
use crate::base::{Code, Edit, Finding, Time};
use crate::model::{Document, ElementId, Kind, Written};
use crate::parse::syntax::Style;
use crate::play::Playback;

pub(super) const PAGE: Page = Page {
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
pub(crate) fn length_of(document: &Document, playback: &Playback, id: ElementId) -> Option<Time> {
    playback[id].plan?.cycle.filter(|_| document.subtree(id).any(|inner| document[inner].kind == Kind::Audio))
}

/// Compares a declared total, written as `text`, with the truth. With `may_add_digits`, the mend is exact.
///
/// Some tools add up totals that they have rounded; `rounded_parts` are the lengths that this one may be made of.
pub(crate) fn check_total(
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
