//! The last word on a list of findings: what the user has asked not to see, and what is said twice.

use rustc_hash::FxHashSet;

use crate::base::{Code, Finding, Span};
use crate::model::Silenced;

/// Drops what is ignored, silenced or repeated, and puts the rest in order of place.
pub(crate) fn tidy(findings: &mut Vec<Finding>, ignored: &[Code], silenced: &[Silenced]) {
    findings.sort_by_key(|finding| (finding.span.file, finding.span.start, finding.code));
    let mut comments: Vec<_> = silenced.iter().collect();
    comments.sort_by_key(|comment| comment.extent);
    let (mut upcoming, mut open, mut seen) = (comments.into_iter().peekable(), Vec::new(), FxHashSet::default());
    findings.retain(|finding| {
        let Span { file, start, .. } = finding.span;
        while let Some(comment) = upcoming.next_if(|next| (next.extent.file, next.extent.start) <= (file, start)) {
            open.push(comment);
        }
        open.retain(|comment| comment.extent.file == file && comment.extent.end > start);
        let is_unwanted =
            ignored.contains(&finding.code) || open.iter().any(|comment| comment.codes.contains(&finding.code));
        // A file that cannot be read must never be taken for a sound one.
        if is_unwanted && !matches!(finding.code, Code::XmlSyntax | Code::WrongFormat) {
            return false;
        }
        // A player can depart in several ways at one place, and a fit can do several things there.
        let detail = matches!(finding.code, Code::PlayerDiffers | Code::FitNote).then(|| finding.message.clone());
        seen.insert((finding.code, finding.span, detail))
    });
}
