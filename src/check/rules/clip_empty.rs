use crate::base::{Code, Finding};
use crate::check::rule::Rule;
use crate::model::{Document, ElementId, Kind};

pub(super) const CLIP_EMPTY: Rule = Rule {
    code: Code::ClipEmpty,
    is_quiet_under: &[],
    what: "A clip or an area ends at or before its begin, so nothing of it plays. Forced aligners leave such clips \
           for words\nthat they could not place.",
    example: r#"<audio src="talk.mp3" clipBegin="12s" clipEnd="12s"/>"#,
    mend: "Move one boundary. In a narration, `fix` restores a boundary that the neighbours or the total leave no doubt\n\
           about, and otherwise gives an empty clip 50 ms from its neighbours.",
};

pub(super) fn check(document: &Document, id: ElementId) -> Option<Finding> {
    let (element, timing) = (&document[id], document[id].timing());
    let (begin, end) = match element.clip().end {
        Some(end) if element.kind != Kind::Text && !element.is_opaque => (element.clip().start(), end),
        None if element.kind == Kind::Area => (timing.begin_offset()?, timing.end_offset()?),
        _ => return None,
    };
    let noun = if element.kind == Kind::Area { "area" } else { "clip" };
    let message = match end.value.cmp(&begin) {
        std::cmp::Ordering::Greater => return None,
        std::cmp::Ordering::Equal => format!("this {noun} ends where it begins, at {}", begin.readable()),
        std::cmp::Ordering::Less => {
            format!("this {noun} ends at {}, before it begins at {}", end.value.readable(), begin.readable())
        }
    };
    Some(Finding::new(Code::ClipEmpty, element.tag, message).label(end.span, "it ends here"))
}
