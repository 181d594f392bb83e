use std::io::ErrorKind;

use crate::base::{Code, Finding, pasteable, quoted};
use crate::check::rule::{Doubt, Rule};
use crate::model::{Absence, Document, Length};

pub(super) const UNKNOWN_DURATION: Rule = Rule {
    code: Code::UnknownDuration,
    is_quiet_under: &[Doubt::BrokenMarkup],
    what: "The length of an audio or video file is needed and not known. The file is missing, remote, damaged or in \
           an\nunknown format. What follows it is timed from its end, and is still checked.",
    example: r#"<video src="https://example.com/film.mp4"/>"#,
    mend: "Give the length with `--media-duration film.mp4=42.5s`, or under `[media]` in `elastime.toml`.",
};

/// One finding for each file, at the first element that needs its length.
pub(super) fn check(document: &Document, findings: &mut Vec<Finding>) {
    let mut is_reported = vec![false; document.media.len()];
    for element in
        document.elements.iter().filter(|element| element.kind.is_continuous() && element.fixed_duration().is_none())
    {
        let Some((index, medium)) = element.medium.map(|index| (index as usize, &document.media[index as usize]))
        else {
            continue;
        };
        // A clip has its own length, but it says nothing of a file that is there and cannot be read.
        let failure = if let Length::Unknown(absence) = &medium.length { absence.failure } else { None };
        let is_unreadable = failure.is_some_and(|kind| kind != ErrorKind::NotFound);
        let is_timed = (element.clip().end.is_some() && !is_unreadable)
            || element.is_opaque
            || (!element.timing().end.is_empty() && !element.timing().repeats());
        let is_endless = element.duration.is_some_and(|duration| duration.value == crate::model::Duration::Indefinite);
        if let (Length::Unknown(Absence { reason, .. }), false) =
            (&medium.length, is_timed || is_endless || is_reported[index])
        {
            is_reported[index] = true;
            let name = medium.src.rsplit('/').next().unwrap_or_default();
            let finding = Finding::new(
                Code::UnknownDuration,
                element.tag,
                format!("the length of {} is not known: {reason}", quoted(&medium.src)),
            );
            findings.push(finding.help(format!(
                "give it with {}, or under `[media]` in elastime.toml",
                pasteable(&format!("--media-duration {name}=30s"))
            )));
        }
    }
}
