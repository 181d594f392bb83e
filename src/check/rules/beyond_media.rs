use crate::base::host::Probe;
use crate::base::{Code, Edit, Finding, Time};
use crate::check::rule::Rule;
use crate::model::{Document, ElementId, Kind, Length, PROBE_ERROR, Written};
use crate::parse::syntax::Style;

pub(super) const BEYOND_MEDIA: Rule = Rule {
    code: Code::BeyondMedia,
    is_quiet_under: &[],
    what: "A clip or an area lies past the end of its medium, in whole or in part. An NCL link that waits for that \
           part\nnever fires. A probed length is allowed 100 ms of error.",
    example: r#"<video src="film.mp4" dur="10s">
  <area id="credits" begin="8s" end="15s"/>
</video>"#,
    mend: "Bring the time within the medium. `fix` does so where only the end lies past it, unless that is by over 3s and\n\
           a book's total counts it too: then the recording may be what is short.",
};

/// The length of the medium, and how far that may be off.
fn extent(document: &Document, id: ElementId) -> Option<(Time, Time)> {
    match document.medium(id).filter(|_| document[id].kind.is_continuous() && !document[id].is_opaque)?.length {
        Length::Given(length) => Some((length, Time::ZERO)),
        // The damage has been reported, and the clip may well be right.
        Length::Probed(Probe { length, flaw: None, .. }) => Some((length, PROBE_ERROR)),
        _ => None,
    }
}

pub(super) fn check(document: &Document, id: ElementId) -> Option<Finding> {
    let (element, timing, is_area) = (&document[id], document[id].timing(), document[id].kind == Kind::Area);
    let medium = if is_area { document.medium_of(id) } else { id };
    let written = document[medium].written_length().filter(|_| is_area && !document[medium].is_opaque);
    let (length, error) = match written {
        Some(written) => (written.value, Time::ZERO),
        None if is_area && (document[medium].duration.is_some() || !document[medium].timing().end.is_empty()) => {
            return None;
        }
        None if document.medium(medium).is_some_and(|medium| medium.length.flaw().is_some()) => return None,
        None if is_area => (
            document.natural_length(medium).filter(|_| document[medium].kind.is_continuous())?,
            extent(document, medium).map_or(Time::ZERO, |extent| extent.1),
        ),
        None => extent(document, id)?,
    };
    let offset = timing
        .begin
        .first()
        .filter(|_| is_area)
        .and_then(|first| Some(Written { value: timing.begin_offset()?, span: first.span }));
    let (begin, end) =
        (element.clip().begin.or(offset), element.clip().end.or(timing.end_offset().filter(|_| is_area)));
    // An area that begins with its medium's end still fires its links, and authors use that.
    let is_late = |begin: &Written<Time>| {
        begin.value > length + error || (begin.value == length + error && !document.has_links())
    };
    let late_begin = begin.filter(is_late);
    let (boundary, verb) = late_begin
        .map(|begin| (begin, "begins"))
        .or(end.filter(|end| end.value > length + error).map(|end| (end, "ends")))?;
    let noun = if is_area { "area" } else { "clip" };
    let message = format!(
        "this {noun} {verb} at {}, but {} lasts {}",
        boundary.value.readable(),
        document.name(medium),
        length.readable()
    );
    let mut finding = Finding::new(Code::BeyondMedia, element.tag, message)
        .label(boundary.span, format!("{} past the end", (boundary.value - length).readable()));
    finding.labels.extend(written.map(|written| (written.span, "the medium's duration".into())));
    if late_begin.is_none()
        && begin.is_none_or(|begin| begin.value < length)
        && !element.is_shared
        && !element.is_fixed()
    {
        let text = Style::of(document.text(boundary.span)).write(length);
        finding = finding.help(format!("end it at {length}")).fix(Edit::new(boundary.span, text));
    }
    Some(finding)
}
